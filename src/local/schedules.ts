import type { Limits } from '../problem/costs/cost.js';
import { Quadratic } from '../problem/costs/quadratic.js';
import type { Battery } from './horizon/battery.js';
import { type Chain, newPull, PiecewiseMarginals, type Pull } from './horizon/marginals.js';
import { type Ramp, RampChain, rampExcess, rampRows } from './horizon/ramp.js';
import { StorageChain } from './horizon/storage-chain.js';
import type { SparseRow } from '../math/sparse-rows.js';
import { allFinite, clamp, largestMagnitude } from '../math/vector.js';
import { type OwnSet, StepSolver } from './step-solver.js';

/** Of the amounts involved: a schedule that one chain has made is allowed by the other constraint up to this. */
const ROUNDING = 1e-14;
/** The same for one that the general solver has made. */
const ITERATED = 1e-11;

/** The schedules that an agent's ramp and storage allow. A store's auxiliary variables are the energy drawn up to each period. */
export class Schedules implements OwnSet {
  /** One for each constraint. Its answer is the whole answer if the other constraint allows it. */
  readonly chains: Chain[];
  readonly rows: SparseRow[];
  readonly auxiliaries: number;
  private readonly pull: Pull;
  private readonly distances: PiecewiseMarginals;
  private solver?: StepSolver;

  constructor(
    private readonly ramp: Ramp | undefined,
    private readonly battery: Battery | undefined,
    dimension: number,
  ) {
    this.chains = [...(ramp ? [new RampChain(ramp)] : []), ...(battery ? [new StorageChain(battery)] : [])];
    this.rows = [...(ramp ? rampRows(ramp, dimension) : []), ...(battery?.rows() ?? [])];
    this.auxiliaries = battery ? dimension : 0;
    this.pull = newPull(dimension);
    this.pull.reach.fill(1);
    this.distances = new PiecewiseMarginals(new Array(dimension).fill([{ end: Infinity, slope: 0, curvature: 0 }]), this.pull);
  }

  guessAuxiliaries(v: Float64Array): void {
    const { battery, auxiliaries } = this;
    for (let t = 0, drawn = 0; battery && t < auxiliaries; t++)
      v[auxiliaries + t] = drawn = clamp(drawn + battery.leastDraw(v[t]), battery.leastDrawn, battery.mostDrawn(t));
  }

  /** For x within the limits. The tolerance is a share of x alone, since a capacity may be huge and never be reached. */
  allows(x: Float64Array, tolerance = ROUNDING): boolean {
    const { ramp, battery } = this;
    const slack = tolerance * largestMagnitude(x);
    return (!ramp || rampExcess(ramp, x) <= slack) && (!battery || battery.excess(x).energy <= slack * x.length);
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
    this.solver ??= new StepSolver(new Quadratic(nothing, nothing, nothing), this.pull, this);
    const finished = this.solver.solve(limits, x);
    return !this.tidy(limits, x) ? 'none' : finished ? 'nearest' : 'allowed';
  }

  /** Takes off what the general solver left over. Returns whether x is then allowed. */
  tidy(limits: Limits, x: Float64Array): boolean {
    if (this.allows(x)) return true;
    this.pull.anchor.set(x);
    this.chains[0].solve(this.distances, limits, x);
    return allFinite(x) && (this.chains.length === 1 || this.allows(x, ITERATED));
  }
}
