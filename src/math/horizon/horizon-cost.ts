import type { Cost, Limits } from '../costs/cost.js';
import { allFinite, largestMagnitude } from '../vector.js';
import { type Chain, newPull, type Piece, PiecewiseMarginals, type Pull } from './marginals.js';
import type { Multipliers } from './multipliers.js';
import { SampledMarginals } from './sampled-marginals.js';
import type { Schedules } from './schedules.js';

/** Of the largest output: how far a projected gradient step may move a schedule that is taken as the answer. */
const STATIONARY = 1e-10;

/** What is known of a cost's form: the pieces of its derivative, that it couples its coordinates, or nothing. */
export type Form = Piece[][] | 'coupled' | undefined;

/** A cost whose coordinates are periods, tied together by a ramp, a store or both. It takes the cheapest method that its form allows. */
export class HorizonCost implements Cost {
  readonly lipschitz = Infinity;
  readonly oneReach?: boolean;
  private readonly pull: Pull;
  private readonly marginals?: PiecewiseMarginals | SampledMarginals;
  private readonly guess: Float64Array;
  private readonly free: Float64Array;
  private readonly slopes: Float64Array;
  private multipliers?: Multipliers;

  constructor(
    private readonly cost: Cost,
    form: Form,
    private readonly schedules: Schedules,
    dimension: number,
  ) {
    this.oneReach = cost.oneReach;
    this.pull = newPull(dimension);
    if (form !== 'coupled') this.marginals = form ? new PiecewiseMarginals(form, this.pull) : new SampledMarginals(cost, this.pull);
    [this.guess, this.free, this.slopes] = Array.from({ length: 3 }, () => new Float64Array(dimension));
  }

  value(x: Float64Array): number {
    return this.cost.value(x);
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.cost.gradient(x, out);
  }

  compliance(x: Float64Array, limits: Limits): number {
    return this.cost.compliance(x, limits);
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { pull, schedules, guess, free } = this;
    pull.price.set(price);
    pull.anchor.set(anchor);
    pull.reach.set(reach);
    guess.set(x);
    const finished = this.cost.prox(price, anchor, reach, limits, x);
    if (schedules.allows(x, 0)) return finished;
    free.set(x);
    for (const chain of schedules.chains) if (this.solvesAlong(chain, limits, x)) return finished && allFinite(x);

    if (!this.marginals) {
      x.set(guess);
      schedules.tidy(limits, x);
    }
    this.multipliers ??= schedules.multipliersFor(this.cost, pull);
    const converged = this.multipliers.solve(limits, x);
    if (schedules.tidy(limits, x)) return converged;
    this.project(limits, x);
    return false;
  }

  project(limits: Limits, x: Float64Array): boolean {
    const found = this.schedules.project(limits, x);
    // The second attempt starts from a point that is all but allowed, however far off the first did.
    if (found === 'none' && this.schedules.project(limits, x) === 'none')
      throw new RangeError('no schedule within the limits meets both the ramp and the storage');
    return found === 'nearest' && allFinite(x);
  }

  private solvesAlong(chain: Chain, limits: Limits, x: Float64Array): boolean {
    const { marginals, schedules } = this;
    if (!marginals) return false;
    x.set(this.free);
    if (!(marginals instanceof SampledMarginals)) chain.solve(marginals, limits, x);
    else if (!marginals.solve(chain, this.guess, limits, x)) return false;
    return (schedules.chains.length === 1 || schedules.allows(x)) && (this.cost.separable || this.isStationary(limits, x));
  }

  /** A module is first taken for a sum of curves, as most are. This holds the answer against its real gradient. */
  private isStationary(limits: Limits, x: Float64Array): boolean {
    const { slopes } = this;
    const { price, anchor, reach } = this.pull;
    const size = largestMagnitude(x);
    this.cost.gradient(x, slopes);
    let steepest = 0;
    for (let t = 0; t < x.length; t++) {
      steepest = Math.max(steepest, Math.abs(slopes[t]) + Math.abs(price[t]) + (Math.abs(x[t] - anchor[t]) + size) / reach[t]);
      slopes[t] += (x[t] - anchor[t]) / reach[t] - price[t];
    }
    if (!(steepest > 0 && steepest < Infinity && size > 0)) return false;
    for (let t = 0; t < x.length; t++) slopes[t] = x[t] - (size * slopes[t]) / steepest;
    return this.schedules.project(limits, slopes) === 'nearest' && slopes.every((moved, t) => Math.abs(moved - x[t]) <= STATIONARY * size);
  }
}
