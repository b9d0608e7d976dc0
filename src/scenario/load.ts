import { basename, dirname, parse as parsePath, resolve } from 'node:path';
import { FAMILIES } from '../math/families.js';
import { sum } from '../math/vector.js';
import { seriesIn } from '../problem/area.js';
import { isModule } from '../problem/costs/user-module.js';
import type { GridSpec } from '../problem/grid.js';
import type { Scenario } from '../solver/settings.js';
import { inferDimension } from './dimension.js';
import type { AgentInput, ScenarioInput } from './input.js';
import { LIMITS } from './limits.js';
import { flagOf, type Overrides } from './overrides.js';
import { failAtLine, locating, type Origin } from './place.js';
import { type Format, formatByContent, formatByName, isPypsaFolder, isZip, refuseName, refuseOtherTools } from './readers/format.js';
import type { Ramps } from './readers/horizon.js';
import { readJson } from './readers/json.js';
import { DC_MODELS, NETWORKS, type ReadOptions } from './readers/options.js';
import type { TableText } from './readers/table.js';
import { decodeText, readInput, sourceOf, STDIN } from './readers/text.js';
import { type PowerUnit, unitPart } from './readers/unit.js';
import type { SheetChoice } from './readers/workbook/read.js';
import { cancel } from './resolve-grid.js';
import { rulesFrom } from './resolve-rules.js';
import { completeScenario } from './resolve.js';
import { parseScenario } from './schema.js';
import { choice, finite, flag, numberThat, parse, positive } from './shapes.js';

export type { ReadOptions };

export interface LoadOptions extends ReadOptions {
  overrides?: Overrides;
}

/** Changes what was read, as if the file had said so. */
export type Edit = (input: ScenarioInput) => ScenarioInput;

interface Read {
  data: unknown;
  lineOf: Origin['lineOf'];
  /** In place of the file's name. */
  source?: string;
  /** The unit of the demands, where the file shows it. */
  power?: PowerUnit;
  ramps?: Ramps;
  unusedGrid?: GridSpec;
}

/** Reads, checks and completes a scenario file, a MATPOWER case, a PyPSA folder or a table of plants. The path `-` is standard input. */
export async function loadScenario(path: string, options: LoadOptions = {}, edit?: Edit): Promise<Scenario> {
  return (await loadWithGrid(path, options, edit)).scenario;
}

/** The same, with the grid of a case that is read as one bus. No process of the swarm is given it. */
export async function loadWithGrid(
  path: string,
  options: LoadOptions,
  edit?: Edit,
): Promise<{ scenario: Scenario; unusedGrid?: GridSpec }> {
  const { input, origin, unusedGrid } = await read(path, options);
  return { scenario: completeScenario(edit ? edit(input) : input, { ...options, ...origin }), unusedGrid };
}

/** The same file as editable input. Only its shape is checked, and the paths in it are made absolute, so that it can be saved anywhere. */
export async function readScenarioInput(path: string, options: ReadOptions = {}): Promise<ScenarioInput> {
  return (await read(path, options)).input;
}

