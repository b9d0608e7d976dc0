import type { Limits } from './cost.js';

export type Gradient = (x: Float64Array, out: Float64Array) => void;

/** Near the cube root of the rounding unit, which balances truncation against rounding. */
const STEP = 1e-5;

/** Columns of a Hessian by differences of the gradient, taken within the limits. */
export class Differences {
  private readonly below: Float64Array;

  /** `sizes` holds a typical magnitude for each coordinate, for use where x itself is near 0. */
  constructor(
    private readonly gradient: Gradient,
    private readonly sizes: Float64Array,
  ) {
    this.below = new Float64Array(sizes.length);
  }

  /** Writes column j, with 0 where the gradient changes by rounding alone or is infinite. Leaves x as it was. */
  column(x: Float64Array, j: number, limits: Limits, out: Float64Array): void {
    const at = x[j];
    const room = Math.min(at - limits.min[j], limits.max[j] - at);
    // The gradient may blow up at a limit, so near one the step shrinks with the distance to it.
    const size = Math.max(Math.abs(at), this.sizes[j]);
    const step = room > 0 ? Math.max(Math.min(STEP * size, room / 100), 1e-12 * Math.abs(at)) : STEP * size;
    const low = Math.max(at - step, limits.min[j]);
    const high = Math.min(at + step, limits.max[j]);
    x[j] = low;
    this.gradient(x, this.below);
    x[j] = high;
    this.gradient(x, out);
    x[j] = at;
    for (let k = 0; k < out.length; k++) {
      const change = out[k] - this.below[k];
      const isReal = Number.isFinite(change) && Math.abs(change) > 8 * Number.EPSILON * Math.abs(out[k]);
      out[k] = isReal ? change / (high - low) : 0;
    }
  }

  /** Writes the whole Hessian by rows, made symmetric. `column` is scratch space. */
  hessian(x: Float64Array, limits: Limits, column: Float64Array, out: Float64Array): void {
    const dimension = x.length;
    for (let j = 0; j < dimension; j++) {
      this.column(x, j, limits, column);
      out.set(column, j * dimension);
      for (let k = 0; k < j; k++) out[j * dimension + k] = out[k * dimension + j] = (column[k] + out[k * dimension + j]) / 2;
    }
  }
}
