/** The rows of a profile as periods in the order of their times, and how long a period is. */
import { plural, significant } from '../../../output/format.js';
import { failAtLine } from '../../place.js';
import { listed, quote } from '../../wording.js';
import { findColumn, nameOf, shellWord } from '../column-names.js';
import { timeKind, type ProfileTable } from '../profile-table.js';
import type { Row } from '../table-rows.js';
import { isSummary } from '../table.js';
import { stepsOf } from './steps.js';
import { occurrences, timelineOf, type Timeline } from './timeline.js';

export interface PeriodLength {
  minutes: number;
  /** Ends a sentence that states the length. */
  because: string;
}

export interface Periods {
  /** The rows of each zone that counts, with one for each period. */
  series: Row[][];
  /** The columns that tell them apart. */
  columns: number[];
  /** The time of each period, as the file writes it. */
  times?: string[];
  /** For the note on how the profile was read. */
  text: string;
  /** Refuses where the times do not show it. `need` says what needs it. */
  length: (need: string) => PeriodLength;
}

const AS_LISTED = '--profile-rows listed if each row is a period, in the order of the file';

/** `used` are the columns of demand, and `how` is `--profile-rows`. */
export function periodsOf(profile: ProfileTable, used: Set<number>, how: string | undefined): Periods {
  const { source, header } = profile.table;
  const refuse = (row: Row | undefined, detail: string): never => failAtLine(source, row?.line, detail);
  const free = [...header.cells.keys()].filter((column) => !used.has(column));
  const [rows, ...picked] = how === undefined || ['sum', 'sorted', 'listed'].includes(how) ? [profile.table.rows] : pickRows(profile, how);
  const unread = (row: Row, column: number): never =>
    refuse(row, `${quote(row.cells[column])} cannot be read as a time; mend it, or add ${AS_LISTED}`);
  const timeline = how === 'listed' ? undefined : timelineOf(profile, rows, free, unread);
  const unknownLength = (row: Row | undefined, why: string, need: string): never =>
    refuse(row, `${why}, and ${need} the length of a period; add --period-minutes M`);
  const untimed: PeriodLength = { minutes: 60, because: 'since the profile has no times; --period-minutes changes that' };
  if (!timeline) {
    if (how === 'sum' || how === 'sorted') refuse(undefined, `--profile-rows ${how} needs times, and no column has any that can be read`);
    const isTimed = free.some((column) => profile.isLabel(column) && timeKind(header.cells[column])) || how === 'listed';
    const length = (need: string): PeriodLength => (isTimed ? unknownLength(undefined, 'the times are not read', need) : untimed);
    return { series: [rows], columns: [], text: `${plural(rows.length, 'period')}, in the order of the rows`, length };
  }

  const { times, columns, scale } = timeline;
  const written = (at: number): string => columns.map((column) => rows[at].cells[column]).join(' ');
  const label = (at: number): string => quote(written(at));
  const repeats = occurrences(times);
  const zone = (repeats.includes(1) ? free : []).find(
    (column) => !columns.includes(column) && !profile.isLabel(column) && isZone(rows, column, times),
  );
  const zones = new Map<string | number, number[]>();
  rows.forEach((row, at) => {
    const name = zone !== undefined ? row.cells[zone] : how === 'sum' ? repeats[at] : 0;
    (zones.get(name) ?? zones.set(name, []).get(name)!).push(at);
  });
  const names = [...zones.keys()].map((name) => quote(String(name)));
  const hasTotal = [...zones.keys()].some((name) => isSummary(String(name)));
  if (zone !== undefined && (how !== 'sum' || hasTotal)) {
    const one = `--profile-rows ${shellWord(`${nameOf(zone, header.cells)}=${rows[0].cells[zone]}`)} to take one`;
    const sum = hasTotal ? '' : '--profile-rows sum to add them up, or ';
    refuse(
      rows[repeats.indexOf(1)],
      `each time comes once for each of ${listed(names)} in ${profile.headings([zone])[0]}; add ${sum}${one}, or ${AS_LISTED}`,
    );
  }

  const ordered = [...zones.values()].map((order) => {
    const arranged = arrange(order, timeline, how === 'sorted');
    if (arranged) return arranged;
    const at = order[stepsOf(order, timeline).steps.findIndex((step) => !(step > 0)) + 1];
    const twice = order.find((other) => repeats[other] > repeats[order[0]]);
    if (twice !== undefined)
      refuse(
        rows[twice],
        `the time ${label(twice)} comes twice; remove one, or add --profile-rows sum to add up the rows of each time, or ${AS_LISTED}`,
      );
    return refuse(rows[at], `the times run backwards at ${label(at)}; add --profile-rows sorted to put them in order, or ${AS_LISTED}`);
  });
  const [order] = ordered;
  for (const other of ordered) {
    const odd = (other.length > order.length ? other : order).find((_, period) => times[other[period]] !== times[order[period]]);
    if (odd !== undefined)
      refuse(rows[odd], `the rows that are to be added up do not all have the time ${label(odd)}; give each zone the same times`);
  }

  const { steps, clocksChange } = stepsOf(order, timeline);
  const uneven = steps.findIndex((step) => Math.abs(step - steps[0]) > 1e-3 * steps[0]);
  const length = (need: string): PeriodLength => {
    if (uneven >= 0) unknownLength(rows[order[uneven + 1]], 'the times do not advance evenly', need);
    if (steps.length === 0 || (scale === 'periods' && steps[0] === 1)) return untimed;
    return scale === 'minutes'
      ? { minutes: steps[0], because: "by the profile's times" }
      : unknownLength(undefined, 'the times do not show their unit', need);
  };
  const text = [
    `${plural(order.length, 'period')} from ${label(order[0])} to ${label(order.at(-1)!)}`,
    scale === 'minutes' && steps.length > 0 && (uneven < 0 ? `${significant(steps[0], 6)} minutes apart` : 'unevenly spaced'),
    clocksChange && 'over a change of clocks',
    order.some((at, period) => at < order[period - 1]) && 'put in the order of their times',
    zones.size > 1 && `each the sum of ${zone === undefined ? plural(zones.size, 'row') : listed(names)}`,
    rows !== profile.table.rows && `where ${quote(how!)}`,
  ];
  return {
    series: ordered.map((each) => each.map((at) => rows[at])),
    columns: [...columns, ...picked, ...(zone === undefined ? [] : [zone])],
    times: order.map(written),
    text: text.filter(Boolean).join(', '),
    length,
  };
}

