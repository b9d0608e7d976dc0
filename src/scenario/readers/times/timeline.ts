/** Puts the time of each row of a profile together from the columns that label it. */
import { timeKind, type ProfileTable } from '../profile-table.js';
import type { Row } from '../table-rows.js';
import { MINUTES_IN } from '../unit.js';
import { clockIn, dateIn, looksLikeTime, midnightOf } from './cells.js';

export interface Timeline {
  times: number[];
  /** The columns that give them. */
  columns: number[];
  /** Whether the times are minutes, numbers of periods, or good only for putting rows in order. */
  scale: 'minutes' | 'periods' | 'order';
  dated: boolean;
  /** After how long times with no date start again. */
  cycle: number;
  /** The column may be something else, such as a duration, so rows are not moved unasked. */
  guessed?: boolean;
}

/** Is told of a time that cannot be read among others that can. */
type Refuse = (row: Row, column: number) => never;

interface Part {
  column: number;
  values: number[];
}

export const { day: DAY, hour: HOUR } = MINUTES_IN;
const PERIODS_IN_A_DAY = [24, 48, 96, 144, 288, 1440];

const leastOf = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));
const mostOf = (values: number[]): number => values.reduce((a, b) => Math.max(a, b));
export const rangeOf = (values: number[]): [number, number] => [leastOf(values), mostOf(values)];
const spanOf = (values: number[]): number => mostOf(values) - leastOf(values);
export const distinct = (values: number[]): number => new Set(values).size;
const numberIn = (cell: string): number => (looksLikeTime(cell) ? NaN : Number(/\d+([.,]\d+)?/.exec(cell)?.[0].replace(',', '.')));

/** For each item, how many like it came before. */
export function occurrences<T>(items: T[]): number[] {
  const seen = new Map<T, number>();
  return items.map((item) => seen.set(item, (seen.get(item) ?? -1) + 1).get(item)!);
}

const isWhole = ({ values }: Part): boolean => values.every(Number.isFinite);
const richest = (parts: Part[]): Part | undefined => parts.filter(isWhole).sort((a, b) => distinct(b.values) - distinct(a.values))[0];

/** The columns that `parse` can read at the top. An empty cell repeats the one above it, as where a day's date is written once. */
function partsOf(rows: Row[], columns: number[], parse: (cell: string) => number): Part[] {
  const readable = columns.filter((column) => rows.slice(0, 3).some(({ cells }) => !Number.isNaN(parse(cells[column].slice(0, 100)))));
  return readable.map((column) => {
    let above = NaN;
    return { column, values: rows.map(({ cells }) => (cells[column] === '' ? above : (above = parse(cells[column].slice(0, 100))))) };
  });
}

/** The dates and the times of day that are written as such. `date` includes the time of day where one cell holds both. */
function writtenTimes(rows: Row[], labels: number[], refuse: Refuse): { date?: Part; clock?: Part; mayBeMonths: boolean } {
  const dates = [false, true].flatMap((monthFirst) => partsOf(rows, labels, (cell) => dateIn(cell, monthFirst)));
  const timed = partsOf(rows.slice(0, 3), labels, clockIn).map(({ column }) => column);
  // Spreadsheets write midnight as the date alone.
  const clocks = partsOf(rows, timed, (cell) => clockIn(cell) || (looksLikeTime(cell) ? 0 : NaN));
  for (const parts of [dates, clocks])
    if (parts.length > 0 && !parts.some(isWhole)) refuse(rows[parts[0].values.findIndex(Number.isNaN)], parts[0].column);
  // Of day first and month first, the reading that keeps the dates closer together is right.
  const readings = dates.filter(isWhole).sort((a, b) => spanOf(a.values) - spanOf(b.values));
  const stamps = clocks.flatMap(({ column, values }) => {
    const own = readings.find((part) => part.column === column);
    return own ? [{ column, values: values.map((clock, row) => clock + own.values[row]) }] : [];
  });
  const date = richest([...stamps, ...readings]);
  // 01/01, 01/02 and 01/03 may be days or months.
  const areFirsts = ({ values }: Part): boolean => values.every((time) => new Date(time * 60_000).getUTCDate() === 1);
  const mayBeMonths = readings.some((part) => spanOf(part.values) > spanOf(readings[0].values) && areFirsts(part));
  return { date, clock: stamps.includes(date!) ? undefined : richest(clocks), mayBeMonths };
}

/** The midnight of each row, from columns of numbers. Without a year, February has 29 days only if the 29th is there. */
function midnights(year?: Part, month?: Part, day?: Part): number[] | undefined {
  if (!month) return day?.values.map((value) => value * DAY);
  const someYear = month.values.some((value, row) => value === 2 && day?.values[row] === 29) ? 2000 : 2001;
  return month.values.map((value, row) => midnightOf(year?.values[row] ?? someYear, value, day?.values[row] ?? 1));
}

