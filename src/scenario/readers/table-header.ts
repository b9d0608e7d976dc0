/** A header may take up to three rows: names of groups of columns, the headings, and their units. */
import { isUnit } from './heading.js';
import { looksNumeric, type Row } from './table-rows.js';

const isBlank = (cell: string): boolean => /^[([]?[-–—]*[)\]]?$/.test(cell);

/** Whether `row`, which follows the header, belongs to it. */
export function continuesHeader(header: Row, row: Row | undefined, isKnown: (heading: string) => boolean): boolean {
  // "100 MW" is a plant's capacity, if badly written.
  if (!row || row.cells.some((cell) => looksNumeric(cell.replace(/\s*[kMG]W$/, '')))) return false;
  return row.cells.every(isBlank) || row.cells.some((cell, column) => isUnit(cell) || (!header.cells[column] && isKnown(cell)));
}

/** Whether `row`, just above the header, labels its columns rather than the table. */
export function groupsColumns(row: Row | undefined, header: Row): boolean {
  if (!row || row.cells.length < header.cells.length || row.cells.some((cell) => looksNumeric(cell) || /=|\+.*\+/.test(cell))) return false;
  return row.cells.some((cell, column) => column > 0 && cell !== '');
}

/** One row of headings from two. Units and the names of groups go in brackets after the column's own name. */
export function joinHeadings(upper: string[], lower: string[], lowerHasNames = false): string[] {
  const bracketed = (text: string): string => (/^[([].*[)\]]$/.test(text) ? text : `(${text})`);

  const lowerIsUnits = !lowerHasNames && lower.filter(isUnit).length >= lower.filter((cell) => !isBlank(cell)).length / 2;
  let group = '';
  return Array.from({ length: Math.max(upper.length, lower.length) }, (_, column) => {
    const [above = '', below = ''] = [upper[column], lower[column]];
    // A merged cell keeps its text in its first column.
    if (above !== '') group = isUnit(above) || isBlank(below) || isUnit(below) ? '' : above;
    if (isBlank(below)) return above;
    if (lowerIsUnits || isUnit(below)) return above === '' ? below : `${above} ${bracketed(below)}`;
    return above || group ? `${below} ${bracketed(above || group)}` : below;
  });
}
