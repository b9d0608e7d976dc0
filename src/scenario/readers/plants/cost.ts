/** Puts a plant's cost together from its terms, its fuel and its other costs per unit of output. */
import type { CostInput } from '../../input.js';
import { scaled, times, typical } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import { termDegree } from '../unit.js';
import { checkCaptions, checkCaptionUnits, checkPerUnit } from './conversion.js';
import { costFactors } from './cost-factors.js';
import { TERMS } from './fields.js';
import { findFuelUse, fuelPerOutput, isWholeCost } from './fuel.js';
import { findHeatCurve, heatCurveCost } from './heat-curve.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cure, cureEach, together } from './questions.js';
import { findTerms } from './terms.js';

const POWERS = ['', ' x', ' x²', ' x³'];

/** `amounts` are the columns that hold amounts of power, and `outputs` is each row's full output, or a stand-in. */
export function readCosts(plants: PlantTable, amounts: Column[], outputs: number[]): { costs: CostInput[]; money?: string } {
  const { power } = plants;
  const terms = findTerms(plants, outputs);
  const given = terms.filter((column) => column !== undefined);
  const curve = given.filter(({ field }) => field !== 'constant');
  const steps = given.length === 0 ? findHeatCurve(plants) : [];
  const fuel = steps.length > 0 ? undefined : findFuelUse(plants, curve);
  const added = [...(fuel?.kind === 'output' ? [fuel.price] : []), ...findAdded(plants, curve, fuel?.kind === 'curve')];
  if (curve.length === 0 && added.length === 0 && !fuel && steps.length === 0) refuseNoCost(plants);
  if (!curve.some((column) => column.symbol || column.chosen || isWholeCost(column))) refuseOtherCosts(plants);

  const isFuel = (column: Column): boolean =>
    fuel?.kind === 'curve' && given.includes(column) && (column.unit.of !== 'money' || fuel.price.chosen === true);
  checkCaptions(plants, given);
  const priced = [...given, ...added];
  checkCaptionUnits(plants, [...priced, ...amounts]);
  checkPerUnit(plants, amounts, priced);
  const fuelPrice = steps.length > 0 ? plants.find('fuel-price') : fuel?.price;
  const { factors, money } = costFactors(plants, priced, fuelPrice);
  const burnt = given.filter(isFuel);
  for (const column of burnt.filter(({ unit }) => unit.of === 'fuel'))
    factors.set(column, (factors.get(column)! * column.unit.size!) / (fuel!.price.unit.perFuel ?? fuelUnit(plants, burnt, fuel!.price)));
  const perKilowatt = priced.find(({ unit }) => (unit.perPower ?? 1) !== 1);
  // A heat rate gives a cost per MWh.
  if (perKilowatt && !power && (fuel?.kind === 'rate' || steps.length > 0))
    plants.refuse(`${perKilowatt.label} is not per MWh, and the limits have no unit; put it in their headings`);
  const value = (row: Row, column: Column | undefined): number => scaled(plants.amount(row, column) ?? 0, column && factors.get(column));
  const text = (column: Column): string => plants.use(column, factors.get(column)) + times(factors.get(column)!);
  const perOutput = (row: Row): number => added.reduce((sum, column) => sum + value(row, column), 0);
  const addedText = added.map((column) => `${text(column)} x`);

  if (steps.length > 0) {
    const heat = heatCurveCost(plants, steps, perOutput, factors);
    plants.reading.push(`cost = ${[heat.text, ...addedText].join(' + ')}`);
    plants.notes.push('Units with no fuel cost, such as wind, solar and hydro, may run up to their max whatever the weather.');
    return { costs: plants.rows.map(heat.of), money };
  }

  const burn = fuel?.kind === 'rate' ? fuelPerOutput(plants, fuel.rate, fuel.price) : undefined;
  const termsText = (columns: Column[]): string[] => columns.map((column) => text(column) + POWERS[terms.indexOf(column)]).reverse();
  const pieces = [
    ...(burnt.length > 0 ? [`${text(fuel!.price)} × (${termsText(burnt).join(' + ')})`] : []),
    ...(burn ? [`${text(fuel!.price)}${burn.text} x`] : []),
    ...termsText(given.filter((column) => !isFuel(column))),
    ...addedText,
  ];
  plants.reading.push(`cost = ${pieces.join(' + ')}`);

  const costs = plants.rows.map((row): CostInput => {
    if ([...factors.keys()].every(({ index }) => row.cells[index] === ''))
      plants.refuseRow(row, `has no cost; fill in ${labels([...factors.keys()])} (0 for a free unit), or remove the row`);
    const price = value(row, fuel?.price);
    const coefficients = TERMS.map((_, degree) => {
      const column = terms[degree];
      return column && isFuel(column) ? scaled(value(row, column), price) : value(row, column);
    });
    const burns =
      fuel?.kind === 'rate'
        ? fuel.rate.field === 'heat-rate' && !!plants.amount(row, fuel.rate)
        : burnt.some((column) => value(row, column) !== 0);
    if (burns && row.cells[fuel!.price.index] === '')
      plants.refuseRow(row, `uses fuel, but ${fuel!.price.label} is empty; fill it in (0 for free fuel)`);
    coefficients[1] += perOutput(row) + (burn && price !== 0 ? scaled(price, burn.of(row)) : 0);
    const [c, b, a, cubic] = coefficients;
    return cubic === 0 ? { type: 'quadratic', a, b, c } : { type: 'polynomial', coefficients: coefficients.reverse() };
  });
  return { costs, money };
}

