import type { Iterate, TriggerMemory } from '../methods/iterate.js';
import { costOf } from '../methods/report.js';
import type { Modules } from '../methods/rules.js';
import type { Cost } from '../problem/costs/cost.js';
import { type Problem, withinLimits } from '../problem/form.js';
import { finite } from '../protocol/wire/level.js';
import type { AgentSpec } from './settings.js';

/** An agent's slice with its cost loaded. */
export interface Holding {
  spec: AgentSpec;
  cost: Cost;
  /** Only those that the agent starts with count: neither a change nor a checkpoint brings others. */
  modules?: Modules;
  /** Likewise. The cost for each of the `terms` of its timetable. */
  laterCosts?: Cost[];
}

/** What the solver carries from one epoch to the next, and across a restart. The share and the price are by the ids of the rows. */
export interface Memory {
  allocation: number[];
  /** v, the agent's share. */
  anchor: number[];
  price?: number[];
  trigger?: TriggerMemory;
  cost: number;
}

export function problemOf({ spec, cost }: Holding): Problem {
  return { cost, demand: Float64Array.from(spec.demand), limits: { min: Float64Array.from(spec.min), max: Float64Array.from(spec.max) } };
}

export function firstMemory({ spec }: Holding, problem: Problem): Memory {
  const allocation = withinLimits(problem, spec.start ?? spec.demand);
  return { allocation: [...allocation], anchor: spec.demand, cost: 0 };
}

export function memoryOf(iterate: Iterate): Memory {
  const { agent, rows, problem } = iterate;
  const [anchor, price] = [rows.amountsOut(agent.share), rows.pricesOut(iterate.price)];
  // Balances that live on no link have the agent's own demand and price.
  if (rows.coupling?.stepCost)
    rows.coupling.ownPrice(iterate.price).price.forEach((own, d) => ([anchor[d], price[d]] = [problem.demand[d], finite(own)]));
  return {
    allocation: Array.from(agent.allocation, finite),
    anchor,
    price,
    trigger: iterate.triggerMemory,
    cost: finite(costOf(iterate)),
  };
}
