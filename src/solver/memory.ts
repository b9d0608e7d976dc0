import type { Cost } from '../problem/costs/cost.js';
import type { Problem } from '../methods/method.js';
import { clamp } from '../math/vector.js';
import { OVERFLOW } from '../problem/level.js';
import type { Stamp } from '../protocol/messages.js';
import type { AgentSpec } from '../protocol/settings.js';
import type { Iterate, TriggerMemory } from '../methods/iterate.js';
import { costOf } from '../methods/report.js';
import type { Modules } from '../methods/rules.js';
import { withinLimits } from '../methods/scales.js';

/** An agent's slice with its cost loaded. */
export interface Holding {
  spec: AgentSpec;
  cost: Cost;
  /** Only those that the agent starts with count: neither a change nor a checkpoint brings others. */
  modules?: Modules;
}

/** What an agent carries from one epoch to the next, and across a restart. */
export interface Memory {
  stamp: Stamp;
  allocation: number[];
  /** v, the agent's share. */
  anchor: number[];
  price?: number[];
  trigger?: TriggerMemory;
  cost: number;
  flows: [peer: number, flow: number[]][];
}

export function problemOf({ spec, cost }: Holding): Problem {
  return { cost, demand: Float64Array.from(spec.demand), limits: { min: Float64Array.from(spec.min), max: Float64Array.from(spec.max) } };
}

export function firstMemory({ spec }: Holding, problem: Problem): Memory {
  const allocation = withinLimits(problem, spec.start ?? spec.demand);
  return { stamp: { epoch: 0, round: 0 }, allocation: [...allocation], anchor: spec.demand, cost: 0, flows: [] };
}

/** A run that blew up is still reported, and only finite numbers may go on the wire. */
export function finite(x: number): number {
  return Number.isNaN(x) ? OVERFLOW : clamp(x, -OVERFLOW * OVERFLOW, OVERFLOW * OVERFLOW);
}

export function memoryOf(iterate: Iterate, epoch: number): Memory {
  const { allocation, share, links, coupling } = iterate.agent;
  const whitening = coupling?.whitening;
  const amounts = (values: Float64Array): number[] => Array.from(whitening?.unwhiten(values) ?? values, finite);
  const m = share.length;
  return {
    stamp: { epoch, round: iterate.round },
    allocation: Array.from(allocation, finite),
    anchor: amounts(share),
    price: Array.from(whitening?.rowPrices(iterate.price) ?? iterate.price, finite),
    trigger: iterate.triggerMemory,
    cost: finite(costOf(iterate)),
    flows: iterate.plan.links.map(({ peer }, link) => [peer, amounts(links.flows.subarray(link * m, (link + 1) * m))]),
  };
}
