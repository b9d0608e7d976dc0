/** What an agent tells the coordinator of its progress. */
import { SharedCoupling } from '../local/shared-coupling.js';
import { methods } from './index.js';
import type { Agent } from './method.js';
import { exp2 } from '../math/portable.js';
import { distance, largest, norm } from '../math/vector.js';
import { coarse, fine, ratio, rough, toProportions } from '../problem/level.js';
import { type Message, PINNED_HIGH, PINNED_LOW, type Residuals, SKEWED_OCTAVES } from '../protocol/messages.js';
import type { Iterate } from './iterate.js';

/** Covers the links that were up in the last `lookBack` rounds, and in an open round those that are up now. */
export function residualsOf({ agent, recursion, exchange, lastUp, round, plan }: Iterate, lookBack: number, open: boolean): Residuals {
  const { said, links, signal, allocation, limits, cost } = agent;
  let gapSquares = 0;
  for (let link = 0; link < links.count; link++) {
    if (!(open && links.weights[link] > 0) && lastUp[link] < Math.max(0, round - lookBack)) continue;
    // Where a link is down the copies are old: each end adds how far it has moved from the one it gave.
    gapSquares += (distance(said, links.heard, link * said.length) + distance(said, exchange.told[link] ?? said)) ** 2;
  }
  const high = allocation.some((x, d) => x >= limits.max[d]);
  const low = allocation.some((x, d) => x <= limits.min[d]);
  return {
    gap: fine.toLevel(Math.sqrt(gapSquares)),
    error: coarse.toLevel(exchange.error + (recursion.slack?.() ?? 0)),
    price: coarse.toLevel(norm(signal)),
    allocation: coarse.toLevel(norm(allocation)),
    // Where neighbours compare X itself, a gap in the signal is a gap in the allocation.
    compliance: coarse.toLevel(methods[plan.method].couplesNeighbours ? 1 : cost.compliance(allocation, limits)),
    imbalance: fine.toLevel(distance(agent.resource, agent.share)),
    pinned: (high ? PINNED_HIGH : 0) | (low ? PINNED_LOW : 0),
  };
}

function marginalCostOf({ cost, allocation }: Agent): number {
  const slope = new Float64Array(allocation.length);
  cost.gradient(allocation, slope);
  return norm(slope.filter(Number.isFinite));
}

export function auditOf(iterate: Iterate, lookBack: number): Message<'audit'> {
  const motion = iterate.recursion.motion?.();
  const sizes = iterate.agent.signal.map(Math.abs);
  const least = largest(sizes) / exp2(SKEWED_OCTAVES);
  const { plan, agent } = iterate;
  const proportionsOf = (magnitudes: Float64Array): Float64Array | undefined => (plan.oneStep ? undefined : toProportions(magnitudes));
  const skewed = sizes.some((size) => size < least);
  return {
    kind: 'audit',
    ...residualsOf(iterate, lookBack, true),
    marginal: agent.coupling || agent.cost.project ? coarse.toLevel(marginalCostOf(agent)) : undefined,
    usage: agent.coupling instanceof SharedCoupling ? rough.toLevel(largest(agent.coupling.usageOf(agent.allocation))) : undefined,
    ...(motion && {
      speed: fine.toLevel(motion.speed),
      priceTravel: ratio.toLevel(norm(motion.priceTravel) / (motion.speed || 1)),
      flowTravel: ratio.toLevel(norm(motion.flowTravel) / (motion.speed || 1)),
      turned: motion.turned || undefined,
      priceProportions: proportionsOf(motion.priceTravel),
      flowProportions: proportionsOf(motion.flowTravel),
      signalProportions: skewed ? proportionsOf(sizes) : undefined,
    }),
  };
}

/** g_i(X_i), or the agent's half of each of its terms in the paper's coupled example. */
export function costOf({ agent: { cost, allocation, links }, plan }: Iterate): number {
  if (!methods[plan.method].couplesNeighbours) return cost.value(allocation);
  const m = allocation.length;
  return links.weights.reduce(
    (total, weight, link) => total + (weight * distance(allocation, links.heard, (2 * link + 1) * m) ** 2) / 2,
    0,
  );
}
