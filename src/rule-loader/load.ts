import { loadCost } from '../cost-loader/load.js';
import { termsOf } from '../problem/timetable.js';
import type { Holding } from '../solver/memory.js';
import type { AgentSpec } from '../solver/settings.js';

/** All that an agent needs to start. The code for users' rules is imported only where one is named, so that agent processes stay small. */
export async function loadHolding(spec: AgentSpec): Promise<Holding> {
  const holding: Holding = { spec, cost: await loadCost(spec) };
  for (const terms of termsOf(spec)) (holding.laterCosts ??= []).push(await loadCost({ ...spec, ...terms }));
  return spec.rules ? { ...holding, modules: await (await import('./modules.js')).loadModules(holding) } : holding;
}
