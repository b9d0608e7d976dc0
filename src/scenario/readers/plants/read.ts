/** A table with a row for each plant, as a scenario whose notes say how it was read. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { AgentInput, CostInput, ScenarioInput } from '../../input.js';
import { LIMITS } from '../../limits.js';
import { failAtLine, type Path } from '../../place.js';
import { grouped, listed, quote } from '../../wording.js';
import { parseHeading } from '../heading.js';
import type { Ramps } from '../horizon.js';
import type { ReadOptions } from '../options.js';
import { shareDemand } from '../shares.js';
import type { Row } from '../table-rows.js';
import { parseTable, type Table, type TableText } from '../table.js';
import type { PowerUnit } from '../unit.js';
import { isChosen, locate, parseChoices, type Choice } from './choices.js';
import { captionedPower, checkDemandUnit, powerUnitOf } from './conversion.js';
import { readCosts } from './cost.js';
import { splitCurves } from './equations.js';
import { checkIds, findCarriers, findIds } from './ids.js';
import { callOuts, refuseDoubtful, unusedColumns } from './leftovers.js';
import { isCost, meaningOf, type Meaning } from './meaning.js';
import { checkMeasures, unitNotes, unitsOf } from './measures.js';
import { askingAll } from './questions.js';
import { labels, NO_DEMAND, PlantTable } from './plant-table.js';
import { horizonRamps, narrowByRamps } from './ramps.js';
import { markShares, readRanges, type Range } from './range.js';
import { takeOutOfService } from './service.js';
import { dropSums, refuseStrays } from './strays.js';

/** For weighing a cost where a table has neither limits nor demands. */
const USUAL_OUTPUT = 100;
/** PyPSA keeps what changes with time in files beside generators.csv. */
const SERIES = ['p_max_pu', 'p_min_pu', 'marginal_cost', 'p_set'];

interface Plants {
  data: ScenarioInput;
  lineOf: (path: Path) => number | undefined;
  power: PowerUnit | undefined;
  ramps?: Ramps;
}

export const readPlants = (text: TableText, options: ReadOptions): Plants =>
  askingAll(parseChoices(options.columns), (choices, isTrial) =>
    readAs(choices, text, isTrial ? { ...options, warn: undefined } : options),
  );

function readAs(choices: Choice[], text: TableText, options: ReadOptions): Plants {
  const table = parsePlantTable(text, choices);
  const isLeftOut = (column: number): boolean =>
    choices.some((choice) => choice.field === 'unused' && locate(choice, table.header.cells)?.index === column);
  const curves = choices.some(({ field }) => field === 'linear') ? undefined : splitCurves(table, isLeftOut);
  const plants = new PlantTable(table, choices, options);
  if (curves !== undefined) Object.assign(plants.columns[curves], { field: 'unused', used: true });
  const ids = findIds(plants);
  dropSums(plants, ids, options.warn);
  if (ids) checkIds(plants, ids);
  // A plant keeps its number when one above it is out of service.
  const names = new Map(plants.rows.map((row, position) => [row, ids ? row.cells[ids.index] : `a${position + 1}`]));
  const nameOf = (row: Row): string => quote(names.get(row)!);
  const out = takeOutOfService(plants);
  const service = plants.reading.splice(0);

  markShares(plants);
  const demand = plants.find('demand');
  const ownDemand = options.demand === undefined ? demand : undefined;
  const amounts = [plants.find('max'), plants.find('min'), ownDemand].filter((column) => column !== undefined);
  plants.power = powerUnitOf(plants, [...amounts, ...plants.all('present'), ...plants.all('fixed-output')]);
  const shared = text.merged?.find(({ column }) => column === ownDemand?.index && !table.turned);
  if (shared)
    plants.refuse(`the merged cells ${shared.range} may hold the demand of each plant or of all; unmerge them, or give --demand TOTAL`);
  const own = plants.rows.map((row) => plants.amount(row, demand) ?? 0);
  const stranded = out.reduce((sum, row) => sum + (plants.amount(row, demand) ?? 0), 0);
  const total = options.demand ?? (demand && own.reduce((sum, value) => sum + value, stranded));

  const limits = readRanges(plants, nameOf);
  refuseStrays(plants, limits, (row) => names.get(row)!);
  const capacity = limits.reduce((sum, { max }) => sum + max, 0);
  checkDemandUnit(plants, options.demand, capacity);
  const limitsReading = plants.reading.splice(0);
  const outputs = limits.map(({ max }) => (max > 0 && max < Infinity ? max : Math.abs(total ?? 0) / limits.length || USUAL_OUTPUT));
  const { costs, money } = readCosts(plants, amounts, outputs);
  plants.reading.push(...limitsReading);
  const ramps = options.horizon ? horizonRamps(plants, limits) : undefined;
  const ranges = ramps ? limits : narrowByRamps(plants, limits, options.profile === undefined);
  multiplyByCount(plants, costs, ranges);
  if (ownDemand) plants.reading.push(`demand = the sum of ${plants.use(ownDemand)}`);
  else if (demand) plants.reading.push(`demand = ${options.demand}, in place of ${plants.use(demand)}`);
  plants.reading.push(...service, ...(ids ? [`id = ${plants.use(ids)}`] : []));

  const output = checkMeasures(plants);
  const hasPresent = plants.columns.some(({ was }) => was === 'present') || plants.find('present')?.used === true;
  refuseDoubtful(plants, ranges, total, options.horizon === true || (hasPresent && options.profile === undefined));
  if (!plants.hasDemand) plants.refuse(NO_DEMAND);

  // The demand beside a plant that is out of service still has to be met.
  const demands = options.demand !== undefined || stranded !== 0 ? shareDemand(total!, ranges) : own;
  const carriers = findCarriers(plants);
  const agents = plants.rows.map((row, index): AgentInput => {
    const { min, max } = ranges[index];
    return {
      ...(ids || out.length > 0 ? { id: names.get(row) } : {}),
      ...(carriers?.[index] && { carrier: carriers[index] }),
      cost: costs[index],
      ...(min === -Infinity ? {} : { min }),
      ...(max === Infinity ? {} : { max }),
      demand: demands[index],
    };
  });

  const unused = unusedColumns(plants);
  if (unused.length > 0) options.warn?.(`${text.source}: ignoring the columns ${listed(unused.map(({ label }) => label))}`);
  if (!amounts.some(({ field }) => field === 'min' || field === 'max'))
    options.warn?.(`${text.source}: there is no "min" column, so allocations may be negative`);
  const what = `${text.sheet === undefined ? 'the table' : `the sheet ${quote(text.sheet)}`}${table.turned ? ', which is on its side,' : ''}`;
  const merged = listed(text.merged?.map(({ range }) => range) ?? []);
  const notes = [
    `Read ${what} as: ${plants.reading.join('; ')}.${unused.length > 0 ? ` Not used: ${labels(unused)}.` : ''}`,
    ...unitNotes(output, money, nameOf(plants.rows[0]), agents[0]),
    ...(merged ? [`The merged cells ${merged} give their value to each row and column.`] : []),
    ...(out.length > 0 ? [`Out of service, and left out: ${listed(out.map(nameOf))}.`] : []),
    ...plants.notes,
    ...callOuts(plants, options.horizon === true),
    ...seriesNote(text.source),
  ];
  const { rows } = plants;
  const units = unitsOf(output, money);
  return {
    data: { version: 1, notes, ...(units && { units }), agents },
    lineOf: ([key, index]) => (key === 'agents' && !table.turned ? rows[index as number]?.line : undefined),
    power: output ?? captionedPower(plants),
    ramps,
  };
}

