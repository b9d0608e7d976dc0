import type { Cost } from '../../math/costs/cost.js';
import type { Problem } from '../../math/methods/method.js';
import { clamp } from '../../math/vector.js';
import type { Message, Stamp } from '../messages.js';
import type { AgentSpec } from '../settings.js';
import { costOf, withinLimits } from './gauges.js';
import { type Iterate, OVERFLOW, type TriggerMemory } from './iterate.js';

/** An agent's slice with its cost loaded. */
export interface Holding {
  spec: AgentSpec;
  cost: Cost;
}

/** What an agent carries from one epoch to the next, and across a restart. */
export interface Memory {
  stamp: Stamp;
  allocation: number[];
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
  const { allocation, anchor, signal, plan, round, flows } = iterate;
  return {
    stamp: { epoch, round },
    allocation: Array.from(allocation, finite),
    anchor: Array.from(anchor, finite),
    price: Array.from(signal.subarray(0, allocation.length), finite),
    trigger: iterate.triggerMemory,
    cost: finite(costOf(iterate)),
    flows: plan.links.map(({ peer }, link) => [peer, flows.of(link).map(finite)]),
  };
}

export function resultOf({ allocation, anchor, price, cost }: Memory, { limits }: Problem, asked: Message<'collect'>): Message<'result'> {
  const excess = Float64Array.from(allocation, (x, d) => x - anchor[d]);
  return {
    kind: 'result',
    allocation: Float64Array.from(allocation),
    cost,
    price: asked.withPrice && price ? Float64Array.from(price) : undefined,
    excess: excess.some((x) => x !== 0) ? excess : undefined,
    roomAbove: asked.withRoom ? limits.max.map((max, d) => finite(max - anchor[d])) : undefined,
    roomBelow: asked.withRoom ? limits.min.map((min, d) => finite(anchor[d] - min)) : undefined,
  };
}
