/** The prices that all support one optimum, and how a note words them. */
import { grouped, significant } from '../output/format.js';

/** A range under this share of its price counts as one price. */
export const DISTINCT = 1e-3;
/** A note gives the ranges of this many prices, and counts the rest. */
export const SHOWN = 3;

export interface PriceRange {
  /** What follows "the price" in a sentence. Empty where there is only one price. */
  name: string;
  low: number;
  high: number;
}

function rangeText({ low, high }: PriceRange): string {
  const [from, to] = [low, high].map((price) => significant(price + 0, 4));
  if (low === -Infinity) return high === Infinity ? 'any price' : `any up to ${to}`;
  return high === Infinity ? `any from ${from} up` : `any from ${from} to ${to}`;
}

/** `shown` are the first of `count` prices that are not unique. */
export function rangeNote(shown: readonly PriceRange[], count: number): string {
  const [{ name }] = shown;
  if (count === 1) return `The price${name && ` ${name}`} is not unique: ${rangeText(shown[0])} holds.`;
  // Neighbours often share one range, which is then said once.
  const ranges = [...new Set(shown.map(rangeText))].map((text) => {
    const names = shown.flatMap((range) => (rangeText(range) === text ? [range.name] : []));
    return `${names.join(' and ')}, ${text} holds`;
  });
  const more = count > shown.length ? `; and ${grouped(count - shown.length)} more` : '';
  return `The price is not unique in ${grouped(count)} places: ${ranges.join('; ')}${more}.`;
}
