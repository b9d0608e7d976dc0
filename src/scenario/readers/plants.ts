/** A table with a row per agent: id, a, b, c, min, max, demand. */
import type { AgentInput, ScenarioInput } from '../input.js';
import { LIMITS } from '../limits.js';
import { failAtLine, type Path } from '../place.js';
import { quote } from '../wording.js';
import type { ReadOptions } from './options.js';
import { fieldOf, findColumns, type Field } from './plant-columns.js';
import { shareDemand } from './shares.js';
import { TableNumbers } from './table-numbers.js';
import { isSummary, parseTable, type Row } from './table.js';

export function readPlants(
  text: string,
  source: string,
  options: ReadOptions,
): { data: ScenarioInput; lineOf: (path: Path) => number | undefined } {
  const table = parseTable(text, source, (heading) => fieldOf(heading) !== undefined, LIMITS.agents);
  const columns = findColumns(table, options.warn);
  if (columns.demand === undefined && options.demand === undefined && options.profile === undefined) {
    failAtLine(source, table.header.line, 'has no "demand" column; add one, or give the total with --demand TOTAL');
  }
  const cell = (row: Row, field: Field): string => (columns[field] === undefined ? '' : row.cells[columns[field]]);
  const hasCost = (row: Row): boolean => cell(row, 'a') + cell(row, 'b') + cell(row, 'c') !== '';

  const rows = table.rows.filter((row) => {
    if (!isSummary(cell(row, 'id'))) return true;
    if (hasCost(row))
      failAtLine(source, row.line, `${quote(cell(row, 'id'))} looks like a row of sums; remove it, or rename it if it is an agent`);
    options.warn?.(`${source}, line ${row.line}: ignoring the row of sums`);
    return false;
  });

  const numeric = Object.entries(columns).flatMap(([field, column]) => (field === 'id' ? [] : [column]));
  const numbers = new TableNumbers({ ...table, rows }, numeric, options);
  const amount = (row: Row, field: Field): number => (cell(row, field) === '' ? 0 : numbers.required(row, columns[field]!));
  const limit = (row: Row, field: Field): number | undefined =>
    cell(row, field) === '' ? undefined : numbers.optional(row, columns[field]!);

  const plants = rows.map((row) => {
    if (!hasCost(row)) failAtLine(source, row.line, 'has no cost; fill in a, b or c (0 for a free unit), or remove the row');
    if (columns.id !== undefined && cell(row, 'id') === '') failAtLine(source, row.line, 'has no id; name the agent, or remove the row');
    const cost = { type: 'quadratic', a: amount(row, 'a'), b: amount(row, 'b'), c: amount(row, 'c') } as const;
    return {
      id: cell(row, 'id'),
      cost,
      min: limit(row, 'min') ?? -Infinity,
      max: limit(row, 'max') ?? Infinity,
      demand: amount(row, 'demand'),
    };
  });
  const shares = options.demand === undefined ? undefined : shareDemand(options.demand, plants);
  const agents = plants.map(({ id, cost, min, max, demand }, index): AgentInput => ({
    ...(id === '' ? {} : { id }),
    cost,
    ...(min === -Infinity ? {} : { min }),
    ...(max === Infinity ? {} : { max }),
    demand: shares?.[index] ?? demand,
  }));
  if (columns.min === undefined) options.warn?.(`${source}: there is no "min" column, so allocations may be negative`);
  return { data: { version: 1, agents }, lineOf: ([key, index]) => (key === 'agents' ? rows[index as number]?.line : undefined) };
}
