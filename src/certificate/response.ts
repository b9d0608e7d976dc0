/** An agent's part in a search for prices: its proximal step at the prices asked, of which the coordinator learns only sums. */
import { clamp, largest } from '../math/vector.js';
import { coarse, fromProportions, OVERFLOW, rough } from '../protocol/level.js';
import { unitFor } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import { checkDimension } from '../protocol/violation.js';
import { finishes, withoutCost } from './best-response.js';
import type { OwnProblem } from './own-problem.js';

/** A step this many times longer, scaled down again, sees only what is left of the limits and the cost at infinity. */
const FAR = 1e60;
/** A part of a ray that is this small beside the step's reach times the prices is rounding. */
const RAY_ROUNDING = 1e-13;
/** Masked sums leave room for this many agents' terms. */
const MAX_TERMS = 2 ** 20;

export const unitWithin = (level: number | undefined): number => unitFor(MAX_TERMS * rough.fromLevel(level));

interface Response {
  point: Float64Array;
  cost: number;
}

function stepOf({ goal, price }: Message<'respond'>, own: OwnProblem, reach: Float64Array): Response | undefined {
  const { cost, limits, demand, allocation } = own;
  const { price: q, size: terms } = own.ownPrice(price);
  const anchor = goal === 'near' ? allocation : demand.map((amount, d) => clamp(amount, limits.min[d], limits.max[d]));
  const point = allocation.slice();
  if (goal === 'near') return cost.prox(q, anchor, reach, limits, point) ? { point, cost: cost.value(point) } : undefined;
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

export function responseOf(asked: Message<'respond'>, own: OwnProblem): Message<'response'> {
  const dimension = own.allocation.length;
  checkDimension(dimension, asked.reachProportions);
  const reach = fromProportions(Math.min(coarse.fromLevel(asked.reach), OVERFLOW), asked.reachProportions, dimension);
  if (own.cost.oneReach) reach.fill(largest(reach));
  let response: Response | undefined;
  finishes(() => !!(response = stepOf(asked, own, reach)));
  const { values, volumes } = own.usage(response?.point ?? own.allocation);
  const amounts = asked.goal === 'near' ? [...values] : [...values, ...volumes];
  // Masks are drawn either way, so that all agents go on counting them alike.
  const [usage, cost] = [own.mask(amounts, unitWithin(asked.within)), own.mask([response?.cost ?? 0], unitWithin(asked.costWithin))];
  const fits = volumes.every((volume) => volume <= rough.fromLevel(asked.within));
  if (!response || !fits || !(Math.abs(response.cost) <= rough.fromLevel(asked.costWithin))) return { kind: 'response' };
  return { kind: 'response', usage, cost, allocation: asked.withAllocation ? response.point : undefined };
}
