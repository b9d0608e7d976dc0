/** One sheet as the text of a table, with a line for each of its rows. */
import { LIMITS } from '../../limits.js';
import { failAtLine } from '../../place.js';
import { grouped } from '../../wording.js';
import { NO_VALUE } from '../table-numbers.js';
import { looksNumeric } from '../table-rows.js';
import type { TableText } from '../table.js';
import type { Book } from './book.js';
import { shownText, visitXml } from './xml.js';

/** The row and the column, from 0, of a reference such as C2. */
function placeOf(reference: string): [number, number] {
  const [, letters = '', digits] = /^([A-Z]{1,3})([1-9]\d*)$/i.exec(reference) ?? [];
  if (letters === '') throw new Error(`${reference} is no cell`);
  return [Number(digits) - 1, [...letters].reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0) - 1];
}

export function sheetText(book: Book, { name: sheet, xml }: Book['sheets'][number], source: string): TableText {
  const refuse = (what: string, most: number): never =>
    failAtLine(source, undefined, `has more ${what} than the limit of ${grouped(most)}; save the table alone, or name its sheet`);
  const rows = new Map<number, string[]>();
  const ranges: string[] = [];
  let [row, column, height, width, value, isFormula] = [0, 0, 0, 0, '', false];
  visitXml(xml(), (element) => {
    const { name, attributes, parent } = element;
    if (name === 'row') [row, column] = [Number(attributes.r ?? row + 1), 0];
    if (name === 'mergeCell') ranges.push(attributes.ref ?? '');
    isFormula ||= name === 'f';
    value += name === 'v' && parent?.attributes.t !== 'inlineStr' ? element.text : shownText(element);
    if (name !== 'c') return;
    // A cell with no reference follows the one before it.
    [row, column] = attributes.r ? placeOf(attributes.r) : [Number(parent?.attributes.r ?? row + 1) - 1, column];
    const text = cellText(book, attributes.t, Number(attributes.s ?? 0), value, isFormula);
    if (text !== '') {
      [height, width] = [Math.max(height, row + 1), Math.max(width, column + 1)];
      if (!(height <= LIMITS.tableLines)) refuse('rows', LIMITS.tableLines);
      if (height * width > LIMITS.values || rows.size * width > book.room) refuse('cells', LIMITS.values);
      if (!rows.has(row)) rows.set(row, []);
      rows.get(row)![column] = text;
    }
    [column, value, isFormula] = [column + 1, '', false];
  });
  book.room -= rows.size * width;

  // Only rows of data repeat a merged cell. A title or a heading keeps its text in its first cell.
  const data = new Set(ranges.length > 0 ? [...rows.keys()].filter((at) => rows.get(at)!.some(looksNumeric)) : []);
  const merged: TableText['merged'] = [];
  let room: number = LIMITS.values;
  for (const range of ranges) {
    const [[top, left], [bottom, right]] = `${range}:${range}`.split(':').map(placeOf);
    const [text, end, last] = [rows.get(top)?.[left], Math.min(right + 1, width), Math.min(bottom, height)];
    if (text === undefined || !data.has(top)) continue;
    if ((room -= Math.abs((last - top + 1) * (end - left)) + 1) < 0) refuse('merged cells', LIMITS.values);
    for (let at = top; at <= last; at++) for (let across = left; across < end && rows.has(at); across++) rows.get(at)![across] = text;
    merged.push({ range, column: left });
  }

  const lines = new Array<string>(height).fill('');
  let size = 0;
  for (const [at, cells] of rows) {
    // Many cells can share one long text, so a small file could make a huge table.
    if ((size += cells.reduce((sum, { length }) => sum + length, 0)) > LIMITS.fileBytes) refuse('characters', LIMITS.fileBytes);
    lines[at] = Array.from({ length: width }, (_, across) => quoted(cells[across]?.replace(/\s+/g, ' ') ?? '')).join(',');
  }
  return { text: `${lines.join('\n')}\n`, source, separator: ',', sheet, merged };
}

const quoted = (text: string): string => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function cellText(book: Book, type: string | undefined, style: number, value: string, isFormula: boolean): string {
  // XlsxWriter saves 0 as the value of every formula. Text that is empty is a value, if it was worked out.
  const unworked = book.uncalculated ? value === '' || value === '0' : value === '' && type !== 'str';
  if (type === 'e' || (isFormula && unworked)) return NO_VALUE;
  if (value === '' || type === 'str' || type === 'inlineStr' || type === 'd') return value;
  if (type === 's') return book.strings[Number(value)] ?? NO_VALUE;
  if (type === 'b') return String(value === '1' || value === 'true');
  return Number.isNaN(Number(value)) ? value : book.formatOf(style)(Number(value));
}
