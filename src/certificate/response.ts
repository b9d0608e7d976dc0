/** An agent's part in a search for prices: its proximal step at the prices asked, of which the coordinator learns only sums. */
import { exp2 } from '../math/portable.js';
import { clamp, largest } from '../math/vector.js';
import { usageOf } from '../problem/form.js';
import type { AnswerOf, QuestionOf } from '../protocol/topic.js';
import { checkDimension } from '../protocol/violation.js';
import { coarse, fromProportions } from '../protocol/wire/level.js';
import { finishes, withoutCost } from './best-response.js';
import { ownPriceAt, type OwnProblem } from './own-problem.js';
import type { RESPOND, Search } from './topics.js';

/** A step this many times longer, scaled down again, sees only what is left of the limits and the cost at infinity. */
const FAR = 1e60;
/** A part of a ray that is this small beside the step's reach times the prices is rounding. */
const RAY_ROUNDING = 1e-13;

interface Response {
  point: Float64Array;
  cost: number;
}

function stepOf(goal: Search['goal'], price: Float64Array, own: OwnProblem, reach: Float64Array): Response | undefined {
  const { cost, limits, demand, allocation } = own;
  const { price: q, size: terms } = ownPriceAt(own, price);
  const anchor = goal === 'near' ? allocation : demand.map((amount, d) => clamp(amount, limits.min[d], limits.max[d]));
  const point = allocation.slice();
  if (goal === 'near')
    return cost.prox(q, anchor, reach, limits, point) ? { point, cost: cost.value(point) - cost.value(allocation) } : undefined;
  if (goal === 'any') return withoutCost(own).cost.prox(q, anchor, reach, limits, point) ? { point, cost: 0 } : undefined;

  const longer = reach.map((b) => FAR * b);
  const bounded = limits.min.every(Number.isFinite) && limits.max.every(Number.isFinite);
  if (!bounded && !cost.prox(q, anchor, longer, limits, point)) return undefined;
  const ray = point.map((x, d) => {
    const open = !Number.isFinite(x > 0 ? limits.max[d] : limits.min[d]);
    return open && Math.abs(x) > Math.max(RAY_ROUNDING * longer[d] * terms[d], Math.sqrt(FAR) * reach[d]) ? x / FAR : 0;
  });
  const slopes = new Float64Array(ray.length);
  if (ray.some(Boolean)) cost.gradient(point, slopes);
  return { point: ray, cost: ray.reduce((total, move, d) => total + (move === 0 ? 0 : slopes[d] * move), 0) };
}

/** The price after these steps. The coordinator and the agents both compute it, to the same bits. */
export const stepped = (price: Float64Array, steps: Float64Array, octave: number): Float64Array =>
  price.map((p, r) => p + steps[r] * exp2(octave));

export class Responder {
  private readonly reach: Float64Array;
  private price: Float64Array;
  private response: Response | undefined;

  constructor(
    private readonly search: Search,
    private readonly own: OwnProblem,
  ) {
    const dimension = own.allocation.length;
    checkDimension(dimension, search.reachProportions);
    this.price = search.price;
    this.reach = fromProportions(coarse.fromLevel(search.reach), search.reachProportions, dimension);
    if (own.cost.oneReach) this.reach.fill(largest(this.reach));
  }

  /** A step `near` the allocation is told as the change that it makes, which takes fewer digits. */
  answer({ search: first, steps, octave }: QuestionOf<typeof RESPOND>): AnswerOf<typeof RESPOND> {
    const { own, search } = this;
    if (!first && !steps) return { allocation: this.response?.point };
    checkDimension(this.price.length, steps);
    if (steps) this.price = stepped(this.price, steps, octave);
    this.response = undefined;
    finishes(() => !!(this.response = stepOf(search.goal, this.price, own, this.reach)));
    const { point, cost } = this.response ?? { point: own.allocation, cost: NaN };
    const { values, volumes } = usageOf(own.rows, search.goal === 'near' ? point.map((x, d) => x - own.allocation[d]) : point);
    const amounts = search.goal === 'near' ? [...values] : [...values, ...volumes];
    const units = [...amounts.map((amount) => amount / exp2(search.octave)), cost / exp2(search.costOctave)];
    // A mask is drawn either way, so that all agents go on counting them alike.
    const terms = own.masks.hide(units, 1, search.width);
    return { terms: units.every((term) => Math.abs(term) < exp2(search.bits)) ? terms : undefined };
  }
}
