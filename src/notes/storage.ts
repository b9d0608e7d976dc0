/** A store may charge and discharge at once, since forbidding that is not convex. A result that relies on it says so. */
import { energyOver } from '../local/horizon/battery.js';
import { largestMagnitude } from '../math/vector.js';
import { listed, significant } from '../output/format.js';
import type { PeriodResult } from '../solver/result.js';
import type { AgentSpec } from '../solver/settings.js';
import { NEGLIGIBLE } from '../verify/promise.js';

/** A store does both just where doing one at a time would overfill it. Returns those coordinates, from 1, and the energy that it wastes. */
function wasteOf({ storage }: AgentSpec, schedule: readonly number[], error: number): { coordinates: number[]; wasted: number } {
  const waste = { coordinates: [] as number[], wasted: 0 };
  if (!storage) return waste;
  const negligible = error * Math.max(largestMagnitude(schedule), NEGLIGIBLE * storage.initial);
  energyOver(storage, schedule, (t, excess) => {
    if (excess <= negligible) return;
    waste.coordinates.push(t + 1);
    waste.wasted += excess;
  });
  return waste;
}

/** `agents` are in the order of the solution's. `error` is the share of an allocation that is put down to the tolerance. */
export function storageNotes(agents: readonly AgentSpec[], found: PeriodResult, error: number): string[] {
  const stores = found.agents
    .map(({ id, allocation }, i) => ({ id, ...wasteOf(agents[i], allocation, error) }))
    .filter(({ wasted }) => wasted > 0);
  if (stores.length === 0) return [];
  const places = stores.map(({ id, coordinates, wasted }) => {
    const when = `${coordinates.length > 1 ? 'coordinates' : 'coordinate'} ${listed(coordinates.map(String))}`;
    return `${JSON.stringify(id)} wastes ${significant(wasted, 4)} of energy that way (it would overfill in ${when})`;
  });
  return [`A store charges and discharges in one period, which no battery can: ${listed(places, 3)}.`];
}
