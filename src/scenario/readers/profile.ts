/** `--profile`: one table that moves the demand of a whole scenario. */
import type { Numbers } from '../../problem/costs/cost.js';
import { significant } from '../../output/format.js';
import { isName } from '../area-schema.js';
import type { AgentInput } from '../input.js';
import { LIMITS } from '../limits.js';
import { idOf } from '../roster.js';
import { grouped, listed, nearest, quote } from '../wording.js';
import { names } from './column-names.js';
import type { ReadOptions } from './options.js';
import { profileScale } from './profile-unit.js';
import { chooseColumns, kindOf, namesIn } from './profile-columns.js';
import { ProfileTable } from './profile-table.js';
import { headingOf, scaled, TableNumbers } from './table-numbers.js';
import { looksNumeric, type Row } from './table-rows.js';
import { headingKey, type TableText } from './table.js';
import { rangeOf } from './times/timeline.js';
import { periodsOf, totalsOf, type PeriodLength } from './times/periods.js';
import type { PowerUnit } from './unit.js';

/** Totals no larger than this, for plants that can give far more, are likelier factors. */
const LARGEST_FACTOR = 2;

const tableOf = (ids: string[], text: TableText, picked: string[]): ProfileTable =>
  new ProfileTable(
    text,
    ['factor', 'total', ...ids],
    (heading) => kindOf(heading) !== undefined || picked.some((name) => names(name, heading)),
  );

/** Whether a sheet of a workbook could be a profile. */
export function holdsProfile(agents: AgentInput[], text: TableText, { profileColumn }: ReadOptions): boolean {
  const ids = agents.map(idOf);
  const profile = tableOf(ids, text, namesIn(profileColumn));
  const { header, rows } = profile.table;
  const known = new Set(ids);
  // A table of plants may have a demand too.
  if (rows.some(({ cells }) => cells.some((cell) => known.has(cell) && !looksNumeric(cell)))) return false;
  return (
    header.cells.some((cell) => kindOf(cell) ?? namesIn(profileColumn).some((name) => names(name, cell))) ||
    ids.some((id) => profile.column(id) !== undefined)
  );
}

/** Gives the agents the profiles in a table, in place of any that they have. Their demands are in `power`, if that is known. */
export function withProfile(
  agents: AgentInput[],
  text: TableText,
  power: PowerUnit | undefined,
  options: ReadOptions,
): { agents: AgentInput[]; notes: string[]; times?: string[]; length: (need: string) => PeriodLength } {
  const ids = agents.map(idOf);
  const profile = tableOf(ids, text, namesIn(options.profileColumn));
  const { table, dataColumns, refuse } = profile;
  const own = options.profileColumn === undefined ? ids.map((id) => profile.column(id)) : [];
  const { kind, picks } = chooseColumns(profile, own, options.profileColumn);
  const used = picks.map(({ index }) => index);
  const periods = periodsOf(profile, new Set(used), options.profileRows);
  const { periodMinutes } = options;
  const length = periodMinutes === undefined ? periods.length : (): PeriodLength => ({ minutes: periodMinutes, because: 'as given' });

  const read = new Set([...used, ...periods.columns]);
  const unused = dataColumns.filter((column) => !read.has(column));
  if (unused.length > 0 && kind === 'own') {
    const near = nearest(table.header.cells[unused[0]], ids);
    const cure =
      near === undefined ? 'rename or remove it, or name the columns of the total with --profile-column' : `did you mean ${quote(near)}?`;
    refuse(`the column ${profile.headings(unused)[0]} is no agent's id; ${cure}`);
  }
  if (unused.length > 0) options.warn?.(`${text.source}: ignoring the columns ${listed(profile.headings(unused))}`);
  const perPeriod = kind === 'own' ? used.length : agents.reduce((sum, { demand }) => sum + (Array.isArray(demand) ? demand.length : 1), 0);
  if (perPeriod * periods.series[0].length > LIMITS.values)
    refuse(`would give profiles of more than ${grouped(LIMITS.values)} numbers in all; use fewer periods`);

  const rows = periods.series.flat();
  const numbers = new TableNumbers({ ...table, rows }, used, options);
  const setting = { picks, ids: kind === 'own' ? new Set(ids) : undefined, isFactor: kind === 'factor', unused, power, length, numbers };
  const columns = picks.map((pick) => {
    const { factor, text } = profileScale({ ...table, rows }, pick, setting);
    const valueIn = (row: Row): number => (kind === 'factor' ? numbers.ratio(row, pick.index) : numbers.required(row, pick.index));
    return { text, values: totalsOf(periods.series, valueIn).map((total) => scaled(total, factor)) };
  });
  const sums = columns[0].values.map((_, period) => columns.reduce((sum, { values }) => sum + values[period], 0));
  const [least, most] = rangeOf(sums).map((value) => significant(value, 6));
  const texts = columns.map((column) => column.text);
  const what = kind === 'own' ? `demands = ${listed(texts)}, in all` : `${kind} = ${texts.join(' + ')},`;
  const notes = [
    `Read the profile as: ${what} from ${least} to ${most}${kind !== 'factor' && power?.name ? ` ${power.name}` : ''}; ${periods.text}.`,
    ...(unused.length > 0 ? [`Not used in the profile: ${profile.headings(unused).join(', ')}.`] : []),
  ];
  const given = (profileOf: (position: number) => Numbers[]): ReturnType<typeof withProfile> => ({
    agents: agents.map((agent, position) =>
      kind === 'own' && own[position] === undefined ? agent : { ...agent, profile: profileOf(position) },
    ),
    notes,
    times: periods.times?.every(isName) ? periods.times : undefined,
    length,
  });
  const byColumn = new Map(used.map((column, at) => [column, columns[at].values]));
  if (kind === 'own') return given((position) => byColumn.get(own[position]!)!);

  const demands = agents.map(
    ({ demand }, position) => demand ?? refuse(`scales each agent's demand, but ${quote(ids[position])} has none; give it one`),
  );
  if (kind === 'factor') {
    if (demands.flat().every((demand) => demand === 0))
      refuse('has factors, but there is no demand to scale; give one with --demand TOTAL');
    return given((position, demand = demands[position]) =>
      sums.map((by) => (Array.isArray(demand) ? demand.map((entry) => entry * by) : demand * by)),
    );
  }
  const capacity = agents.reduce((sum, { max }) => sum + (typeof max === 'number' && max < Infinity ? max : 0), 0);
  const heading = table.header.cells[used[0]];
  const isAsWritten = texts[0] === quote(heading) && picks[0].factor === undefined;
  const isBare = isAsWritten && headingKey(heading) !== 'total' && headingOf(table, used[0]).unit.of === undefined;
  if (isBare && capacity > 25 * LARGEST_FACTOR && sums.every((sum) => Math.abs(sum) <= LARGEST_FACTOR))
    refuse(`${texts[0]} is so small that it could hold factors; head it "factor" or "total"`);
  if (demands.some((demand) => [demand].flat().length > 1))
    refuse('has one total a period, but the demands are vectors; use a "factor" column');
  const shares = sharesOf(demands.flat());
  return given((position) => sums.map((sum) => sum * shares[position]));
}

/** In proportion to the demands, or equal where those all but cancel. */
function sharesOf(demands: number[]): number[] {
  const sum = demands.reduce((total, demand) => total + demand, 0);
  const size = demands.reduce((total, demand) => total + Math.abs(demand), 0);
  return demands.map((demand) => (Math.abs(sum) > 1e-3 * size ? demand / sum : 1 / demands.length));
}