async function read(path: string, options: ReadOptions): Promise<{ input: ScenarioInput; origin: Origin; unusedGrid?: GridSpec }> {
  const name = sourceOf(path);
  if (path === STDIN && options.profile === STDIN)
    failAtLine(name, undefined, 'cannot hold both the scenario and --profile; put one in a file');
  const format =
    path === STDIN
      ? formatByContent(await readInput(path, LIMITS.fileBytes), name)
      : isPypsaFolder(path)
        ? 'pypsa'
        : (formatByName(path) ?? refuseName(path));
  checkOptions(name, format, options);

  const { data, lineOf, source = name, power, unusedGrid, ramps } = await readFormat(path, format, options);
  const origin = { source, lineOf };
  const parsed = locating(data, origin, () => parseScenario(data));
  const input: ScenarioInput = {
    ...parsed,
    name:
      parsed.name ??
      [...(format === 'pypsa' ? basename(resolve(path)) : parsePath(name).name).replace(/\p{Cc}/gu, ' ')]
        .slice(0, LIMITS.idLength)
        .join(''),
    agents: parsed.agents.map((agent) => withAbsolutePaths(agent, dirname(path))),
    ...(parsed.events && { events: parsed.events.map((event) => withAbsoluteCost(event, dirname(path))) }),
    ...(parsed.algorithm && { algorithm: rulesFrom(parsed.algorithm, dirname(path)) }),
  };
  if (options.topology !== undefined && input.agents[0].area)
    failAtLine(name, undefined, 'areas are linked along their ties, so leave --topology out');
  if (options.profile !== undefined) {
    checkScalable(input.agents, name);
    const { holdsProfile, withProfile } = await import('./readers/profile.js');
    const choice: SheetChoice = {
      wanted: options.profileSheet,
      flag: '--profile-sheet',
      fits: (sheet) => holdsProfile(input.agents, sheet, options),
    };
    const profile = await readTable(options.profile, choice, options);
    const { agents, notes, times, length } = withProfile(input.agents, profile, power, options);
    // With a grid the load is the network agent's, and a generator's share of it is 0 in every period.
    const hasGrid = agents.some(({ grid }) => grid);
    const isIdle = ({ grid, profile }: AgentInput): boolean =>
      !grid && Array.isArray(profile) && profile.flat().every((demand) => demand === 0);
    input.agents = agents.map((agent, position) => (hasGrid && isIdle(agent) ? input.agents[position] : agent));
    input.notes = [...(input.notes ?? []), ...notes];
    // In more dimensions than one, the times are those of the coordinates.
    if (times && inferDimension(agents, () => []).size === 1 && (input.dimension ?? 1) === 1) input.times = times;
    if (options.horizon) Object.assign(input, (await import('./readers/horizon.js')).asHorizon(input, ramps!, profile.source, length));
  }
  if (options.topology !== undefined && options.topology !== 'branches')
    input.topology = { graphs: [options.topology], ...(input.topology?.directed && { directed: true }) };
  return { input, origin, unusedGrid: options.horizon ? undefined : unusedGrid };
}

const NOT_FOR_PYPSA = [
  'demand',
  'profile',
  'profileColumn',
  'profileRows',
  'profileSheet',
  'horizon',
  'periodMinutes',
  'dcModel',
  'dcLines',
  'columns',
  'sheet',
  'decimal',
] as const;

const areaCount = numberThat(
  (count) => Number.isInteger(count) && count >= 1 && count <= LIMITS.areas,
  `a count from 1 to ${LIMITS.areas}, the word case, or a CSV file of bus,area`,
);

function checkOptions(path: string, format: Format, options: ReadOptions): void {
  const { demand, topology, decimal, columns, sheet, profile, profileSheet, network, dcModel, horizon, periodMinutes } = options;
  const { areas, dcLines } = options;
  locating(undefined, {}, () => {
    parse(finite.optional(), demand, ['--demand']);
    parse(choice([...FAMILIES, 'branches']).optional(), topology, ['--topology']);
    parse(choice(NETWORKS).optional(), network, ['--network']);
    parse(choice(DC_MODELS).optional(), dcModel, ['--dc-model']);
    parse(flag.optional(), dcLines, ['--dc-lines']);
    if (typeof areas !== 'string' || !/\p{L}/u.test(areas))
      parse(areaCount.optional(), typeof areas === 'string' && /^\d+$/.test(areas) ? Number(areas) : areas, ['--areas']);
    parse(flag.optional(), horizon, ['--horizon']);
    parse(positive.optional(), periodMinutes, ['--period-minutes']);
    if (decimal !== '.' && decimal !== ',') parse(choice(['point', 'comma']).optional(), decimal, ['--decimal']);
  });
  const refuse = (detail: string): never => failAtLine(path, undefined, detail);
  if (format === 'pypsa') {
    const unfit = NOT_FOR_PYPSA.find((key) => options[key] !== undefined && options[key] !== false);
    if (unfit) refuse(`${flagOf(unfit)} is not for a PyPSA network, which has its own loads, snapshots and branches; leave it out`);
    return;
  }
  if (topology === 'branches' && format !== 'case') refuse(`--topology branches needs a MATPOWER case; use one of ${FAMILIES.join(', ')}`);
  if (network !== undefined && format !== 'case')
    refuse('--network needs a MATPOWER case; a scenario in which an agent has a grid needs no flag');
  if ((areas !== undefined || dcLines) && format !== 'case')
    refuse(
      `${dcLines ? '--dc-lines' : '--areas'} needs a MATPOWER case${dcLines ? '' : ' or a PyPSA folder'}; a scenario whose agents have areas needs no flag`,
    );
  if (dcLines && (network ?? areas) === undefined) refuse('--dc-lines is for a grid; add --network dc or --areas N');
  if (dcModel !== undefined && (network ?? areas) === undefined)
    refuse('--dc-model is the branch model of --network dc; add that, or leave it out');
  if (horizon && (format === 'json' || format === 'yaml'))
    refuse('--horizon is for cases and tables; in a scenario, give each vector an entry for each period, and the agents a "ramp"');
  if (horizon && profile === undefined) refuse('--horizon needs the demand of each period; add --profile FILE');
  if (periodMinutes !== undefined && profile === undefined)
    refuse('--period-minutes is for the periods of a --profile; add that, or leave it out');
  if (
    profile === undefined &&
    (options.profileColumn ?? (format === 'json' || format === 'yaml' ? undefined : options.profileRows)) !== undefined
  )
    refuse('--profile-column and --profile-rows are for a --profile; add that, or leave them out');
  if (demand !== undefined && (format === 'json' || format === 'yaml'))
    refuse("--demand is for cases and tables; in a scenario, edit the agents' demands");
  if (columns !== undefined && format !== 'table' && format !== 'workbook') refuse('--columns is for a table of plants; leave it out');
  if (sheet !== undefined && format !== 'workbook') refuse("--sheet is for an .xlsx workbook of plants; a profile's is --profile-sheet");
  if (profileSheet !== undefined && profile !== STDIN && formatByName(profile ?? '') !== 'workbook')
    refuse('--profile-sheet needs a --profile that is an .xlsx workbook');
}