/** A column's value in each period, over all the zones. */
export const totalsOf = (series: Row[][], valueIn: (row: Row) => number): number[] =>
  series[0].map((_, period) => series.reduce((sum, zone) => sum + valueIn(zone[period]), 0));

/** Whether each of a column's values has about every time, and about once. */
function isZone(rows: Row[], column: number, times: number[]): boolean {
  const zones = new Set(rows.map(({ cells }) => cells[column])).size;
  const pairs = new Set(rows.map(({ cells }, at) => `${times[at]} ${cells[column]}`)).size;
  const periods = new Set(times).size;
  const isNumber = rows.some(({ cells }) => /^-?\d+[.,]\d/.test(cells[column]));
  return !isNumber && zones > 1 && rows.length >= 1.5 * periods && pairs >= 0.9 * rows.length && zones * periods <= 1.5 * pairs;
}

/** The rows forwards, backwards or sorted, whichever makes the times advance. Sorting is certain only if it leaves no gap. */
function arrange(order: number[], timeline: Timeline, mustSort: boolean): number[] | undefined {
  const { times, guessed } = timeline;
  const steps = (rows: number[]): number[] => stepsOf(rows, timeline).steps;
  const advances = (rows: number[]): boolean => steps(rows).every((step) => step > 0);
  const sorted = order.toSorted((a, b) => times[a] - times[b]);
  if (mustSort) return [sorted].find(advances);
  // Times that fall by half a day each would also pass for ones that rise over midnight.
  const falls = order.length > 2 && order.every((at, row) => row === 0 || times[at] < times[order[row - 1]]);
  if (!falls && advances(order)) return order;
  return guessed ? undefined : [order.toReversed(), ...(new Set(steps(sorted)).size === 1 ? [sorted] : [])].find(advances);
}

function pickRows({ table: { source, header, rows } }: ProfileTable, how: string): [rows: Row[], column: number] {
  const refuse = (detail: string): never => failAtLine(source, undefined, `--profile-rows: ${detail}`);
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(how) ?? refuse(`give sum, sorted, listed or COLUMN=VALUE, not ${quote(String(how))}`);
  const { index } = findColumn(name.trim(), header.cells, refuse);
  const picked = rows.filter(({ cells }) => cells[index] === value.trim());
  return picked.length > 0
    ? [picked, index]
    : refuse(`no row has ${quote(value)} there; they have ${listed([...new Set(rows.map(({ cells }) => quote(cells[index])))])}`);
}
