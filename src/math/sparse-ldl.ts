/**
 * Solves with a sparse symmetric matrix of fixed pattern, as L D Lᵀ. The first `positive` unknowns form a positive definite block.
 * The others have negative pivots, and are eliminated last.
 */
export class SparseLdl {
  /** The matrix, which the caller writes at the places that `indexOf` gives. */
  readonly entries: Float64Array;
  /** The unknowns in the order of elimination. */
  private readonly order: Int32Array;
  /** The column of unknown j lies from `starts[j]` up to `ends[j]`: its pivot, then its rows in the order of elimination. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly rows: Int32Array;
  private readonly rank: Int32Array;
  private readonly factor: Float64Array;
  /** The matrix that `factor` belongs to. Keeping a factor saves time and changes no bit. */
  private readonly factored: Float64Array;

  /** An entry may be other than 0 only on the diagonal, or between two unknowns of one of the `cliques`. */
  constructor(
    size: number,
    private readonly positive: number,
    cliques: readonly (readonly number[])[],
    private readonly leastPivot: number,
  ) {
    const neighbours = Array.from({ length: size }, () => new Set<number>());
    for (const clique of cliques) connect(neighbours, clique);
    this.order = Int32Array.from(eliminateByLeastDegree(neighbours, positive));
    const rank = (this.rank = new Int32Array(size));
    this.order.forEach((j, place) => (rank[j] = place));
    const columns = neighbours.map((later, j) => [j, ...later].sort((a, b) => rank[a] - rank[b]));
    let count = 0;
    this.ends = Int32Array.from(columns, ({ length }) => (count += length));
    this.starts = this.ends.map((end, j) => end - columns[j].length);
    this.rows = Int32Array.from(columns.flat());
    this.entries = new Float64Array(count);
    this.factor = new Float64Array(count);
    this.factored = new Float64Array(count).fill(NaN);
  }

  /** The place of the entry (i, j), which also stands for (j, i). */
  indexOf(i: number, j: number): number {
    if (i === j) return this.starts[i];
    return this.rank[i] < this.rank[j] ? this.rows.indexOf(j, this.starts[i]) : this.rows.indexOf(i, this.starts[j]);
  }

  /** Replaces b by the solution of A y = b. */
  solve(b: Float64Array): void {
    const { order, starts, ends, rows, factor, entries, factored } = this;
    let same = 0;
    while (same < entries.length && entries[same] === factored[same]) same++;
    if (same < entries.length) this.factorise();
    for (let place = 0; place < order.length; place++) {
      const j = order[place];
      for (let k = starts[j] + 1; k < ends[j]; k++) b[rows[k]] -= factor[k] * b[j];
    }
    for (let place = order.length - 1; place >= 0; place--) {
      const j = order[place];
      let rest = b[j] / factor[starts[j]];
      for (let k = starts[j] + 1; k < ends[j]; k++) rest -= factor[k] * b[rows[k]];
      b[j] = rest;
    }
  }

  private factorise(): void {
    const { order, starts, ends, rows, factor } = this;
    this.factored.set(this.entries);
    factor.set(this.entries);
    for (let place = 0; place < order.length; place++) {
      const j = order[place];
      // Only rounding can give a pivot the wrong sign, and the size of that error is then the safer pivot.
      const pivot = (j < this.positive ? 1 : -1) * Math.max(Math.abs(factor[starts[j]]), this.leastPivot);
      factor[starts[j]] = pivot;
      for (let k = starts[j] + 1, end = ends[j]; k < end; k++) {
        const multiple = factor[k] / pivot;
        // The column of a later unknown has every row that this one has from there on.
        for (let from = k, to = starts[rows[k]]; multiple !== 0 && from < end; to++)
          if (rows[to] === rows[from]) factor[to] -= multiple * factor[from++];
        factor[k] = multiple;
      }
    }
  }
}

function connect(neighbours: Set<number>[], clique: readonly number[]): void {
  for (const i of clique) for (const j of clique) if (i !== j) neighbours[i].add(j);
}

/** The minimum degree order of the first `count` unknowns, then the rest. Each is left with its neighbours when it was eliminated. */
export function eliminateByLeastDegree(neighbours: Set<number>[], count: number): Set<number> {
  const order = new Set<number>();
  // An unknown is listed again whenever its degree may have changed, and listings that are out of date are skipped.
  const byDegree: number[][] = neighbours.map(() => []);
  let degree = 0;
  const list = (j: number): void => {
    if (j >= count) return;
    byDegree[neighbours[j].size].push(j);
    degree = Math.min(degree, neighbours[j].size);
  };
  for (let j = count - 1; j >= 0; j--) list(j);
  let complete = false;
  while (order.size < neighbours.length) {
    const j = order.size < count ? byDegree[degree].pop() : order.size;
    if (j === undefined) degree++;
    if (j === undefined || order.has(j) || (j < count && neighbours[j].size !== degree)) continue;
    order.add(j);
    const later = [...neighbours[j]];
    for (const i of later) neighbours[i].delete(j);
    // Once all that are left are neighbours of each other, there is nothing more to fill in.
    if (!complete) connect(neighbours, later);
    complete = later.length === neighbours.length - order.size;
    later.forEach(list);
  }
  return order;
}
