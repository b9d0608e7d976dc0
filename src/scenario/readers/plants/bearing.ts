/** Asks about a column that was left over although it may change the problem. */
import { hasUnit } from '../unit.js';
import { RAMPS, type Field } from './fields.js';
import { isWholeCost } from './fuel.js';
import type { Column, Cure, PlantTable } from './plant-table.js';
import type { Range } from './range.js';
import { hintsAtService } from './service.js';

/** `rampsBind` says that ramps would be applied, if there were any. */
export function refuseBearing(plants: PlantTable, column: Column, ranges: Range[], rampsBind: boolean): void {
  const { label, topic, unit } = column;
  const name = [...column.words, ...column.qualifiers].join(' ');
  const read = plants.columns.filter(({ used, field }) => used && field !== 'unused');
  const find = (...fields: Field[]): Column | undefined => read.find(({ field }) => fields.includes(field!));
  const ask = (detail: string, ...cures: Cure[]): never =>
    plants.refuse(detail, ...cures, { choices: [['unused', column]], when: 'it has no bearing' });
  const as = (field: Field, when: string, factor?: number | string): Cure => ({ choices: [[field, column, factor]], when });

  if (
    !hasUnit(unit) &&
    [undefined, 'label', 'availability'].includes(topic) &&
    hintsAtService(
      name,
      plants.rows.map(({ cells }) => cells[column.index]),
    )
  )
    ask(
      `${label} may say which units are in service; if so, let it hold 1 and 0`,
      as('status', '1 is in service'),
      as('outage', '1 is out'),
    );
  const sample = plants.sample(column);
  const values = sample.filter(Number.isFinite);
  if (!values.some((value) => value !== 0)) return;
  const areFractions = values.every((value) => Math.abs(value) <= 1);

  const isRamp = topic === 'ramps' || (!topic && unit.perTime && unit.of === 'share');
  if (
    rampsBind &&
    !(find('ramp') ?? (find('ramp-up') && find('ramp-down'))) &&
    unit.of !== 'money' &&
    (isRamp || (!topic && !hasUnit(unit) && !find(...RAMPS) && values.some((value, row) => value < ranges[row].max && value !== row + 1)))
  ) {
    const field = find('ramp-up') || /down|\bdn\b/.test(name) ? 'ramp-down' : find('ramp-down') || /\bup\b/.test(name) ? 'ramp-up' : 'ramp';
    const share = !hasUnit(unit) && areFractions ? [as(`${field}-share`, 'it is a share of the max')] : [];
    ask(`${label} may limit how fast a plant moves`, ...share, as(field, 'it does so as it stands'));
  }

  // A curve, a marginal cost or a bid holds the fuel already.
  const isWhole = read.some(
    (other) =>
      other.symbol ??
      (!other.field ||
        ['quadratic', 'heat-rate', 'efficiency'].includes(other.field) ||
        (other.field === 'linear' && (isWholeCost({ ...other, chosen: false }) || /total|price|bid|offer/.test(other.words.join())))),
  );
  if (topic === 'fuelUse' && !isWhole) {
    const price = find('fuel-price');
    const rate: Field = column.was ?? (areFractions || unit.of === 'share' ? 'efficiency' : 'heat-rate');
    ask(
      price
        ? `${price.label} may be a price of fuel, to go with ${label}`
        : `${label} gives the use of fuel, but there is no fuel price, and the cost may lack the fuel`,
      {
        choices: [
          [rate, column],
          ['fuel-price', price ?? 'COLUMN'],
        ],
        when: price ? 'so' : 'that COLUMN, which you may have to add, holds the price',
      },
    );
  }

  const max = find('max');
  const isPower = unit.of === 'power' && !unit.isEnergy && !unit.perTime;
  const size = isPower && max?.unit.of === 'power' ? unit.size! / max.unit.size! : 1;
  const hasGaps = values.length < sample.length;
  const fixes = (topic === 'setPoint' || topic === 'mustRun' || (!topic && isPower)) && hasGaps && values.some((value) => value > 1);
  if (fixes && !find('fixed-output')) ask(`${label} has an output for some plants`, as('fixed-output', 'they must produce just that'));
  if (topic === 'mustRun' && sample.some((value, row) => value > 1 && value * size > ranges[row].min))
    ask(`${label} is above the min of some plants; if they must produce that much, make it their min`);
  if (!max || plants.isChosen('max-share')) return;
  if (
    topic === 'availability' &&
    /avail|derat/.test(name) &&
    !isPower &&
    !find('max-share') &&
    values.some((value) => value !== 1 && value !== 100)
  )
    ask(`${label} may lower the capacities`, as('max-share', 'it is the share of the max that can be used'));
  if (max.chosen) return;
  const isCapacity =
    column.was === 'max' ||
    ((!topic || topic === 'availability') && (isPower || (!hasUnit(unit) && /capa|\bcap\b|power|^p?max\b/.test(name) && !areFractions)));
  const filled = sample.filter((value, row) => value > 0 && ranges[row].max === Infinity).length;
  if (!topic && filled > sample.length / 2)
    ask(`${max.label} is empty for most plants, unlike ${label}`, as('max', 'that is the capacity'));
  if (isCapacity && sample.some((value, row) => value > 0 && value * size < ranges[row].max))
    ask(`${label} may be a second capacity, below ${max.label}`, as('max', 'it is the one that holds'));
}
