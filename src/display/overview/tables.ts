/** A result as tidy tables: a row for each thing and period. docs/results.md lists their columns. */
import type { Result } from '../../solver/result.js';
import { hasPrices, type Period, periodsOf } from './periods.js';

type Cell = string | number;
type Fields = Record<string, Cell | null | undefined>;

/** Each has its own columns between those of the period and the status, and its rows in a period. A column after a `?` is left out if it is empty. */
const TABLES: Record<string, [columns: string, rowsIn: (period: Period, result: Result) => Fields[]]> = {
  dispatch: [
    'id ?kind ?carrier ?bus ?area output ?unit',
    ({ plants }, { units }) => plants.map((plant) => ({ ...plant, unit: units?.allocation })),
  ],
  prices: [
    '?bus ?area price ?unit ?demand',
    ({ price, grid, status, demand }, { units }) =>
      grid?.buses.map(({ id, area, price }) => ({ bus: id, area, price: hasPrices(status) ? price : undefined, unit: units?.price })) ??
      (price === undefined && demand === undefined ? [] : [{ price, unit: units?.price, demand }]),
  ],
  flows: [
    'id kind from to flow limit ?unit price',
    ({ grid, status }, { units }) =>
      [
        ...(grid?.lines ?? []).map((line, k) => ({ id: k + 1, ...line, kind: 'line', price: hasPrices(status) ? line.price : undefined })),
        ...(grid?.transfers ?? []).map((transfer) => ({ ...transfer, kind: 'transfer' })),
      ].map((row) => ({ ...row, unit: units?.allocation })),
  ],
  storage: [
    'id ?carrier ?bus ?area output energy ?energy_unit',
    ({ plants }, { units }) =>
      plants.filter(({ energy }) => energy !== undefined).map((plant) => ({ ...plant, energy_unit: units?.energy })),
  ],
  constraints: [
    'id value min max price',
    ({ constraints, coordinate, period }) =>
      constraints.flatMap(({ overall, ...own }): Fields[] => {
        if (!overall) return [own];
        // A sum over all coordinates has one row, which names none of them.
        const place = { period: coordinate && period, coordinate: undefined, time: undefined };
        return (coordinate ?? period) === 1 ? [{ ...own, ...place }] : [];
      }),
  ],
};

export const TIDY_TABLES = Object.keys(TABLES);

const cellOf = (value: Fields[string]): Cell => (typeof value === 'number' && !Number.isFinite(value) ? '' : (value ?? ''));

/** By name, each with its header. A table that would have no rows is left out. */
export function tidyTables(result: Result): [name: string, rows: Cell[][]][] {
  const periods = periodsOf(result);
  // The state in which a run by rounds ends is that of no period.
  const isLastRound =
    periods.length === 1 &&
    !result.periods &&
    (result.status === 'completed' || result.algorithm?.track !== undefined || (result.times?.length ?? 0) > 1);
  return Object.entries(TABLES).flatMap(([name, [columns, rowsIn]]): [string, Cell[][]][] => {
    const rows = periods.flatMap((own) => {
      const { period, coordinate, time, status } = own;
      return rowsIn(own, result).map((row): Fields => ({ period, coordinate, time, status, round: result.rounds, ...row }));
    });
    const header = `${isLastRound ? 'round' : 'period ?coordinate ?time'} ${columns} status`
      .split(' ')
      .filter((column) => !column.startsWith('?') || rows.some((row) => row[column.slice(1)] !== undefined))
      .map((column) => column.replace('?', ''));
    return rows.length > 0 ? [[name, [header, ...rows.map((row) => header.map((column) => cellOf(row[column])))]]] : [];
  });
}
