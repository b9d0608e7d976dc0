/** A column whose cells are curves, such as 225 + 8.4P + 0.0025P², becomes a column for each term. */
import { failAtLine } from '../../place.js';
import { quote } from '../../wording.js';
import { plainText } from '../heading.js';
import type { Table } from '../table.js';
import { TERMS } from './fields.js';

const NUMBER = '(?:\\d+\\.?\\d*|\\.\\d+)(?:e[-+]?\\d+)?';
const TERM = new RegExp(`([-+]|^)(${NUMBER})(?:[*·×]?([px])(?:g?_?i)?(?:(?:\\^|\\*\\*)?([23]))?)?`, 'gy');
const LONGEST_CURVE = 200;

const compact = (cell: string): string => plainText(cell.slice(0, LONGEST_CURVE)).replace(/\s/g, '');
const looksLikeCurve = (cell: string): boolean => /\d/.test(cell) && cell.includes('+') && /^[-+]?[\d.].*\d[*·×]?[px]/.test(compact(cell));

/** The coefficients by degree, as text. */
function termsIn(cell: string): string[] | undefined {
  const text = compact(cell);
  const terms: string[] = [];
  let length = 0;
  for (const [whole, sign, number, output, power] of text.matchAll(TERM)) {
    const degree = output ? Number(power ?? 1) : 0;
    if (terms[degree] !== undefined) return undefined;
    terms[degree] = sign + number;
    length += whole.length;
  }
  return length === text.length && cell.length <= LONGEST_CURVE ? terms : undefined;
}

/** The new columns come last, so that the others keep their positions. Gives the position of the one that was split. */
export function splitCurves({ source, header, rows }: Table, isLeftOut: (column: number) => boolean): number | undefined {
  const column = header.cells.findIndex((_, index) => !isLeftOut(index) && rows.some(({ cells }) => looksLikeCurve(cells[index])));
  if (column < 0) return undefined;
  const refuse = (line: number, cell: string): never =>
    failAtLine(source, line, `${quote(cell)} is not a polynomial such as 225 + 8.4P + 0.0025P^2; write it so, or give each term a column`);
  const curves = rows.map(({ line, cells }) => termsIn(cells[column]) ?? refuse(line, cells[column]));
  TERMS.forEach((term, degree) => {
    if (!curves.some((curve) => curve[degree] !== undefined)) return;
    header.cells.push(`${term} (${header.cells[column].replace(/[([].*/, '').trim()})`);
    rows.forEach(({ cells }, row) => cells.push(curves[row][degree] ?? ''));
  });
  return column;
}
