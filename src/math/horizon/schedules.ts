import type { Cost, Limits } from '../costs/cost.js';
import { Quadratic } from '../costs/quadratic.js';
import { clamp, largestMagnitude } from '../vector.js';
import type { Battery } from './battery.js';
import { type Chain, newPull, PiecewiseMarginals, type Pull } from './marginals.js';
import { Multipliers } from './multipliers.js';
import { type Ramp, RampChain, rampExcess } from './ramp.js';
import { StorageChain } from './storage-chain.js';

/** Of the amounts involved: a schedule that one chain has made is allowed by the other constraint up to this. */
const ROUNDING = 1e-14;
/** The same for one that the method of multipliers has made. */
const ITERATED = 1e-10;

/** The schedules that an agent's ramp and storage allow. */
export class Schedules {
  /** One for each constraint. Its answer is the whole answer if the other constraint allows it. */
  readonly chains: Chain[];
  private readonly pull: Pull;
  private readonly distances: PiecewiseMarginals;
  private nearest?: Multipliers;

  constructor(
    private readonly ramp: Ramp | undefined,
    private readonly battery: Battery | undefined,
    dimension: number,
  ) {
    this.chains = [...(ramp ? [new RampChain(ramp)] : []), ...(battery ? [new StorageChain(battery)] : [])];
    this.pull = newPull(dimension);
    this.pull.reach.fill(1);
    this.distances = new PiecewiseMarginals(new Array(dimension).fill([{ end: Infinity, slope: 0, curvature: 0 }]), this.pull);
  }

  /** For x within the limits. */
  allows(x: Float64Array, tolerance = ROUNDING): boolean {
    const { ramp, battery } = this;
    const size = largestMagnitude(x);
    if (ramp && !(rampExcess(ramp, x) <= tolerance * size)) return false;
    if (!battery) return true;
    const { capacity } = battery.storage;
    return battery.excess(x).energy <= tolerance * Math.max(capacity, size);
  }

  multipliersFor(cost: Cost, pull: Pull): Multipliers {
    return new Multipliers(cost, pull, this.ramp, this.battery);
  }

  /** Moves x to the nearest allowed schedule, and says what it found. */
  project(limits: Limits, x: Float64Array): 'nearest' | 'allowed' | 'none' {
    const { anchor } = this.pull;
    const clamped = (): void => anchor.forEach((wanted, t) => (x[t] = clamp(wanted, limits.min[t], limits.max[t])));
    anchor.set(x);
    clamped();
    if (this.allows(x, 0)) return 'nearest';
    for (const chain of this.chains) {
      clamped();
      chain.solve(this.distances, limits, x);
      if (this.chains.length === 1 || this.allows(x)) return 'nearest';
    }
    const nothing = new Float64Array(x.length);
    this.nearest ??= this.multipliersFor(new Quadratic(nothing, nothing, nothing), this.pull);
    const converged = this.nearest.solve(limits, x);
    if (!this.tidy(limits, x)) return 'none';
    return converged ? 'nearest' : 'allowed';
  }

  /** Takes off what an iterative method left over. Returns whether x is then allowed. */
  tidy(limits: Limits, x: Float64Array): boolean {
    this.pull.anchor.set(x);
    this.chains[0].solve(this.distances, limits, x);
    return this.chains.length === 1 || this.allows(x, ITERATED);
  }
}
