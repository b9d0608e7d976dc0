/** The least and the most that each plant may produce. */
import { listed } from '../../wording.js';
import { scaled } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, type Cure } from './questions.js';

export interface Range {
  min: number;
  max: number;
}

const isPyPsaCapacity = (column: Column | undefined): boolean => column?.words.join('') === 'pnom';

/** PyPSA's p_min_pu and p_max_pu are shares of p_nom, where other limits in pu are on the system's base. */
export function markShares(plants: PlantTable): void {
  const capacities = plants.all('max').filter(({ unit }) => unit.name !== 'pu');
  for (const column of plants.columns) {
    const { field, unit, chosen } = column;
    if (chosen || unit.name !== 'pu' || (field !== 'min' && field !== 'max') || capacities.length === 0) continue;
    const isShare = capacities.some(isPyPsaCapacity) || /^p_m(in|ax)_pu$/.test(plants.table.header.cells[column.index]);
    if (!isShare) continue;
    if (plants.isChosen(`${field}-share`)) plants.setAside(column, 'rival');
    else column.field = `${field}-share`;
  }
}

export function readRanges(plants: PlantTable, nameOf: (row: Row) => string): Range[] {
  const floors = [plants.find('min'), plants.find('min-share')].filter((column) => column !== undefined);
  const idle = floors.length > 1 ? floors.findLast((column) => !plants.sample(column).some(Boolean)) : undefined;
  if (idle) plants.setAside(idle, 'rival');
  const [min, max, minShare, maxShare] = (['min', 'max', 'min-share', 'max-share'] as const).map((field) => plants.find(field));
  const fixed = findFixed(plants);
  const running = (max ? [max] : plants.columns).find(({ chosen, name }) => !chosen && name.includes('cumul'));
  if (running) plants.refuse(`${running.label} is a running total; give each plant its own capacity`);
  const share = minShare ?? maxShare;
  if (share && !max) plants.refuse(`${share.label} is a share of a capacity that no column gives`, cure('max', 'COLUMN'));
  if (min && minShare)
    plants.refuse(`the columns ${min.label} and ${minShare.label} both give min`, cure('unused', minShare), cure('unused', min));
  if (min && max) refuseUnmarkedShare(plants, min, max);

  const unlimited: Row[] = [];
  const floored: Row[] = [];
  const ranges = plants.rows.map((row) => {
    const capacity = plants.limit(row, max) ?? (isPyPsaCapacity(max) ? 0 : undefined);
    const part = (column: Column | undefined): number | undefined => {
      const fraction = plants.share(row, column);
      if (fraction === undefined) return undefined;
      if (Math.abs(fraction) > 1.5) {
        const inPercent: Cure = cure(column!.field!, column!, 'it is in per cent', 0.01);
        plants.refuseRow(row, `${column!.label} is ${fraction}, which is no share of a capacity`, ...(column!.rescaled ? [] : [inPercent]));
      }
      return fraction === 0 ? 0 : scaled(fraction, capacity ?? Infinity);
    };
    if (max && capacity === undefined) unlimited.push(row);
    // What has a capacity does not run backwards. With both its cells empty, a row has no limits at all.
    const produces = max !== undefined && (capacity === undefined ? !min : capacity >= 0);
    const least = plants.limit(row, min) ?? part(minShare);
    if (least === undefined && produces && min) floored.push(row);
    const range = { min: least ?? (produces ? 0 : -Infinity), max: part(maxShare) ?? capacity ?? Infinity };
    const output = fixed && !/^nan$/i.test(row.cells[fixed.index]) ? plants.amount(row, fixed) : undefined;
    if (output !== undefined && (output < range.min || output > range.max))
      plants.refuseRow(row, `${fixed!.label} is ${output}, outside the limits ${range.min} to ${range.max}; change one of them`);
    return output === undefined ? range : { min: output, max: output };
  });

  const maxText = max && plants.use(max);
  const minText = min ? plants.use(min) : minShare ? `${plants.use(minShare)} × ${maxText}` : max && '0';
  plants.reading.push(minText ? `min = ${minText}` : 'no min, so allocations may be negative');
  plants.reading.push(max ? `max = ${maxShare ? `${plants.use(maxShare)} × ` : ''}${maxText}` : 'no max');
  if (fixed) plants.reading.push(`fixed output = ${plants.use(fixed)}, where given`);
  if (floored.length > 0) plants.notes.push(`An empty min is 0 for ${listed(floored.map(nameOf))}; write -inf for no limit.`);
  if (unlimited.length > 0) plants.notes.push(`An empty max is no limit for ${listed(unlimited.map(nameOf))}.`);
  return ranges;
}

/** Some tools write 0 for a plant that is free, or a starting point for every plant. */
function findFixed(plants: PlantTable): Column | undefined {
  const column = plants.find('fixed-output');
  if (!column || column.chosen) return column;
  const values = plants.sample(column);
  if (values.some(Number.isNaN) && values.some(Number.isFinite) && (!values.includes(0) || column.words.join('') === 'pset')) return column;
  if (values.some(Boolean))
    plants.refuse(
      `${column.label} would fix every plant that has a number there, even 0; empty the cells of those that are free`,
      cure('unused', column, 'none is fixed'),
      cure('fixed-output', column, 'that is meant'),
    );
  plants.setAside(column, 'setPoint');
  return undefined;
}

/** Minima that are all fractions, beside capacities in the hundreds, are likelier shares than MW. */
function refuseUnmarkedShare(plants: PlantTable, min: Column, max: Column): void {
  if (min.chosen || min.unit.of !== undefined) return;
  const capacities = plants.sample(max);
  const least = plants.sample(min);
  const fractions = [...least.keys()].filter((row) => least[row] > 0 && least[row] < 1);
  const isFarBelow = (factor: number) => (row: number) => capacities[row] >= factor * least[row];
  if (fractions.length < 2 || least.some((value) => value > 1 || value < 0)) return;
  if (!fractions.every(isFarBelow(10)) || !fractions.some(isFarBelow(200))) return;
  plants.refuse(
    `${min.label} holds only fractions, far below ${max.label}`,
    cure('min-share', min, 'they are shares of it'),
    cure('min', min, 'not'),
  );
}
