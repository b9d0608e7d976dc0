/** Which plants are in service. */
import { quote } from '../../wording.js';
import type { Row } from '../table-rows.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure } from './questions.js';

const YES = /^(1([.,]0+)?|true|t|yes|y|wahr|ja|vrai|oui|si|sí|verdadero|sim|sì|tak|да|是)$/;
const NO = /^(0([.,]0+)?|false|f|no|n|falsch|nein|faux|non|falso|não|nee|nie|нет|否)$/;
const RUNNING = /^(on|online|in|inservice|active|available|enabled|operating|operational|op|running|committed|existing)$/;
const STOPPED =
  /^(off|offline|out|outofservice|os|outage|onoutage|inactive|unavailable|disabled|retired|mothballed|decommissioned|maintenance|shutdown)$/;
/** Such a column sorts plants into kinds, however much its cells look like a switch. */
const KIND_OF_PLANT = /renew|\b(chp|vre|res)\b|therm|fossil|hydro|slack|control|flex|typ|fuel|tech|carrier|categ|class|group/;

const wordIn = (cell: string): string => cell.toLowerCase().replace(/[\s_]|(?<=.)-/g, '');

/** Undefined where the cell does not say. */
export function isInService(cell: string, { field }: Pick<Column, 'field'>): boolean | undefined {
  const word = wordIn(cell);
  if (RUNNING.test(word) || STOPPED.test(word)) return RUNNING.test(word);
  if (YES.test(word) || NO.test(word)) return YES.test(word) === (field === 'status');
  return word === '' && field === 'outage' ? true : undefined;
}

/** Whether a column that was not read could say which units are in service, by its cells or by its `name` in another language. */
export function hintsAtService(name: string, cells: string[]): boolean {
  const words = [...new Set(cells.map(wordIn))];
  if (words.some((word) => STOPPED.test(word))) return true;
  if (words.length < 2 || KIND_OF_PLANT.test(name)) return false;
  const isSwitch = words.every((word) => YES.test(word) || NO.test(word) || word === '') && words.some((word) => YES.test(word));
  const isDenial = (word: string): boolean =>
    words.length < 6 &&
    words.some((other) => other.length > 3 && word !== other && word.replace(/^(in|un|no[nt]?|n[aã]o|nicht|des?|не)/, '') === other);
  const isNamed =
    /stat(us|ut|o\b)|estado|\betat|situa|zustand|betrieb\b|servi[cz]|стат|состоян|状态|状態/.test(name) &&
    !cells.some((cell) => /\d\d/.test(cell));
  const isActive = (word: string): boolean => words.length < 6 && /^(a[ckt]?t[iy][fvw]|актив)\p{L}{0,3}$/u.test(word);
  return isSwitch || words.sort().join() === ',x' || isNamed || words.some(isDenial) || words.some(isActive);
}

/** Takes the rows that are out of service from the table, and gives them. */
export function takeOutOfService(plants: PlantTable): Row[] {
  const out = new Set<Row>();
  for (const column of [...plants.all('status'), ...plants.all('outage')]) {
    if (plants.isEmpty(column)) continue;
    const states = plants.cells(column).map((cell) => isInService(cell, column));
    const unclear = plants.rows[states.indexOf(undefined)];
    // "State" may be where a plant stands, and "availability" a fraction.
    const hasFractions = plants.cells(column).some((cell) => /^0?[.,]\d*[1-9]|%$/.test(cell));
    if (unclear && column.loose && (!states.includes(false) || hasFractions)) {
      plants.setAside(column, /avail|outage|maint/.test(column.words.join('')) ? 'availability' : 'label');
      continue;
    }
    if (unclear)
      plants.refuseRow(
        unclear,
        `${quote(unclear.cells[column.index])} in ${column.label} does not say whether the unit is in service; write 1 or 0`,
        cure('unused', column, 'all are'),
      );
    plants.rows.forEach((row, index) => states[index] || out.add(row));
    plants.reading.push(`${column.field === 'status' ? 'in' : 'out of'} service = ${plants.use(column)}`);
    if (out.size === plants.rows.length) plants.refuse(`by ${column.label} no unit is in service`, cure('unused', column, 'all are'));
  }
  plants.rows = plants.rows.filter((row) => !out.has(row));
  return [...out];
}
