import { clamp } from '../../math/vector.js';
import type { Problem } from '../../problem/form.js';
import { coarse } from '../../protocol/wire/level.js';
import { TRACKING } from './settings.js';

/** How far an agent moves for a unit of price, which is 0 for a flat cost, to within a fifth. Undefined for one that cannot move. */
export function typicalCompliance({ cost, limits: { min, max }, demand }: Problem): number | undefined {
  if (!min.some((least, d) => least < max[d])) return undefined;
  const inside = demand.map((amount, d) => [(min[d] + max[d]) / 2, clamp(amount, min[d], max[d])].find(Number.isFinite)!);
  const unlimited = { min: demand.map(() => -Infinity), max: demand.map(() => Infinity) };
  return coarse.fromLevel(coarse.toLevel(cost.compliance(inside, unlimited)));
}

/**
 * Whether the swarm's costs count as flat, and by what factor to lengthen the step with which it would solve. A long step moves
 * much flow for each broadcast, and leaves a larger imbalance within the band. `reach` is a typical agent's under the shorter step.
 */
export function trackingStep(compliances: readonly number[], reach: number): { flat: boolean; factor: number } {
  const curved = compliances.filter((compliance) => compliance > 0).sort((a, b) => a - b);
  const { step, damping } = TRACKING;
  if (curved.length <= (1 - damping.flatShare) * compliances.length) return { flat: true, factor: step.flat };
  return { flat: false, factor: clamp((step.compliances * curved[curved.length >> 1]) / reach, 1, step.curved) };
}
