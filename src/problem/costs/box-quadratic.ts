import { allFinite, clamp } from '../../math/vector.js';
import { BlockSolver } from './block-solver.js';
import type { Limits } from './cost.js';
import { isFree } from './vectors.js';

/** Every pass lowers the objective or holds one more coordinate, so only rounding could use these up. */
const PASSES_PER_COORDINATE = 50;

/** Minimises ½ xᵀ(H + diag(ridge))x − ⟨linearTerm, x⟩ within limits by an active-set method, which ends at the exact answer. */
export class BoxQuadratic {
  private readonly solver: BlockSolver;
  private readonly held: Uint8Array;
  private readonly target: Float64Array;
  private readonly landing: Float64Array;

  /** `hessian` is stored by rows, and is symmetric and positive semidefinite. */
  constructor(
    private readonly hessian: Float64Array,
    private readonly dimension: number,
  ) {
    this.solver = new BlockSolver(hessian, dimension);
    this.held = new Uint8Array(dimension);
    this.target = new Float64Array(dimension);
    this.landing = new Float64Array(dimension);
  }

  /** To be called after the Hessian has been overwritten. */
  forget(): void {
    this.solver.forget();
  }

  /** Starts from x, and overwrites it. Returns whether x is the minimum. */
  minimise(ridge: Float64Array, linearTerm: Float64Array, limits: Limits, x: Float64Array): boolean {
    for (let j = 0; j < this.dimension; j++) {
      x[j] = clamp(x[j], limits.min[j], limits.max[j]);
      this.held[j] = isFree(x, j, limits) ? 0 : 1;
    }
    for (let pass = 0; pass < PASSES_PER_COORDINATE * this.dimension; pass++) {
      this.aim(ridge, linearTerm, x);
      if (this.leap(ridge, linearTerm, limits, x)) continue;
      if (this.advance(limits, x) && !this.release(ridge, linearTerm, limits, x)) return allFinite(x);
    }
    return false;
  }

  /** Sets the target to the minimiser over the coordinates that are not held. */
  private aim(ridge: Float64Array, linearTerm: Float64Array, x: Float64Array): void {
    const { hessian, dimension, held, target } = this;
    for (let j = 0; j < dimension; j++) {
      if (held[j]) continue;
      target[j] = linearTerm[j];
      for (let k = 0; k < dimension; k++) if (held[k]) target[j] -= hessian[j * dimension + k] * x[k];
    }
    this.solver.solve(held, ridge, target);
  }

  /** Goes to the clamped target if that is downhill, which can fix many coordinates at their limits with one factorisation. */
  private leap(ridge: Float64Array, linearTerm: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { hessian, dimension, held, target, landing } = this;
    let clamped = 0;
    for (let j = 0; j < dimension; j++) {
      landing[j] = held[j] ? x[j] : clamp(target[j], limits.min[j], limits.max[j]);
      if (!held[j] && landing[j] !== target[j]) clamped++;
    }
    if (clamped < 2) return false;
    // A quadratic changes by the move times its gradient halfway.
    let change = 0;
    for (let j = 0; j < dimension; j++) {
      let slope = (ridge[j] * (x[j] + landing[j])) / 2 - linearTerm[j];
      for (let k = 0; k < dimension; k++) slope += (hessian[j * dimension + k] * (x[k] + landing[k])) / 2;
      change += slope * (landing[j] - x[j]);
    }
    if (!(change < 0)) return false;
    for (let j = 0; j < dimension; j++) if (landing[j] !== target[j]) held[j] = 1;
    x.set(landing);
    return true;
  }

  /** Moves towards the target, and holds whatever meets a limit first. Returns whether it got there. */
  private advance(limits: Limits, x: Float64Array): boolean {
    const { dimension, held, target } = this;
    let share = Infinity;
    for (let j = 0; j < dimension; j++) if (!held[j]) share = Math.min(share, this.shareToLimit(j, limits, x));
    for (let j = 0; j < dimension; j++) {
      if (held[j]) continue;
      const stops = this.shareToLimit(j, limits, x) === share;
      x[j] = clamp(stops ? target[j] : x[j] + share * (target[j] - x[j]), limits.min[j], limits.max[j]);
      if (stops && share < Infinity) held[j] = 1;
    }
    return share === Infinity;
  }

  /** The share of the way to the target at which coordinate j meets a limit; Infinity if it meets none. */
  private shareToLimit(j: number, limits: Limits, x: Float64Array): number {
    const target = this.target[j];
    if (target < limits.min[j]) return (limits.min[j] - x[j]) / (target - x[j]);
    return target > limits.max[j] ? (limits.max[j] - x[j]) / (target - x[j]) : Infinity;
  }

  /** Frees every coordinate that is drawn off its limit by more than rounding. Returns whether there was one. */
  private release(ridge: Float64Array, linearTerm: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { hessian, dimension, held } = this;
    let released = false;
    for (let j = 0; j < dimension; j++) {
      if (!held[j]) continue;
      let slope = ridge[j] * x[j] - linearTerm[j];
      let size = Math.abs(ridge[j] * x[j]) + Math.abs(linearTerm[j]);
      for (let k = 0; k < dimension; k++) {
        const term = hessian[j * dimension + k] * x[k];
        slope += term;
        size += Math.abs(term);
      }
      const canMove = slope < 0 ? x[j] < limits.max[j] : x[j] > limits.min[j];
      if (canMove && Math.abs(slope) > 4 * Number.EPSILON * size) {
        held[j] = 0;
        released = true;
      }
    }
    return released;
  }
}
