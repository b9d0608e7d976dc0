import { clamp, largestMagnitude } from '../math/vector.js';
import { InputError, RunError } from '../output/errors.js';
import type { Cost, Limits } from '../problem/costs/cost.js';
import { Differences } from '../problem/costs/differences.js';
import type { AgentSpec } from '../solver/settings.js';
import { checkModule } from './check-module.js';
import { importCostModule } from './import-module.js';
import { ScalarModuleCost } from './scalar-module.js';
import { UserFunctions } from './user-functions.js';

/** Imports the user's file, checks it near the agent's demand and supplies what it leaves out. */
export async function loadModuleCost(agent: AgentSpec, path: string, options: unknown): Promise<Cost> {
  const owner = `Agent "${agent.id}", cost module ${path}`;
  const user = new UserFunctions(await importCostModule(path, owner), options ?? {}, owner);
  const box = neighbourhood(agent);
  const lipschitz = checkedLipschitz(user, box);
  const sizes = box.max.map((max, j) => max - box.min[j]);
  const differences = new Differences(user.gradient, sizes);
  if (sizes.length === 1) return new ScalarModuleCost(user, lipschitz, differences);
  const { VectorModuleCost } = await import('./vector-module.js');
  return new VectorModuleCost(user, lipschitz, differences, sizes.length);
}

/** Runs every check. A RunError becomes an InputError, since no run has begun yet. */
function checkedLipschitz(user: UserFunctions, box: Limits): number {
  try {
    const lipschitz = user.lipschitz();
    checkModule(user, lipschitz, box);
    return lipschitz;
  } catch (error) {
    throw error instanceof RunError ? new InputError(error.message, { cause: error.cause }) : error;
  }
}

/** The box around an agent's demand, within its limits, that sets the scale on which its cost is examined. */
function neighbourhood(agent: AgentSpec): Limits {
  const { min, max } = agent;
  const center = agent.demand.map((demand, j) => clamp(demand, min[j], max[j]));
  const radius = center.map((at, j) => {
    const finiteLimits = [min[j], max[j]].filter(Number.isFinite);
    return (Math.abs(at) || largestMagnitude(center) || largestMagnitude(finiteLimits) || 1) / 2;
  });
  return {
    min: Float64Array.from(center, (at, j) => Math.max(min[j], at - radius[j])),
    max: Float64Array.from(center, (at, j) => Math.min(max[j], at + radius[j])),
  };
}
