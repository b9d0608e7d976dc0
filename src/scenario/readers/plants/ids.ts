/** The columns that name the plants and their carriers. */
import { isName } from '../../area-schema.js';
import { quote } from '../../wording.js';
import { looksNumeric } from '../table-rows.js';
import { isSummary } from '../table.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, type Cure } from './questions.js';

const PREFERRED = ['id', 'name', 'agent', 'plant', 'generator', 'gen', 'unit'];
const CARRIERS = ['carrier', 'fuel', 'fueltype', 'technology', 'tech', 'type'];

/** Of several, the plainest name whose cells all differ. Failing any, a first column of distinct words. */
export function findIds(plants: PlantTable): Column | undefined {
  const identifies = (column: Column): boolean => new Set(plants.cells(column).filter(Boolean)).size === plants.rows.length;
  const rank = ({ words, loose }: Column): number => (PREFERRED.indexOf(words.join('')) + 1 || PREFERRED.length + 1) + (loose ? 1 : 0);
  const named = plants.all('id').sort((a, b) => rank(a) - rank(b));
  const [first] = plants.columns;
  const isNumbering = plants.table.turned && plants.cells(first).every((cell, row) => cell === String(row + 1));
  const isFree = !first.field && !first.symbol && !first.used && !plants.isChosen('id');
  const isWords = isFree && (isNumbering || !plants.cells(first).some(looksNumeric)) && identifies(first);
  const ids =
    named.find(identifies) ??
    named.find((column) => column.chosen || PREFERRED.includes(column.words.join('')) || plants.cells(column).some(isSummary)) ??
    (isWords ? first : undefined);
  for (const column of named.filter((other) => other !== ids)) {
    if (/^(units|generators|plants)$/.test(column.words.join('')) && plants.cells(column).every(looksNumeric)) column.field = 'count';
    else plants.setAside(column, 'label');
  }
  if (ids) ids.field = 'id';
  return ids;
}

/** By row, from a column of words that gives nothing else. It counts as read from here on. */
export function findCarriers(plants: PlantTable): string[] | undefined {
  const named = CARRIERS.flatMap((name) => plants.columns.filter(({ used, chosen, words }) => !used && !chosen && words.join('') === name));
  const column = named.find(
    (some) => plants.cells(some).every((cell) => !cell || (isName(cell) && !looksNumeric(cell))) && !plants.isEmpty(some),
  );
  if (!column) return undefined;
  column.used = true;
  plants.reading.push(`carrier = ${column.label}`);
  return plants.cells(column);
}

export function checkIds(plants: PlantTable, ids: Column): void {
  const cells = plants.cells(ids);
  if (!ids.chosen && cells.some((id) => /^p[ _]?min\b/i.test(id)) && cells.some((id) => /^p[ _]?max\b/i.test(id)))
    plants.refuse(
      'has plants named Pmin and Pmax, so it may be on its side under names that read like headings; rename the plants in its first row',
    );
  const lines = new Map<string, number>();
  const numbered: Cure = cure('id', 'none', 'the rows are to be numbered');
  plants.rows.forEach((row, position) => {
    const id = row.cells[ids.index];
    if (id === '') plants.refuseRow(row, 'has no id; name the agent, or remove the row');
    if (lines.has(id))
      plants.refuseRow(
        row,
        `agents[${position}].id: ${quote(id)} is also on line ${lines.get(id)}; give each plant one row and its own id`,
        numbered,
      );
    lines.set(id, row.line);
  });
}
