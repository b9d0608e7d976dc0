/** What the summary, the report and the dashboard all say of a solved grid. */
import { sum } from '../../math/vector.js';
import { type ByPeriod, type NetworkResult, valueIn } from '../../models/results.js';
import { significant } from '../../output/format.js';

export type Line = NetworkResult['lines'][number];

/** A flow within this share of its limit is at it. */
export const AT_LIMIT = 1e-4;

/** A line that its angle limit holds has a price, though its flow is below its rating. */
export const isCongested = ({ flow, limit, price }: Line): boolean =>
  price > 0 || (limit !== null && Math.abs(flow) >= limit * (1 - AT_LIMIT));

/** The dearest first. */
export const congestedLines = ({ lines }: NetworkResult): Line[] => lines.filter(isCongested).sort((a, b) => b.price - a.price);

/** The grid in each period of a horizon, or else the grid alone. */
export const periodsOf = ({ buses, lines }: NetworkResult<ByPeriod>): NetworkResult[] =>
  [buses[0].price].flat().map((_, t) => ({
    buses: buses.map((bus) => ({ ...bus, price: valueIn(bus.price, t) })),
    lines: lines.map((line) => ({ ...line, flow: valueIn(line.flow, t), price: valueIn(line.price, t) })),
  }));

/** What stands for a horizon: the period in which the congested lines' flows are worth most at their prices. `when` says which it is. */
export function shownPeriod(whole: NetworkResult<ByPeriod>): { network: NetworkResult; when?: string } {
  const periods = periodsOf(whole);
  if (periods.length === 1) return { network: periods[0] };
  const congested = periods.filter(({ lines }) => lines.some(isCongested));
  const worthOf = ({ lines }: NetworkResult): number => sum(lines.map(({ flow, price }) => Math.abs(flow) * price));
  const network = congested.toSorted((a, b) => worthOf(b) - worthOf(a))[0] ?? periods[0];
  const why = congested.length > 0 ? `the most congested (lines are congested in ${congested.length})` : 'with no line congested in any';
  return { network, when: `period ${periods.indexOf(network) + 1} of ${periods.length}, ${why}` };
}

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
