import { significant } from '../../output/format.js';

/** From cheap to dear: mid-tones that stand out from a light ground and from a dark one. */
const STOPS = [
  [56, 104, 214],
  [44, 170, 190],
  [140, 196, 110],
  [236, 190, 50],
  [226, 84, 36],
];
const NO_PRICE = '#8b939e';
/** A few buses next to a congested line can have prices so far out that all the rest would look alike. */
const OUTLIERS = 0.02;
/** Prices that differ by less than this share are the same, as far as a run can tell. */
const SAME = 1e-4;

export function colourAt(share: number): string {
  const along = Math.min(1, Math.max(0, share)) * (STOPS.length - 1);
  const stop = Math.min(Math.floor(along), STOPS.length - 2);
  const channels = STOPS[stop].map((value, channel) => Math.round(value + (along - stop) * (STOPS[stop + 1][channel] - value)));
  return `#${channels.map((value) => value.toString(16).padStart(2, '0')).join('')}`;
}

export interface PriceScale {
  colourOf(price: number): string;
  /** The low end, the middle and the high end; one label if all prices are the same, and none if there are none. */
  labels: string[];
}

/** `prices` are finite, and in ascending order. */
export function priceScale(prices: readonly number[]): PriceScale {
  const differ = (low: number, high: number): boolean => high - low > SAME * Math.max(Math.abs(low), Math.abs(high), SAME);
  const ends = (skipped: number): [number, number] => [prices[skipped], prices[prices.length - 1 - skipped]];
  const [least, most] = ends(0);
  const inner = ends(Math.floor(OUTLIERS * prices.length));
  const [low, high] = differ(...inner) ? inner : [least, most];
  const varies = differ(low, high);
  const text = (price: number): string =>
    significant(Math.abs(price) < SAME * (high - low) ? 0 : price, high - low < 0.01 * Math.abs(high) ? 6 : 4);
  const labels = varies
    ? [(differ(least, low) ? '≤ ' : '') + text(low), text((low + high) / 2), (differ(high, most) ? '≥ ' : '') + text(high)]
    : prices.slice(0, 1).map(text);
  return { labels, colourOf: (price) => (Number.isFinite(price) ? colourAt(varies ? (price - low) / (high - low) : 0) : NO_PRICE) };
}
