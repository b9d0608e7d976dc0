import { exp2, log2 } from '../../math/portable.js';
import { largest, sum } from '../../math/vector.js';
import { coarse, fromProportions } from '../../problem/level.js';
import { type Message, SKEWED_OCTAVES } from '../../protocol/messages.js';
import type { Choice } from '../plan.js';

const OUTRUN = 3;
const STEEP = 10;

/**
 * The trigger and the codec look at the norm of the signal, so a coordinate whose price has outgrown the others' would
 * drown them. Each has a unit of its own, which follows its price up and back. It goes no lower than it began, since a
 * price that falls may be on its way to zero, where no unit would be small enough.
 *
 * Returns the octaves by which each unit is to grow, if any must, and changes the choice's `priceOctaves` to match.
 */
export function adjustUnits(
  { priceOctaves, firstPriceOctaves, priceScale, oneStep }: Choice,
  audits: readonly Message<'audit'>[],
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
export function priceGrowth({ priceOctaves, firstPriceOctaves, priceScale }: Choice, audits: readonly Message<'audit'>[]): number {
  const signal = sum(audits.map(({ price }) => coarse.fromLevel(price))) / audits.length / Math.sqrt(priceOctaves.length);
  return (signal / priceScale) * exp2(largest(priceOctaves.map((octaves, r) => firstPriceOctaves[r] - octaves)));
}

const dearestOf = ({ marginalScale }: Choice, audits: readonly Message<'audit'>[]): number =>
  largest(audits.map(({ marginal }) => coarse.fromLevel(marginal))) / marginalScale;

/** Whether prices have left every marginal cost behind, so that only what is feasible moves them. */
export function outrunsCosts(choice: Choice, audits: readonly Message<'audit'>[]): boolean {
  return priceGrowth(choice, audits) > OUTRUN * Math.max(1, dearestOf(choice, audits));
}

/** Whether marginal costs have climbed along with the prices, as those of a steep utility do. */
export function costsClimb(choice: Choice, audits: readonly Message<'audit'>[]): boolean {
  return dearestOf(choice, audits) > STEEP && !outrunsCosts(choice, audits);
}
