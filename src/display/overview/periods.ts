/** Any result as one list of periods, from which the summary, the tables and the charts all take their numbers. */
import { type ByPeriod, valueIn } from '../../models/results.js';
import { formatterFor, significant } from '../../output/format.js';
import type { BusId } from '../../problem/area.js';
import type { Status } from '../../protocol/settings.js';
import type { PeriodResult, Result } from '../../solver/result.js';
import { gridsOf, type SolvedGrid } from '../grid/facts.js';

export interface Plant {
  id: string;
  kind?: 'generator' | 'store';
  carrier?: string;
  bus?: BusId;
  area?: string;
  /** What it gives to the balance. NaN for an agent that was out of reach. */
  output: number;
  /** What a store holds at the end of the period. */
  energy?: number;
}

export interface Bounded {
  id: string;
  /** Whether it bounds a sum over several coordinates, and so is the same in each. */
  overall: boolean;
  value: number;
  min?: number;
  max?: number;
  price?: number;
}

export interface Period {
  /** From 1: the period of a profile, or without one the coordinate. */
  period: number;
  /** Nothing shows that the coordinates are times. They may be several resources. */
  timeless: boolean;
  /** Only where each period of a profile has several. */
  coordinate?: number;
  time?: string;
  status: Status;
  plants: Plant[];
  demand?: number;
  /** The common price. A grid has those of its buses in its place. */
  price?: number;
  grid?: SolvedGrid;
  constraints: Bounded[];
}

/** Prices mean nothing where there is no optimum to come near, and islands have no common one. */
export const hasPrices = (status: Status): boolean => !['infeasible', 'diverged', 'partitioned'].includes(status);

export const labelOf = ({ period, coordinate, time }: Period): string =>
  coordinate === undefined ? (time ?? String(period)) : `${period}: ${time ?? coordinate}`;

const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(?::00)?$/;

/** Short labels for the periods. Times within one day leave their date to the title. */
export function axisOf(periods: readonly Period[]): { title: string; labels: string[] } {
  const [{ time, timeless }, labels] = [periods[0], periods.map(labelOf)];
  const parts = labels.map((label) => DATE_AND_TIME.exec(label));
  if (!parts.every((part) => part !== null)) return { title: time !== undefined ? '' : timeless ? 'coordinate' : 'period', labels };
  const isOneDay = parts.every(([, date]) => date === parts[0][1]);
  return { title: isOneDay ? parts[0][1] : '', labels: parts.map(([, date, time]) => (isOneDay ? time : `${date} ${time}`)) };
}

/** Such as "6,998 of at most 7,000, price 12.4". */
export function boundedText({ value, min, max, price }: Omit<Bounded, 'id' | 'overall'>): string {
  const format = formatterFor([value, min ?? 0, max ?? 0]);
  const bounds = min === max ? ['exactly'] : [min !== undefined && 'at least', max !== undefined && 'at most'];
  const against = bounds.flatMap((word, side) => (word ? [`${word} ${format([min, max][side]!)}`] : [])).join(' and ');
  // The result of an earlier release has no bounds.
  return `${format(value)}${(min ?? max) === undefined ? '' : ` of ${against}`}${price === undefined ? '' : `, price ${significant(price, 4)}`}`;
}

/** The plants of a grid by areas. In any other problem the agents are the plants. */
function plantsOf({ buses, generators, stores = [] }: SolvedGrid): Plant[] | undefined {
  const areas = new Map(buses.map(({ id, area }) => [id, area]));
  const plant = (kind: Plant['kind'], { sign = 1, ...own }: NonNullable<typeof generators>[number]): Plant => ({
    ...own,
    kind,
    area: areas.get(own.bus),
    output: sign * own.output,
  });
  return generators && [...generators.map((own) => plant('generator', own)), ...stores.map((own) => plant('store', own))];
}

export function periodsOf(result: Result): Period[] {
  const solutions: PeriodResult[] = result.periods ?? [result];
  const { times = [] } = result;
  const carriers = new Map(result.agents.map(({ id, carrier }) => [id, carrier]));
  const dimension = solutions.flatMap(({ agents }) => agents).reduce((most, { allocation }) => Math.max(most, allocation.length), 1);
  const timeless = !(result.periods ?? result.network ?? result.agents.find(({ energy }) => energy));
  return solutions.flatMap(({ status, agents, demand, price, network, constraints = [] }, p) => {
    const grids = network && gridsOf(network);
    return Array.from({ length: dimension }, (_, t): Period => {
      const at = (value: ByPeriod | undefined): number | undefined => (value === undefined ? undefined : valueIn(value, t));
      const grid = grids?.[t];
      return {
        period: (result.periods ? p : t) + 1,
        timeless,
        coordinate: result.periods && dimension > 1 ? t + 1 : undefined,
        // A run that spreads a profile over its rounds has one solution, which is that of no period.
        time: dimension > 1 ? times[t] : result.periods || times.length === 1 ? times[p] : undefined,
        status,
        plants:
          (grid && plantsOf(grid)) ??
          agents.map(({ id, allocation, energy }) => ({
            id,
            carrier: carriers.get(id),
            output: allocation[t] ?? NaN,
            energy: energy?.[t],
          })),
        demand: demand?.[t],
        price: hasPrices(status) && !network && !result.networkAgent ? price[t] : undefined,
        grid,
        constraints: constraints.map((own) => ({
          id: own.name,
          overall: typeof own.value === 'number' && dimension > 1,
          value: valueIn(own.value, t),
          min: at(own.min),
          max: at(own.max),
          price: hasPrices(status) ? at(own.price) : undefined,
        })),
      };
    });
  });
}
