/** A solved grid as rows for CSV, each list with its header. */
import type { NetworkResult } from '../../models/results.js';
import type { Result } from '../../solver/result.js';
import { periodsOf } from './facts.js';

type Rows = (string | number)[][];

export const busRows = ({ buses }: NetworkResult): Rows => [
  ['bus', 'price'],
  ...buses.map(({ id, price }) => [id, Number.isFinite(price) ? price : '']),
];

export const lineRows = ({ lines }: NetworkResult): Rows => [
  ['from', 'to', 'flow', 'limit', 'price'],
  ...lines.map(({ from, to, flow, limit, price }) => [from, to, flow, limit ?? '', price]),
];

/** The rows of each period of a profile or a horizon, behind its number. Empty if the result has no network. */
export function networkRows({ network, periods }: Pick<Result, 'network' | 'periods'>, rowsOf: (network: NetworkResult) => Rows): Rows {
  const numbered = (name: string, tables: Rows[]): Rows => {
    const [header] = tables.flat();
    return header ? [[name, ...header], ...tables.flatMap((table, p) => table.slice(1).map((row) => [p + 1, ...row]))] : [];
  };
  const tableOf = (solved: Result['network']): Rows => {
    const tables = solved ? periodsOf(solved).map(rowsOf) : [];
    return tables.length === 1 ? tables[0] : numbered(periods ? 'coordinate' : 'period', tables);
  };
  return periods
    ? numbered(
        'period',
        periods.map((period) => tableOf(period.network)),
      )
    : tableOf(network);
}
