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

function rampColumns(plants: PlantTable): { up?: Column; down?: Column; ramps: Column[] } {
  const both = plants.find('ramp');
  const [up = both, down = both] = [plants.find('ramp-up'), plants.find('ramp-down')];
  const ramps = [...new Set([up, down])].filter((column) => column !== undefined);
  if (both && !ramps.includes(both)) plants.setAside(both, 'rival');
  return { up, down, ramps };
}

/** How far a plant can move, by one column. */
function reachOf(plants: PlantTable, power: PowerUnit | undefined): (row: Row, column: Column | undefined) => number {
  const capacity = plants.find('max');
  return (row, column) => {
    if (!column || /^(|nan)$/i.test(row.cells[column.index])) return Infinity;
    const size = column.unit.of === 'power' ? column.unit.size! / (power?.size ?? column.unit.size!) : 1;
    const step = isShare(column, power)
      ? plants.share(row, column)! * (plants.limit(row, capacity) ?? Infinity)
      : scaled(plants.limit(row, column)!, size);
    // Some tables give the downward limit with a minus sign.
    return Math.abs(step) || 0;
  };
}

/** For `--horizon`. A rate per hour or per minute is scaled to the period, and any other is taken per period. */
export function horizonRamps(plants: PlantTable, ranges: Range[], power: PowerUnit | undefined): Ramps {
  const present = plants.find('present');
  const { up, down, ramps } = rampColumns(plants);
  if (ramps.length === 0) {
    if (present) plants.setAside(present, 'setPoint');
    return () => [];
  }
  for (const column of ramps) if (column.unit.perTime !== 'minute' || column.unit.perOther) checkUnit(plants, column, ranges, power);
  const reach = reachOf(plants, power);
  const rate = (column: Column | undefined): string =>
    column ? `${plants.use(column)}${isShare(column, power) ? ' × max' : ''} per ${column.unit.perTime ?? 'period'}` : 'any';
  plants.reading.push(
    `ramp up = ${rate(up)}`,
    `ramp down = ${rate(down)}`,
    ...(present ? [`ramps start from ${plants.use(present)}`] : []),
  );
  const count = plants.all('count').find(({ chosen }) => chosen);
  return (minutes) =>
    plants.rows.map((row) => {
      const units = count ? plants.numbers.required(row, count.index) : 1;
      const ramp: Ramp = {};
      for (const [key, column] of [
        ['up', up],
        ['down', down],
      ] as const) {
        const perTime = column?.unit.perTime;
        const step = units * reach(row, column) * (perTime === undefined ? 1 : minutes / MINUTES_IN[perTime]);
        if (step < Infinity) ramp[key] = step;
      }
      const from = plants.amount(row, present);
      return Object.keys(ramp).length === 0 ? undefined : { ...ramp, ...(from !== undefined && { from: units * from }) };
    });
}

/** Over many periods the limits move with the output, so they apply only to a `single` one. */
export function narrowByRamps(plants: PlantTable, ranges: Range[], power: PowerUnit | undefined, single: boolean): Range[] {
  const present = plants.find('present');
  const { up, down, ramps } = rampColumns(plants);
  if (!present || ramps.length === 0 || !single) {
    for (const column of ramps) plants.setAside(column, 'ramps');
    if (present) plants.setAside(present, ramps.length > 0 ? 'ramps' : 'setPoint');
    return ranges;
  }
  for (const column of ramps) checkUnit(plants, column, ranges, power);

  const reach = reachOf(plants, power);
  const bound = (sign: string, column: Column | undefined): string =>
    column ? `${plants.use(present)} ${sign} ${plants.use(column)}${isShare(column, power) ? ' × max' : ''}` : 'any';
  plants.reading.push(`ramps allow from ${bound('−', down)} to ${bound('+', up)}`);
  return plants.rows.map((row, index) => {
    const from = plants.amount(row, present);
    if (from === undefined) return ranges[index];
    const { min, max } = ranges[index];
    const range = { min: Math.max(min, from - reach(row, down)), max: Math.min(max, from + reach(row, up)) };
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

function checkUnit(plants: PlantTable, column: Column, ranges: Range[], power: PowerUnit | undefined): void {
  const { unit, multiplier = 1, label } = column;
  const leaveOut: Cure = cure('unused', column, 'it is to be left out');
  const as = (field: string, factor: number | 'FACTOR' | undefined, when: string): Cure => cure(field as Field, column, when, factor);
  if ((unit.perTime ?? 'hour') !== 'hour' || unit.perOther) {
    const hourly =
      unit.of === 'power' &&
      unit.perTime &&
      !unit.perOther &&
      (60 * multiplier * unit.size!) / (power?.size ?? unit.size!) / MINUTES_IN[unit.perTime];
    const scaling = hourly
      ? as(column.field!, hourly, 'it lasts 60 minutes')
      : as(column.field!, 'FACTOR', 'FACTOR turns it into the change of output in one period');
    plants.refuse(
      `${label} is not per hour, and the length of the period is not stated`,
      ...(unit.of === 'share' ? [] : [scaling]),
      leaveOut,
    );
  }
  if (column.chosen || unit.of !== undefined) return;
  const steps = plants.sample(column).filter(Number.isFinite).map(Math.abs);
  const fractions = steps.every((step) => step <= 1);
  if (isShare(column, undefined) ? !fractions : fractions && steps.some((step) => step > 0) && ranges.some(({ max }) => max > 20))
    plants.refuse(
      `${label} could be an amount or a share of the capacity; put MW or pu in its heading`,
      ...(fractions ? [as(`${column.field}-share`, undefined, 'it is a share')] : []),
      as(column.field!, multiplier, 'it is an amount in each period'),
      leaveOut,
    );
}
