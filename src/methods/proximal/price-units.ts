import { exp2, log2 } from '../../math/portable.js';
import { largest, sum } from '../../math/vector.js';
import { coarse, fromProportions } from '../../protocol/wire/level.js';
import { type Report, SKEWED_OCTAVES } from '../payloads.js';
import type { MethodPlan } from '../plan.js';
import { PROXIMAL } from './settings.js';

/**
 * The trigger and the codec look at the norm of the signal, so a coordinate whose price has outgrown the others' would
 * drown them. Each has a unit of its own, which follows its price up and back. It goes no lower than it began, since a
 * price that falls may be on its way to zero, where no unit would be small enough.
 *
 * Returns the octaves by which each unit is to grow, if any must, and changes the plan's `priceOctaves` to match.
 */
export function adjustUnits(
  { priceOctaves, firstPriceOctaves, priceScale, oneStep }: MethodPlan,
  audits: readonly Report[],
): Float64Array | undefined {
  if (oneStep || priceOctaves.length === 1) return undefined;
  const signals = audits.map(({ price, signalProportions }) =>
    fromProportions(coarse.fromLevel(price), signalProportions, priceOctaves.length),
  );
  const shifts = priceOctaves.map((octaves, d) => {
    const excess = Math.round(log2(largest(signals.map((signal) => signal[d])) / priceScale));
    return Math.abs(excess) > SKEWED_OCTAVES ? Math.max(excess, octaves - firstPriceOctaves[d]) : 0;
  });
  shifts.forEach((shift, d) => (priceOctaves[d] -= shift));
  return shifts.some(Boolean) ? shifts : undefined;
}

/** How many times its first size the typical price is now. */
export function priceGrowth({ priceOctaves, firstPriceOctaves, priceScale }: MethodPlan, audits: readonly Report[]): number {
  const signal = sum(audits.map(({ price }) => coarse.fromLevel(price))) / audits.length / Math.sqrt(priceOctaves.length);
  return (signal / priceScale) * exp2(largest(priceOctaves.map((octaves, r) => firstPriceOctaves[r] - octaves)));
}

const dearestOf = ({ marginalScale }: MethodPlan, audits: readonly Report[]): number =>
  largest(audits.map(({ marginal }) => coarse.fromLevel(marginal))) / marginalScale;

/** Whether prices have left every marginal cost behind, so that only what is feasible moves them. */
export function outrunsCosts(plan: MethodPlan, audits: readonly Report[]): boolean {
  return priceGrowth(plan, audits) > PROXIMAL.outrun * Math.max(1, dearestOf(plan, audits));
}

/** Whether marginal costs have climbed along with the prices, as those of a steep utility do. */
export function costsClimb(plan: MethodPlan, audits: readonly Report[]): boolean {
  return dearestOf(plan, audits) > PROXIMAL.steepCost && !outrunsCosts(plan, audits);
}
