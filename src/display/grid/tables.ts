/** A solved grid as rows for CSV, each list with its header. */
import type { NetworkResult } from '../../models/results.js';
import type { Result } from '../../solver/result.js';

type Rows = (string | number)[][];

export const busRows = ({ buses }: NetworkResult): Rows => [
  ['bus', 'price'],
  ...buses.map(({ id, price }) => [id, Number.isFinite(price) ? price : '']),
];

export const lineRows = ({ lines }: NetworkResult): Rows => [
  ['from', 'to', 'flow', 'limit', 'price'],
  ...lines.map(({ from, to, flow, limit, price }) => [from, to, flow, limit ?? '', price]),
];

/** With a profile, every period's rows behind its number. Empty if the result has no network. */
export function networkRows({ network, periods }: Result, rowsOf: (network: NetworkResult) => Rows): Rows {
  if (!periods) return network ? rowsOf(network) : [];
  const rows = periods.flatMap((period, p) => (period.network ? rowsOf(period.network).slice(1) : []).map((row) => [p + 1, ...row]));
  return rows.length > 0 ? [['period', ...rowsOf({ buses: [], lines: [] })[0]], ...rows] : [];
}
