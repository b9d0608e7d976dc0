/** One CSV file as pandas writes it. Names are taken letter for letter, so none of the guesses of the other tables are made here. */
import { parse } from 'csv-parse/sync';
import { messageOf } from '../../../output/errors.js';
import { failAtLine } from '../../place.js';
import { quote } from '../../wording.js';
import type { Row } from '../table-rows.js';

export interface Sheet {
  source: string;
  /** The position of each column but the first, which names the rows. */
  columns: Map<string, number>;
  first: string;
  rows: Row[];
}

export function parseSheet(text: string, source: string): Sheet {
  const all: Row[] = [];
  const keep = (cells: string[], { lines }: { lines: number }): null => {
    if (cells.some((cell) => cell.trim() !== '')) all.push({ line: lines, cells });
    return null;
  };
  if (/^[^,\n]*[;\t|]/.test(text))
    failAtLine(source, 1, 'is not separated by commas; save it as PyPSA does, with commas and decimal points');
  try {
    parse(text, { relax_column_count: true, on_record: keep });
  } catch (error) {
    failAtLine(source, undefined, `is not a valid table: ${messageOf(error)}`);
  }
  const [{ line, cells: header } = { line: 1, cells: [''] }, ...rows] = all;
  const uneven = rows.find(({ cells }) => cells.length !== header.length);
  if (uneven)
    failAtLine(
      source,
      uneven.line,
      `has ${uneven.cells.length} cells, and the header ${header.length}; put the header first, and quote any cell with a comma`,
    );
  const columns = new Map<string, number>();
  header.forEach((heading, column) => {
    if (column === 0 || (heading === '' && rows.every(({ cells }) => cells[column] === ''))) return;
    if (columns.has(heading))
      failAtLine(
        source,
        line,
        heading === '' ? 'has columns with no heading; put the header first' : `has the column ${quote(heading)} twice; remove one`,
      );
    columns.set(heading, column);
  });
  return { source, columns, first: header[0], rows };
}

export const cellIn = ({ columns }: Sheet, { cells }: Row, heading: string): string => cells[columns.get(heading) ?? -1] ?? '';

/** Undefined for text that is no number, and NaN for an empty cell. */
function numberOf(cell: string): number | undefined {
  const text = cell.trim();
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^(nan)?$/i.test(text) ? NaN : undefined;
}

export function numberIn(sheet: Sheet, row: Row, heading: string, absent: number): number {
  const cell = cellIn(sheet, row, heading);
  const value =
    numberOf(cell) ?? failAtLine(sheet.source, row.line, `${quote(heading)} is ${quote(cell)}; give a plain number, such as 1250.5`);
  return Number.isNaN(value) ? absent : value;
}
