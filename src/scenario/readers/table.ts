/** Finds the separator and the header of a table as people and spreadsheets save it. */
import { LIMITS } from '../limits.js';
import { failAtLine } from '../place.js';
import { grouped, quote } from '../wording.js';
import { isUnit } from './heading.js';
import { continuesHeader, groupsColumns, joinHeadings } from './table-header.js';
import { firstRows, looksNumeric, refuseLength, rowsFrom, type Row } from './table-rows.js';
import { lineAt } from './text.js';

/** The text of a file, or of one sheet of a workbook. */
export interface TableText {
  text: string;
  source: string;
  /** Where it is certain. */
  separator?: string;
  sheet?: string;
  /** The merged ranges whose value stands in each of their cells. */
  merged?: { range: string; column: number }[];
}

/** Every row has as many cells as the header. A table without a header has empty headings. */
export interface Table {
  source: string;
  separator: string;
  header: Row;
  rows: Row[];
  /** The titles above it and the notes under it. */
  captions: string[];
  /** It was saved with its headings down the first column. */
  turned: boolean;
}

interface Expectation {
  isKnown: (heading: string) => boolean;
  /** Known, and no bare letter, which could as well name a row. Without this test no table is turned. */
  isName?: (heading: string) => boolean;
  mostRows?: number;
}

interface Layout {
  separator: string;
  /** 0 where no heading is known. */
  headerLine: number;
  /** How many of the header's cells are known. */
  known: number;
  turned?: boolean;
}

