/** Brings the costs to the limits' unit of power, and to one unit of money. */
import { quote } from '../../wording.js';
import { powerUnit, sizeBelow } from '../unit.js';
import { rescaling, wholeMoney } from './conversion.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, together, type Cure } from './questions.js';

/**
 * What turns each cost into one per the limits' unit and brings it and the fuel price to one unit of money, and the name of that.
 * Cents beside whole money are converted. A table that is all in cents keeps them.
 */
export function costFactors(
  plants: PlantTable,
  costs: Column[],
  price: Column | undefined,
): { factors: Map<Column, number>; money?: string } {
  const { power } = plants;
  const stated = costs.filter(({ unit }) => unit.perPower !== undefined);
  const size = power?.size ?? (stated[0] && sizeBelow(stated[0].unit));
  const byPower = (column: Column): number =>
    stated.includes(column) ? Number(((size / sizeBelow(column.unit)) ** column.unit.degree).toPrecision(12)) : 1;
  // A factor in a flag replaces a column's unit, so a flag that gives one must convert the other columns too.
  const converting = (when?: string, except?: Column): Cure => {
    const odd = costs.filter((column) => column !== except && (byPower(column) !== 1 || wholeMoney(column) !== 1));
    return rescaling(odd, (column) => byPower(column) * wholeMoney(column), when);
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
  const [first, ...others] = priced
    .filter(nameOf)
    .reverse()
    .sort((a, b) => (a.unit.unknown?.length ?? 0) - (b.unit.unknown?.length ?? 0));
  const foreign = others.find((column) => nameOf(column) !== nameOf(first));
  if (foreign) {
    const per = foreign === price || foreign.field === 'constant' ? '' : ` and ${size ? powerUnit(size).name : 'the unit of the limits'}`;
    const when = `FACTOR turns the numbers of ${foreign.label} into terms of ${quote(nameOf(first)!)}${per}`;
    const all = together([converting(undefined, foreign), cure(foreign.field!, foreign, undefined, 'FACTOR')], when);
    plants.refuse(`the columns ${first.label} and ${foreign.label} are in different currencies, or in different units of one`, all);
  }
  const part = priced.find((column) => wholeMoney(column) !== 1);
  const unpriced = costs.filter(
    (column) => !priced.includes(column) && !column.rescaled && column.unit.of !== 'fuel' && plants.sample(column).some(Boolean),
  );
  const mixed = priced.some((column) => wholeMoney(column) !== wholeMoney(priced[0]));
  if (part && !mixed && unpriced.length > 0)
    plants.refuse(
      `${part.label} is not in whole money, and ${unpriced[0].label} has no unit of money; put it in its heading`,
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
