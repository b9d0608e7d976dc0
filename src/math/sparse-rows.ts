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
    const [starts, columns, values]: number[][] = [[0], [], []];
    for (const row of rows) {
      for (let k = 0; k < row.columns.length; k++) {
        if (row.coefficients[k] === 0) continue;
        columns.push(row.columns[k]);
        values.push(row.coefficients[k]);
      }
      starts.push(values.length);
    }
    [this.starts, this.columns, this.values] = [new Int32Array(starts), new Int32Array(columns), new Float64Array(values)];
    this.min = new Float64Array(rows.map(({ min }) => min));
    this.max = new Float64Array(rows.map(({ max }) => max));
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
