import type { Cost, Limits } from '../../problem/costs/cost.js';
import type { Slopes } from '../../problem/costs/scalar-prox.js';

export interface CentralAgent {
  /** The solver judges the swarm, so it may not borrow the swarm's proximal step. */
  cost: Pick<Cost, 'value' | 'gradient' | 'separable'> & Partial<Slopes>;
  demand: ArrayLike<number>;
  limits: Limits;
}

/** The units of a problem: a quantity for each coordinate, and a cost. */
export interface Magnitudes {
  sizes: number[];
  cost: number;
}

/** An agent with its current allocation, which always lies within its limits. */
export class Placement {
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly x: Float64Array;
  readonly separable: boolean;
  private readonly scratch: Float64Array;

  constructor(readonly agent: CentralAgent) {
    const { min, max } = agent.limits;
    this.min = min;
    this.max = max;
    this.x = Float64Array.from(agent.demand, (demand, j) => offLimits(demand, min[j], max[j]));
    this.separable = agent.cost.separable === true || min.length === 1;
    this.scratch = new Float64Array(min.length);
  }

  /** The gradient at x. The next call overwrites the result. */
  gradient(): Float64Array {
    this.agent.cost.gradient(this.x, this.scratch);
    return this.scratch;
  }

  /** The gradient with coordinate j moved to `at`, or as near as the limits allow. */
  gradientAt(j: number, at: number): Float64Array {
    const kept = this.x[j];
    this.x[j] = this.within(j, at);
    const gradient = this.gradient();
    this.x[j] = kept;
    return gradient;
  }

  /** Entry j of `gradientAt`, without the others where the cost can leave them out. */
  slopeAt(j: number, at: number): number {
    const { cost } = this.agent;
    return cost.slope ? cost.slope(this.within(j, at), j) : this.gradientAt(j, at)[j];
  }

  within(j: number, at: number): number {
    return Math.min(Math.max(at, this.min[j]), this.max[j]);
  }
}

export function placementsAt(agents: readonly CentralAgent[], allocation: readonly number[][]): Placement[] {
  const placements = agents.map((agent) => new Placement(agent));
  placements.forEach(({ x }, i) => x.set(allocation[i]));
  return placements;
}

/** A start near the demand but off the limits, where a gradient may be infinite. */
function offLimits(demand: number, min: number, max: number): number {
  if (demand > min && demand < max) return demand;
  const limit = demand <= min ? min : max;
  const inset = Math.min((max - min) / 2, Math.abs(limit) || Math.abs(demand) || Infinity);
  return Number.isFinite(inset) ? limit + (demand <= min ? inset : -inset) / 2 : limit;
}

/** The typical magnitude of the allocations in coordinate j. Where they are all 0, other coordinates or the limits stand in. */
export function sizeOf(placements: Placement[], j: number): number {
  const mean = (k: number): number =>
    placements.reduce((sum, { x, agent }) => sum + Math.max(Math.abs(x[k]), Math.abs(agent.demand[k])), 0) / placements.length;
  return mean(j) || Math.max(...placements[0].x.map((_, k) => mean(k))) || tightestLimit(placements, j);
}

/** A limit may be loose by any factor, so it can only lower the guess of 1. */
function tightestLimit(placements: Placement[], j: number): number {
  const limits = placements.flatMap(({ min, max }) => [Math.abs(min[j]), Math.abs(max[j])]);
  return limits.reduce((least, limit) => (limit > 0 && limit < least ? limit : least), 1);
}

/** The largest magnitude of a finite limit on coordinate j. */
export function largestLimit(placements: Placement[], j: number): number {
  const limits = placements.flatMap(({ min, max }) => [min[j], max[j]]).filter(Number.isFinite);
  return limits.reduce((largest, limit) => Math.max(largest, Math.abs(limit)), 0);
}

/** Adds with the rounding error carried along, so that the result does not worsen with the count. */
export function total(terms: ArrayLike<number>): number {
  let sum = 0;
  let lost = 0;
  for (let index = 0; index < terms.length; index++) {
    const term = terms[index];
    const next = sum + term;
    lost += Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum;
    sum = next;
  }
  return Number.isFinite(sum) ? sum + lost : sum;
}
