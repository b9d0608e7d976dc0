/** `--profile`: one table that moves the demand of a whole scenario. */
import type { Numbers } from '../../math/costs/cost.js';
import type { AgentInput } from '../input.js';
import { LIMITS } from '../limits.js';
import { failAtLine } from '../place.js';
import { idOf } from '../roster.js';
import { grouped, listed, nearest, quote } from '../wording.js';
import type { TextOptions } from './options.js';
import { ProfileTable } from './profile-table.js';
import { TableNumbers } from './table-numbers.js';

/** Gives the agents the profiles in the table at `path`, in place of any that they have. */
export function withProfile(agents: AgentInput[], path: string, options: TextOptions): AgentInput[] {
  const ids = agents.map(idOf);
  const profile = new ProfileTable(path, ['factor', 'total', ...ids], options);
  const { table, dataColumns } = profile;
  const refuse = (detail: string): never => failAtLine(path, table.header.line, detail);

  const own = ids.map((id) => profile.column(id));
  const owned = new Set(own.filter((column) => column !== undefined));
  if (owned.size < own.filter((column) => column !== undefined).length) refuse('a column fits two agents; head each with the exact id');
  const [factor, total] = ['factor', 'total']
    .map((name) => profile.column(name))
    .map((column) => (column !== undefined && owned.has(column) ? undefined : column));
  const kinds = [factor !== undefined, total !== undefined, owned.size > 0].filter(Boolean).length;
  if (kinds !== 1)
    refuse(
      `needs exactly one of a "factor" column, a "total" column, or columns headed by agents' ids; it has ${listed(profile.headings()) || 'none'}`,
    );

  const common = factor ?? total;
  const used = common === undefined ? owned : new Set([common]);
  const unused = dataColumns.filter((column) => !used.has(column));
  if (unused.length > 0 && common === undefined) {
    const near = nearest(table.header.cells[unused[0]], ids);
    refuse(
      `the column ${profile.headings(unused)[0]} is no agent's id; ${near === undefined ? 'rename or remove it' : `did you mean ${quote(near)}?`}`,
    );
  }
  if (unused.length > 0) options.warn?.(`${path}: ignoring the columns ${listed(profile.headings(unused))}`);

  const perPeriod =
    common === undefined ? owned.size : agents.reduce((sum, { demand }) => sum + (Array.isArray(demand) ? demand.length : 1), 0);
  if (perPeriod * table.rows.length > LIMITS.values)
    refuse(`would give profiles of more than ${grouped(LIMITS.values)} numbers in all; use fewer periods`);

  const numbers = new TableNumbers(table, [...used], options);
  const columnOf = (column: number): number[] => table.rows.map((row) => numbers.required(row, column));
  if (common === undefined)
    return agents.map((agent, position) => (own[position] === undefined ? agent : { ...agent, profile: columnOf(own[position]) }));

  const demands = agents.map(
    ({ demand }, position) => demand ?? refuse(`scales each agent's demand, but ${quote(ids[position])} has none; give it one`),
  );
  let profiles: Numbers[][];
  if (factor !== undefined) {
    if (demands.flat().every((demand) => demand === 0))
      refuse('has factors, but there is no demand to scale; give one with --demand TOTAL');
    const factors = table.rows.map((row) => numbers.ratio(row, factor));
    profiles = demands.map((demand) => factors.map((by) => (Array.isArray(demand) ? demand.map((entry) => entry * by) : demand * by)));
  } else {
    const totals = columnOf(common);
    const scalars = demands.map((demand) =>
      [demand].flat().length === 1
        ? [demand].flat()[0]
        : refuse('has one total a period, but the demands are vectors; use a "factor" column'),
    );
    profiles = sharesOf(scalars).map((share) => totals.map((sum) => sum * share));
  }
  return agents.map((agent, position) => ({ ...agent, profile: profiles[position] }));
}

/** In proportion to the demands, or equal where those all but cancel. */
function sharesOf(demands: number[]): number[] {
  const sum = demands.reduce((total, demand) => total + demand, 0);
  const size = demands.reduce((total, demand) => total + Math.abs(demand), 0);
  return demands.map((demand) => (Math.abs(sum) > 1e-3 * size ? demand / sum : 1 / demands.length));
}
