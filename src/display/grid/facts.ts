/** What the summary, the report and the dashboard all say of a solved grid. */
import type { NetworkResult } from '../../models/results.js';
import { significant } from '../../output/format.js';

export type Line = NetworkResult['lines'][number];

/** A flow within this share of its limit is at it. */
export const AT_LIMIT = 1e-4;

/** A line that its angle limit holds has a price, though its flow is below its rating. */
export const isCongested = ({ flow, limit, price }: Line): boolean =>
  price > 0 || (limit !== null && Math.abs(flow) >= limit * (1 - AT_LIMIT));

/** The dearest first. */
export const congestedLines = ({ lines }: NetworkResult): Line[] => lines.filter(isCongested).sort((a, b) => b.price - a.price);

/** In the direction of its flow. */
export const lineName = ({ from, to, flow }: Line): string => (flow < 0 ? `${to} → ${from}` : `${from} → ${to}`);

export function lineText(line: Line): string {
  const rating = line.limit === null ? '' : ` of ${significant(line.limit, 5)}`;
  return `${lineName(line)}: ${significant(Math.abs(line.flow), 5)}${rating} MW${line.price > 0 ? `, price ${significant(line.price, 5)}` : ''}`;
}

/** Out of service, or with nothing behind it. The flow is in MW, and may be rounding. */
export const isIdle = ({ flow }: Line): boolean => Math.abs(flow) < 1e-9;

/** The buses that have a price, the cheapest first. One that is cut off from every generator and load has a 0 in its place. */
export function busesByPrice({ buses, lines }: NetworkResult): NetworkResult['buses'] {
  const live = new Set(lines.flatMap((line) => (isIdle(line) ? [] : [line.from, line.to])));
  return buses.filter(({ id, price }) => Number.isFinite(price) && (price !== 0 || live.has(id))).sort((a, b) => a.price - b.price);
}

export function priceRangeText(network: NetworkResult): string | undefined {
  const buses = busesByPrice(network);
  if (buses.length === 0) return undefined;
  const ends = [buses[0], buses.at(-1)!];
  const [low, high] = ends.map(({ price }) => significant(price, 6));
  return low === high ? `${low} at every bus` : `${low} at bus ${ends[0].id} to ${high} at bus ${ends[1].id}`;
}
