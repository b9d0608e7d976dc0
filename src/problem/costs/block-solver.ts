/**
 * Solves (H + diag(ridge)) y = r on a subset of the coordinates, for a symmetric positive semidefinite H.
 * ml-matrix allocates on every call, hence a Cholesky factor of our own. The factor is kept while the
 * subset and the ridge stay the same, which saves time and changes no bit of any answer.
 */
export class BlockSolver {
  private readonly factor: Float64Array;
  private readonly members: Int32Array;
  private count = 0;
  private readonly ridge: Float64Array;

  /** `hessian` is stored by rows. */
  constructor(
    private readonly hessian: Float64Array,
    private readonly dimension: number,
  ) {
    this.factor = new Float64Array(dimension * dimension);
    this.members = new Int32Array(dimension);
    this.ridge = new Float64Array(dimension).fill(NaN);
  }

  /** To be called after the Hessian has been overwritten. */
  forget(): void {
    this.ridge.fill(NaN);
  }

  /** Replaces r by y in those entries of `vector` that are not `held`. */
  solve(held: Uint8Array, ridge: Float64Array, vector: Float64Array): void {
    let changed = this.select(held);
    for (let j = 0; j < ridge.length; j++) changed ||= ridge[j] !== this.ridge[j];
    if (changed) this.factorise(ridge);
    const { factor, members, count, dimension } = this;
    for (let row = 0; row < count; row++) {
      let sum = vector[members[row]];
      for (let k = 0; k < row; k++) sum -= factor[row * dimension + k] * vector[members[k]];
      vector[members[row]] = sum / factor[row * dimension + row];
    }
    for (let row = count - 1; row >= 0; row--) {
      let sum = vector[members[row]];
      for (let k = row + 1; k < count; k++) sum -= factor[k * dimension + row] * vector[members[k]];
      vector[members[row]] = sum / factor[row * dimension + row];
    }
  }

  /** Returns whether the subset has changed. */
  private select(held: Uint8Array): boolean {
    let changed = false;
    let count = 0;
    for (let j = 0; j < this.dimension; j++) {
      if (held[j]) continue;
      changed ||= this.members[count] !== j;
      this.members[count++] = j;
    }
    changed ||= count !== this.count;
    this.count = count;
    return changed;
  }

  private factorise(ridge: Float64Array): void {
    const { factor, members, count, dimension, hessian } = this;
    this.ridge.set(ridge);
    for (let row = 0; row < count; row++) {
      for (let column = 0; column <= row; column++) {
        const entry = hessian[members[row] * dimension + members[column]];
        let sum = entry;
        for (let k = 0; k < column; k++) sum -= factor[row * dimension + k] * factor[column * dimension + k];
        // Only rounding in a singular H can leave a pivot below the ridge, and the size of that error is then the safer pivot.
        factor[row * dimension + column] =
          column < row
            ? sum / factor[column * dimension + column]
            : Math.sqrt(Math.max(Math.abs(sum + ridge[members[row]]), ridge[members[row]], Number.EPSILON * entry));
      }
    }
  }
}
