import { carve, clamp } from '../../math/vector.js';
import { BoxQuadratic } from './box-quadratic.js';
import type { Limits } from './cost.js';
import type { Differences, Gradient } from './differences.js';
import { findRoot, type MonotoneFunction } from './root.js';

/** The line search ends once the slope along the line has fallen to this share of what it was. */
const SLOPE_LEFT = 1e-3;

/**
 * One projected Newton step on a convex objective whose Hessian is that of `differences` plus a ridge.
 * The line search reads slopes only, since near a minimum values resolve x to only half its digits.
 */
export class NewtonStep implements MonotoneFunction {
  private readonly hessian: Float64Array;
  private readonly box: BoxQuadratic;
  private readonly slopes: Float64Array;
  private readonly direction: Float64Array;
  private readonly trial: Float64Array;
  /** The limits, seen from `origin`. */
  private readonly room: Limits;
  private readonly origin: Float64Array;
  private limits: Limits;
  private negligible = 0;

  constructor(
    private readonly objective: Gradient,
    private readonly differences: Differences,
    dimension: number,
  ) {
    this.hessian = new Float64Array(dimension * dimension);
    this.box = new BoxQuadratic(this.hessian, dimension);
    [this.slopes, this.direction, this.trial, this.origin] = carve(new Array(4).fill(dimension));
    this.limits = this.room = { min: new Float64Array(dimension), max: new Float64Array(dimension) };
  }

  /** Moves x downhill, or leaves it where the model offers no way down. */
  take(ridge: Float64Array, limits: Limits, x: Float64Array): void {
    const { slopes, direction, room } = this;
    this.limits = limits;
    this.origin.set(x);
    this.differences.hessian(x, limits, slopes, this.hessian);
    this.objective(x, slopes);
    for (let j = 0; j < x.length; j++) {
      const movable = Number.isFinite(slopes[j]);
      room.min[j] = movable ? limits.min[j] - x[j] : 0;
      room.max[j] = movable ? limits.max[j] - x[j] : 0;
      slopes[j] = movable ? -slopes[j] : 0;
    }
    this.box.forget();
    this.box.minimise(ridge, slopes, room, direction.fill(0));

    let descent = 0;
    let longest = Infinity;
    for (let j = 0; j < x.length; j++) {
      descent -= slopes[j] * direction[j];
      longest = Math.min(longest, this.lengthToLimit(j));
    }
    if (!(descent < 0 && descent > -Infinity)) return;
    this.negligible = -descent * SLOPE_LEFT;
    this.place(findRoot(this, 0, descent, 1, 0, longest), x);
  }

  /** The slope of the objective along the line. */
  at(length: number): number {
    const { slopes, direction, trial } = this;
    this.place(length, trial);
    this.objective(trial, slopes);
    let slope = 0;
    for (let j = 0; j < trial.length; j++) if (direction[j] !== 0) slope += slopes[j] * direction[j];
    // Infinities of both signs mean that the cost has overflowed, which happens only past the minimum.
    if (Number.isNaN(slope)) return Infinity;
    return Math.abs(slope) <= this.negligible ? 0 : slope;
  }

  private lengthToLimit(j: number): number {
    const move = this.direction[j];
    return move === 0 ? Infinity : (move < 0 ? this.room.min[j] : this.room.max[j]) / move;
  }

  private place(length: number, out: Float64Array): void {
    const { origin, direction, limits } = this;
    for (let j = 0; j < out.length; j++) {
      const move = length < this.lengthToLimit(j) ? length * direction[j] : direction[j] * Infinity;
      out[j] = clamp(origin[j] + move, limits.min[j], limits.max[j]);
    }
  }
}
