import type { Cost, Limits } from '../problem/costs/cost.js';
import { type Chain, newPull, type Piece, PiecewiseMarginals, type Pull } from './horizon/marginals.js';
import { SampledMarginals } from './horizon/sampled-marginals.js';
import { allFinite, carve, largestMagnitude } from '../math/vector.js';
import type { Schedules } from './schedules.js';
import type { CostOverSet } from './shared-coupling.js';
import { stateSizeOf, StepSolver } from './step-solver.js';

/** Of the largest output: how far a projected gradient step may move a schedule that is taken as the answer. */
const STATIONARY = 1e-10;

/** What is known of a cost's form: the pieces of its derivative, that it couples its coordinates, or nothing. */
export type CostShape = Piece[][] | 'coupled' | undefined;

/** A cost whose coordinates are periods, tied together by a ramp, a store or both. It takes the cheapest method that its form allows. */
export class HorizonCost implements CostOverSet {
  readonly lipschitz = Infinity;
  readonly oneReach?: boolean;
  readonly stateSize: number;
  private readonly pull: Pull;
  private readonly marginals?: PiecewiseMarginals | SampledMarginals;
  private readonly guess: Float64Array;
  private readonly free: Float64Array;
  private readonly slopes: Float64Array;
  private solver?: StepSolver;

  constructor(
    readonly bareCost: Cost,
    form: CostShape,
    readonly ownSet: Schedules,
    dimension: number,
  ) {
    this.oneReach = bareCost.oneReach;
    this.stateSize = Array.isArray(form) && ownSet.chains.length === 1 ? 0 : stateSizeOf(dimension, ownSet, 0);
    this.pull = newPull(dimension);
    if (form !== 'coupled') this.marginals = form ? new PiecewiseMarginals(form, this.pull) : new SampledMarginals(bareCost, this.pull);
    [this.guess, this.free, this.slopes] = carve([dimension, dimension, dimension]);
  }

  value(x: Float64Array): number {
    return this.bareCost.value(x);
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.bareCost.gradient(x, out);
  }

  compliance(x: Float64Array, limits: Limits): number {
    return this.bareCost.compliance(x, limits);
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array, state?: Float64Array): boolean {
    const { pull, ownSet, guess, free } = this;
    pull.price.set(price);
    pull.anchor.set(anchor);
    pull.reach.set(reach);
    if (this.stateSize === 0) state = undefined;
    // Where the last step needed the general solver, the next is likely to, and a warm start costs no more than trying the chains.
    if (!state?.[0]) {
      guess.set(x);
      const finished = this.bareCost.prox(price, anchor, reach, limits, x);
      if (ownSet.allows(x, 0)) return finished;
      free.set(x);
      for (const chain of ownSet.chains) if (this.solvesAlong(chain, limits, x)) return finished && allFinite(x);
      x.set(guess);
    }
    this.solver ??= new StepSolver(this.bareCost, pull, ownSet);
    const finished = this.solver.solve(limits, x, state);
    return this.admit(limits, x) && finished;
  }

  admit(limits: Limits, x: Float64Array): boolean {
    if (this.ownSet.tidy(limits, x)) return true;
    this.project(limits, x);
    return false;
  }

  project(limits: Limits, x: Float64Array): boolean {
    const found = this.ownSet.project(limits, x);
    // The projection of 0 is the one that showed, when the agent was read, that it has a schedule.
    if (found === 'none' && this.ownSet.project(limits, x) === 'none' && this.ownSet.project(limits, x.fill(0)) === 'none')
      throw new RangeError('no schedule within the limits meets both the ramp and the storage');
    return found === 'nearest' && allFinite(x);
  }

  private solvesAlong(chain: Chain, limits: Limits, x: Float64Array): boolean {
    const { marginals, ownSet } = this;
    if (!marginals) return false;
    x.set(this.free);
    if (!(marginals instanceof SampledMarginals)) chain.solve(marginals, limits, x);
    else if (!marginals.solve(chain, this.guess, limits, x)) return false;
    return (ownSet.chains.length === 1 || ownSet.allows(x)) && (this.bareCost.separable || this.isStationary(limits, x));
  }

  /** A module is first taken for a sum of curves, as most are. This holds the answer against its real gradient. */
  private isStationary(limits: Limits, x: Float64Array): boolean {
    const { slopes } = this;
    const { price, anchor, reach } = this.pull;
    const size = largestMagnitude(x);
    this.bareCost.gradient(x, slopes);
    let steepest = 0;
    for (let t = 0; t < x.length; t++) {
      steepest = Math.max(steepest, Math.abs(slopes[t]) + Math.abs(price[t]) + (Math.abs(x[t] - anchor[t]) + size) / reach[t]);
      slopes[t] += (x[t] - anchor[t]) / reach[t] - price[t];
    }
    if (!(steepest > 0 && steepest < Infinity && size > 0)) return false;
    for (let t = 0; t < x.length; t++) slopes[t] = x[t] - (size * slopes[t]) / steepest;
    return this.ownSet.project(limits, slopes) === 'nearest' && slopes.every((moved, t) => Math.abs(moved - x[t]) <= STATIONARY * size);
  }
}
