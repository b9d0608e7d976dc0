/** A MATPOWER case as single-bus economic dispatch or DC optimal power flow, with an agent for each generator in service. */
import type { AreaSpec } from '../../../problem/area.js';
import type { GridSpec } from '../../../problem/grid.js';
import { InputError } from '../../../output/errors.js';
import { isName } from '../../area-schema.js';
import { assignAreas } from '../../areas/assign.js';
import { splitGrid } from '../../areas/split.js';
import type { AgentInput, LinkInput, ScenarioInput } from '../../input.js';
import { LIMITS } from '../../limits.js';
import { failAtLine, type Path } from '../../place.js';
import { cancel } from '../../resolve-grid.js';
import { grouped, listed } from '../../wording.js';
import type { Ramps } from '../horizon.js';
import type { ReadOptions } from '../options.js';
import { shareDemand } from '../shares.js';
import { dcLinesOf, termsOf } from './areas.js';
import { branchGraph } from './branch-graph.js';
import { dcBranches } from './branches.js';
import { BRANCH, BUS, GEN, GENCOST, ISOLATED, type MatrixName } from './columns.js';
import { costOf } from './gencost.js';
import { islandNotes } from './islands.js';
import type { MatrixRow } from './matrix.js';
import { gridOf, networkAgent, networkNotes } from './network.js';
import { parseCase, type CaseData } from './parse.js';
import { rampsOf } from './ramps.js';

const SINGLE_BUS = 'This is single-bus economic dispatch: line limits and losses are not modelled.';
/** From here on, an agent for each generator is slow. */
const LARGE_BUSES = 500;
const TRY_AREAS = 'A grid of this size is solved far sooner with an agent for each area: try --areas 8.';
const UNITS = { allocation: 'MW', price: '$/MWh' };
const UNMODELLED = { dcline: 'DC lines', reserves: 'reserves', if: 'interface limits', softlims: 'soft limits', storage: 'storage units' };

interface Generator {
  id: string;
  carrier?: string;
  bus: number;
  min: number;
  max: number;
  row: MatrixRow;
  costRow: MatrixRow;
}

/** `unusedGrid` is what a single-bus dispatch leaves out, unless the branches are at fault. */
export function readCase(
  text: string,
  source: string,
  options: ReadOptions,
): { data: ScenarioInput; lineOf: (path: Path) => number | undefined; unusedGrid?: GridSpec; ramps: Ramps } {
  const followsBranches = options.topology === 'branches';
  const { areas, network = areas === undefined ? undefined : 'dc', dcModel = 'matpower' } = options;
  const needsBranches = followsBranches || network !== undefined;
  const data = parseCase(text, source, needsBranches, options.dcLines);
  const { connected, loads, load } = readBuses(data, source);
  const all = readGenerators(data, connected, source);
  const generators = all.filter(({ bus }) => connected.get(bus));
  if (generators.length === 0)
    failAtLine(source, undefined, 'has no generator in service; set the status (column 8 of mpc.gen) of at least one to 1');
  if (generators.length > LIMITS.agents)
    failAtLine(source, undefined, `has ${grouped(generators.length)} generators in service, and the limit is ${grouped(LIMITS.agents)}`);

  const shares = shareDemand(options.demand ?? load, generators);
  const agents = generators.map(({ id, carrier, min, max, costRow }, index): AgentInput => {
    return {
      id,
      ...(carrier && { carrier }),
      cost: costOf(costRow, min === max ? min : undefined, source),
      min,
      max,
      demand: network ? 0 : shares[index],
    };
  });

  const branches = needsBranches ? readBranches(data, connected, source) : ifSound(() => readBranches(data, connected, source));
  const readGrid = (): GridSpec => {
    const buses = [...loads].map(([id, load]) => ({ id, load: connected.get(id) ? load : 0 }));
    return gridOf(buses, dcBranches(data, connected, dcModel, source), generators, options.demand);
  };
  const grid = network && readGrid();
  if (grid) agents.push(networkAgent(grid, options.demand ?? load));
  const transfers = dcLinesOf(data, connected, source);
  const byAreas = grid && (areas !== undefined || transfers.length > 0);

  const notes = grid ? networkNotes(grid, dcModel, transfers.length > 0) : [SINGLE_BUS];
  const stranded = all.filter(({ bus }) => !connected.get(bus));
  if (stranded.length > 0) notes.push(`Generators on isolated buses are left out: ${listed(stranded.map(({ id }) => id))}.`);
  if (grid && data.fields.delete('dcline')) notes.push("The case's DC lines carry nothing without --dc-lines.");
  const extras = Object.entries(UNMODELLED).flatMap(([field, name]) => (data.fields.has(field) ? [name] : []));
  if (extras.length > 0) notes.push(`The case's ${extras.join(' and ')} are not modelled.`);
  if (grid && !byAreas && loads.size >= LARGE_BUSES) {
    notes.push(TRY_AREAS);
    // The notes come only when the run is over.
    options.warn?.(TRY_AREAS);
  }

  const busOf = generators.map(({ bus }) => bus);
  notes.push(...islandNotes(connected, loads, busOf, grid ? undefined : branches));

  const ramps = rampsOf(
    data,
    generators.map(({ row }) => row),
    source,
  );
  if (byAreas) {
    const { demand = load } = options;
    if (demand !== load && cancel(grid.buses.map((bus) => bus.load)))
      failAtLine(source, undefined, "--demand cannot be spread over the buses, since their loads add up to 0; give the buses' loads");
    if (areas === undefined) notes.push('DC lines need a grid by areas, so the agents are areas and not generators.');
    const whole: AreaSpec = {
      buses: grid.buses.map((bus, index) => ({ index, id: bus.id, load: demand === load ? bus.load : bus.load * (demand / load) })),
      branches: grid.branches.map((branch, index) => ({ index, ...branch })),
      generators: generators.map((generator, index) => ({
        index,
        bus: generator.bus,
        carrier: generator.carrier,
        ...termsOf(generator, source),
      })),
      transfers,
    };
    const own = (): string[] =>
      rowsOf(data, 'bus', BUS.area, source).map(({ line, values: { [BUS.area]: area } }) =>
        Number.isInteger(area) ? `area${area}` : failAtLine(source, line, `this bus's area (column 7) is ${area}; give a whole number`),
      );
    return {
      data: { version: 1, notes, units: UNITS, agents: splitGrid(whole, assignAreas(whole, options, source, notes, own)) },
      lineOf: () => undefined,
      ramps,
    };
  }

  const scenario: ScenarioInput = { version: 1, notes, units: UNITS, agents };
  if (followsBranches) {
    // The network agent has no bus, so it is linked as if it were on the first generator's.
    const { links } = branchGraph(grid ? [...busOf, busOf[0]] : busOf, branches!);
    scenario.topology = { graphs: [links.map(([a, b]): LinkInput => [agents[a].id!, agents[b].id!])] };
  }
  const lineOf = ([key, index, field]: Path): number | undefined =>
    key === 'agents' ? generators[index as number]?.[field === 'cost' ? 'costRow' : 'row'].line : undefined;
  return { data: scenario, lineOf, ramps, unusedGrid: grid || !branches ? undefined : ifSound(readGrid) };
}

