/** Asks about a column that was left over although it may change the problem. */
import { hasUnit } from '../unit.js';
import { RAMPS, type Field } from './fields.js';
import { isWholeCost } from './fuel.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, together, type Cure } from './questions.js';
import type { Range } from './range.js';
import { hintsAtService, isInService } from './service.js';

/** A curve, a marginal cost or a bid holds the fuel already. The steps of a heat-rate curve have no field. */
const holdsFuel = (column: Column): boolean =>
  column.symbol !== undefined ||
  [undefined, 'quadratic', 'heat-rate', 'efficiency'].includes(column.field) ||
  (column.field === 'linear' && (isWholeCost({ ...column, chosen: false }) || /total|price|bid|offer/.test(column.words.join())));

/** `rampsBind` says that ramps would be applied, if there were any. */
export function refuseBearing(plants: PlantTable, column: Column, ranges: Range[], rampsBind: boolean): void {
  const { label, name, topic, unit } = column;
  const read = plants.columns.filter(({ used, field }) => used && field !== 'unused');
  const find = (...fields: Field[]): Column | undefined => read.find(({ field }) => fields.includes(field!));
  const ask = (detail: string, ...cures: Cure[]): never => plants.refuse(detail, ...cures, cure('unused', column, 'it has no bearing'));
  const isBare = !hasUnit(unit);

  const cells = plants.cells(column);
  if (isBare && [undefined, 'label', 'availability'].includes(topic) && hintsAtService(name, cells)) {
    const cures = [cure('status', column, 'it marks those that are'), cure('outage', column, 'it marks those that are not')];
    const readable = cures.filter(({ choices }) => cells.every((cell) => isInService(cell, { field: choices[0][0] }) !== undefined));
    const rewrite = readable.length > 0 ? '' : '; if so, head it "status" and write 1 or 0 in it';
    ask(`${label} may say which units are in service${rewrite}`, ...readable);
  }
  const sample = plants.sample(column);
  const values = sample.filter(Number.isFinite);
  if (!values.some(Boolean)) return;
  const areFractions = values.every((value) => Math.abs(value) <= 1);

  // Where no ramp was found, any amount that is not understood could be one.
  const mayBeRamp = isBare ? !find(...RAMPS) && sample.some((value, row) => value < ranges[row].max && value !== row + 1) : unit.perTime;
  const lacksRamp = rampsBind && !find('ramp') && !(find('ramp-up') && find('ramp-down'));
  if (lacksRamp && unit.of !== 'money' && (topic === 'ramps' || (!topic && mayBeRamp && unit.of !== 'mass'))) {
    const field = find('ramp-up') || /down|\bdn\b/.test(name) ? 'ramp-down' : find('ramp-down') || /\bup\b/.test(name) ? 'ramp-up' : 'ramp';
    const share = isBare && areFractions ? [cure(`${field}-share`, column, 'it is a share of the max')] : [];
    ask(`${label} may limit how fast a plant moves`, ...share, cure(field, column, unit.perTime ? 'so' : 'it is the change in one period'));
  }

  const price = find('fuel-price');
  const rate = column.was ?? (areFractions || unit.of === 'share' ? 'efficiency' : 'heat-rate');
  // Beside a plain "cost", an efficiency is only there for information.
  if (topic === 'fuelUse' && !read.some(holdsFuel) && (price || rate === 'heat-rate' || find('linear')?.words.length !== 1)) {
    const both = (when: string): Cure => together([cure(rate, column), cure('fuel-price', price ?? 'COLUMN')], when);
    if (price) ask(`${price.label} may be a price of fuel, to go with ${label}`, both('so'));
    ask(`${label} gives the use of fuel, but there is no fuel price, so the cost may lack the fuel`, both('you add a COLUMN of prices'));
  }

  const max = find('max');
  const isPower = unit.of === 'power' && !unit.isEnergy && !unit.perTime;
  const size = isPower && max?.unit.of === 'power' ? unit.size! / max.unit.size! : 1;
  const mayBeOutput = topic === 'setPoint' || topic === 'mustRun' || (!topic && isPower);
  if (mayBeOutput && values.length < sample.length && !areFractions && !find('fixed-output'))
    ask(`${label} has an output for some plants`, cure('fixed-output', column, 'they must produce just that'));
  if (topic === 'mustRun' && sample.some((value, row) => value > 1 && value * size > ranges[row].min))
    ask(`${label} is above the min of some plants; if they must produce that much, make it their min`);
  if (!max || find('max-share')) return;
  if (topic === 'availability' && /avail|derat/.test(name) && !isPower && values.some((value) => value !== 1 && value !== 100))
    ask(`${label} may lower the capacities`, cure('max-share', column, 'it is the share of the max that can be used'));
  if (max.chosen) return;
  if (!topic && sample.filter((value, row) => value > 0 && ranges[row].max === Infinity).length > sample.length / 2)
    ask(`${max.label} is empty for most plants, unlike ${label}`, cure('max', column, 'that is the capacity'));
  const soundsLikeCapacity = isPower || (isBare && !areFractions && /capa|\bcap\b|power|^p?max\b/.test(name));
  const isCapacity = column.was === 'max' || ((!topic || topic === 'availability') && soundsLikeCapacity);
  if (isCapacity && sample.some((value, row) => value > 0 && value * size < ranges[row].max))
    ask(`${label} may be a second capacity, below ${max.label}`, cure('max', column, 'it is the one that holds'));
}
