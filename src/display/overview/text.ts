/** What a run found, as a table for the terminal. */
import { formatterFor, grouped, plural, table } from '../../output/format.js';
import type { Units } from '../../problem/spec.js';
import { shortened } from '../shapes.js';
import { withUnit } from './figures.js';
import { axisOf, type Period } from './periods.js';
import { demandOf, groupsOf, pricesOf, type Series } from './series.js';

const MOST = { rows: 48, thinnedRows: 24, columns: 7, stores: 2, plants: 13, characters: 14 };
const ALL = '--out DIR writes them all';

/** A heading on several lines, to keep its column narrow. */
const wrapped = (name: string): string[] =>
  (shortened(name, 2 * MOST.characters).match(/\S.{0,7}(?!\S)|\S+/gu) ?? []).map((line) => shortened(line.trim(), MOST.characters));

export function outputsTable(period: Period, { allocation }: Units = {}): string[] {
  const groups = groupsOf([period], 'output', MOST.plants);
  const format = formatterFor(groups.flatMap(({ values }) => values));
  const rows = table([['plant', withUnit('output', allocation)], ...groups.map(({ name, values }) => [name, format(values[0])])]);
  return groups.length < period.plants.length
    ? [...rows, `${plural(period.plants.length, 'output')} in ${groups.length} groups; ${ALL}`]
    : rows;
}

export function scheduleTable(periods: readonly Period[], units: Units = {}): string[] {
  const outputs = groupsOf(periods, 'output', MOST.columns);
  const stores = groupsOf(periods, 'energy', MOST.stores).map(({ name, values }) => ({ name: `${name} holds`, values }));
  const prices = pricesOf(periods, 1).filter(({ name }) => name !== 'median price');
  const kinds: [what: string, unit: string | undefined, series: Series[]][] = [
    ['outputs', units.allocation, [...outputs, ...demandOf(periods)]],
    ['prices', units.price, prices],
    ['stored energy', units.energy, stores],
  ];
  const columns = kinds.flatMap(([, , series]) => {
    const format = formatterFor(series.flatMap(({ values }) => values));
    return series.map(({ name, values }) => ({ name, cells: values.map(format) }));
  });
  const { title, labels } = axisOf(periods);
  columns.unshift({ name: title, cells: labels });
  if (periods.some(({ status }) => status !== periods[0].status))
    columns.push({ name: '', cells: periods.map(({ status }) => (status === 'converged' ? '' : status)) });

  const headings = columns.map(({ name }) => wrapped(name));
  const depth = Math.max(...headings.map((lines) => lines.length));
  const stride = periods.length > MOST.rows ? Math.ceil(periods.length / MOST.thinnedRows) : 1;
  const rows = [
    ...Array.from({ length: depth }, (_, line) => headings.map((lines) => lines[line - depth + lines.length] ?? '')),
    ...periods.flatMap((_, t) => (t % stride === 0 ? [columns.map(({ cells }) => cells[t])] : [])),
  ];
  const { length } = periods[0].plants;
  const cuts = [
    stride > 1 && `one in ${grouped(stride)} of ${plural(periods.length, 'period')}`,
    outputs.length < length && `${plural(length, 'output')} in ${outputs.length} groups`,
  ].filter(Boolean);
  const named = kinds.flatMap(([what, unit, series]) =>
    unit && series.length > 0 ? [`${what} ${unit.startsWith('per ') ? '' : 'in '}${unit}`] : [],
  );
  return [...table(rows), ...(named.length > 0 ? [named.join(', ')] : []), ...(cuts.length > 0 ? [`${cuts.join(', and ')}; ${ALL}`] : [])];
}
