/** Splits the text of a table into rows of clean cells. */
import { createRequire } from 'node:module';
import type * as CsvParse from 'csv-parse/sync';
import { messageOf } from '../../output/errors.js';
import { failAtLine } from '../place.js';
import { grouped } from '../wording.js';
import { lineAt } from './text.js';

export interface Row {
  line: number;
  cells: string[];
}

/** How many rows of title may stand above the header. */
const SEARCHED_ROWS = 50;

class TooManyRows extends Error {}

/** A currency before or after a number, or a unit in brackets after it. */
const MARKED =
  /^([-+−]?)(?:([A-Z]{0,2}\p{Sc}|R[sp]\.?(?= )|(?:USD|EUR|GBP|CHF|INR)(?= )) ?)?([-+−]?[\d.,][\d.,' e+-]*?) ?(?:(\p{Sc}|%|EUR|USD)|\[([^[\]]+)\])?$/u;

/** A cell such as $1,500.00 as its numeral and its unit. */
export function splitUnit(cell: string): [numeral: string, unit?: string] {
  const [, sign, before, digits, after, bracketed] = (cell.length < 60 && /[^\d.,]/.test(cell) && MARKED.exec(cell)) || [];
  const unit = before ?? after ?? bracketed;
  return unit === undefined || (before && (after ?? bracketed)) ? [cell] : [sign + digits, unit];
}

export function looksNumeric(cell: string): boolean {
  return /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(splitUnit(cell)[0]);
}

/** The rows from line `first` on. Besides `mostRows` there is room for a header and notes. */
export function rowsFrom(first: number, text: string, separator: string, source: string, mostRows: number): Row[] {
  const rows: Row[] = [];
  try {
    // The parser is many times slower on rows that differ in width from the first, so it never sees the title.
    splitRows(blankAbove(text, first), separator, rows, mostRows + SEARCHED_ROWS);
  } catch (error) {
    if (error instanceof TooManyRows) refuseLength(source, mostRows);
    const { code, lines } = error as { code?: string; lines?: number };
    if (code === 'CSV_QUOTE_NOT_CLOSED') failAtLine(source, undefined, 'a double quote is opened and never closed; close it');
    failAtLine(source, lines, `is not a valid table: ${messageOf(error)}`);
  }
  return rows;
}

export function refuseLength(source: string, mostRows: number): never {
  return failAtLine(source, undefined, `has more rows than the limit of ${grouped(mostRows)}`);
}

export function firstRows(text: string, separator: string): Row[] {
  const rows: Row[] = [];
  try {
    splitRows(text, separator, rows, SEARCHED_ROWS);
  } catch {
    // Either there are rows enough, or quotes do not pair up, which the full reading reports if the separator is right.
  }
  return rows;
}

function blankAbove(text: string, line: number): string {
  const above = text.split('\n', Math.max(0, line - 1));
  return '\n'.repeat(above.length) + text.slice(above.reduce((offset, { length }) => offset + length + 1, 0));
}

/** Adds the rows that are not blank to `rows`, each with the line that it starts on. */
function splitRows(text: string, separator: string, rows: Row[], most: number): void {
  // Loaded here, since most runs read no table.
  const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof CsvParse;
  parse(separator === ' ' ? text.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : text, {
    delimiter: separator,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
    ltrim: separator !== ' ' && separator !== '\t',
    on_record: (record: string[], { lines }) => {
      const cells = record.map(cleanCell);
      const breaks = record.reduce((count, cell) => count + lineAt(cell, cell.length) - 1, 0);
      if (cells.some((cell) => cell !== '')) rows.push({ line: lines - breaks, cells });
      if (rows.length > most) throw new TooManyRows();
      return null;
    },
  });
}

/** Line breaks and no-break spaces in a cell become plain spaces. */
function cleanCell(cell: string): string {
  const text = /[^ -~]/.test(cell)
    ? cell
        .replace(/[\u200B\u2060\uFEFF]/g, '')
        .replace(/\s+/g, ' ')
        .normalize('NFC')
        .trim()
    : cell.trim();
  // A space after the closing quote leaves the quotes in place.
  return /^"[^"]*"$/.test(text) ? text.slice(1, -1).trim() : text;
}
