/** The periods' numbers as a few named series, however many plants and buses there are. */
import { sum } from '../../math/vector.js';
import { grouped } from '../../output/format.js';
import { busesByPrice } from '../grid/facts.js';
import { NEUTRAL } from '../shapes.js';
import { hasPrices, type Period, type Plant } from './periods.js';

/** A value by period, and NaN where there is none. */
export interface Series {
  name: string;
  values: number[];
  /** Default: by its position. */
  colour?: string;
}

/** Numbers that differ by less than this share are the same, as far as a run can tell. */
const SAME = 1e-4;

export const sizeOf = (values: readonly number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);

export function isFlat(values: readonly number[]): boolean {
  const known = values.filter(Number.isFinite);
  return sizeOf(known.map((value) => value - known[0])) <= SAME * Math.max(sizeOf(known), SAME);
}

/**
 * At most `most` series that add up to the plants' total. Each plant has its own if they are few. Otherwise they are added up
 * by carrier, or failing that by area, and the smallest series become one.
 */
export function groupsOf(periods: readonly Pick<Period, 'plants'>[], quantity: 'output' | 'energy', most: number): Series[] {
  const own = new Map<string, { plant: Plant; values: number[] }>();
  periods.forEach(({ plants }, t) => {
    for (const plant of plants) {
      const [value, key] = [plant[quantity], `${plant.kind} ${plant.id}`];
      if (value === undefined) continue;
      if (!own.has(key)) own.set(key, { plant, values: periods.map(() => NaN) });
      own.get(key)!.values[t] = value;
    }
  });
  const all = [...own.values()];
  if (all.length <= most) return all.map(({ plant, values }) => ({ name: plant.id, values }));

  const unlabelled = all.filter(({ plant }) => plant.carrier === undefined).length;
  const hasAreas = new Set(all.map(({ plant }) => plant.area)).size > 1;
  const byName = new Map<string, typeof all>();
  for (const entry of all) {
    const { id, carrier, area } = entry.plant;
    const name = unlabelled < all.length ? (carrier ?? (unlabelled > 1 ? 'no carrier' : id)) : hasAreas ? area! : id;
    (byName.get(name) ?? byName.set(name, []).get(name)!).push(entry);
  }
  const added = (members: typeof all): number[] => periods.map((_, t) => sum(members.map(({ values }) => values[t] || 0)));
  const groups = [...byName]
    .map(([name, members]) => ({ name, members, weight: sum(added(members).map(Math.abs)) }))
    .sort((a, b) => b.weight - a.weight);
  const rest = groups.length > most ? groups.splice(most - 1).flatMap(({ members }) => members) : [];
  return [
    ...groups.map(({ name, members }) => ({
      name: members.length > 1 ? `${name} (${grouped(members.length)})` : name,
      values: added(members),
    })),
    ...(rest.length > 0 ? [{ name: `${grouped(rest.length)} others`, values: added(rest), colour: NEUTRAL.faint }] : []),
  ];
}

export const demandOf = (periods: readonly Pick<Period, 'demand'>[]): Series[] =>
  periods.some(({ demand }) => demand !== undefined) ? [{ name: 'demand', values: periods.map(({ demand = NaN }) => demand) }] : [];

/** The common price, or a grid's: one for each of up to `most` buses, and of more the lowest, the median and the highest. */
export function pricesOf(periods: readonly Period[], most: number): Series[] {
  const byBus = periods.map(({ grid, status }) => (grid && hasPrices(status) ? busesByPrice(grid) : []));
  if (byBus.every((buses) => isFlat(buses.map(({ price }) => price)))) {
    const values = periods.map(({ price }, t) => price ?? byBus[t][0]?.price ?? NaN);
    return values.some(Number.isFinite) ? [{ name: 'price', values }] : [];
  }
  const { buses } = periods.find(({ grid }) => grid)!.grid!;
  if (buses.length <= most)
    return buses.map(({ id }) => ({ name: `bus ${id}`, values: byBus.map((all) => all.find((bus) => bus.id === id)?.price ?? NaN) }));
  return ['lowest', 'median', 'highest'].map((rank, k) => ({
    name: `${rank} price`,
    values: byBus.map(
      (all) => (all[Math.floor((k * (all.length - 1)) / 2)]?.price + all[Math.ceil((k * (all.length - 1)) / 2)]?.price) / 2,
    ),
  }));
}