/** Each reader but JSON's is loaded on demand, to keep start-up quick. */
async function readFormat(path: string, format: Format, options: ReadOptions): Promise<Read> {
  if (format === 'pypsa') return { data: (await import('./readers/pypsa/read.js')).readNetwork(path, options), lineOf: () => undefined };
  if (format === 'table' || format === 'workbook') {
    const { holdsPlants, readPlants } = await import('./readers/plants/read.js');
    const table = await readTable(path, { wanted: options.sheet, flag: '--sheet', fits: (sheet) => holdsPlants(sheet, options) }, options);
    return { ...readPlants(table, options), source: table.source };
  }
  const source = sourceOf(path);
  const bytes = await readInput(path, format === 'yaml' ? LIMITS.yamlBytes : LIMITS.fileBytes);
  const text = decodeText(bytes, source, { ...options, asciiOnly: format === 'case' });
  switch (format) {
    case 'json':
      refuseOtherTools(text, source);
      return readJson(text, source);
    case 'yaml':
      return (await import('./readers/yaml.js')).readYaml(text, source);
    case 'case':
      return { ...(await import('./readers/matpower/dispatch.js')).readCase(text, source, options), power: unitPart('mw', true) };
  }
}

async function readTable(path: string, sheet: SheetChoice, options: ReadOptions): Promise<TableText> {
  const source = sourceOf(path);
  const bytes = await readInput(path, LIMITS.fileBytes);
  const isWorkbook = path === STDIN ? isZip(bytes) : formatByName(path) === 'workbook';
  if (isWorkbook) return (await import('./readers/workbook/read.js')).readSheet(bytes, source, sheet, options);
  const text = decodeText(bytes, source, options);
  refuseOtherTools(text, source);
  return { text, source };
}

/** A profile scales each area's demand, and that its buses' loads, which fails where they cancel. */
function checkScalable(agents: AgentInput[], source: string): void {
  const loads = agents.map(({ area }) => area?.buses.map(({ load }) => seriesIn(load, 0)) ?? []);
  if (loads.some((own) => own.some(Boolean) && cancel(own)) || (loads.flat().some(Boolean) && cancel(loads.map(sum), 1e-3)))
    failAtLine(
      source,
      undefined,
      '--profile cannot scale loads that add up to 0, in an area or in all; choose other areas, or correct the loads',
    );
}

function withAbsoluteCost<Part extends { cost?: AgentInput['cost'] }>(part: Part, folder: string): Part {
  const { cost } = part;
  return isModule(cost) ? { ...part, cost: { ...cost, path: resolve(folder, cost.path) } } : part;
}

function withAbsolutePaths(agent: AgentInput, folder: string): AgentInput {
  const { events, profile } = (agent = withAbsoluteCost(agent, folder));
  if (events) agent = { ...agent, events: events.map((event) => withAbsoluteCost(event, folder)) };
  if (agent.rules) agent = { ...agent, rules: rulesFrom(agent.rules, folder) };
  if (profile === undefined || Array.isArray(profile)) return agent;
  return {
    ...agent,
    profile: typeof profile === 'string' ? resolve(folder, profile) : { ...profile, file: resolve(folder, profile.file) },
  };
}
