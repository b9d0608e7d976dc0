/** From a present output, a plant can reach only what its ramp limits allow. */
import type { Ramp } from '../../../local/horizon/ramp.js';
import type { Ramps } from '../horizon.js';
import { scaled } from '../table-numbers.js';
import type { Row } from '../table-rows.js';
import { MINUTES_IN, type PowerUnit } from '../unit.js';
import type { Field } from './fields.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cure, type Cure } from './questions.js';
import type { Range } from './range.js';

function rampColumns(plants: PlantTable): { present?: Column; up?: Column; down?: Column; ramps: Column[]; capacity?: Column } {
  const present = plants.find('present');
  const both = plants.find('ramp');
  const [up = both, down = both] = [plants.find('ramp-up'), plants.find('ramp-down')];
  const ramps = [...new Set([up, down])].filter((column) => column !== undefined);
  if (both && !ramps.includes(both)) plants.setAside(both, 'rival');
  if (present && ramps.length === 0) plants.setAside(present, 'setPoint');
  return { present, up, down, ramps, capacity: plants.find('max') };
}

/** How far a plant can move, by one column. */
function largestMove(plants: PlantTable, row: Row, column: Column | undefined, capacity: Column | undefined): number {
  if (!column || /^(|nan)$/i.test(row.cells[column.index])) return Infinity;
  const size = column.unit.of === 'power' ? column.unit.size! / (plants.power?.size ?? column.unit.size!) : 1;
  const step = isShare(column, plants.power)
    ? plants.share(row, column)! * (plants.limit(row, capacity) ?? Infinity)
    : scaled(plants.limit(row, column)!, size);
  // Some tables give the downward limit with a minus sign.
  return Math.abs(step) || 0;
}

const stepText = (plants: PlantTable, column: Column): string => `${plants.use(column)}${isShare(column, plants.power) ? ' × max' : ''}`;

/** For `--horizon`. A rate per hour or per minute is scaled to the period, and any other is taken per period. */
export function horizonRamps(plants: PlantTable, ranges: Range[]): Ramps {
  const { present, up, down, ramps, capacity } = rampColumns(plants);
  if (ramps.length === 0) return () => [];
  for (const column of ramps) if (column.unit.perTime !== 'minute' || column.unit.perOther) checkUnit(plants, column, ranges);
  const rate = (column: Column | undefined): string =>
    column ? `${stepText(plants, column)} per ${column.unit.perTime ?? 'period'}` : 'any';
  plants.reading.push(`ramp up = ${rate(up)}`, `ramp down = ${rate(down)}`);
  if (present) plants.reading.push(`ramps start from ${plants.use(present)}`);
  const count = plants.all('count').find(({ chosen }) => chosen);
  return (minutes) =>
    plants.rows.map((row) => {
      const units = count ? plants.numbers.required(row, count.index) : 1;
      const ramp: Ramp = {};
      for (const key of ['up', 'down'] as const) {
        const column = { up, down }[key];
        const perTime = column?.unit.perTime;
        const step = units * largestMove(plants, row, column, capacity) * (perTime === undefined ? 1 : minutes / MINUTES_IN[perTime]);
        if (step < Infinity) ramp[key] = step;
      }
      const from = plants.amount(row, present);
      return Object.keys(ramp).length === 0 ? undefined : { ...ramp, ...(from !== undefined && { from: units * from }) };
    });
}

/** Over many periods the limits move with the output, so they apply only to a `single` one. */
export function narrowByRamps(plants: PlantTable, ranges: Range[], single: boolean): Range[] {
  const { present, up, down, ramps, capacity } = rampColumns(plants);
  if (ramps.length === 0) return ranges;
  if (!present || !single) {
    for (const column of [...ramps, present]) if (column) plants.setAside(column, 'ramps');
    return ranges;
  }
  for (const column of ramps) checkUnit(plants, column, ranges);

  const bound = (sign: string, column: Column | undefined): string =>
    column ? `${plants.use(present)} ${sign} ${stepText(plants, column)}` : 'any';
  plants.reading.push(`ramps allow from ${bound('−', down)} to ${bound('+', up)}`);
  return plants.rows.map((row, index) => {
    const from = plants.amount(row, present);
    if (from === undefined) return ranges[index];
    const { min, max } = ranges[index];
    const [fall, rise] = [down, up].map((column) => largestMove(plants, row, column, capacity));
    const range = { min: Math.max(min, from - fall), max: Math.min(max, from + rise) };
    if (range.min > range.max && min <= max)
      plants.refuseRow(
        row,
        `from ${from} in ${present.label}, the ramps ${labels(ramps)} cannot reach the limits ${min} to ${max}`,
        cure('unused', present, 'ramps are to be left out'),
      );
    return range;
  });
}

/** PyPSA's ramp_limit_up and ramp_limit_down have no unit in their names. */
const isShare = ({ unit, words, rescaled }: Column, power: PowerUnit | undefined): boolean =>
  (unit.of === 'share' && unit.name !== power?.name) ||
  (!rescaled && unit.of === undefined && /^ramp limit (up|down)$/.test(words.join(' ')));

function checkUnit(plants: PlantTable, column: Column, ranges: Range[]): void {
  const { unit, multiplier = 1, label } = column;
  const leaveOut: Cure = cure('unused', column, 'it is to be left out');
  if ((unit.perTime ?? 'hour') !== 'hour' || unit.perOther) {
    const isRate = unit.of === 'power' && unit.perTime && !unit.perOther;
    const perHour = (): number => (60 * multiplier * unit.size!) / (plants.power?.size ?? unit.size!) / MINUTES_IN[unit.perTime!];
    const scaling = isRate
      ? cure(column.field!, column, 'it lasts 60 minutes', perHour())
      : cure(column.field!, column, 'FACTOR turns it into the change of output in one period', 'FACTOR');
    const cures = unit.of === 'share' ? [leaveOut] : [scaling, leaveOut];
    plants.refuse(`${label} is not per hour, and the length of the period is not stated`, ...cures);
  }
  if (column.chosen || unit.of !== undefined) return;
  const steps = plants.sample(column).filter(Number.isFinite).map(Math.abs);
  const fractions = steps.every((step) => step <= 1);
  if (isShare(column, undefined) ? !fractions : fractions && steps.some((step) => step > 0) && ranges.some(({ max }) => max > 20))
    plants.refuse(
      `${label} could be an amount or a share of the capacity; put MW or pu in its heading`,
      ...(fractions ? [cure(`${column.field}-share` as Field, column, 'it is a share')] : []),
      cure(column.field!, column, 'it is an amount in each period', multiplier),
      leaveOut,
    );
}
