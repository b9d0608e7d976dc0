import type { Cost, Limits } from '../problem/costs/cost.js';
import type { Differences } from '../problem/costs/differences.js';
import { NumericProx } from '../problem/costs/numeric-prox.js';
import { complianceOf, eigenvalues } from '../problem/costs/spectrum.js';
import { isFree } from '../problem/costs/vectors.js';
import { carve, clamp, largestMagnitude } from '../math/vector.js';
import type { UserFunctions } from './user-functions.js';

/** Curvatures below this share of the largest are the error of the differences. */
const CURVATURE_NOISE = 1e-7;
const MAX_ALTERNATIONS = 2000;

/** A module cost in more than one dimension, whose coordinates may be coupled. */
export class VectorModuleCost implements Cost {
  readonly oneReach: boolean;
  private readonly numeric: NumericProx;
  private readonly hessian: Float64Array;
  private readonly point: Float64Array;
  private readonly result: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly user: UserFunctions,
    readonly lipschitz: number,
    private readonly differences: Differences,
    dimension: number,
  ) {
    this.oneReach = user.hasProx;
    this.numeric = new NumericProx(user.gradient, differences, dimension);
    [this.hessian, this.point, this.result, this.correction] = carve([dimension * dimension, dimension, dimension, dimension]);
  }

  value(x: Float64Array): number {
    return this.user.value(x);
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.user.gradient(x, out);
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    if (this.user.hasProx && this.alternate(price, anchor, reach[0], limits, x)) return true;
    return this.numeric.solve(price, anchor, reach, limits, x);
  }

  compliance(x: Float64Array, limits: Limits): number {
    const members = [...x.keys()].filter((j) => isFree(x, j, limits));
    if (members.length === 0) return 0;
    this.differences.hessian(x, limits, this.result, this.hessian);
    return complianceOf(eigenvalues(this.hessian, x.length, members), CURVATURE_NOISE);
  }

  /**
   * Clamping the user's prox is wrong when coordinates are coupled. Dykstra's method alternates the two
   * instead, carrying forward what the limits took off. Returns whether x is the answer, or only a first guess.
   */
  private alternate(price: Float64Array, anchor: Float64Array, reach: number, limits: Limits, x: Float64Array): boolean {
    const { point, result, correction } = this;
    correction.fill(0);
    for (let pass = 0; pass < MAX_ALTERNATIONS; pass++) {
      for (let j = 0; j < x.length; j++) point[j] = anchor[j] + reach * price[j] - correction[j];
      this.user.prox(point, reach, result);
      let gap = 0;
      let moved = 0;
      for (let j = 0; j < x.length; j++) {
        const within = clamp(result[j] + correction[j], limits.min[j], limits.max[j]);
        gap = Math.max(gap, Math.abs(result[j] - within));
        moved = Math.max(moved, Math.abs(x[j] - within));
        correction[j] += result[j] - within;
        x[j] = within;
      }
      const rounding = 4 * Number.EPSILON * largestMagnitude(x);
      if (gap <= rounding) return true;
      // A separable cost is at its answer after one pass, long before the gap closes.
      if (pass > 0 && moved <= rounding) return false;
    }
    return false;
  }
}
