import { loadCost } from '../cost-loader/load.js';
import type { Holding } from '../solver/memory.js';
import type { AgentSpec } from '../solver/settings.js';

/** All that an agent needs to start. The code for users' rules is imported only where one is named, so that agent processes stay small. */
export async function loadHolding(spec: AgentSpec): Promise<Holding> {
  const holding = { spec, cost: await loadCost(spec) };
  return spec.rules ? { ...holding, modules: await (await import('./modules.js')).loadModules(holding) } : holding;
}
