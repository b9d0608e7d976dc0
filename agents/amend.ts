import { CostError } from '../src/cost-loader/cost-error.js';
import { loadCost } from '../src/cost-loader/load.js';
import { scalesOf } from '../src/methods/scales.js';
import { InputError } from '../src/output/errors.js';
import { isCoupled } from '../src/problem/costs/disagreement.js';
import { isModule } from '../src/problem/costs/user-module.js';
import { CHANGEABLE } from '../src/problem/spec.js';
import type { AgentInput } from '../src/scenario/input.js';
import { type Holding, problemOf } from '../src/solver/memory.js';
import type { AgentSpec } from '../src/solver/settings.js';

export type AgentChanges = Partial<Pick<AgentInput, (typeof CHANGEABLE)[number]>>;

/** The slice with some of its keys replaced, checked like any input. `remote` changes may not bring code. */
export async function amend(
  { start: _, profile, rules, events, ...spec }: AgentSpec,
  changes: AgentChanges,
  remote: boolean,
): Promise<Holding> {
  const source = `agent ${JSON.stringify(spec.id)}`;
  const given = Object.entries(changes ?? {}).filter(([, value]) => value !== undefined);
  const stray = given.find(([key]) => !(CHANGEABLE as readonly string[]).includes(key));
  if (stray)
    throw new InputError(`${source}: ${JSON.stringify(stray[0])} cannot be changed while it runs; change ${CHANGEABLE.join(', ')}`);
  if (given.length === 0) throw new InputError(`${source}: nothing to change; give one of ${CHANGEABLE.join(', ')}`);
  if (spec.grid && given.some(([key]) => key !== 'demand'))
    throw new InputError(`${source}: it holds the grid, and has no cost or output; only its demand can be changed`);
  if (spec.area && given.some(([key]) => key !== 'demand'))
    throw new InputError(`${source}: it holds an area, whose generators have their own costs and limits; only its demand can be changed`);
  if (remote && isModule(changes.cost)) {
    throw new InputError(`${source}: a module cost cannot be loaded over the network; restart the agent with it in its slice`);
  }
  if (changes.cost && isCoupled(changes.cost) !== isCoupled(spec.cost)) {
    throw new InputError(`${source}: a disagreement cost is for every agent or none, so it cannot be changed while the swarm runs`);
  }
  // The schema is heavy, and most agents never need it.
  const { resolveAgent } = await import('../src/scenario/resolve-agent.js');
  const amended = resolveAgent({ ...spec, ...Object.fromEntries(given) }, { dimension: spec.demand.length, source });
  const holding = { spec: { ...amended, profile, rules, events }, cost: await loadCost(amended) };
  if (isModule(amended.cost)) checkScales(holding);
  return holding;
}

/** An agent reads its scales from its cost as soon as it has taken a change, so a module that fails there is refused first. */
function checkScales(holding: Holding): void {
  try {
    scalesOf(holding.spec, problemOf(holding));
  } catch (error) {
    throw error instanceof CostError ? new InputError(error.message, { cause: error.cause }) : error;
  }
}