/** A price with no unit is for the unit of fuel that the whole curve is in. */
function fuelUnit(plants: PlantTable, terms: Column[], price: Column): number {
  const [size, other] = new Set(terms.flatMap(({ unit }) => (unit.of === 'fuel' ? [unit.size!] : [])));
  if (other !== undefined || price.unit.perOther || price.unit.degree > 0)
    plants.refuse(
      `the units of ${labels(terms)} and ${price.label} do not show how they multiply; head the price with its unit of fuel, as in $/MMBtu`,
    );
  return size;
}

/** Costs per unit of output, such as variable O&M, that the curve does not hold. */
function findAdded(plants: PlantTable, curve: Column[], curveIsFuel: boolean): Column[] {
  for (const column of plants.all('variable').filter(({ chosen }) => !chosen)) {
    const perOutput = column.unit.degree === 1;
    const cures = [cure('variable', column, 'so'), cure('unused', column, 'not')];
    if (curve.some(isWholeCost)) plants.setAside(column, 'included');
    else if (plants.sample(column).every((value) => !value)) continue;
    else if (!perOutput && (column.loose || column.unit.perTime))
      plants.refuse(`it is not stated whether ${column.label} is a cost per unit of output, to be added`, ...cures);
    else if (curve.length > 0 && !curveIsFuel)
      plants.refuse(`it is not stated whether ${column.label} is to be added to ${curve[0].label}`, ...cures);
  }
  return plants.all('variable');
}

const isNumeric = (plants: PlantTable, column: Column): boolean => !Number.isNaN(typical(plants.sample(column)));

/** Where the cost is a sum of parts, or has a vague name, another cost could as well be a part. */
function refuseOtherCosts(plants: PlantTable): void {
  const isPart = ({ topic, unit, words }: Column): boolean =>
    (topic === 'cost' && (unit.perTime ?? 'hour') === 'hour' && (termDegree(unit) ?? 1) === 1) ||
    (topic === 'emissions' && unit.degree === 1 && (unit.of === 'money' || words.includes('cost')));
  const others = plants.columns.filter((column) => !column.field && isPart(column) && plants.sample(column).some((value) => value));
  if (others.length === 0) return;
  plants.refuse(
    `it is not stated whether the cost of a unit of output includes ${labels(others)}`,
    cureEach('variable', others, 'that is to be added'),
    cureEach('unused', others, 'not'),
  );
}

function refuseNoCost(plants: PlantTable): never {
  const unknown = plants.columns.filter(
    (column) => (column.symbol ?? (!column.field && (column.topic ?? 'cost') === 'cost')) && isNumeric(plants, column),
  );
  const perOutput = unknown.filter(({ unit }) => termDegree(unit) === 1);
  const likely = perOutput.length > 0 ? perOutput : unknown.length === 1 ? unknown : unknown.filter(({ topic }) => topic === 'cost');
  const curve = [cure('quadratic', 'COLUMN'), cure('linear', 'COLUMN'), cure('constant', 'COLUMN')];
  return plants.refuse(
    `found no header with a cost column, such as "marginal cost", or a, b and c for a x² + b x + c${unknown.length > 0 ? `; nothing says what ${labels(unknown.slice(0, 12))} may be` : ''}`,
    ...likely.slice(0, 3).map((column) => cure('linear', column, 'that is the cost of a unit of output')),
    together(curve, 'there is a curve, with a heading or a position such as #3 for each COLUMN'),
  );
}
