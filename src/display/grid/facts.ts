/** What the summary, the report and the dashboard all say of a solved grid. */
import { sum } from '../../math/vector.js';
import { type AreasResult, type ByPeriod, valueIn } from '../../models/results.js';
import { significant } from '../../output/format.js';
import type { BusId } from '../../problem/area.js';

/** A grid by generators or by areas. */
export interface SolvedGrid<Value = number> extends Partial<Omit<AreasResult<Value>, 'buses'>> {
  buses: { id: BusId; area?: string; price: Value }[];
  lines: AreasResult<Value>['lines'];
}

export type Line = SolvedGrid['lines'][number];

/** A flow within this share of its limit is at it. */
export const AT_LIMIT = 1e-4;

/** A line that its angle limit holds has a price, though its flow is below its rating. */
export const isCongested = ({ flow, limit, price }: Line): boolean =>
  price > 0 || (limit !== null && limit > 0 && Math.abs(flow) >= limit * (1 - AT_LIMIT));

/** The dearest first. */
export const congestedLines = ({ lines }: SolvedGrid): Line[] => lines.filter(isCongested).sort((a, b) => b.price - a.price);

/** The grid in each period of a horizon, or else the grid alone. */
export const gridsOf = ({ buses, lines, generators, transfers, stores }: SolvedGrid<ByPeriod>): SolvedGrid[] =>
  [buses[0].price].flat().map((_, t) => ({
    buses: buses.map((bus) => ({ ...bus, price: valueIn(bus.price, t) })),
    lines: lines.map((line) => ({ ...line, flow: valueIn(line.flow, t), price: valueIn(line.price, t) })),
    generators: generators?.map((generator) => ({ ...generator, output: valueIn(generator.output, t) })),
    transfers: transfers?.map((transfer) => ({ ...transfer, flow: valueIn(transfer.flow, t) })),
    stores: stores?.map((store) => ({ ...store, output: valueIn(store.output, t), energy: valueIn(store.energy, t) })),
  }));

/** The period in which the congested lines' flows are worth most at their prices, if any has such a line. */
export function mostCongested(grids: readonly SolvedGrid[]): number | undefined {
  const worths = grids.map(({ lines }) => (lines.some(isCongested) ? sum(lines.map(({ flow, price }) => Math.abs(flow) * price)) : -1));
  const worst = worths.reduce((best, worth, t) => (worth > worths[best] ? t : best), 0);
  return worths[worst] >= 0 ? worst : undefined;
}

/** In the direction of its flow. */
export function lineName({ id, from, to, flow }: Line): string {
  const ends = flow < 0 ? `${to} → ${from}` : `${from} → ${to}`;
  return id === undefined ? ends : `${id} (${ends})`;
}

/** The lines, and the transfers as lines with no limit or price. */
export const wiresOf = ({ lines, transfers = [] }: SolvedGrid): Line[] => [
  ...lines,
  ...transfers.map((transfer) => ({ ...transfer, limit: null, price: 0 })),
];

export function lineText(line: Line): string {
  const rating = line.limit === null ? '' : ` of ${significant(line.limit, 5)}`;
  return `${lineName(line)}: ${significant(Math.abs(line.flow), 5)}${rating} MW${line.price > 0 ? `, price ${significant(line.price, 5)}` : ''}`;
}

/** Out of service, or with nothing behind it. The flow is in MW, and may be rounding. */
export const isIdle = ({ flow }: Line): boolean => Math.abs(flow) < 1e-9;

/** The buses that have a price, the cheapest first. One that is cut off from every generator and load has a 0 in its place. */
export function busesByPrice(network: SolvedGrid): SolvedGrid['buses'] {
  const live = new Set(wiresOf(network).flatMap((line) => (isIdle(line) ? [] : [line.from, line.to])));
  return network.buses.filter(({ id, price }) => Number.isFinite(price) && (price !== 0 || live.has(id))).sort((a, b) => a.price - b.price);
}

export function priceRangeText(network: SolvedGrid): string | undefined {
  const buses = busesByPrice(network);
  if (buses.length === 0) return undefined;
  const ends = [buses[0], buses.at(-1)!];
  // A price that is lost in the digits of the other is 0.
  const least = 1e-6 * Math.max(...ends.map(({ price }) => Math.abs(price)));
  const [low, high] = ends.map(({ price }) => significant(Math.abs(price) < least ? 0 : price, 6));
  return low === high ? `${low} at every bus` : `${low} at bus ${ends[0].id} to ${high} at bus ${ends[1].id}`;
}
