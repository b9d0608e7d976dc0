/** The scalars that an agent tells the coordinator about its problem and its progress. */
import type { Problem } from '../../math/methods/method.js';
import { clamp, distance, largest, norm } from '../../math/vector.js';
import { coarse, fine } from '../level.js';
import type { Gauges, Profile } from '../messages.js';
import type { AgentSpec } from '../settings.js';
import type { Iterate } from './iterate.js';

export const PINNED_HIGH = 1;
export const PINNED_LOW = 2;

const TRAVEL_PER_DEMAND = 2;

export function withinLimits({ limits }: Problem, x: ArrayLike<number>): Float64Array {
  return Float64Array.from(x, (value, d) => clamp(value, limits.min[d], limits.max[d]));
}

export function profileOf(spec: AgentSpec, problem: Problem): Profile {
  const { cost, limits, demand } = problem;
  const smooth = Number.isFinite(cost.lipschitz) && !limits.min.some(Number.isFinite) && !limits.max.some(Number.isFinite);
  const coupled = spec.cost.type === 'disagreement';
  const range = distance(limits.max, limits.min);
  const marginal = new Float64Array(demand.length);
  cost.gradient(withinLimits(problem, demand), marginal);
  const price = norm(coupled ? demand : marginal.filter(Number.isFinite));
  // A limit far beyond the demand, such as 9999 for "none", says nothing of how far the agent will move.
  const reach = Math.min(range, TRAVEL_PER_DEMAND * norm(demand) || Infinity);
  const quantity = reach < Infinity ? reach : 0;
  return {
    shape: coupled ? 'coupled' : smooth ? 'smooth' : 'constrained',
    priceScale: coarse.toLevel(price),
    quantityScale: coarse.toLevel(quantity),
    ownStep: quantity / price > 0 && quantity / price < Infinity ? quantity / price : undefined,
    lipschitz: smooth ? cost.lipschitz : undefined,
    periods: spec.profile?.length ?? 0,
  };
}

/** Covers the links that are up now or were within `lookBack` rounds. */
export function gaugesOf(iterate: Iterate, lookBack: number): Gauges {
  const { said, heard, told, signal, allocation, limits, method, priceAtWindowStart } = iterate;
  let gapSquares = 0;
  for (let link = 0; link < iterate.lastUp.length; link++) {
    if (iterate.weightNow(link) === 0 && iterate.lastUp[link] < Math.max(0, iterate.round - lookBack)) continue;
    // Where a link is down the copies are old: each end adds how far it has moved from the one it gave.
    gapSquares += (distance(said, heard, link * said.length) + distance(said, told[link] ?? said)) ** 2;
  }
  const high = allocation.some((x, d) => x >= limits.max[d]);
  const low = allocation.some((x, d) => x <= limits.min[d]);
  return {
    gap: fine.toLevel(Math.sqrt(gapSquares)),
    error: fine.toLevel(iterate.error + (method.slack?.(iterate) ?? 0)),
    price: coarse.toLevel(norm(signal)),
    allocation: coarse.toLevel(norm(allocation)),
    compliance: coarse.toLevel(method.compliance ?? iterate.cost.compliance(allocation, limits)),
    imbalance: fine.toLevel(distance(allocation, iterate.anchor)),
    pinned: (high ? PINNED_HIGH : 0) | (low ? PINNED_LOW : 0),
    priceMove: fine.toLevel(distance(priceAtWindowStart, signal)),
    flowMove: undefined,
  };
}

/** Flushes the flows, which every agent must do in the same round: for audits, not for telemetry. */
export function auditOf(iterate: Iterate, lookBack: number): Gauges {
  const flowMove = iterate.flows.movement(iterate.plan.links.map((link) => largest(link.weights)));
  return { ...gaugesOf(iterate, lookBack), flowMove: fine.toLevel(flowMove) };
}

/** g_i(X_i), or the agent's half of each of its terms in the paper's coupled example. */
export function costOf(iterate: Iterate): number {
  const { allocation, heard, plan } = iterate;
  if (plan.method !== 'coupled') return iterate.cost.value(allocation);
  const m = allocation.length;
  return plan.links.reduce(
    (total, _, link) => total + (iterate.weightNow(link) * distance(allocation, heard, (2 * link + 1) * m) ** 2) / 2,
    0,
  );
}
