import type { Cost } from '../problem/costs/cost.js';
import { costKindOf } from '../problem/costs/index.js';
import { vectorOf } from '../problem/costs/vectors.js';
import type { AgentSpec } from '../solver/settings.js';

export type { CostModule } from './cost-module.js';

/** Builds an agent's cost. The code for users' modules, ramps and storage is imported only where it is needed, so that agent processes stay small. */
export async function loadCost(agent: AgentSpec): Promise<Cost> {
  const cost = await costKindOf(agent.cost).build(agent.cost, {
    vector: (numbers) => vectorOf(numbers, agent.demand.length),
    importModule: async (path, options) => (await import('./module.js')).loadModuleCost(agent, path, options),
  });
  return agent.ramp || agent.storage ? (await import('./horizon.js')).overHorizon(cost, agent) : cost;
}
