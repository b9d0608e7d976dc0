/** Gaussian elimination for a sparse square matrix, which need not be definite. */

/** A pivot may be this much smaller than the largest entry of its column, if it makes less fill. */
const PIVOT_THRESHOLD = 0.1;
/** A column that has cancelled to this share of its size is zero but for rounding. */
const CANCELLED = 1e-12;

export class SingularMatrix extends Error {
  /** `column` depends on those that were eliminated before it. */
  constructor(readonly column: number) {
    super(`the matrix is singular at column ${column}`);
  }
}

interface Entries {
  at: Int32Array;
  values: Float64Array;
}

interface Step {
  row: number;
  column: number;
  pivot: number;
  /** By row, the multiple of the pivot's row that was taken from it. */
  multiples: Entries;
  /** By column, the pivot's row without the pivot. */
  rest: Entries;
}

const packed = (entries: Map<number, number>): Entries => ({
  at: Int32Array.from(entries.keys()),
  values: Float64Array.from(entries.values()),
});

/** The columns that are left, each with the rows in which it has an entry. Taking the shortest first is the minimum-degree order. */
class Columns {
  readonly rowsOf: Set<number>[];
  /** By length. A column is filed again whenever it changes, and its older entries are passed over. */
  private readonly byLength: number[][] = [];
  private readonly taken: Uint8Array;
  private shortest = 0;

  constructor(rows: Map<number, number>[]) {
    this.rowsOf = rows.map(() => new Set());
    this.taken = new Uint8Array(rows.length);
    rows.forEach((entries, row) => entries.forEach((_, column) => this.rowsOf[column].add(row)));
    rows.forEach((_, column) => this.file(column));
  }

  file(column: number): void {
    const length = this.rowsOf[column].size;
    (this.byLength[length] ??= []).push(column);
    this.shortest = Math.min(this.shortest, length);
  }

  take(): number {
    for (;;) {
      const column = this.byLength[this.shortest]?.pop();
      if (column === undefined) this.shortest++;
      else if (!this.taken[column] && this.rowsOf[column].size === this.shortest) {
        this.taken[column] = 1;
        return column;
      }
    }
  }
}

export class SparseLu {
  private readonly steps: Step[] = [];

  /** Uses up `rows`, each of which maps a column to its entry. `sizes` is, by column, the size of the terms that were summed into it. */
  constructor(rows: Map<number, number>[], sizes: ArrayLike<number>) {
    const columns = new Columns(rows);
    while (this.steps.length < rows.length) {
      const column = columns.take();
      const candidates = [...columns.rowsOf[column]];
      const sizeIn = (row: number): number => Math.abs(rows[row].get(column)!);
      const largest = candidates.reduce((most, row) => Math.max(most, sizeIn(row)), 0);
      if (!(largest > CANCELLED * sizes[column])) throw new SingularMatrix(column);
      const stable = candidates.filter((row) => sizeIn(row) >= PIVOT_THRESHOLD * largest);
      // The diagonal keeps a symmetric pattern symmetric.
      const row = stable.includes(column) ? column : stable.reduce((best, other) => (rows[other].size < rows[best].size ? other : best));
      this.steps.push(eliminate(rows, columns, row, column));
    }
  }

  /** x with A x = b. */
  solve(b: Float64Array): Float64Array {
    const reduced = b.slice();
    for (const { row, multiples } of this.steps) {
      for (let k = 0; k < multiples.at.length; k++) reduced[multiples.at[k]] -= multiples.values[k] * reduced[row];
    }
    const x = new Float64Array(b.length);
    for (let step = this.steps.length - 1; step >= 0; step--) {
      const { row, column, pivot, rest } = this.steps[step];
      let value = reduced[row];
      for (let k = 0; k < rest.at.length; k++) value -= rest.values[k] * x[rest.at[k]];
      x[column] = value / pivot;
    }
    return x;
  }
}

function eliminate(rows: Map<number, number>[], columns: Columns, row: number, column: number): Step {
  const rest = rows[row];
  const pivot = rest.get(column)!;
  rest.delete(column);
  const multiples = new Map<number, number>();
  for (const other of columns.rowsOf[column]) {
    if (other === row) continue;
    const entries = rows[other];
    const multiple = entries.get(column)! / pivot;
    multiples.set(other, multiple);
    entries.delete(column);
    for (const [at, value] of rest) {
      entries.set(at, (entries.get(at) ?? 0) - multiple * value);
      columns.rowsOf[at].add(other);
    }
  }
  for (const at of rest.keys()) {
    columns.rowsOf[at].delete(row);
    columns.file(at);
  }
  return { row, column, pivot, multiples: packed(multiples), rest: packed(rest) };
}
