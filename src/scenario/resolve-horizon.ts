/** An agent's ramp and storage. They must leave it some schedule, since its every step is taken among those that they allow. */
import { Battery, type Storage } from '../local/horizon/battery.js';
import type { Ramp } from '../local/horizon/ramp.js';
import { Schedules } from '../local/schedules.js';
import { significant } from '../output/format.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import type { AgentSpec } from '../solver/settings.js';
import type { AgentInput } from './input.js';
import { fail, type Path } from './place.js';

/** Relative: a schedule that only just exists, such as ten steps of 0.1 up to 1, is not to be lost to rounding. */
const ROUNDING = 1e-13;

const shown = (value: number): string => significant(value, 10);

export function resolveHorizon(agent: AgentInput, min: number[], max: number[], at: Path): Pick<AgentSpec, 'ramp' | 'storage'> {
  for (const key of ['ramp', 'storage'] as const)
    if (agent[key] !== undefined && isCoupled(agent.cost)) fail([...at, key], 'cannot go with the cost "disagreement"; remove one of them');
  const ramp = agent.ramp === undefined ? undefined : resolveRamp(agent.ramp, min, max, [...at, 'ramp']);
  const storage = agent.storage && resolveStorage(agent.storage, min, max, [...at, 'storage']);
  if (ramp && storage) {
    const limits = { min: Float64Array.from(min), max: Float64Array.from(max) };
    if (new Schedules(ramp, new Battery(storage, min, max), min.length).project(limits, new Float64Array(min.length)) === 'none')
      fail(
        [...at, 'ramp'],
        'is too slow for the storage, which would run empty, overflow or end below "final"; raise the rate or loosen the storage',
      );
  }
  return { ...(ramp && { ramp }), ...(storage && { storage }) };
}

function resolveRamp(given: Ramp | number, min: number[], max: number[], at: Path): Ramp {
  const { up, down, from }: Ramp = typeof given === 'number' ? { up: given, down: given } : given;
  if (up === undefined && down === undefined) fail(at, 'has no rate; give up, down or both');
  let [low, high] = [from ?? -Infinity, from ?? Infinity];
  for (let t = 0; t < min.length; t++) {
    low -= down ?? Infinity;
    high += up ?? Infinity;
    const cure =
      from === undefined ? 'raise the rate or widen the limits' : `it starts from ${from}, so change that, the rate or the limits`;
    if (min[t] - high > ROUNDING * Math.abs(min[t]))
      fail(at, `can rise only to ${shown(high)} by coordinate ${t + 1}, where the min is ${min[t]}; ${cure}`);
    if (low - max[t] > ROUNDING * Math.abs(max[t]))
      fail(at, `can fall only to ${shown(low)} by coordinate ${t + 1}, where the max is ${max[t]}; ${cure}`);
    [low, high] = [Math.max(low, min[t]), Math.min(high, max[t])];
  }
  return {
    ...(up !== undefined && { up: up + 0 }),
    ...(down !== undefined && { down: down + 0 }),
    ...(from !== undefined && { from: from + 0 }),
  };
}

function resolveStorage(given: NonNullable<AgentInput['storage']>, min: number[], max: number[], at: Path): Storage {
  const { capacity, initial, final = initial, chargeEfficiency = 1, dischargeEfficiency = 1 } = given;
  const storage = { capacity: capacity + 0, initial: initial + 0, final: final + 0, chargeEfficiency, dischargeEfficiency };
  for (const key of ['initial', 'final'] as const)
    if (storage[key] > capacity)
      fail([...at, key], `is ${storage[key]}, above the capacity of ${capacity}; lower it or raise the capacity`);
  if (chargeEfficiency * dischargeEfficiency < 1 && min.some((low, t) => low === -Infinity && max[t] === Infinity))
    fail(at, 'has losses and no limit on its power, so it could waste any amount; give the agent a min (charging, below 0) and a max');

  const { energy, coordinate, full } = new Battery(storage, min, max).excess(min, max);
  if (energy <= ROUNDING * capacity) return storage;
  if (full)
    fail(at, `overflows by ${shown(energy)} in coordinate ${coordinate + 1}, as a max below 0 makes it charge; raise max or the capacity`);
  if (coordinate < min.length - 1 || energy > final)
    fail(at, `runs empty by coordinate ${coordinate + 1}, as a min above 0 makes it discharge; lower min or raise initial`);
  return fail(
    [...at, 'final'],
    `is ${final}, but the store can end with ${shown(final - energy)} at most; lower final, or lower min so that it charges faster`,
  );
}
