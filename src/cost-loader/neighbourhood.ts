import { clamp, largestMagnitude } from '../math/vector.js';
import type { Limits } from '../problem/costs/cost.js';
import type { AgentSpec } from '../solver/settings.js';

/** The box around an agent's demand, within its limits, that sets the scale on which its cost is examined. */
export function neighbourhood(agent: AgentSpec): Limits {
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
