import { carve } from '../../math/vector.js';
import type { Cost, Limits } from '../../problem/costs/cost.js';
import type { Problem } from '../../problem/form.js';

/** An agent's problem in a round, and the first later round in which it may differ. */
export type ProblemSource = (round: number) => { problem: Problem; until: number };

const UNTIL = 0;
const COST = 1;

/** A problem that changes in place as the rounds go. All that changes lives in `state`, so lookahead can rewind it. */
export class MovingProblem implements Problem, Cost {
  readonly cost: Cost = this;
  readonly limits: Limits;
  readonly demand: Float64Array;
  private readonly marks: Float64Array;
  private costs: Cost[] = [];

  static stateSize = (dimension: number): number => 2 + 3 * dimension;

  constructor(
    state: Float64Array,
    private source: ProblemSource,
    round: number,
  ) {
    const m = (state.length - 2) / 3;
    const [marks, demand, min, max] = carve([2, m, m, m], state);
    [this.marks, this.demand, this.limits] = [marks, demand, { min, max }];
    this.moveTo(round);
  }

  /** Never call it while looking ahead, since it cannot be undone. It counts from the next `moveTo`. */
  follow(source: ProblemSource): void {
    this.source = source;
    this.costs = [this.present];
    this.marks.fill(0);
  }

  /** Returns whether the problem may have changed. */
  moveTo(round: number): boolean {
    if (round < this.marks[UNTIL]) return false;
    const { problem, until } = this.source(round);
    if (!this.costs.includes(problem.cost)) this.costs.push(problem.cost);
    this.marks[UNTIL] = until;
    this.marks[COST] = this.costs.indexOf(problem.cost);
    this.demand.set(problem.demand);
    this.limits.min.set(problem.limits.min);
    this.limits.max.set(problem.limits.max);
    return true;
  }

  // The rest passes each call on to the present cost.

  get lipschitz(): number {
    return this.present.lipschitz;
  }

  get oneReach(): boolean | undefined {
    return this.present.oneReach;
  }

  value: Cost['value'] = (x) => this.present.value(x);
  gradient: Cost['gradient'] = (x, out) => this.present.gradient(x, out);
  prox: Cost['prox'] = (price, anchor, reach, limits, x) => this.present.prox(price, anchor, reach, limits, x);
  compliance: Cost['compliance'] = (x, limits) => this.present.compliance(x, limits);

  private get present(): Cost {
    return this.costs[this.marks[COST]];
  }
}
