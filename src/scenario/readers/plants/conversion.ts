/** Brings the columns to one unit of power, which is that of the limits. */
import { quote } from '../../wording.js';
import { powersIn, statesScale } from '../captions.js';
import { parseHeading } from '../heading.js';
import { typical } from '../table-numbers.js';
import { hasUnit, type PowerUnit } from '../unit.js';
import { AMOUNTS } from './fields.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, type Cure } from './questions.js';

export const wholeMoney = ({ unit }: Column): number => (unit.of === 'money' ? unit.size! : 1);
const isPerUnit = ({ unit }: Column): boolean => unit.name === 'pu';
export const rescaling = (columns: Column[], factor: (column: Column) => number, when?: string): Cure => ({
  choices: columns.map((column) => [column.field!, column, factor(column) * (column.multiplier ?? 1)]),
  when,
});

/** The unit that these amounts of power share. `--demand` and the result are in it, so a mix leaves no safe choice. */
export function powerUnitOf(plants: PlantTable, amounts: Column[]): PowerUnit | undefined {
  const [first, ...others] = amounts.filter((column) => column.unit.of === 'power' || isPerUnit(column));
  const other = others.find(({ unit }) => unit.name !== first.unit.name);
  if (!other) return first?.unit;
  const base = isPerUnit(first) ? other : first;
  const odd = [first, ...others].filter(({ unit }) => unit.name !== base.unit.name);
  const factor = (column: Column): number => (isPerUnit(column) ? 100 : column.unit.size! / base.unit.size!);
  const cures = [rescaling(odd, factor, odd.some(isPerUnit) ? `1 pu is 100 ${base.unit.name}` : undefined)];
  if (odd.length === 1 && odd[0].field === 'min' && isPerUnit(odd[0])) cures.unshift(cure('min-share', odd[0], 'it is a share of the max'));
  return plants.refuse(`the columns ${first.label} and ${other.label} are in different units`, ...cures);
}

/** Limits in per unit mean nothing beside costs per MW until the base is known. */
export function checkPerUnit(plants: PlantTable, amounts: Column[], costs: Column[]): void {
  const perPower = costs.find(({ unit }) => unit.perPower !== undefined);
  const inPu = costs.filter(({ unit }) => unit.degree > 0 && unit.perPower === undefined);
  const [perPu] = inPu;
  const inPower = amounts.find(({ unit }) => unit.of === 'power');
  const onBase = rescaling(inPu, ({ unit }) => Number(`1e-${2 * unit.degree}`), 'the base is 100');
  if (perPu && (inPower ?? perPower)) plants.refuse(`${perPu.label} is per pu, but ${(inPower ?? perPower)!.label} is not`, onBase);
  const captioned = plants.table.captions.some((caption) => /\bp\.u\b|\bpu\b|per[ -]unit(?! of)/i.test(caption));
  const limits = amounts.filter((column) => isPerUnit(column) || (captioned && !inPower && !column.rescaled));
  const linear = costs.find(({ field }) => field === 'linear');
  const quadratic = costs.find(({ field }) => field === 'quadratic');
  const [a, b] = [quadratic, linear].map((column) => (column ? typical(plants.sample(column).filter((value) => value > 0)) : NaN));
  // Per pu, the linear term is some hundred times what it is per MW, and the square comes near it.
  const looksPerMegawatt = !perPu && linear !== undefined && !linear.rescaled && (b < 100 || a < 1e-3 * b);
  if (limits.length === 0 || !(perPower || looksPerMegawatt)) return;
  const inOtherUnits = costs.some(({ unit }) => (unit.perPower ?? 1) !== 1) ? costs.filter(({ unit }) => hasUnit(unit)) : [];
  const toMegawatts = (column: Column): number => (limits.includes(column) ? 100 : wholeMoney(column) / (column.unit.perPower ?? 1));
  plants.refuse(
    `the limits are in pu (${limits[0].label}), but the costs ${perPower ? `are per unit of power (${perPower.label})` : 'look as if they are per MW'}, and the base is not known`,
    rescaling([...limits, ...inOtherUnits], toMegawatts, 'the base is 100 MW (--demand is then in MW too)'),
    ...(perPower ? [] : [rescaling(limits, () => 1, 'the costs are per pu')]),
  );
}

/** A title's kW does not say which columns it is for, where another title or a heading has MW. */
export function checkCaptionUnits(plants: PlantTable, columns: Column[]): void {
  const bare = columns.find(({ unit, field }) => !hasUnit(unit) && field !== 'constant');
  if (!bare || columns.some(({ rescaled }) => rescaled)) return;
  const { captions } = plants.table;
  // A multiple, such as 10 MW, matches no other unit.
  const isMultiple = (text: string): boolean => statesScale(text) && /(\bin 1\S* ?|[万萬] ?)([kmg]w|千瓦)/i.test(text);
  const captioned = captions.flatMap((text): unknown[] => (isMultiple(text) ? [text] : powersIn(text).map(({ size }) => size)));
  const headed = columns.flatMap(({ label }) => powersIn(label.replace(/[kmg]w/i, ' $&').replace(/\d/g, '')).map(({ size }) => size));
  const unpriced = columns.find(({ unit, field }) => unit.of === undefined && !AMOUNTS.includes(field!));
  const inCents = captions.find((caption) => /\bcents?\b|¢/i.test(caption));
  if (unpriced && inCents && columns.some(({ unit }) => unit.of === 'money' && unit.size! >= 1))
    plants.refuse(
      `${quote(inCents)} speaks of cents, and ${unpriced.label} has no unit of money; put it in its heading`,
      rescaling([unpriced], () => 1, 'it is in the money of the other columns'),
    );
  if (captioned.length > 0 && new Set([...captioned, ...headed]).size > 1)
    plants.refuse(
      `the title and the headings have different units of power, and ${bare.label} has none; put each column's unit in its heading`,
      rescaling([bare], () => 1, 'all are in one unit'),
    );
}

/** Where no heading has a unit of power, a profile is still not to be in another than the title's. */
export function captionedPower({ table }: PlantTable): PowerUnit | undefined {
  const [unit] = table.captions.flatMap(powersIn);
  return unit && { ...unit, implied: true };
}

/** A power of ten in a title does not say which columns it is for. */
export function checkCaptions(plants: PlantTable, costs: Column[]): void {
  if (costs.some(({ multiplier }) => multiplier !== undefined)) return;
  const caption = plants.table.captions.find(
    (text) => /[×*^⁻]|\dE-|x ?10|thousand/i.test(text) && parseHeading(text).multiplier !== undefined,
  );
  if (caption === undefined || costs.length === 0) return;
  const highest = costs.slice(-1);
  plants.refuse(
    `${quote(caption)} has a multiplier, and does not head a column`,
    rescaling(highest, () => parseHeading(caption).multiplier!, `it is for ${highest[0].label}`),
    rescaling(highest, () => 1, 'it is for none'),
  );
}

/** Beside limits in tens of MW, a total may be meant in MW or in tens of them. */
export function checkDemandUnit(plants: PlantTable, demand: number | undefined, capacity: number): void {
  const max = plants.find('max');
  if (!demand || !max || max.chosen || !((max.multiplier ?? 1) > 1) || Math.abs(demand) * max.multiplier! > capacity) return;
  const unit = `${max.unit.name ?? 'its unit'}, not in ${max.multiplier} times that`;
  plants.refuse(`${max.label} is multiplied out, so --demand ${demand} is in ${unit}; give the total so`, cure('max', max, 'it is'));
}