/** In order of preference. The comma comes late so that a single column may use it as its decimal mark. */
const SEPARATORS = [';', '\t', ',', '|', ' '];
const SEARCHED_CHARACTERS = 2 ** 20;
const FOOTNOTE = /^([#*†]|(notes?|sources?|where)\b)|=.*\+/i;

/** A heading without its letter case, spacing, punctuation or bracketed unit. */
export function headingKey(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\([^()]*\)|\[[^[\]]*\]/g, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether a row with this label sums up the others. */
export function isSummary(label: string): boolean {
  return /^(grand|sub)?(totale?s?|totaal|suma?|summe|(ins)?gesamt|итого|всего|[合总][计計]|average|mean)$/.test(headingKey(label));
}

/** The header is the row with most headings that are known; if there are none, the first row, unless that holds a number. */
export function parseTable({ text, source, separator: stated }: TableText, expectation: Expectation): Table {
  const { isKnown, mostRows = Infinity } = expectation;
  if (lineAt(text, text.length - 1) > LIMITS.tableLines)
    failAtLine(source, undefined, `has more lines than the limit of ${grouped(LIMITS.tableLines)}`);
  const declared = /^"?sep=(.)"?[,;\t]*\n/i.exec(text);
  const body = declared ? text.slice(declared[0].length - 1) : text;
  const top = body.slice(0, SEARCHED_CHARACTERS);
  const only = stated ?? declared?.[1];
  const separators = only === undefined ? SEPARATORS : [only];
  const upright = findHeader(top, separators, isKnown);
  const { separator, headerLine, turned = false } = findTurned(top, separators, upright, expectation) ?? upright;

  const titles = firstRows(top, separator).filter(({ line }) => line < headerLine);
  const stray = titles.find(({ cells }) => cells.filter(looksNumeric).length > 1);
  if (stray)
    failAtLine(
      source,
      stray.line,
      `looks like data, but stands above the header on line ${headerLine}; keep one table to a file, with its header first`,
    );

  let rows = rowsFrom(headerLine, body, separator, source, mostRows);
  if (rows.length === 0) failAtLine(source, undefined, 'has no rows');
  const footnotes = rows.splice(Math.max(1, rows.findLastIndex((row) => !isFootnote(row)) + 1));
  if (turned) rows = turn(rows, separator, source);

  const headless = headerLine === 0 && rows[0].cells.some(looksNumeric);
  const header = headless ? { line: rows[0].line, cells: rows[0].cells.slice(0, widthOf(rows[0])).fill('') } : rows.shift()!;
  if (!headless) {
    const above = titles.at(-1);
    const hasNames = header.cells.some((cell) => isKnown(cell) && !isUnit(cell));
    if (!turned && above?.line === headerLine - 1 && groupsColumns(above, header))
      header.cells = joinHeadings(above.cells, header.cells, hasNames);
    for (let more = 0; more < 2 && continuesHeader(header, rows[0], isKnown); more++)
      header.cells = joinHeadings(header.cells, rows.shift()!.cells);
    header.cells.length = widthOf(header);
  }
  if (rows.length === 0) failAtLine(source, header.line, 'has a header but no rows under it');
  if (rows.length > mostRows) refuseLength(source, mostRows);
  if (!turned) refuseSecondTable(rows, isKnown, source);
  for (const row of rows) fitRow(row, header.cells.length, separator, source);
  const captions = [...titles, ...footnotes].map(({ cells }) => cells.filter((cell) => cell !== '').join(separator));
  return { source, separator, header, rows, captions, turned };
}

const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== '') + 1;
const isFootnote = ({ cells }: Row): boolean => FOOTNOTE.test(cells[0].slice(0, 500)) && !cells.some(looksNumeric);

/** Headings under the numbers of the first row start another table, and so does a title just above them. */
function refuseSecondTable(rows: Row[], isKnown: (heading: string) => boolean, source: string): void {
  const numeric = rows[0].cells.map(looksNumeric);
  const at = rows.findIndex(
    ({ cells }) =>
      !cells.some(looksNumeric) && cells.some((cell, column) => numeric[column] && isKnown(cell)) && cells.filter(isKnown).length > 1,
  );
  if (at <= 0) return;
  const start = widthOf(rows[at - 1]) === 1 ? rows[at - 1] : rows[at];
  failAtLine(source, start.line, 'a second table starts here; keep one table to a file or a sheet');
}

function findHeader(text: string, separators: string[], isKnown: (heading: string) => boolean): Layout {
  const firstLine = /\S.*/.exec(text)?.[0] ?? '';
  const fallback = separators.find((separator) => separator !== ' ' && firstLine.includes(separator)) ?? separators[0];
  let best = { separator: fallback, headerLine: 0, known: 0, width: Infinity };
  for (const separator of separators) {
    // Titles and headings hold spaces too, so spaces separate only where nothing else does.
    if (separator === ' ' && best.known > 1) break;
    const rows = firstRows(text, separator);
    for (const { line, cells } of rows) {
      // A title may have as many known words as the header, but then nothing under it is split.
      if (cells.length > 1 && line < rows.at(-1)!.line && rows.every((row) => row.line <= line || row.cells.length === 1)) continue;
      const known = cells.filter(isKnown).length;
      if (separator === ' ' && known < Math.max(2, cells.length / 2 + 1)) continue;
      // A row of numbers is no header for having one cell that reads like a heading.
      if (known === 1 && cells.filter(looksNumeric).length > 1 && (best.known > 0 || !isKnown(cells[0]))) continue;
      if (known === 1 && /^[a-h]$/i.test(cells[0]) && cells.some(looksNumeric)) continue;
      const splitsFurther = known === best.known && line === best.headerLine && cells.length > best.width;
      if (known > best.known || splitsFurther) best = { separator, headerLine: line, known, width: cells.length };
    }
  }
  if (best.known > 0) return best;
  // Where no heading is known, the header is the first row of words that is as wide as the numbers under it.
  for (const separator of separators.filter((mark) => mark !== ' ')) {
    const rows = firstRows(text, separator);
    const data = rows.findIndex(({ cells }) => cells.slice(1).some(looksNumeric));
    const header = rows.slice(0, Math.max(0, data)).find((row) => widthOf(row) >= widthOf(rows[data]));
    if (header) return { separator, headerLine: header.line, known: 0 };
  }
  return best;
}

/** The layout of a table on its side, if the first column makes a better header than the best row does. */
function findTurned(text: string, separators: string[], upright: Layout, { isKnown, isName }: Expectation): Layout | undefined {
  if (!isName) return undefined;
  for (const separator of separators) {
    if (separator === ' ' && upright.separator !== ' ' && upright.known > 1) break;
    const rows = firstRows(text, separator);
    const labelled = rows.filter(({ cells }) => isKnown(cells[0]) && cells.slice(1).some(looksNumeric));
    if (labelled.length < 2) continue;
    const { headerLine } = separator === upright.separator ? upright : findHeader(text, [separator], isKnown);
    const across = rows.find(({ line }) => line === headerLine)?.cells.slice(1) ?? [];
    const names = labelled.filter(({ cells }) => isName(cells[0])).length;
    if (across.some(isKnown) && names < across.filter(isName).length + 2) continue;
    // Titles are narrower than the table.
    const top = rows.find((row) => widthOf(row) >= Math.min(...labelled.map(widthOf)))!;
    // Under long words that differ, the letters A and B name plants.
    const kinds = new Set(top.cells.slice(1).map((cell) => cell.replace(/\d+|\b\w\b/g, '')));
    if (names === 0 && kinds.size > 1 && labelled.every(({ cells }) => cells[0].length === 1)) continue;
    return { separator, headerLine: top.line, known: labelled.length, turned: true };
  }
  return undefined;
}

/** Each new row keeps the table's first line, since it has none of its own. */
function turn(rows: Row[], separator: string, source: string): Row[] {
  const width = widthOf(rows[0]);
  for (const row of rows) fitRow(row, width, separator, source);
  const turned = rows[0].cells.map((_, column) => ({ line: rows[0].line, cells: rows.map(({ cells }) => cells[column]) }));
  return turned.filter(({ cells }) => cells.some((cell) => cell !== ''));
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
    const cure = 'complete it (cells may be empty) or remove it';
    failAtLine(source, line, `the row that starts ${quote(cells[0])} has ${cells.length} of the header's ${width} cells; ${cure}`);
  }
  cells.length = width;
}
