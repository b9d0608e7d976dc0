/** A sweep's rows by combination, with the median and the spread over the seeds. */
import { byteSize, grouped } from '../../output/format.js';
import { median } from '../median.js';
import { hasFinished, type Point, type Sweep, type SweepRow, type Value } from './row.js';

export interface Measure {
  /** As in the CSV. */
  name: string;
  label: string;
  /** Undefined for a run that did not get there. */
  of(row: SweepRow): number | undefined;
  format(value: number): string;
}

export interface Group {
  values: Point;
  rows: SweepRow[];
}

export interface Spread {
  least: number;
  median: number;
  most: number;
  /** Whether every seed got there. */
  complete: boolean;
}

export const valueText = (value: Value): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** Two for each target. */
export function arrivalMeasures(targets: readonly number[]): Measure[] {
  return targets.flatMap((target, index) =>
    (['rounds', 'broadcasts'] as const).map((key) => ({
      name: `${key}_to_${target.toExponential()}`,
      label: `${key} to ${target.toExponential()}`,
      of: ({ arrivals }: SweepRow) => arrivals?.[index]?.[key],
      format: grouped,
    })),
  );
}

/** For a sweep that has any. */
export function errorMeasures({ rows }: Sweep): Measure[] {
  const error: Measure = { name: 'error', label: 'error', of: (row) => row.error, format: (value) => value.toExponential(2) };
  return rows.some((row) => row.error !== undefined) ? [error] : [];
}

export function measuresOf(sweep: Sweep): Measure[] {
  const whole = (['broadcasts', 'rounds', 'bytes'] as const).map((name) => ({
    name,
    label: name,
    of: (row: SweepRow) => (hasFinished(row) ? row[name] : undefined),
    format: name === 'bytes' ? byteSize : grouped,
  }));
  return [...whole, ...errorMeasures(sweep), ...arrivalMeasures(sweep.targets)];
}

/** In the order in which their keys first appear. */
export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [string, Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return [...groups];
}

export function groupsOf({ rows: all }: Sweep): Group[] {
  return groupBy(all, ({ values }) => JSON.stringify(values)).map(([, rows]) => ({ values: rows[0].values, rows }));
}

export function spreadOf({ rows }: Group, measure: Measure): Spread | undefined {
  const values = rows.flatMap((row) => measure.of(row) ?? []).sort((a, b) => a - b);
  if (values.length === 0) return undefined;
  return { least: values[0], median: median(values), most: values.at(-1)!, complete: values.length === rows.length };
}
