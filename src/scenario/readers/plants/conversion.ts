/** Brings the columns to one unit of power, which is that of the limits, and to one unit of money. */
import { quote } from '../../wording.js';
import { parseHeading } from '../heading.js';
import { typical } from '../table-numbers.js';
import { hasUnit, powerUnit, sizeBelow, type PowerUnit } from '../unit.js';
import { type Column, type Cure, type PlantTable } from './plant-table.js';

const wholeMoney = ({ unit }: Column): number => (unit.of === 'money' ? unit.size! : 1);
const isPerUnit = ({ unit }: Column): boolean => unit.name === 'pu';
const rescaling = (columns: Column[], factor: (column: Column) => number, when?: string): Cure => ({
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
  const cures = [
    rescaling(
      odd,
      (column) => (isPerUnit(column) ? 100 : column.unit.size! / base.unit.size!),
      odd.some(isPerUnit) ? `1 pu is 100 ${base.unit.name}` : undefined,
    ),
  ];
  if (odd.length === 1 && odd[0].field === 'min' && isPerUnit(odd[0]))
    cures.unshift({ choices: [['min-share', odd[0]]], when: 'it is a share of the max' });
  return plants.refuse(`the columns ${first.label} and ${other.label} are in different units`, ...cures);
}

/** Limits in per unit mean nothing beside costs per MW until the base is known. */
export function checkPerUnit(plants: PlantTable, amounts: Column[], costs: Column[]): void {
  const perPower = costs.find(({ unit }) => unit.perPower !== undefined);
  const perPu = costs.find(({ unit }) => unit.degree > 0 && unit.perPower === undefined);
  const inPower = amounts.find(({ unit }) => unit.of === 'power');
  if (perPu && (inPower ?? perPower)) {
    const columns = costs.filter(({ unit }) => unit.degree > 0 && unit.perPower === undefined);
    plants.refuse(
      `${perPu.label} is per pu, but ${(inPower ?? perPower)!.label} is not`,
      rescaling(columns, ({ unit }) => Number(`1e-${2 * unit.degree}`), 'the base is 100'),
    );
  }
  const captioned = plants.table.captions.some((caption) => /\bp\.u\b|\bpu\b|per[ -]unit(?! of)/i.test(caption));
  const limits = amounts.filter((column) => isPerUnit(column) || (captioned && !inPower && !column.rescaled));
  const linear = costs.find(({ field }) => field === 'linear');
  const quadratic = costs.find(({ field }) => field === 'quadratic');
  const [a, b] = [quadratic, linear].map((column) => (column ? typical(plants.sample(column).filter((value) => value > 0)) : NaN));
  // Per pu, the linear term is some hundred times what it is per MW, and the square comes near it.
  const looksPerMegawatt = !perPu && linear !== undefined && !linear.rescaled && (b < 100 || a < 1e-3 * b);
  if (limits.length === 0 || !(perPower || looksPerMegawatt)) return;
  const inOtherUnits = costs.some(({ unit }) => (unit.perPower ?? 1) !== 1) ? costs.filter(({ unit }) => hasUnit(unit)) : [];
  plants.refuse(
    `the limits are in pu (${limits[0].label}), but the costs ${perPower ? `are per unit of power (${perPower.label})` : 'look as if they are per MW'}, and the base is not known`,
    rescaling(
      [...limits, ...inOtherUnits],
      (column) => (limits.includes(column) ? 100 : wholeMoney(column) / (column.unit.perPower ?? 1)),
      'the base is 100 MW (--demand is then in MW too)',
    ),
    ...(perPower ? [] : [rescaling(limits, () => 1, 'the costs are per pu')]),
  );
}

/** A title's kW does not say which columns it is for, where another title or a heading has MW. */
export function checkCaptionUnits(plants: PlantTable, columns: Column[]): void {
  const bare = columns.find(({ unit, field }) => !hasUnit(unit) && field !== 'constant');
  if (!bare || columns.some(({ rescaled }) => rescaled)) return;
  const prefixesIn = (texts: string[], pattern: RegExp): string[] =>
    texts.flatMap((text) => [...text.matchAll(pattern)].map(([, prefix]) => prefix.toLowerCase()));
  const captioned = prefixesIn(plants.table.captions, /(?:\bin |[(/[])([kmg])wh?(?![a-z])/gi);
  const headed = prefixesIn(
    columns.map(({ label }) => label),
    /([kmg])wh?(?![a-z])/gi,
  );
  if (captioned.length > 0 && new Set([...captioned, ...headed]).size > 1)
    plants.refuse(
      `the title and the headings have different units of power, and ${bare.label} has none; put each column's unit in its heading`,
      rescaling([bare], () => 1, 'all are in one unit'),
    );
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

/**
 * What turns each cost into one per `power` and brings it and the fuel price to one unit of money, and the name of that.
 * Cents beside whole money are converted. A table that is all in cents keeps them.
 */
export function costFactors(
  plants: PlantTable,
  costs: Column[],
  price: Column | undefined,
  power: PowerUnit | undefined,
): { factors: Map<Column, number>; money?: string } {
  const stated = costs.filter(({ unit }) => unit.perPower !== undefined);
  const size = power?.size ?? (stated[0] && sizeBelow(stated[0].unit));
  const byPower = (column: Column): number =>
    stated.includes(column) ? Number(((size / sizeBelow(column.unit)) ** column.unit.degree).toPrecision(12)) : 1;
  // A factor in a flag replaces a column's unit, so a flag that gives one must convert the other columns too.
  const converting = (when: string, except?: Column): Cure => {
    const factor = (column: Column): number => byPower(column) * wholeMoney(column);
    return rescaling(
      costs.filter((column) => column !== except && factor(column) !== 1),
      factor,
      when,
    );
  };
  const converted = stated.find((column) => byPower(column) !== 1);
  const bare = costs.find((column) => !stated.includes(column) && column.field !== 'constant' && !column.rescaled);
  if (converted && (bare || !power)) {
    plants.refuse(
      `${converted.label} and ${power ? 'the limits' : stated[0].label} are in different units, and ${bare ? `${bare.label} has` : 'the limits have'} none; put the unit in its heading`,
      converting(`the rest are in ${powerUnit(size).name} and in whole money`),
    );
  }

  const columns = price && !costs.includes(price) ? [...costs, price] : costs;
  const priced = columns.filter(({ unit }) => unit.of === 'money' || unit.unknown);
  // A bare $ goes with any dollar, and cents go with any currency that is known.
  const dollars = new Set(priced.flatMap(({ label }) => /\b(us|au?|ca?|nz|r)(?=\$)/i.exec(label)?.[0][0].toLowerCase() ?? []));
  const nameOf = ({ unit, label }: Column): string | undefined =>
    dollars.size > 1
      ? /\w*\$/.exec(label)?.[0]
      : (unit.name ?? unit.unknown ?? (priced.some((other) => other.unit.unknown) ? 'cents' : undefined));
  const [first, ...others] = priced.filter(nameOf).sort((a, b) => Number(b.field === 'linear') - Number(a.field === 'linear'));
  const foreign = others.find((column) => nameOf(column) !== nameOf(first));
  if (foreign) {
    const per = foreign === price || foreign.field === 'constant' ? '' : ` and ${size ? powerUnit(size).name : 'the unit of the limits'}`;
    const cure = converting(`FACTOR turns the numbers of ${foreign.label} into terms of ${quote(nameOf(first)!)}${per}`, foreign);
    plants.refuse(`the columns ${first.label} and ${foreign.label} are in different currencies, or in different units of one`, {
      ...cure,
      choices: [...cure.choices, [foreign.field!, foreign, 'FACTOR']],
    });
  }
  const part = priced.find((column) => wholeMoney(column) !== 1 && costs.includes(column));
  const unpriced = costs.filter(
    (column) => !priced.includes(column) && !column.rescaled && column.unit.of !== 'fuel' && plants.sample(column).some(Boolean),
  );
  const mixed = priced.some((column) => wholeMoney(column) !== wholeMoney(priced[0]));
  if (part && !mixed && unpriced.length > 0)
    plants.refuse(
      `${part.label} is not in whole money, and ${unpriced[0].label} has no unit of money`,
      converting('that is in whole money'),
      rescaling(unpriced, byPower, 'they are in one unit'),
    );
  const kept = mixed || priced.length === 0 ? 1 : wholeMoney(priced[0]);
  const name = first && (first.unit.name ?? quote(nameOf(first)!));
  return {
    factors: new Map(columns.map((column) => [column, byPower(column) * (mixed ? wholeMoney(column) : 1)])),
    money: kept === 1 ? name : kept === 0.01 ? 'cents' : `units of ${kept} ${name}`,
  };
}
