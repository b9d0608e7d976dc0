/** What an agent tells the coordinator of its progress. */
import { exp2 } from '../math/portable.js';
import { allFinite, distance, largest, norm } from '../math/vector.js';
import { isFree } from '../problem/costs/vectors.js';
import { type Form, usageOf } from '../problem/form.js';
import type { Exchange } from '../protocol/agent/exchange.js';
import { coarse, fine, ratio, rough, toProportions } from '../protocol/wire/level.js';
import { methods } from './index.js';
import type { Agent, Recursion } from './method.js';
import { type MethodStart, PINNED_HIGH, PINNED_LOW, type Report, type Residuals, SKEWED_OCTAVES } from './payloads.js';
import type { SignalRows } from './signal-rows.js';

/** What a report reads of an iteration. */
export interface Reporter {
  readonly round: number;
  readonly agent: Agent;
  readonly recursion: Recursion;
  readonly exchange: Exchange;
  readonly rows: SignalRows;
  readonly start: MethodStart;
  readonly origin: { form?: Form };
}

/** Covers the links that were up in the last `lookBack` rounds, and in an open round those that are up now. */
export function residualsOf({ agent, recursion, exchange, round, start }: Reporter, lookBack: number, open: boolean): Residuals {
  const { signal, allocation, limits, cost } = agent;
  const high = allocation.some((x, d) => x >= limits.max[d]);
  const low = allocation.some((x, d) => x <= limits.min[d]);
  return {
    gap: fine.toLevel(exchange.gapSince(round - lookBack, open)),
    error: coarse.toLevel(exchange.error + (recursion.slack?.() ?? 0)),
    price: coarse.toLevel(norm(signal)),
    allocation: coarse.toLevel(norm(allocation)),
    // Where neighbours compare X itself, a gap in the signal is a gap in the allocation.
    compliance: coarse.toLevel(methods[start.method].couplesNeighbours ? 1 : cost.compliance(allocation, limits)),
    imbalance: fine.toLevel(distance(agent.resource, agent.share)),
    pinned: (high ? PINNED_HIGH : 0) | (low ? PINNED_LOW : 0),
  };
}

function marginalCostOf({ cost, allocation }: Agent): number {
  const slope = new Float64Array(allocation.length);
  cost.gradient(allocation, slope);
  return norm(allFinite(slope) ? slope : slope.filter(Number.isFinite));
}

export function reportOf(iterate: Reporter, lookBack: number): Report {
  const { start, agent, rows, origin } = iterate;
  const { allocation, limits } = agent;
  const report: Report = residualsOf(iterate, lookBack, true);
  if (agent.coupling || agent.cost.project || start.tracking) report.marginal = coarse.toLevel(marginalCostOf(agent));
  if (rows.constraints.length > 0) report.usage = rough.toLevel(largest(usageOf(rows.constraints, allocation).volumes));
  if (origin.form?.whitening && allocation.length > 1) report.free = allocation.map((_, d) => Number(isFree(allocation, d, limits)));
  const motion = iterate.recursion.motion?.();
  if (!motion) return report;
  report.speed = fine.toLevel(motion.speed);
  report.priceTravel = ratio.toLevel(norm(motion.priceTravel) / (motion.speed || 1));
  report.flowTravel = ratio.toLevel(norm(motion.flowTravel) / (motion.speed || 1));
  report.turned = motion.turned || undefined;
  if (start.oneStep || rows.blockCount === 1) return report;
  report.priceProportions = toProportions(rows.norms(motion.priceTravel));
  report.flowProportions = toProportions(rows.norms(motion.flowTravel));
  const sizes = rows.norms(agent.signal.map(Math.abs));
  const least = largest(sizes) / exp2(SKEWED_OCTAVES);
  // A block that the agent has never heard of has no price here, which says nothing of its unit.
  if (sizes.some((size) => size < least && (size > 0 || !rows.carried))) report.signalProportions = toProportions(sizes);
  return report;
}

/** g_i(X_i), or the agent's half of each of its terms in the paper's coupled example. */
export function costOf({ agent: { cost, allocation, links, coupling }, start }: Reporter): number {
  if (coupling?.stepCost) return coupling.stepCost();
  if (!methods[start.method].couplesNeighbours) return cost.value(allocation);
  const m = allocation.length;
  return links.weights.reduce(
    (total, weight, link) => total + (weight * distance(allocation, links.heard, (2 * link + 1) * m) ** 2) / 2,
    0,
  );
}
