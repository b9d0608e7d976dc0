/** A store may charge and discharge at once, since forbidding that is not convex. A result that relies on it says so. */
import { largestMagnitude } from '../math/vector.js';
import { listed, significant } from '../output/format.js';
import type { AgentSpec } from '../protocol/settings.js';

/** The store does both just where doing one at a time would overfill it. `error` is the share of its size that is put down to the tolerance. */
export function storageNotes({ id, storage }: AgentSpec, schedule: readonly number[], error: number): string[] {
  if (!storage) return [];
  const { capacity, initial, chargeEfficiency, dischargeEfficiency } = storage;
  const negligible = error * largestMagnitude(schedule) + 1e-9 * Math.min(capacity, initial + largestMagnitude(schedule));
  const periods: string[] = [];
  let [energy, wasted] = [initial, 0];
  schedule.forEach((output, t) => {
    energy -= output > 0 ? output / dischargeEfficiency : output * chargeEfficiency;
    if (energy - capacity <= negligible) return;
    periods.push(String(t + 1));
    wasted += energy - capacity;
    energy = capacity;
  });
  if (periods.length === 0) return [];
  const when = `${periods.length > 1 ? 'coordinates' : 'coordinate'} ${listed(periods)}`;
  return [
    `The store ${JSON.stringify(id)} charges and discharges in one period, which no battery can. It wastes ${significant(wasted, 4)} of energy that way, and would otherwise overfill in ${when}.`,
  ];
}
