/** Puts the time of each row of a profile together from the columns that label it. */
import { timeKind, type ProfileTable } from '../profile-table.js';
import { typical } from '../table-numbers.js';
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
  /** Only its numbers suggest that the column counts periods. */
  guessed?: boolean;
}

interface Part {
  column: number;
  values: number[];
}

const { day: DAY, hour: HOUR } = MINUTES_IN;
const PERIODS_IN_A_DAY = [24, 48, 96, 144, 288, 1440];

export const rangeOf = (values: number[]): [number, number] => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];
const spanOf = (values: number[]): number => rangeOf(values)[1] - rangeOf(values)[0];
const distinct = (values: number[]): number => new Set(values).size;
const numberIn = (cell: string): number => (looksLikeTime(cell) ? NaN : Number(/\d+([.,]\d+)?/.exec(cell)?.[0].replace(',', '.')));

/** For each item, how many like it came before. */
export function occurrences<T>(items: T[]): number[] {
  const seen = new Map<T, number>();
  return items.map((item) => seen.set(item, (seen.get(item) ?? -1) + 1).get(item)!);
}

/** `free` are the columns that hold no demand. `refuse` is told of a time that cannot be read among others that can. */
export function timelineOf(
  profile: ProfileTable,
  rows: Row[],
  free: number[],
  refuse: (row: Row, column: number) => never,
): Timeline | undefined {
  const headings = profile.table.header.cells;
  const labels = free.filter((column) => profile.isLabel(column));
  // An empty cell repeats the one above it, as where a day's date is written once.
  const read = (columns: number[], parse: (cell: string) => number): Part[] =>
    columns.flatMap((column) => {
      let above = NaN;
      if (rows.slice(0, 3).every(({ cells }) => Number.isNaN(parse(cells[column])))) return [];
      const values = rows.map(({ cells }) => (cells[column] === '' ? above : (above = parse(cells[column].slice(0, 100)))));
      return [{ column, values }];
    });
  const isWhole = ({ values }: Part): boolean => values.every(Number.isFinite);
  const richest = (parts: Part[]): Part | undefined => parts.filter(isWhole).sort((a, b) => distinct(b.values) - distinct(a.values))[0];
  const counted = (kind: string): Part | undefined =>
    richest(
      read(
        labels.filter((column) => timeKind(headings[column]) === kind),
        numberIn,
      ),
    );

  const [dates, clocks] = [[...read(labels, dateIn), ...read(labels, (cell) => dateIn(cell, true))], read(labels, clockIn)];
  for (const parts of [dates, clocks])
    if (parts.length > 0 && !parts.some(isWhole)) refuse(rows[parts[0].values.findIndex(Number.isNaN)], parts[0].column);
  // Of day first and month first, the reading that keeps the dates closer together is right.
  const readings = dates.filter(isWhole).sort((a, b) => spanOf(a.values) - spanOf(b.values));
  const stamps = clocks.flatMap(({ column, values }) => {
    const own = readings.find((part) => part.column === column);
    return own ? [{ column, values: values.map((clock, row) => clock + own.values[row]) }] : [];
  });
  const date = richest([...stamps, ...readings]);
  const isStamp = stamps.includes(date!);
  const clock = isStamp ? undefined : richest(clocks);
  const [year, month, day] = ['year', 'month', 'day'].map((kind) => (date ? undefined : counted(kind)));
  const hasClock = (isStamp && distinct(date!.values.map((time) => time % DAY)) > 1) || clock !== undefined;
  let [hour, minute] = ['hour', 'minute'].map((kind) => (hasClock ? undefined : counted(kind)));
  const isCalendar =
    month !== undefined && (day?.values ?? [1]).every((value) => value <= 31) && month.values.every((value) => value >= 1 && value <= 12);
  const days =
    date?.values ??
    (isCalendar
      ? month.values.map((value, row) => midnightOf(year?.values[row] ?? calendarYear(month, day), value, day?.values[row] ?? 1))
      : day?.values.map((value) => value * DAY));
  let counter = counted('period');
  // Hours may be written as 0130, or run on through the days.
  if (hour && rangeOf(hour.values)[1] >= 100 && hour.values.every((value) => value <= 2400 && value % 100 < 60 && value % 5 === 0))
    hour.values = hour.values.map((value) => Math.floor(value / 100) + (value % 100) / HOUR);
  else if (hour && days && rangeOf(hour.values)[1] > 25) [counter, hour] = [hour, undefined];
  if (minute && days && !hour && rangeOf(minute.values)[1] > DAY) [counter, minute] = [minute, undefined];

  const parts = [date, clock, ...(isCalendar ? [year, month] : []), day, hour, minute].filter((part) => part !== undefined);
  const times = rows.map(
    (_, row) => (days?.[row] ?? 0) + (clock?.values[row] ?? 0) + HOUR * (hour?.values[row] ?? 0) + (minute?.values[row] ?? 0),
  );
  const columns = parts.map(({ column }) => column);
  const dated = date !== undefined || (isCalendar && year !== undefined);
  const cycle = dated ? Infinity : isCalendar ? 365 * DAY : day ? 28 * DAY : spanOf(times) <= DAY + HOUR ? DAY : Infinity;
  // 01/01, 01/02 and 01/03 may be days or months.
  const isEither =
    !hasClock &&
    readings.some(({ values }) => spanOf(values) > spanOf(days!) && values.every((time) => new Date(time * 60_000).getUTCDate() === 1));
  const timeline: Timeline = {
    times,
    columns,
    scale: (isEither && !hour) || (day?.values[0] ?? 0) > 1e5 ? 'order' : 'minutes',
    dated,
    cycle,
  };
  const size = rangeOf(occurrences(times))[1] + 1;
  if (parts.length > 0 && size === 1) return timeline;

  const span = hasClock || hour ? HOUR : DAY;
  const unknown = read(
    free.filter((column) => (parts.length > 0 ? span === DAY && size >= 23 : column === 0)),
    numberIn,
  ).find(isCounter);
  const guessed = !counter;
  counter ??= unknown;
  if (parts.length === 0) {
    if (!counter) return undefined;
    const range = spanOf(counter.values);
    return {
      times: counter.values,
      columns: [counter.column],
      scale: 'periods',
      dated,
      cycle: range >= 23 ? 2 * range : Infinity,
      guessed,
    };
  }
  // A day's rows with nothing to tell them apart are its periods, in order.
  const isAlone =
    !counter && span === DAY && size >= 23 && !free.some((column) => !columns.includes(column) && !/^[-\d]/.test(rows[0].cells[column]));
  const numbers = counter?.values ?? (isAlone ? occurrences(times) : undefined);
  if (!numbers || (distinct(numbers.map((value, row) => times[row] * 1e3 + value)) <= distinct(times) + 1 && distinct(times) > 1))
    return timeline;
  // Period numbers divide the hour or the day that they stand in. A day on which clocks change has an hour more or less.
  const [first] = rangeOf(numbers);
  const restarts = spanOf(numbers) < size * 1.5 || distinct(times) === 1;
  const count = restarts ? spanOf(numbers) + 1 : size;
  const usual = span === HOUR ? count : PERIODS_IN_A_DAY.find((periods) => Math.abs(count - periods) <= periods / 24);
  const scale = usual ? 'minutes' : distinct(times) === 1 && count < 24 ? 'periods' : 'order';
  const length = scale === 'periods' ? 1 : span / (usual ?? count);
  return {
    ...timeline,
    scale,
    columns: [...columns, ...(counter ? [counter.column] : [])],
    times: numbers.map((value, row) => times[restarts ? row : 0] + (value - first) * length),
  };
}

