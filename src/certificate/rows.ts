/** What the allocations must add up to, and what they do. A verdict sees every kind of problem as a list of such rows. */
import { sumVectors } from '../math/vector.js';

/** A total this far below its parts has cancelled, and is held to that absolute accuracy. */
export const NEGLIGIBLE = 1e-3;
const ROOM = 1e-3;

/** What an agent holds in a checked round. `price` is by row, from those who were asked for it. */
export interface OwnResult {
  allocation: Float64Array;
  cost: number;
  price?: Float64Array;
  energy?: Float64Array;
}

export interface CheckedRow {
  /** For messages. */
  name: string;
  balances?: boolean;
  /** See `FormRow`. A row that adds up all coordinates has no `coordinate`. */
  block: number;
  constraint?: string;
  coordinate?: number;
  /** The position of an agent that knows its price. Default: the first. */
  teller?: number;
  /** Σ A_i x_i + `offset`, which must lie between `min` and `max`. */
  value: number;
  offset?: number;
  min: number;
  max: number;
  /** What an error in the value is measured against, and the sum of its terms before they cancel. */
  size: number;
  volume: number;
}

/** How far a row lies outside its bounds, and that as a share of its size. */
export const excessOver = ({ value, min, max }: CheckedRow): number => Math.max(value - max, min - value, 0);
export const violationOf = (row: CheckedRow): number => excessOver(row) / row.size;

/** Whether a row is so far from both bounds that it has no price. */
export const hasRoom = ({ value, min, max, size, volume }: CheckedRow): boolean =>
  Math.min(max - value, value - min) > ROOM * Math.max(size, volume);

/** A price pushes the value up from its lower bound, or down from its upper. Where that bound is missing, it can only be 0. */
export const boundAt = ({ min, max, value }: CheckedRow, price: number): number => (price > 0 ? min : price < 0 ? max : value);

export const signed = (rows: readonly CheckedRow[], prices: Float64Array): Float64Array =>
  prices.map((p, r) => (Number.isFinite(boundAt(rows[r], p)) ? p : 0));

/** Σ |X| by coordinate. */
export function volumesOf(results: readonly OwnResult[]): number[] {
  return sumVectors(
    results.map(({ allocation }) => allocation.map(Math.abs)),
    results[0].allocation.length,
  );
}
