/** Brings a column of a profile to the plants' unit of power. */
import { failAtLine } from '../place.js';
import { quote } from '../wording.js';
import { powersIn, statesScale } from './captions.js';
import { nameOf, shellWord } from './column-names.js';
import { isUnit, parseHeading } from './heading.js';
import { headingOf, scaled, type TableNumbers } from './table-numbers.js';
import { headingKey, type Table } from './table.js';
import type { PeriodLength } from './times/periods.js';
import { isAmount, MINUTES_IN, type PowerUnit } from './unit.js';

/** A `factor` replaces the column's unit. */
export interface ColumnPick {
  index: number;
  factor?: number;
}

interface Setting {
  picks: ColumnPick[];
  /** Given where each agent has its own column. */
  ids?: Set<string>;
  isFactor: boolean;
  unused: number[];
  power: PowerUnit | undefined;
  length: (need: string) => PeriodLength;
  numbers: TableNumbers;
}

export function profileScale(table: Table, { index, factor }: ColumnPick, setting: Setting): { factor: number; text: string } {
  const { picks, ids, isFactor, unused, power, length, numbers } = setting;
  const { source, header, rows, captions } = table;
  const label = quote(header.cells[index]);
  const result = (by: number, why = ''): { factor: number; text: string } => ({
    factor: by,
    text: `${label}${by === 1 ? '' : ` × ${scaled(1, by)}`}${why && ` (${why})`}`,
  });
  if (factor !== undefined) return result(factor);
  const flag = (by: number | string): string => {
    const factors = picks.map((pick) => (pick.index === index ? by : pick.factor));
    const names = picks.map((pick, at) => `${nameOf(pick.index, header.cells)}${factors[at] === undefined ? '' : `*${factors[at]}`}`);
    return `--profile-column ${shellWord(names.join('+'))}`;
  };
  const target = power?.name ?? "the plants' unit";
  const refuse = (detail: string, cure = `add ${flag('FACTOR')}, with the FACTOR that turns it into ${target}`): never => {
    // --profile-column would add the agents' own columns up.
    const advice = ids && cure.includes('--profile-column') ? `write it in ${target}, and put that in its heading` : cure;
    return failAtLine(source, header.line, `${label} ${detail}; ${advice}`);
  };

  // An id is free text, which may read like a unit.
  const heading = ids?.has(header.cells[index]) ? '' : header.cells[index];
  const own = headingOf(table, index, heading);
  if (ids && heading === '' && !power && !own.clash) return result(1);
  // Downloads often keep the unit in a column of its own, or in a title.
  const inColumn = unused.filter((column) => isUnit(rows[0].cells[column]) && isAmount(parseHeading(`(${rows[0].cells[column]})`).unit));
  const inCaption = captions.flatMap((caption) => caption.match(/(?<=\b[ie]n |[([]|unit\W+)[kmg]wh?\b/gi) ?? []);
  const cellsOfUnits = (): string[] => inColumn.flatMap((column) => rows.map(({ cells }) => cells[column]));
  const stated = new Set((own.unit.of ?? own.unit.unknown ?? isFactor) ? [] : [...cellsOfUnits(), ...inCaption]);
  const [elsewhere, rival] = stated;
  const { unit, multiplier = 1, twoWayMultiplier } = elsewhere === undefined ? own : parseHeading(`${heading} (${elsewhere})`);
  if (own.clash ?? rival)
    refuse(own.clash ?? `is in both ${quote(elsewhere)} and ${quote(rival)}`, 'write it in one unit, and put that in its heading');
  if (twoWayMultiplier) refuse('does not say whether its numbers have been multiplied or are to be');
  const isForeign = (caption: string): boolean =>
    statesScale(caption) || powersIn(caption).some(({ size }) => size !== (power?.size ?? size));
  const doubtful = !isFactor && (unit.of ?? unit.unknown ?? own.multiplier) === undefined && captions.find(isForeign);
  if (doubtful) refuse(`has no unit, and may be in that of ${quote(doubtful)}`);
  if (isFactor) {
    const unsigned = rows.filter(({ cells }) => !cells[index].endsWith('%'));
    if (unsigned.length < rows.length && unsigned.some((row) => numbers.tentative(row, index) > (unit.name === '%' ? 1.5 : 5)))
      refuse('has a % sign in only some of its cells', 'write it in all of them, or give fractions throughout');
    if (unit.name === 'pu' && power?.name === 'pu' && headingKey(header.cells[index]) !== 'factor')
      refuse('could be a total or a factor', 'head it with one of those words');
    if (unit.name !== '%' || unsigned.length < rows.length) return result(multiplier);
    if (rows.every((row) => numbers.tentative(row, index) <= 1.5))
      refuse('is so small that it could hold fractions', `add ${flag(1)} if it does, or ${flag(0.01)} if not`);
    return result(0.01 * multiplier);
  }
  if (unit.unknown !== undefined && unit.unknown === power?.name) return result(multiplier);
  if (unit.unknown !== undefined && (power || /[kmg]w/.test(unit.unknown)))
    refuse(`is in ${quote(unit.unknown)}, which is no unit that is known`);
  // "Load (t)" is a function of time.
  const isOther =
    unit.of !== undefined &&
    unit.of !== 'time' &&
    (unit.name !== 't' || !power?.size) &&
    (unit.of === 'power' ? power?.size === undefined || power.name === 'pu' : (unit.name ?? unit.of) !== power?.name);
  if (power && (isOther || unit.degree > 0 || (unit.perOther && !unit.isEnergy))) refuse(`is not in ${target}, as the plants are`);
  if (unit.of !== 'power') return result(multiplier);
  const size = power ? unit.size! / power.size! : 1;
  if (power?.implied && size !== 1)
    refuse(
      'is not in the unit of the costs, and the limits have none',
      `add ${flag(scaled(multiplier, size))} if they are in ${target}, or ${flag(multiplier)} if they are in the profile's unit`,
    );
  if (!unit.isEnergy || power?.isEnergy) return result(size * multiplier, size === 1 ? '' : `${unit.name} to ${target}`);
  const [, count, hours] = /(?:\/|per) ?(\d+)[ -]?(?:min|(h))/i.exec(elsewhere ?? heading) ?? [];
  const span = unit.perTime ? MINUTES_IN[unit.perTime] : Number(count) * (hours ? MINUTES_IN.hour : 1);
  const { minutes, because } = span ? { minutes: span, because: '' } : length(`${label}, which is energy, needs`);
  // So many rows are as likely the half or the quarter hours of a day.
  if (because.startsWith('since') && rows.length % 48 === 0 && rows.length !== 8784)
    refuse('is energy, and the length of a period is not stated', 'add --period-minutes M');
  return result(
    (size * multiplier * MINUTES_IN.hour) / minutes,
    `${unit.name}h in ${scaled(1, minutes)} minutes, as ${power?.name ?? unit.name}`,
  );
}
