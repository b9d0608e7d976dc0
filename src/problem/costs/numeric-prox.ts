import { allFinite, carve, clamp, largestMagnitude } from '../../math/vector.js';
import type { Limits } from './cost.js';
import type { Differences, Gradient } from './differences.js';
import { NewtonStep } from './newton-step.js';
import { ScalarProx, type Slopes } from './scalar-prox.js';

const ROUNDING = 4 * Number.EPSILON;
/** Relative moves below this that have stopped shrinking are the noise of the gradient itself. */
const NOISE = 1e-10;
const MAX_PASSES = 200;

/**
 * The proximal step of a cost known by its gradient alone. Exact steps in one coordinate at a time
 * solve a separable cost at once, cope with infinite slopes at limits and always make progress;
 * Newton steps between those sweeps make it fast when the coordinates are coupled.
 */
export class NumericProx implements Slopes {
  private readonly scalar = new ScalarProx(this);
  private readonly newton: NewtonStep;
  private readonly point: Float64Array;
  private readonly slopes: Float64Array;
  /** Whether `slopes` is the gradient at `point`. */
  private fresh = false;
  private readonly price: Float64Array;
  private readonly anchor: Float64Array;
  private readonly reach: Float64Array;
  private readonly ridge: Float64Array;

  constructor(
    private readonly gradient: Gradient,
    differences: Differences,
    dimension: number,
  ) {
    [this.point, this.slopes, this.price, this.anchor, this.reach, this.ridge] = carve(new Array(6).fill(dimension));
    this.newton = new NewtonStep((x, out) => this.residuals(x, out), differences, dimension);
  }

  /** Returns whether the sweeps came to rest. */
  solve(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { point } = this;
    this.price.set(price);
    this.anchor.set(anchor);
    this.reach.set(reach);
    for (let j = 0; j < x.length; j++) this.ridge[j] = 1 / reach[j];
    for (let j = 0; j < x.length; j++) point[j] = clamp(x[j], limits.min[j], limits.max[j]);
    this.sweep(limits);
    let before = Infinity;
    let settled = false;
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const moved = this.sweep(limits);
      settled = moved <= ROUNDING || (moved < NOISE && moved >= before && pass > 3);
      if (settled) break;
      before = moved;
      this.newton.take(this.ridge, limits, point);
    }
    x.set(point);
    return settled && allFinite(x);
  }

  slope(x: number, j: number): number {
    if (!this.fresh || x !== this.point[j]) {
      this.point[j] = x;
      this.gradient(this.point, this.slopes);
      this.fresh = true;
    }
    return this.slopes[j];
  }

  /** Returns the largest move, relative to the size of the point. */
  private sweep(limits: Limits): number {
    const { point, price, anchor, reach } = this;
    this.fresh = false;
    let moved = 0;
    for (let j = 0; j < point.length; j++) {
      const from = point[j];
      const residual = this.slope(from, j) - price[j] + (from - anchor[j]) / reach[j];
      if (Math.abs(residual) <= ROUNDING * (Math.abs(price[j]) + Math.abs(from - anchor[j]) / reach[j])) continue;
      const to = this.scalar.solve(j, price[j], anchor[j], reach[j], limits.min[j], limits.max[j], from);
      this.fresh &&= to === point[j];
      point[j] = to;
      moved = Math.max(moved, Math.abs(to - from));
    }
    return moved && moved / largestMagnitude(point);
  }

  private residuals(x: Float64Array, out: Float64Array): void {
    this.gradient(x, out);
    for (let j = 0; j < x.length; j++) out[j] = out[j] - this.price[j] + (x[j] - this.anchor[j]) / this.reach[j];
  }
}
