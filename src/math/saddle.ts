import { eliminateByLeastDegree } from './sparse-ldl.js';
import type { SparseRows } from './sparse-rows.js';

/**
 * Solves with [D Aᵀ; A −δ], for a fixed A and a positive diagonal D. Such a matrix has an L D Lᵀ in any order (Vanderbei, 1995).
 * A new diagonal renews only the columns that depend on its changes, which gives the same bits as renewing all.
 */
export class Saddle {
  /** All else goes by an unknown's place in this order. */
  private readonly order: Int32Array;
  /** Column j of L lies from `starts[j]` up to `starts[j + 1]`. `entries` has the matrix in the same pattern. */
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly entries: Float64Array;
  private readonly factor: Float64Array;
  /** Likewise row j of L, as pairs of a column and a position in it. */
  private readonly rowStarts: Int32Array;
  private readonly byRow: Int32Array;
  private readonly diagonal: Float64Array;
  private readonly pivots: Float64Array;
  private readonly stale: Uint8Array;
  private readonly work: Float64Array;

  constructor(
    private readonly variables: number,
    { starts: from, columns, values }: SparseRows,
  ) {
    const size = variables + from.length - 1;
    const eachEntry = (visit: (i: number, j: number, value: number) => void): void => {
      for (let r = 0; r < from.length - 1; r++) for (let k = from[r]; k < from[r + 1]; k++) visit(variables + r, columns[k], values[k]);
    };
    const later = Array.from({ length: size }, () => new Set<number>());
    eachEntry((i, j) => [later[i].add(j), later[j].add(i)]);
    const order = (this.order = Int32Array.from(eliminateByLeastDegree(later, size)));
    const [rank, starts, rowStarts] = [0, 1, 1].map((more) => new Int32Array(size + more));
    order.forEach((j, place) => ([rank[j], starts[place + 1]] = [place, starts[place] + later[j].size]));
    const rows = new Int32Array(starts[size]);
    order.forEach((j, place) => {
      let at = starts[place];
      for (const i of later[j]) rowStarts[(rows[at++] = rank[i]) + 1] += 2;
      rows.subarray(starts[place], at).sort();
    });
    for (let j = 0; j < size; j++) rowStarts[j + 1] += rowStarts[j];
    const [byRow, next] = [new Int32Array(2 * rows.length), rowStarts.slice()];
    for (let j = 0; j < size; j++)
      for (let at = starts[j]; at < starts[j + 1]; at++) [byRow[next[rows[at]]++], byRow[next[rows[at]]++]] = [j, at];
    [this.starts, this.rows, this.rowStarts, this.byRow, this.stale] = [starts, rows, rowStarts, byRow, new Uint8Array(size)];
    [this.entries, this.factor] = [0, 0].map(() => new Float64Array(rows.length));
    [this.diagonal, this.pivots, this.work] = [0, 0, 0].map(() => new Float64Array(size));
    eachEntry((i, j, value) => (this.entries[rows.indexOf(Math.max(rank[i], rank[j]), starts[Math.min(rank[i], rank[j])])] = value));
  }

  factorise(d: Float64Array, delta: number): void {
    const { order, variables, starts, rows, entries, factor, rowStarts, byRow, diagonal, pivots, stale, work } = this;
    for (let j = 0; j < order.length; j++) {
      const own = order[j] < variables ? d[order[j]] : -delta;
      if (own === diagonal[j] && stale[j] === 0) continue;
      const end = starts[j + 1];
      diagonal[j] = own;
      stale[j] = 0;
      if (starts[j] < end) stale[rows[starts[j]]] = 1;
      for (let at = starts[j]; at < end; at++) work[rows[at]] = entries[at];
      let pivot = own;
      for (let pair = rowStarts[j]; pair < rowStarts[j + 1]; pair += 2) {
        const k = byRow[pair];
        const first = byRow[pair + 1];
        const multiple = factor[first] * pivots[k];
        pivot -= multiple * factor[first];
        for (let at = first + 1, last = starts[k + 1]; at < last; at++) work[rows[at]] -= multiple * factor[at];
      }
      // Only rounding can make a pivot smaller than its diagonal, and the size of that error is then the safer pivot.
      pivot = pivots[j] = own > 0 ? Math.max(Math.abs(pivot), own) : Math.min(-Math.abs(pivot), own);
      for (let at = starts[j]; at < end; at++) factor[at] = work[rows[at]] / pivot;
    }
  }

  /** Replaces b, which has the variables and then the rows, by the solution. */
  solve(b: Float64Array): void {
    const { order, starts, rows, factor, pivots, work } = this;
    for (let j = 0; j < order.length; j++) work[j] = b[order[j]];
    for (let j = 0, at = 0; j < order.length; j++) {
      const value = work[j];
      for (const end = starts[j + 1]; at < end; at++) work[rows[at]] -= factor[at] * value;
    }
    for (let j = order.length - 1, at = rows.length - 1; j >= 0; j--) {
      let value = work[j] / pivots[j];
      for (const first = starts[j]; at >= first; at--) value -= factor[at] * work[rows[at]];
      b[order[j]] = work[j] = value;
    }
  }
}