/** `free` are the columns that hold no demand. */
export function timelineOf(profile: ProfileTable, rows: Row[], free: number[], refuse: Refuse): Timeline | undefined {
  const headings = profile.table.header.cells;
  const labels = free.filter((column) => profile.isLabel(column));
  const headed = (kind: string): number[] => labels.filter((column) => timeKind(headings[column]) === kind);
  const counted = (kind: string): Part | undefined => richest(partsOf(rows, headed(kind), numberIn));
  const { date, clock, mayBeMonths } = writtenTimes(rows, labels, refuse);
  const hasClock = clock !== undefined || distinct(date?.values.map((time) => time % DAY) ?? []) > 1;
  const day = date ? undefined : counted('day');
  const month = [date ? undefined : counted('month')].find((part) => part && !midnights(undefined, part, day)!.some(Number.isNaN));
  const year = month && counted('year');
  const days = date?.values ?? midnights(year, month, day);

  let [hour, minute] = ['hour', 'minute'].map((kind) => (hasClock ? undefined : counted(kind)));
  let counter = counted('period');
  // Hours may be written as 0130, and hours or minutes may run on through the days.
  if (hour && mostOf(hour.values) >= 100 && hour.values.every((value) => value <= 2400 && value % 100 < 60 && value % 5 === 0))
    hour.values = hour.values.map((value) => Math.floor(value / 100) + (value % 100) / HOUR);
  else if (hour && days && mostOf(hour.values) > 25) [counter, hour] = [hour, undefined];
  if (minute && days && !hour && mostOf(minute.values) > DAY) [counter, minute] = [minute, undefined];

  const columns = [date, clock, year, month, day, hour, minute].flatMap((part) => part?.column ?? []);
  if (columns.length === 0) {
    const { column, values } = counter ?? partsOf(rows, free[0] === 0 ? [0] : [], numberIn).find(isCounter) ?? {};
    const cycle = values && spanOf(values) >= 23 ? 2 * spanOf(values) : Infinity;
    return values && { times: values, columns: [column!], scale: 'periods', dated: false, cycle, guessed: !counter };
  }
  const at = (part: Part | undefined, row: number): number => part?.values[row] ?? 0;
  const times = rows.map((_, row) => (days?.[row] ?? 0) + at(clock, row) + HOUR * at(hour, row) + at(minute, row));
  const dated = (date ?? year) !== undefined;
  const cycle = dated ? Infinity : month ? 365 * DAY : day ? 28 * DAY : spanOf(times) <= DAY + HOUR ? DAY : Infinity;
  const span = hasClock || hour ? HOUR : DAY;
  // A "date" in the millions counts seconds or the like.
  const scale = (mayBeMonths && span === DAY) || at(day, 0) > 1e5 ? 'order' : 'minutes';
  const timeline: Timeline = { times, columns, scale, dated, cycle, guessed: !days && /^hours$/i.test(headings[columns[0]]) };
  const size = mostOf(occurrences(times)) + 1;
  if (size === 1) return timeline;

  // So many rows of one date are the periods of that day, unless a column of words tells them apart.
  const others = span === DAY && size >= 23 ? free.filter((column) => !columns.includes(column)) : undefined;
  counter ??= partsOf(rows, others ?? [], numberIn).find(isCounter);
  if (counter) columns.push(counter.column);
  const numbers = counter?.values ?? (others?.every((column) => /^[-\d]/.test(rows[0].cells[column])) ? occurrences(times) : undefined);
  return numbers ? divided(timeline, numbers, span, size) : timeline;
}

/** Period numbers divide the hour or the day (`span`) that they stand in. `size` is the most rows that share a time. */
function divided(timeline: Timeline, numbers: number[], span: number, size: number): Timeline {
  const { times } = timeline;
  const isOneSpan = distinct(times) === 1;
  if (!isOneSpan && distinct(numbers.map((value, row) => times[row] * 1e3 + value)) <= distinct(times) + 1) return timeline;
  const first = leastOf(numbers);
  const restarts = isOneSpan || spanOf(numbers) < size * 1.5;
  const count = restarts ? spanOf(numbers) + 1 : size;
  // A day on which clocks change has an hour more or less.
  const usual = span === HOUR ? count : PERIODS_IN_A_DAY.find((periods) => Math.abs(count - periods) <= periods / 24);
  const scale = usual ? 'minutes' : isOneSpan && count < 24 ? 'periods' : 'order';
  const length = scale === 'periods' ? 1 : span / (usual ?? count);
  return { ...timeline, scale, times: numbers.map((value, row) => times[restarts ? row : 0] + (value - first) * length) };
}

/** Its values, each taken once and in order, are evenly spaced. Two values show that only if they are neighbours. */
function isCounter({ values }: Part): boolean {
  const [first, second, ...rest] = Float64Array.from(new Set(values)).sort();
  return rest.length === 0 ? second - first === 1 : rest.every((value, at) => Math.abs((value - first) / (second - first) - at - 2) < 0.01);
}
