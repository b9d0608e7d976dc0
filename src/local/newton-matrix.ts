import { SparseLdl } from '../math/sparse-ldl.js';
import type { SparseRows } from '../math/sparse-rows.js';
import { STEP_SETTINGS } from './settings.js';

/**
 * The matrix H + Σ_r weight_r a_r a_rᵀ. A long row would fill it, so such a row gets an unknown of its own instead,
 * with −1 on the diagonal and √weight a_r beside it. Eliminating that unknown gives the same matrix.
 */
export class NewtonMatrix {
  private readonly ldl: SparseLdl;
  /** The entries that row r adds to lie from `starts[r]` up to `starts[r + 1]`, each with its place and its value at a weight of 1. */
  private readonly starts: Int32Array;
  private readonly places: Int32Array;
  private readonly values: Float64Array;
  /** By row, its own unknown, or −1 for a short row. */
  private readonly ownUnknown: Int32Array;
  private readonly padded: Float64Array;

  /** H is diagonal, but for a dense block over the first `coupled` unknowns. */
  constructor(
    rows: SparseRows,
    private readonly size: number,
    coupled: number,
  ) {
    const ofRow = Array.from(rows.min, (_, r) => [...rows.columns.subarray(rows.starts[r], rows.starts[r + 1])]);
    let count = size;
    this.ownUnknown = Int32Array.from(ofRow, ({ length }) => (length * length > Math.max(64, 4 * size) ? count++ : -1));
    const cliques = ofRow.flatMap((columns, r) => (this.ownUnknown[r] < 0 ? [columns] : columns.map((j) => [j, this.ownUnknown[r]])));
    this.ldl = new SparseLdl(count, size, [...cliques, [...new Array(coupled).keys()]], STEP_SETTINGS.leastDamping);
    this.padded = new Float64Array(count);
    this.starts = new Int32Array(ofRow.length + 1);
    const [places, values]: number[][] = [[], []];
    ofRow.forEach((columns, r) => {
      const [own, a] = [this.ownUnknown[r], rows.values.subarray(rows.starts[r])];
      columns.forEach((column, k) => {
        for (let other = own < 0 ? 0 : k; other <= k; other++) {
          places.push(this.ldl.indexOf(column, own < 0 ? columns[other] : own));
          values.push(own < 0 ? a[k] * a[other] : a[k]);
        }
      });
      this.starts[r + 1] = places.length;
    });
    this.places = Int32Array.from(places);
    this.values = Float64Array.from(values);
  }

  /** Sets the rows' part, and H to `diagonal` times the identity. */
  reset(weights: Float64Array, diagonal: number): void {
    const { starts, places, values, ownUnknown } = this;
    const entries = this.ldl.entries.fill(0);
    for (let j = 0; j < this.padded.length; j++) this.add(j, j, j < this.size ? diagonal : -1);
    for (let r = 0; r < weights.length; r++) {
      if (weights[r] === 0) continue;
      const factor = ownUnknown[r] < 0 ? weights[r] : Math.sqrt(weights[r]);
      for (let k = starts[r]; k < starts[r + 1]; k++) entries[places[k]] += factor * values[k];
    }
  }

  /** Adds to H at (i, j), which also stands for (j, i). */
  add(i: number, j: number, amount: number): void {
    this.ldl.entries[this.ldl.indexOf(i, j)] += amount;
  }

  /** Writes the Newton step for this gradient. */
  solve(gradient: Float64Array, out: Float64Array): void {
    const { padded } = this;
    for (let j = 0; j < padded.length; j++) padded[j] = j < out.length ? -gradient[j] : 0;
    this.ldl.solve(padded);
    for (let j = 0; j < out.length; j++) out[j] = padded[j];
  }
}
