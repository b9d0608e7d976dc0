/** Finds the separator and the header of a table as people and spreadsheets save it. */
import { createRequire } from 'node:module';
import type * as CsvParse from 'csv-parse/sync';
import { messageOf } from '../../errors.js';
import { LIMITS } from '../limits.js';
import { failAtLine } from '../place.js';
import { grouped, quote } from '../wording.js';
import { lineAt } from './text.js';

export interface Row {
  line: number;
  cells: string[];
}

/** Every row has as many cells as the header. A table without a header has empty headings. */
export interface Table {
  source: string;
  separator: string;
  header: Row;
  rows: Row[];
}

/** In order of preference. The comma comes late so that a single column may use it as its decimal mark. */
const SEPARATORS = [';', '\t', ',', '|', ' '];
/** How many rows of title may stand above the header. */
const SEARCHED_ROWS = 50;
const SEARCHED_CHARACTERS = 2 ** 20;

class TooManyRows extends Error {}

/** A heading without its letter case, spacing, punctuation or bracketed unit. */
export function headingKey(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\([^()]*\)|\[[^[\]]*\]/g, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function looksNumeric(cell: string): boolean {
  return /^[-+]?[\d.,]+(e[-+]?\d+)?$/i.test(cell);
}

/** Whether a row with this label sums up the others. */
export function isSummary(label: string): boolean {
  return /^(grand|sub)?(totals?|sum|summe|gesamt|average|mean)$/.test(headingKey(label));
}

/** The header is the row with most headings that `isKnown`; if there are none, the first row, unless that holds a number. */
export function parseTable(text: string, source: string, isKnown: (heading: string) => boolean, mostRows = Infinity): Table {
  if (lineAt(text, text.length - 1) > LIMITS.tableLines)
    failAtLine(source, undefined, `has more lines than the limit of ${grouped(LIMITS.tableLines)}`);
  const declared = /^"?sep=(.)"?[,;\t]*\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const top = body.slice(0, SEARCHED_CHARACTERS);
  const { separator, headerLine } = findHeader(top, declared ? [declared[1]] : SEPARATORS, isKnown);

  const stray = firstRows(top, separator).find(({ line, cells }) => line < headerLine && cells.filter(looksNumeric).length > 1);
  if (stray)
    failAtLine(
      source,
      stray.line,
      `looks like data, but stands above the header on line ${headerLine}; keep one table to a file, with its header first`,
    );

  const rows: Row[] = [];
  try {
    // The parser is many times slower on rows that differ in width from the first, so it never sees the title.
    splitRows(blankAbove(body, headerLine), separator, rows, 1 + mostRows);
  } catch (error) {
    if (error instanceof TooManyRows) failAtLine(source, undefined, `has more rows than the limit of ${grouped(mostRows)}`);
    const { code, lines } = error as { code?: string; lines?: number };
    const unclosed = code === 'CSV_QUOTE_NOT_CLOSED';
    failAtLine(
      source,
      unclosed ? undefined : lines,
      unclosed ? 'a double quote is opened and never closed; close it' : `is not a valid table: ${messageOf(error)}`,
    );
  }
  if (rows.length === 0) failAtLine(source, undefined, 'has no rows');

  const headless = headerLine === 0 && rows[0].cells.some(looksNumeric);
  const width = rows[0].cells.findLastIndex((cell) => cell !== '') + 1;
  const header = headless ? { line: rows[0].line, cells: new Array<string>(width).fill('') } : rows.shift()!;
  header.cells.length = width;
  if (rows.length === 0) failAtLine(source, header.line, 'has a header but no rows under it');
  for (const row of rows) fitRow(row, width, separator, source);
  return { source, separator, header, rows };
}

/** `headerLine` is 0 where no heading is known. */
function findHeader(text: string, separators: string[], isKnown: (heading: string) => boolean): { separator: string; headerLine: number } {
  const firstLine = /\S.*/.exec(text)?.[0] ?? '';
  const fallback = separators.find((separator) => separator !== ' ' && firstLine.includes(separator)) ?? separators[0];
  let best = { separator: fallback, headerLine: 0, known: 0, width: Infinity };
  for (const separator of separators) {
    // Titles and headings hold spaces too, so spaces separate only where nothing else does.
    if (separator === ' ' && best.known > 1) break;
    for (const { line, cells } of firstRows(text, separator)) {
      const known = cells.filter(isKnown).length;
      if (separator === ' ' && known < Math.max(2, cells.length / 2 + 1)) continue;
      const splitsFurther = known === best.known && line === best.headerLine && cells.length > best.width;
      if (known > best.known || splitsFurther) best = { separator, headerLine: line, known, width: cells.length };
    }
  }
  return best;
}

function firstRows(text: string, separator: string): Row[] {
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

/** A row of another width has cells under the wrong headings, or has lost some. */
function fitRow({ line, cells }: Row, width: number, separator: string, source: string): void {
  const extra = cells.slice(width).find((cell) => cell !== '');
  if (extra !== undefined) {
    const cure =
      separator === ',' ? 'put quotes around any cell that holds a comma, such as a decimal comma' : 'give every column a heading';
    failAtLine(source, line, `has more cells than the header's ${width}, with ${quote(extra)} left over; ${cure}`);
  }
  if (cells.length < width) {
    failAtLine(
      source,
      line,
      `the row that starts ${quote(cells[0])} has ${cells.length} of the header's ${width} cells; complete it (cells may be empty) or remove it`,
    );
  }
  cells.length = width;
}
