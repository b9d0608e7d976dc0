/** Dates and times of day in cells, as minutes. NaN stands for a cell that holds none. */
import { MINUTES_IN } from '../unit.js';

const YEAR_FIRST = /(?<![\d.])((?:19|20)\d\d)(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)|(\d\d)(\d\d)(?=T|\s|$)|[-/](\d\d)$)/;
const YEAR_LAST = /(?<![\d.:])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])/;
const NAMED_MONTH = /(?:(?<!\d)(\d\d?)[-. ]*(?:de )?(\p{L}{3,})\.?|(\p{L}{3,})\.? (\d\d?))(?:[-, ]+| de )(\d{4}|\d\d)(?![\d:])/u;
/** After a date, a time may also be written as 02.15 or with the word for hours. */
const AFTER_DATE = /(?<=\d{4}\S* |\d\d[-/]\d\d |[日T] ?)(\d\d?)(?:\.(\d\d)| ?[h时時](?: ?(\d\d?)分)?)(?![\d.])/;
const CLOCK = /(?<![\d:])(\d{1,4})[ab]?[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m)?(?: ?(?:utc|gmt)?([-+])(\d\d):?(\d\d)?$)?/i;

let months: Map<string, number> | undefined;

function monthNamed(name: string): number {
  months ??= new Map(
    ['de', 'fr', 'es', 'it', 'pt', 'nl', 'en-GB', 'en'].flatMap((locale) =>
      (['short', 'long'] as const).flatMap((month) => {
        const names = new Intl.DateTimeFormat(locale, { month, timeZone: 'UTC' });
        return Array.from({ length: 12 }, (_, at) => [names.format(Date.UTC(2000, at)).toLowerCase().replace('.', ''), at + 1] as const);
      }),
    ),
  );
  return months.get(name.toLowerCase()) ?? NaN;
}

export function midnightOf(year: number, month: number, day: number): number {
  return month >= 1 && month <= 12 && day >= 1 && day <= 31 ? Date.UTC(year < 100 ? 2000 + year : year, month - 1, day) / 60_000 : NaN;
}

/** `monthFirst` settles 01/02/2030. With dots the day is always first. */
export function dateIn(cell: string, monthFirst = false): number {
  const iso = YEAR_FIRST.exec(cell);
  if (iso) return midnightOf(+iso[1], +(iso[2] ?? iso[4] ?? iso[6]), +(iso[3] ?? iso[5] ?? 1));
  const [, first, mark, second, year] = YEAR_LAST.exec(cell) ?? [];
  if (year) return monthFirst && mark !== '.' ? midnightOf(+year, +first, +second) : midnightOf(+year, +second, +first);
  const named = NAMED_MONTH.exec(cell.slice(0, 60));
  return named ? midnightOf(+named[5], monthNamed(named[2] ?? named[3]), +(named[1] ?? named[4])) : NaN;
}

/** The first time in the cell, in UTC if it has an offset. A minus between two times with no date or seconds makes a range. */
export function clockIn(cell: string): number {
  const [, hours, minutes, seconds, half, sign, offsetHours, offsetMinutes = 0] =
    CLOCK.exec(cell.replace(AFTER_DATE, (_, hour, dotted, named) => `${hour}:${String(dotted ?? named ?? 0).padStart(2, '0')}`)) ??
    /\b(\d\d?)()() ?([ap])m\b/i.exec(cell) ??
    [];
  const hour = half ? (+hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hours;
  const isOffset = sign === '+' || (sign === '-' && (seconds !== undefined || /\dT\d/.test(cell)) && cell.length > 17);
  const offset = isOffset ? Number(`${sign}1`) * (MINUTES_IN.hour * +offsetHours + +offsetMinutes) : 0;
  return MINUTES_IN.hour * hour + +minutes + +(seconds ?? 0) / 60 - offset;
}

/** A bare number such as 20300101 could be a demand. */
export const looksLikeTime = (cell: string): boolean =>
  /\D/.test(cell) && !Number.isNaN(dateIn(cell) || dateIn(cell, true) || clockIn(cell));
