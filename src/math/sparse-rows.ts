/** The constraint min ≤ Σ_k coefficients[k] × x[columns[k]] ≤ max. No column occurs twice. */
export interface SparseRow {
  columns: readonly number[];
  coefficients: readonly number[];
  min: number;
  max: number;
}

/** Rows in flat arrays, without their zeros. The entries of row r lie from `starts[r]` up to `starts[r + 1]`. */
export class SparseRows {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;

  constructor(rows: readonly SparseRow[]) {
    const kept = rows.map(({ columns, coefficients }) => columns.filter((_, k) => coefficients[k] !== 0));
    this.starts = new Int32Array(rows.length + 1);
    kept.forEach(({ length }, r) => (this.starts[r + 1] = this.starts[r] + length));
    this.columns = Int32Array.from(kept.flat());
    this.values = Float64Array.from(rows.flatMap(({ coefficients }) => coefficients.filter((value) => value !== 0)));
    this.min = Float64Array.from(rows, ({ min }) => min);
    this.max = Float64Array.from(rows, ({ max }) => max);
  }

  dot(r: number, x: Float64Array): number {
    const { starts, columns, values } = this;
    let total = 0;
    for (let k = starts[r], end = starts[r + 1]; k < end; k++) total += values[k] * x[columns[k]];
    return total;
  }

  /** Adds `factor` times row r to `out`. */
  addTo(r: number, factor: number, out: Float64Array): void {
    const { starts, columns, values } = this;
    for (let k = starts[r], end = starts[r + 1]; k < end; k++) out[columns[k]] += factor * values[k];
  }
}