/** Whether a sheet of a workbook has a column that could be a cost. */
export function holdsPlants(text: TableText, options: ReadOptions): boolean {
  const choices = parseChoices(options.columns);
  const meanings = parsePlantTable(text, choices).header.cells.map((heading) =>
    isChosen(heading, choices) ? { symbol: heading } : meaningOf(parseHeading(heading)),
  );
  return meanings.some(isCost) && meanings.filter(({ field, symbol }) => field ?? symbol).length > 1;
}

function parsePlantTable(text: TableText, choices: Choice[]): Table {
  const meanings = new Map<string, Meaning>();
  const meaning = (cell: string): Meaning => {
    if (!meanings.has(cell))
      meanings.set(cell, isChosen(cell, choices) ? { field: 'unused' } : /\p{L}/u.test(cell) ? nameMeaning(cell) : {});
    return meanings.get(cell)!;
  };
  const table = parseTable(text, {
    isKnown: (cell) => (meaning(cell).field ?? meaning(cell).symbol) !== undefined,
    isName: (cell) => (meaning(cell).field ?? 'id') !== 'id',
    mostRows: LIMITS.agents,
  });
  if (table.header.cells.length > LIMITS.tableColumns)
    failAtLine(text.source, table.header.line, `has more columns than the limit of ${grouped(LIMITS.tableColumns)}`);
  return table;
}

/** By its name alone: a row of units is not the header, and nor is a row with a "no" in it. */
function nameMeaning(cell: string): Meaning {
  const meaning = meaningOf({ ...parseHeading(cell), unit: { degree: 0 } });
  return meaning.field === 'id' && meaning.loose ? {} : meaning;
}

/** Like units share their output equally, so n of them cost n f(x / n). */
function multiplyByCount(plants: PlantTable, costs: CostInput[], ranges: Range[]): void {
  const column = plants.all('count').find(({ chosen }) => chosen);
  if (!column) return;
  plants.reading.push(`units in a row = ${plants.use(column)}`);
  plants.rows.forEach((row, index) => {
    const count = plants.numbers.required(row, column.index);
    if (!Number.isInteger(count) || count < 1) plants.refuseRow(row, `${column.label} is ${count}; give a whole number of 1 or more`);
    const cost = costs[index];
    if (cost.type === 'quadratic') costs[index] = { ...cost, a: Number(cost.a) / count, c: Number(cost.c) * count };
    if (cost.type === 'polynomial') cost.coefficients = cost.coefficients.map((value, at) => value * count ** (at - 2));
    if (cost.type === 'piecewise-linear') cost.points = cost.points.map(([x, y]) => [x * count, y * count]);
    ranges[index] = { min: ranges[index].min * count, max: ranges[index].max * count };
  });
}

function seriesNote(source: string): string[] {
  const files = SERIES.map((name) => source.replace(/\.csv$/i, `-${name}.csv`)).filter((path) => path !== source && existsSync(path));
  return files.length > 0 ? [`The time series in ${files.map((path) => quote(basename(path))).join(', ')} were not read.`] : [];
}
