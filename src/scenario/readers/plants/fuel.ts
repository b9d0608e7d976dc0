/** How a fuel price enters the cost: times a heat rate, over an efficiency, times a curve of fuel use, or not at all. */
import { times, typical } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import { GJ_PER_MMBTU, GJ_PER_MWH } from '../unit.js';
import type { Column, PlantTable } from './plant-table.js';
import { cure, together, type Cure } from './questions.js';

type FuelUse =
  /** The terms are fuel, and the price multiplies them all. */
  | { kind: 'curve'; price: Column }
  /** The price is per unit of output already. */
  | { kind: 'output'; price: Column }
  | { kind: 'rate'; price: Column; rate: Column };

/** `curve` holds the terms that grow with the output. */
export function findFuelUse(plants: PlantTable, curve: Column[]): FuelUse | undefined {
  const price = plants.find('fuel-price');
  const rates = [plants.find('heat-rate'), plants.find('efficiency')].filter((column) => column !== undefined);
  const rate = rates.find(({ chosen }) => chosen) ?? rates[0];
  const use = price && !plants.isEmpty(price) ? useOf(plants, curve, price, rate) : undefined;
  if (!use && rate?.chosen) plants.refuse(`${rate.label} needs a fuel price`, cure('fuel-price', 'COLUMN'));
  if (!price && curve.length === 0 && rate && plants.all('variable').length > 0)
    plants.refuse(
      `there is ${rate.label}, but no fuel price; add a column "fuel price"`,
      cure('fuel-price', 'COLUMN'),
      cure('unused', rate, 'fuel is free'),
    );
  for (const column of rates)
    if (use?.kind !== 'rate' || use.rate !== column) plants.setAside(column, price && !use ? 'included' : 'fuelUse');
  if (price && !use) plants.setAside(price, 'included');
  return use;
}

/** A marginal cost is all that one more unit of output costs. */
export const isWholeCost = ({ words, chosen }: Column): boolean => !chosen && /marg|^(sr)?mc|grenz/.test(words.join(''));

function useOf(plants: PlantTable, curve: Column[], price: Column, rate: Column | undefined): FuelUse | undefined {
  const perOutput = price.unit.degree === 1;
  const withRate = rate
    ? [together([cure('fuel-price', price), cure(rate.field!, rate)], `it is per unit of fuel, to go with ${rate.label}`)]
    : [];
  if (rate && (rate.chosen || (price.chosen && curve.length === 0))) return { kind: 'rate', price, rate };
  if (curve.length === 0) {
    const asItIs: Cure = cure('variable', price, 'it is per unit of output');
    if (!rate) {
      if (price.unit.perFuel === undefined && !price.unit.perOther && (perOutput || /cost|kosten/.test(price.words.join(''))))
        return { kind: 'output', price };
      return plants.refuse(`there is a fuel price, ${price.label}, but no heat rate or efficiency`, cure('heat-rate', 'COLUMN'), asItIs);
    }
    if (price.unit.perFuel !== undefined || (rate.field === 'heat-rate' && !perOutput && !price.unit.perOther))
      return { kind: 'rate', price, rate };
    return plants.refuse(`it is not stated whether ${price.label} is per unit of fuel or of output`, ...withRate, asItIs);
  }
  if (price.chosen || curve.some(({ unit, qualifiers }) => unit.of === 'fuel' || (unit.of === undefined && qualifiers.includes('heat'))))
    return { kind: 'curve', price };
  if ((curve.some(isWholeCost) && (rate || curve.length === 1)) || curve.some(({ unit, symbol }) => unit.of === 'money' && symbol))
    return undefined;
  const lettered = curve.some(({ symbol, field }) => symbol ?? field === 'quadratic') && !perOutput && !rate;
  if (lettered && plants.sample(price).every((value) => value === 1)) return { kind: 'curve', price };
  const inIt: Cure = cure('unused', price, 'the cost includes it');
  const multiplies = cure('fuel-price', price, 'the curve is fuel use');
  if (lettered) plants.refuse(`it is not stated whether ${price.label} multiplies the curve`, multiplies, inIt);
  return plants.refuse(
    `it is not stated whether ${curve[0].label} includes ${price.label}`,
    ...withRate,
    ...(price.unit.perFuel === undefined ? [cure('variable', price, 'it is to be added as it is')] : []),
    inIt,
  );
}

/** What turns a heat rate's numbers into the price's unit of fuel for each MWh. */
export function heatRateFactor(plants: PlantTable, rate: Column, price: Column): number {
  if (rate.rescaled) return 1;
  const { of, size = 1, perPower = 1, unknown } = rate.unit;
  // A price "per MWh" beside a heat rate is per MWh of fuel.
  const priceFuel = price.unit.perFuel ?? (price.unit.perPower && price.unit.perPower * GJ_PER_MWH);
  const isKnown = !unknown && !price.unit.perOther;
  if (isKnown && of === 'fuel') {
    const inBtu = Math.abs(Math.log10(size / GJ_PER_MMBTU) % 1) < 1e-9;
    const inJoules = Math.abs(Math.log10(size) % 1) < 1e-9;
    const fuel = priceFuel ?? (inBtu ? GJ_PER_MMBTU : inJoules ? 1 : undefined);
    if (fuel !== undefined) return Number((size / perPower / fuel).toPrecision(12));
  } else if (isKnown && of === undefined && (priceFuel === undefined || priceFuel === GJ_PER_MMBTU || priceFuel === 1)) {
    // No plant turns more than all its fuel into power, or less than a tenth.
    const usual = typical(plants.sample(rate).filter((value) => value > 0));
    if (Number.isNaN(usual) || (usual > 3.4 && usual < 36)) return 1;
    if (usual > 3400 && usual < 36_000) return 1e-3;
  }
  const when = 'their product is the cost of a unit of output, or else with the factor that makes it so';
  const asTheyAre = cure('heat-rate', rate, when, rate.multiplier ?? 1);
  return plants.refuse(`the units of ${rate.label} and ${price.label} do not show how they multiply`, asTheyAre);
}

/** The fuel that a unit of output takes, in the unit of the price, and how that was found. */
export function fuelPerOutput(plants: PlantTable, rate: Column, price: Column): { of: (row: Row) => number; text: string } {
  const megawatts = plants.power?.size ?? 1;
  const missing = (row: Row, what: string): never => plants.refuseRow(row, `has a fuel price, but ${rate.label} is ${what}`);
  if (rate.field === 'heat-rate') {
    const factor = heatRateFactor(plants, rate, price) * (rate.rescaled ? 1 : megawatts);
    return {
      of: (row) => factor * (plants.amount(row, rate) ?? missing(row, 'empty; fill it in (0 for no fuel)')),
      text: ` × ${plants.use(rate)}${times(factor)}`,
    };
  }
  const { perFuel, perPower, perOther } = price.unit;
  if (perOther) plants.refuse(`${price.label} is not per unit of energy, so ${rate.label} cannot apply; give it per GJ or per MWh of fuel`);
  const factor = perFuel !== undefined ? (megawatts * GJ_PER_MWH) / perFuel : megawatts / (perPower ?? megawatts);
  const of = (row: Row): number => {
    const efficiency = plants.share(row, rate) ?? 0;
    return efficiency > 0 && efficiency <= 1
      ? factor / efficiency
      : missing(row, 'not above 0 and at most 1; give a fraction, or put % in the heading');
  };
  return { of, text: ` / ${plants.use(rate)}${times(factor)}` };
}
