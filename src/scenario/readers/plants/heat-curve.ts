/**
 * A heat-rate curve as in RTS-GMLC's gen.csv: outputs as shares of the capacity, the average heat
 * rate at the first, and the incremental heat rate up to each of the others.
 */
import type { CostInput } from '../../input.js';
import { scaled, times } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import { heatRateFactor } from './fuel.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cure } from './questions.js';

interface Step {
  share: Column;
  rate: Column;
}

const MOST_STEPS = 20;
const isBlank = (cell: string): boolean => /^(|na|nan|n\/a)$/i.test(cell);

export function findHeatCurve(plants: PlantTable): Step[] {
  const named = (pattern: string): Column | undefined =>
    plants.columns.find(({ words, chosen }) => !chosen && new RegExp(`^${pattern}$`).test(words.join('')));
  const steps: Step[] = [];
  for (let step = 0; step < MOST_STEPS; step++) {
    const share = named(`output(pct|point)${step}`);
    const rate = named(`(hr|heatrate)${step === 0 ? 'avg' : 'incr?'}${step}`);
    if (!share && !rate) break;
    if (!share || !rate)
      plants.refuse(
        `${(share ?? rate)!.label} is half of a step of a heat-rate curve; give each Output_pct column its HR_avg or HR_incr column`,
      );
    steps.push({ share, rate });
  }
  return steps;
}

/** `perOutput` is what a unit of output costs besides its fuel, and `toMoney` brings the fuel price to the money of that. */
export function heatCurveCost(
  plants: PlantTable,
  steps: Step[],
  perOutput: (row: Row) => number,
  toMoney: Map<Column, number>,
): { of: (row: Row) => CostInput; text: string } {
  const price = plants.find('fuel-price') ?? plants.refuse('there is a heat-rate curve, but no fuel price', cure('fuel-price', 'COLUMN'));
  const capacity = plants.find('max') ?? plants.refuse('there is a heat-rate curve, but no capacity', cure('max', 'COLUMN'));
  if ((capacity.unit.size ?? 1) !== 1) plants.refuse(`a heat-rate curve needs limits in MW, unlike ${capacity.label}; convert them`);
  // The first step's numbers are the surest sign of a unit that is not stated, so steps that are headed alike follow it.
  const unitOf = ({ unit, multiplier }: Column): string => JSON.stringify([unit, multiplier]);
  const [{ rate: first }] = steps;
  const factors = steps.map(
    ({ rate }) => heatRateFactor(plants, unitOf(rate) === unitOf(first) ? first : rate, price) * (rate.multiplier ?? 1),
  );
  const columns = steps.flatMap(({ share, rate }) => [share, rate]);
  for (const column of columns) plants.use(column);

  const of = (row: Row): CostInput => {
    if (row.cells[price.index] === '' && plants.numbers.tentative(row, first.index) > 0)
      plants.refuseRow(row, `uses fuel, but ${price.label} is empty; fill it in (0 for free fuel)`);
    const fuelPrice = scaled(plants.amount(row, price) ?? 0, toMoney.get(price));
    const other = perOutput(row);
    if (fuelPrice === 0) return { type: 'quadratic', a: 0, b: other, c: 0 };
    const points: [number, number][] = [];
    let [output, cost] = [0, 0];
    for (const [step, { share, rate }] of steps.entries()) {
      if (isBlank(row.cells[share.index])) continue;
      const fraction = plants.share(row, share)!;
      if (fraction > 1.001) plants.refuseRow(row, `${share.label} is ${fraction}; give a share of the capacity, from 0 to 1`);
      const next = scaled(plants.numbers.required(row, capacity.index), fraction * (capacity.multiplier ?? 1));
      // Steps that are not used are filled with zeros.
      if (points.length > 0 && (next === output || fraction === 0)) continue;
      cost += (next - output) * (plants.numbers.required(row, rate.index) * factors[step] * fuelPrice + other);
      output = next;
      points.push([output, cost]);
    }
    if (points.length > 1) return { type: 'piecewise-linear', points };
    if (output === 0) plants.refuseRow(row, 'has a fuel price, but no heat-rate curve; fill it in, or set the price to 0');
    return { type: 'quadratic', a: 0, b: cost / output, c: 0 };
  };
  const byStep = new Set(factors).size > 1 ? ` × ${factors.join(', ')} in turn` : times(factors[0]);
  return { of, text: `${plants.use(price)}${times(toMoney.get(price)!)} × the heat-rate curve ${labels(columns)}${byStep}` };
}
