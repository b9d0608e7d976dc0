/** A solved grid as rows for CSV, each list with its header. */
import type { Result } from '../../solver/result.js';
import { gridsOf, type SolvedGrid } from './facts.js';

type Cell = string | number;

/** The columns of each list. One after a `?` is there only if some row has it. */
export const NETWORK_TABLES = {
  buses: 'id price ?area',
  lines: 'from to flow limit price ?id',
  generators: 'id bus output ?carrier',
  transfers: 'id from to flow',
  stores: 'id bus output energy ?carrier',
} satisfies Record<keyof SolvedGrid, string>;

function rowsOf(network: SolvedGrid, list: keyof SolvedGrid): Cell[][] {
  const things = network[list] as Record<string, Cell | null | undefined>[] | undefined;
  if (!things) return [];
  const isThere = (key: string): boolean => !key.startsWith('?') || things.some((thing) => key.slice(1) in thing);
  const keys = NETWORK_TABLES[list]
    .split(' ')
    .filter(isThere)
    .map((key) => key.replace('?', ''));
  const header = list === 'buses' ? keys.with(0, 'bus') : keys;
  return [header, ...things.map((thing) => keys.map((key) => (Number.isNaN(thing[key]) ? '' : (thing[key] ?? ''))))];
}

/** The rows of each period of a profile or a horizon, behind its number and its name. Empty if the result has no such list. */
export function networkRows({ network, periods, times }: Pick<Result, 'network' | 'periods' | 'times'>, list: keyof SolvedGrid): Cell[][] {
  const numbered = (name: string, tables: Cell[][][], names?: string[]): Cell[][] => {
    const [header] = tables.flat();
    const rows = tables.flatMap((table, p) => table.slice(1).map((row) => [p + 1, ...(names ? [names[p]] : []), ...row]));
    return header ? [[name, ...(names ? ['time'] : []), ...header], ...rows] : [];
  };
  const tableOf = (solved: Result['network']): Cell[][] => {
    const tables = solved ? gridsOf(solved).map((period) => rowsOf(period, list)) : [];
    // The columns of a grid by generators are released, and have no time among them.
    return tables.length === 1
      ? tables[0]
      : numbered(periods ? 'coordinate' : 'period', tables, solved && 'generators' in solved ? times : undefined);
  };
  return periods
    ? numbered(
        'period',
        periods.map((period) => tableOf(period.network)),
      )
    : tableOf(network);
}
