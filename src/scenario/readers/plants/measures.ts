/** Checks that the columns that were read measure one thing, and says in which units. */
import { significant } from '../../../output/format.js';
import type { Units } from '../../../problem/spec.js';
import { isName } from '../../area-schema.js';
import type { AgentInput } from '../../input.js';
import { quote } from '../../wording.js';
import { isUnit, parseHeading } from '../heading.js';
import { powerUnit, sizeBelow, type PowerUnit, type Unit } from '../unit.js';
import { AMOUNTS, RAMPS, TERMS } from './fields.js';
import type { Column, PlantTable } from './plant-table.js';
import { contradicts, cure } from './questions.js';

/** What a column says that the output is measured in. "P(t)" is a function of time, so t alone says nothing beside power. */
function measureOf({ field, unit }: Column, power: PowerUnit | undefined): PowerUnit | undefined {
  if ([...AMOUNTS, ...RAMPS].includes(field!)) {
    if (unit.of === 'power') return power ?? { ...unit, implied: true };
    const name = unit.unknown ?? (unit.of === 'mass' || unit.of === 'fuel' ? (unit.name ?? unit.of) : undefined);
    return name === undefined || (name === 't' && !unit.perTime && power) ? undefined : { name };
  }
  if (field === 'heat-rate' || field === 'efficiency') return power ?? { ...powerUnit(1), implied: true };
  if (field === 'constant' || ![...TERMS, 'variable'].includes(field!)) return undefined;
  if (unit.perPower !== undefined) return power ?? { ...powerUnit(sizeBelow(unit)), implied: true };
  const name = unit.perFuel === undefined ? unit.perOther : 'fuel';
  return name === undefined || name === 'unit' ? undefined : { name, implied: true };
}

/** Gives the unit of the output, if any column shows it. A unit that is not known will do where no column has another. */
export function checkMeasures(plants: PlantTable): PowerUnit | undefined {
  const { power } = plants;
  const read = plants.columns.filter(({ used, field, rescaled }) => used && field && !rescaled);
  const odd = read.find((column) => contradicts(column.field!, column));
  if (odd) plants.refuse(`the unit of ${odd.label} is not that of a ${odd.field}`, cure('unused', odd, 'it is something else'));
  const stated = read
    .sort((a, b) => Number(RAMPS.includes(a.field!)) - Number(RAMPS.includes(b.field!)))
    .flatMap((column) => [measureOf(column, power)].flatMap((measure) => (measure ? [{ column, ...measure }] : [])));
  const rank = ({ size, implied }: PowerUnit): number => (size ? 0 : 2) + (implied ? 1 : 0);
  const [base] = stated.toSorted((a, b) => rank(a) - rank(b));
  // A cost per "litre" goes with limits in "l".
  const agrees = ({ name, implied }: PowerUnit): boolean =>
    name === base.name || (!!implied && !base.size && (name!.startsWith(base.name!) || base.name!.startsWith(name!)));
  const other = stated.find((measure) => !agrees(measure))?.column;
  // In $/24h, the number is all that is kept of the time.
  const spanOf = ({ perTime, perOther = '' }: Unit): string | undefined => perTime ?? (Number(perOther) > 1 ? 'period' : undefined);
  const timed = read.filter(
    ({ field, unit }) => [...AMOUNTS, ...TERMS, 'variable'].includes(field!) && (spanOf(unit) ?? (unit.of === 'power' && !unit.isEnergy)),
  );
  const timeOf = ({ unit }: Column): string => spanOf(unit) ?? 'hour';
  const hourly = timed.find((column) => timeOf(column) === 'hour') ?? timed[0];
  const untimely = timed.find((column) => timeOf(column) !== timeOf(hourly));
  const stray = other ?? untimely;
  if (stray) {
    const isCost = ![...AMOUNTS, ...RAMPS].includes(stray.field!);
    const inOutput = `${isCost ? 'a cost in terms of ' : ''}${base?.name ?? 'the unit of the rest'}`;
    const target = stray.field === 'constant' ? `a cost per ${timeOf(hourly)}` : inOutput;
    plants.refuse(
      `the unit of ${stray.label} is not known to match that of ${(other ? base.column : hourly).label}`,
      cure(stray.field!, stray, `FACTOR turns its numbers into ${target}${RAMPS.includes(stray.field!) ? ' in one period' : ''}`, 'FACTOR'),
    );
  }
  for (const column of plants.columns.filter(({ used, chosen, index }) => !used && !chosen && isUnit(plants.rows[0].cells[index]))) {
    const units = [...new Set(plants.cells(column))].map((cell) => parseHeading(`(${cell})`).unit);
    const differs = units[0].of === 'power' && base && units[0].name !== base.name && !power;
    if (differs || (units.length > 1 && units.every(({ of }) => of === 'power' || of === 'money')))
      plants.refuse(
        `${column.label} gives units row by row, which are not applied; bring each column to one unit, and put it in its heading`,
        cure('unused', column, 'that is done'),
      );
  }
  return power ?? base;
}

/** For the labels of a result. The cost of a power is for an hour, so its price is by energy. */
export function unitsOf(output: PowerUnit | undefined, money: string | undefined): Units | undefined {
  if (!output?.name) return undefined;
  const allocation = output.size && output.isEnergy ? `${output.name}h` : output.name;
  const price = output.size && output.name !== 'pu' && money ? `${money}/${output.name}h` : undefined;
  return isName(allocation) ? { allocation, ...(isName(price) && { price }) } : undefined;
}

const shown = (value: unknown): string => significant(Number(value), 6);

/** The units, and one plant as it was read, so that a wrong factor shows at a glance. */
export function unitNotes(output: PowerUnit | undefined, money: string | undefined, name: string, plant: AgentInput): string[] {
  const { cost, min, max } = plant;
  const unit =
    output?.name === undefined ? 'no stated unit' : output.size ? `${output.name}${output.isEnergy ? 'h' : ''}` : quote(output.name);
  const terms = cost?.type === 'quadratic' ? [`${shown(cost.a)} x²`, `${shown(cost.b)} x`, shown(cost.c)] : [];
  const costs = terms.length > 0 ? `costs ${terms.filter((term) => !/^0( |$)/.test(term)).join(' + ') || 0} and ` : '';
  return [
    `Units: x, its limits and the demand are in ${unit}${output?.implied ? ', going by the other columns' : ''}; money is in ${money ?? 'no stated unit'}.`,
    `As read, ${name} ${costs}runs from ${shown(min ?? -Infinity)} to ${shown(max ?? Infinity)}.`,
  ];
}