/** Its values, each taken once and in order, are evenly spaced. Two values show that only if they are neighbours. */
function isCounter({ values }: Part): boolean {
  const [first, second, ...rest] = Float64Array.from(new Set(values)).sort();
  return rest.length === 0 ? second - first === 1 : rest.every((value, at) => Math.abs((value - first) / (second - first) - at - 2) < 0.01);
}

/** Without a year, February has 29 days only if the 29th is there. */
const calendarYear = (month: Part, day: Part | undefined): number =>
  month.values.some((value, row) => value === 2 && day?.values[row] === 29) ? 2000 : 2001;

/** How far each time lies after the one before it, once a new day or a change of clocks is allowed for. */
export function stepsOf(times: number[], { dated, cycle, scale }: Timeline): { steps: number[]; clocksChange: boolean } {
  const raw = times.slice(1).map((time, row) => Math.round(1e6 * (time - times[row])) / 1e6);
  const usual = -typical(raw.filter((step) => step > 0).map((step) => -step));
  const [least, most] = rangeOf(times);
  const repeats = distinct(times) < times.length;
  let [changedAt, isPastMidnight] = [NaN, false];
  const steps = raw.map((step, row) => {
    if (step === usual) return step;
    const from = new Date(times[row] * 60_000);
    // Clocks change in spring and in autumn, in a night before or after a Sunday.
    const isSeason = dated
      ? [2, 3, 8, 9, 10].includes(from.getUTCMonth()) && new Date(+from + 2 * 3.6e6).getUTCDay() <= 1
      : step < usual && raw.length * usual >= 22 * HOUR;
    const isChange =
      isSeason && (from.getUTCHours() + 2) % 24 < 6 && scale === 'minutes' && usual <= HOUR && Math.abs(step - usual) === HOUR;
    if (isChange && !(Math.abs(times[row] - changedAt) < 90 * DAY)) return ((changedAt = times[row]), usual);
    // A trading day keeps its date past midnight.
    if (usual < DAY / 2 && step === usual + (isPastMidnight ? DAY : -DAY) && cycle !== DAY)
      return ((isPastMidnight = !isPastMidnight), usual);
    if (step >= 0 || (-step < cycle / 2 && (dated || !repeats || times[row] !== most || times[row + 1] !== least))) return step;
    return cycle === DAY ? step + DAY || usual : usual;
  });
  return { steps, clocksChange: !Number.isNaN(changedAt) };
}