function rowsOf({ matrices }: CaseData, name: MatrixName, width: number, source: string): MatrixRow[] {
  const rows = matrices[name];
  if (!rows?.length) {
    const cure =
      name === 'gencost'
        ? 'it is a power-flow case, with no costs to minimise; add a cost row for each generator'
        : 'give a MATPOWER case of version 2';
    failAtLine(source, undefined, `has no mpc.${name}; ${cure}`);
  }
  const found = rows[0].values.length - 1;
  if (found < width) failAtLine(source, rows[0].line, `mpc.${name} has ${found} columns, but needs at least ${width}`);
  return rows;
}

/** `connected` holds every bus number, and is false for isolated buses. */
function readBuses(data: CaseData, source: string): { connected: Map<number, boolean>; loads: Map<number, number>; load: number } {
  const connected = new Map<number, boolean>();
  const loads = new Map<number, number>();
  let load = 0;
  for (const { line, values } of rowsOf(data, 'bus', BUS.shunt, source)) {
    const number = values[BUS.number];
    const type = values[BUS.type];
    if (!Number.isInteger(number) || connected.has(number))
      failAtLine(source, line, `the bus number ${number} is repeated or not whole; give each bus its own`);
    // Some files leave the type at 0. Dispatch asks of it only whether the bus is isolated.
    if (![0, 1, 2, 3, ISOLATED].includes(type)) failAtLine(source, line, `bus ${number} has type ${type}; use 1, 2, 3 or 4`);
    connected.set(number, type !== ISOLATED);
    // A shunt conductance is given as the MW that it draws at nominal voltage.
    loads.set(number, values[BUS.load] + values[BUS.shunt]);
    if (type !== ISOLATED) load += loads.get(number)!;
    if (!Number.isFinite(load)) failAtLine(source, line, `the Pd and Gs of bus ${number} must be finite numbers`);
  }
  return { connected, loads, load };
}

/** Those in service, each named after its row. */
function readGenerators(data: CaseData, buses: Map<number, boolean>, source: string): Generator[] {
  const rows = rowsOf(data, 'gen', GEN.min, source);
  const costs = rowsOf(data, 'gencost', GENCOST.count, source);
  // A second block of rows prices reactive power.
  if (costs.length !== rows.length && costs.length !== 2 * rows.length) {
    failAtLine(
      source,
      costs[0].line,
      `mpc.gencost has ${costs.length} rows for ${rows.length} generators; give one for each, in the same order`,
    );
  }
  const fuels = data.fuels?.length === rows.length && data.fuels.every(isName) ? data.fuels : [];
  return rows.flatMap((row, index) => {
    const [bus, status, min, max] = [GEN.bus, GEN.status, GEN.min, GEN.max].map((column) => row.values[column]);
    if (status <= 0) return [];
    if ([status, min, max].some(Number.isNaN)) failAtLine(source, row.line, "a generator's status, Pmax and Pmin must be numbers, not NaN");
    if (!buses.has(bus))
      failAtLine(source, row.line, `this generator is on bus ${bus}, which mpc.bus does not have; add the bus or correct the number`);
    return [{ id: `gen${index + 1}`, carrier: fuels[index], bus, min, max, row, costRow: costs[index] }];
  });
}

function readBranches(data: CaseData, connected: Map<number, boolean>, source: string): [number, number][] {
  return rowsOf(data, 'branch', BRANCH.status, source).flatMap(({ line, values }) => {
    const ends: [number, number] = [values[BRANCH.from], values[BRANCH.to]];
    const unknown = ends.find((bus) => !connected.has(bus));
    if (unknown !== undefined)
      failAtLine(source, line, `this branch ends at bus ${unknown}, which mpc.bus does not have; add the bus or correct the number`);
    return values[BRANCH.status] > 0 && ends.every((bus) => connected.get(bus)) ? [ends] : [];
  });
}

/** Dispatch on one bus does not depend on the branches, so a fault in them stops nothing. */
function ifSound<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
