import { allFinite, clamp } from '../../math/vector.js';
import type { Cost, Limits } from './cost.js';
import { ScalarProx, type Slopes } from './scalar-prox.js';
import { isFree } from './vectors.js';

/** A sum of convex curves, one to a coordinate j. */
export abstract class SeparableCost implements Cost, Slopes {
  readonly separable = true;
  abstract readonly lipschitz: number;
  private readonly search = new ScalarProx(this);

  protected abstract valueAt(x: number, j: number): number;
  abstract slope(x: number, j: number): number;
  protected abstract curvature(x: number, j: number, limits: Limits): number;

  /** The proximal step of one curve, before it is clamped. Curves with a closed form override the search. */
  protected step(j: number, price: number, anchor: number, reach: number, min: number, max: number, guess: number): number {
    return this.search.solve(j, price, anchor, reach, min, max, guess);
  }

  value(x: Float64Array): number {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += this.valueAt(x[j], j);
    return sum;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    for (let j = 0; j < x.length; j++) out[j] = this.slope(x[j], j);
  }

  curvatures(x: Float64Array, limits: Limits, out: Float64Array): void {
    for (let j = 0; j < x.length; j++) out[j] = this.curvature(x[j], j, limits);
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { min, max } = limits;
    for (let j = 0; j < x.length; j++) {
      x[j] = clamp(this.step(j, price[j], anchor[j], reach[j], min[j], max[j], x[j]), min[j], max[j]);
    }
    return allFinite(x);
  }

  compliance(x: Float64Array, limits: Limits): number {
    let least = Infinity;
    for (let j = 0; j < x.length; j++) {
      const curvature = isFree(x, j, limits) ? this.curvature(x[j], j, limits) : 0;
      if (curvature > 0 && curvature < least) least = curvature;
    }
    return 1 / least;
  }
}
