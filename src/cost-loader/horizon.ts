import { HorizonCost } from '../local/horizon-cost.js';
import { Battery } from '../local/horizon/battery.js';
import { piecesOf } from '../local/horizon/marginals.js';
import { Schedules } from '../local/schedules.js';
import type { Cost } from '../problem/costs/cost.js';
import type { AgentSpec } from '../solver/settings.js';

/** The same cost, with steps that respect the agent's ramp and storage. */
export function overHorizon(cost: Cost, { cost: spec, ramp, storage, min, max }: AgentSpec): Cost {
  const form = spec.type === 'quadratic' && spec.Q ? 'coupled' : piecesOf(spec, min.length);
  return new HorizonCost(cost, form, new Schedules(ramp, storage && new Battery(storage, min, max), min.length), min.length);
}
