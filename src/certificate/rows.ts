/** What the allocations must add up to, and what they do. A verdict sees every kind of problem as a list of such rows. */
import { largest, sumVectors } from '../math/vector.js';
import { sumTerms } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import type { ConstraintResult } from '../solver/result.js';
import type { RunSettings } from '../protocol/settings.js';
import { layoutOf, requirementsOf } from '../models/layout.js';
import { type Totals, volumesOf } from '../models/totals.js';

/** A total this far below its parts has cancelled, and is held to that absolute accuracy. */
export const NEGLIGIBLE = 1e-3;
/** A row with nothing in it has this share of the smallest agent's quantity as its size. */
const EMPTY = 1e-6;
const ROOM = 1e-3;

export interface Row {
  /** For messages. */
  name: string;
  balances?: boolean;
  /** Σ A_i x_i + `offset`, which must lie between `min` and `max`. */
  value: number;
  offset?: number;
  min: number;
  max: number;
  /** What an error in the value is measured against, and the sum of its terms before they cancel. */
  size: number;
  volume: number;
}

/** The balance and the shared constraints. `usageUnit` is that of the results' masked usage. */
export function rowsOf(
  results: readonly Message<'result'>[],
  { demand }: Totals,
  usageUnit: number | undefined,
  settings: RunSettings,
  leastQuantity: Float64Array,
): Row[] {
  const { dimension } = settings;
  const supply = sumVectors(
    results.map(({ allocation }) => allocation),
    dimension,
  );
  const volumes = volumesOf(results, dimension);
  const usage =
    usageUnit === undefined
      ? []
      : sumTerms(
          results.map((result) => result.usage!),
          usageUnit,
        );
  let term = 0;
  return layoutOf(requirementsOf(settings), dimension).map(({ constraint, coordinate, min, max }, r): Row => {
    const where = dimension > 1 && coordinate !== undefined ? ` coordinate ${coordinate + 1}` : '';
    const sizeOf = (amount: number, volume: number): number => Math.max(Math.abs(amount), NEGLIGIBLE * volume, EMPTY * leastQuantity[r]);
    if (constraint === undefined) {
      const [name, amount, volume] = [`the balance${where && ` of${where}`}`, demand[r], volumes[r]];
      return { name, balances: true, value: supply[r], min: amount, max: amount, size: sizeOf(amount, volume), volume };
    }
    const [value, volume] = [usage[term++], usage[term++]];
    return {
      name: `the constraint ${JSON.stringify(constraint)}${where && ` in${where}`}`,
      value,
      min,
      max,
      size: sizeOf(value, volume),
      volume,
    };
  });
}

/** How far a row lies outside its bounds, and that as a share of its size. */
export const excessOver = ({ value, min, max }: Row): number => Math.max(value - max, min - value, 0);
export const violationOf = (row: Row): number => excessOver(row) / row.size;

/** Whether a row is so far from both bounds that it has no price. */
export const hasRoom = ({ value, min, max, size, volume }: Row): boolean => Math.min(max - value, value - min) > ROOM * Math.max(size, volume);

/** A price pushes the value up from its lower bound, or down from its upper. Where that bound is missing, it can only be 0. */
export const boundAt = ({ min, max, value }: Row, price: number): number => (price > 0 ? min : price < 0 ? max : value);

export const signed = (rows: readonly Row[], prices: Float64Array): Float64Array =>
  prices.map((p, r) => (Number.isFinite(boundAt(rows[r], p)) ? p : 0));

/** What each coordinate of an allocation is measured against. */
export function coordinateSizes(
  results: readonly Message<'result'>[],
  rows: readonly Row[],
  { dimension, balanced = true }: RunSettings,
): Float64Array {
  if (balanced) return Float64Array.from({ length: dimension }, (_, d) => rows[d].size);
  const volumes = volumesOf(results, dimension);
  return Float64Array.from(volumes, (volume) => Math.max(volume, NEGLIGIBLE * largest(volumes)) || largest(rows.map(({ size }) => size)));
}

export function constraintResults(rows: readonly Row[], prices: readonly number[] | undefined, settings: RunSettings): ConstraintResult[] {
  const layout = layoutOf(requirementsOf(settings), settings.dimension);
  const priceOf = (r: number): number => (rows[r].min === rows[r].max ? (prices?.[r] ?? 0) : Math.abs(prices?.[r] ?? 0));
  return (settings.constraints ?? []).map(({ name, each }) => {
    const own = layout.flatMap(({ constraint }, r) => (constraint === name ? [r] : []));
    const [values, ownPrices] = [own.map((r) => rows[r].value), own.map(priceOf)];
    return each ? { name, value: values, price: ownPrices } : { name, value: values[0], price: ownPrices[0] };
  });
}
