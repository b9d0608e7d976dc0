/** DC power flow by Kirchhoff's two laws, straight from the grid's data. It shares nothing with the swarm's shift factors. */
import { components, DisjointSets } from '../math/graph.js';
import { sum } from '../math/vector.js';
import { valueIn } from '../models/results.js';
import { branchName, type GridSpec } from '../problem/grid.js';
import type { AgentSpec } from '../solver/settings.js';
import { combination, type Entries, LinearProgram } from './linear-program.js';
import { addPricedRow, inCoordinate, type PricedRow, type PriceLabel } from './priced-rows.js';

/** A reactance under this share of the largest in its loop counts as none. */
const NO_REACTANCE = 2e-12;
/** An overload counts against at most this many usual amounts, so that a loose limit puts no huge coefficient before HiGHS. */
const WIDEST = 1e3;

/** A grid with its buses by position, and its loads scaled to the network agent's demand in one period. */
interface Layout {
  grid: GridSpec;
  loads: number[];
  ends: [from: number, to: number][];
  islands: number[][];
  busOf(generator: string): number;
}

function layoutOf({ grid: given, demand }: AgentSpec, t: number): Layout {
  const grid = given!;
  const positions = new Map(grid.buses.map(({ id }, position) => [id, position]));
  const total = sum(grid.buses.map(({ load }) => load));
  const ends = grid.branches.map(({ from, to }): [number, number] => [positions.get(from)!, positions.get(to)!]);
  const buses = new Map(grid.generators.map(({ id, bus }) => [id, positions.get(bus)]));
  const inService = ends.filter((_, line) => grid.branches[line].susceptance !== 0);
  return {
    grid,
    loads: grid.buses.map(({ load }) => (total === 0 ? load : load * (demand[t] / total))),
    ends,
    islands: components(grid.buses.length, inService),
    busOf(generator) {
      const bus = buses.get(generator);
      if (bus === undefined) throw new Error(`the grid has no bus for agent ${JSON.stringify(generator)}`);
      return bus;
    },
  };
}

/**
 * The loops that each further branch closes in a spanning tree of least reactance, as branches with their directions.
 * The first branch of a loop has its largest reactance, so the loops' equations are well scaled whatever the reactances are.
 */
function loopsOf({ grid, ends, islands }: Layout): [line: number, direction: number][][] {
  const strength = (line: number): number => Math.abs(grid.branches[line].susceptance);
  const joined = new DisjointSets(grid.buses.length);
  const treeAt = grid.buses.map((): number[] => []);
  const closing: number[] = [];
  for (const line of [...ends.keys()].filter(strength).sort((a, b) => strength(b) - strength(a))) {
    if (joined.union(...ends[line])) for (const bus of ends[line]) treeAt[bus].push(line);
    else closing.push(line);
  }
  // A Map's iterator visits what is added along the way.
  const tree = new Map(islands.map(([root]) => [root, { line: -1, parent: root, depth: 0 }]));
  for (const [bus, { depth }] of tree) {
    for (const line of treeAt[bus]) {
      const child = ends[line][0] + ends[line][1] - bus;
      if (!tree.has(child)) tree.set(child, { line, parent: bus, depth: depth + 1 });
    }
  }
  return closing.map((first) => {
    const loop: [number, number][] = [[first, 1]];
    for (const tips = [...ends[first]]; tips[0] !== tips[1];) {
      const side = tree.get(tips[0])!.depth > tree.get(tips[1])!.depth ? 0 : 1;
      const { line, parent } = tree.get(tips[side])!;
      loop.push([line, ends[line][side] === parent ? 1 : -1]);
      tips[side] = parent;
    }
    return loop;
  });
}

/** Adds each branch's flow to the `injections` at its ends, and makes the angles round each loop add up to 0. Returns the flows' columns. */
function addFlows(program: LinearProgram, layout: Layout, injections: Entries[]): number[] {
  const { branches } = layout.grid;
  const flows = layout.ends.map(([from, to], line) => {
    const flow = branches[line].susceptance === 0 ? program.addColumn(0, 0) : program.addColumn();
    injections[from].push([flow, -1]);
    injections[to].push([flow, 1]);
    return flow;
  });
  for (const loop of loopsOf(layout)) {
    const { susceptance } = branches[loop[0][0]];
    const driven = -susceptance * sum(loop.map(([line, direction]) => direction * (branches[line].shift ?? 0)));
    const entries: Entries = loop.map(([line, direction]) => [flows[line], (direction * susceptance) / branches[line].susceptance]);
    const telling = entries.filter(([, weight]) => Math.abs(weight) > NO_REACTANCE);
    program.addRow(driven, driven, telling);
  }
  return flows;
}

/** `outputs` holds the column of each generator that is present, in period `t`. */
export function addPowerFlow(program: LinearProgram, network: AgentSpec, outputs: ReadonlyMap<string, number>, t: number): PricedRow[] {
  const layout = layoutOf(network, t);
  const when = inCoordinate(t, network.demand.length);
  const { grid, loads, islands } = layout;
  const injections = loads.map((): Entries => []);
  for (const [id, column] of outputs) injections[layout.busOf(id)].push([column, 1]);
  const supplied = new Set(islands.filter((buses) => buses.some((bus) => injections[bus].length > 0)).flat());
  const flows = addFlows(program, layout, injections);
  const buses = grid.buses.flatMap(({ id }, bus) => {
    const reported: PriceLabel['reported'] = (found) => found.network?.buses && valueIn(found.network.buses[bus].price, t);
    const label: PriceLabel = { kind: 'bus', name: `at bus ${id}${when}`, signed: true, reported };
    const row = addPricedRow(program, label, loads[bus], loads[bus], injections[bus]);
    // A bus that no generator reaches has no price.
    return supplied.has(bus) ? [row] : [];
  });
  const lines = grid.branches.flatMap(({ susceptance, min = -Infinity, max = Infinity }, line) => {
    if (susceptance === 0 || (min === -Infinity && max === Infinity)) return [];
    // Where the bounds are equal, the result does not say which of them the price belongs to.
    const reported: PriceLabel['reported'] = (found) =>
      min < max && found.network?.lines[line].price !== undefined ? valueIn(found.network.lines[line].price, t) : undefined;
    const label: PriceLabel = { kind: 'line', name: `of ${branchName(grid, line)}${when}`, signed: false, reported };
    return addPricedRow(program, label, min, max, [[flows[line], 1]]);
  });
  return [...buses, ...lines];
}

export interface PowerFlow {
  /** By branch. `overloads` are shares of each one's limit. */
  flows: number[];
  overloads: number[];
  islands: { bus: number; surplus: number; size: number }[];
}

/** The flows that these outputs cause. What an island has too much or too little is taken up wherever that overloads its lines least. */
export function powerFlowOf(network: AgentSpec, outputs: ReadonlyMap<string, number>, unit: number, t = 0): Promise<PowerFlow> {
  const layout = layoutOf(network, t);
  const { grid, loads } = layout;
  const netLoads = [...loads];
  for (const [id, output] of outputs) netLoads[layout.busOf(id)] -= output;
  const islands = layout.islands.map((buses) => ({
    bus: grid.buses[buses[0]].id,
    surplus: -sum(buses.map((bus) => netLoads[bus])),
    size: sum(buses.map((bus) => Math.abs(loads[bus]))),
  }));
  const limits = grid.branches.map(
    ({ limit, min = Infinity, max = Infinity }) => limit ?? (Math.max(...[min, max].filter(Number.isFinite).map(Math.abs), 0) || unit),
  );

  return LinearProgram.with(unit, (program) => {
    const injections = loads.map((): Entries => []);
    layout.islands.forEach((buses, island) => {
      for (const bus of buses) injections[bus].push([program.addColumn(0, Infinity), islands[island].surplus > 0 ? -1 : 1]);
    });
    const columns = addFlows(program, layout, injections);
    netLoads.forEach((load, bus) => program.addRow(load, load, injections[bus]));
    const worst = program.addColumn(0, Infinity);
    grid.branches.forEach(({ susceptance, min, max }, line) => {
      if (susceptance === 0) return;
      const weight = Math.min(limits[line] / unit, WIDEST);
      if (max !== undefined) program.addRow(-Infinity, max, combination([columns[line], worst], [1, -weight]));
      if (min !== undefined) program.addRow(min, Infinity, combination([columns[line], worst], [1, weight]));
    });
    program.setCost(worst, 1);
    const outcome = program.solve();
    if (outcome.status !== 'optimal') throw new Error("the grid's power flow has no solution");
    const flows = columns.map((column) => outcome.values[column]);
    const overloads = grid.branches.map(({ susceptance, min = -Infinity, max = Infinity }, line) =>
      susceptance === 0 ? 0 : Math.max(0, flows[line] - max, min - flows[line]) / limits[line],
    );
    return { flows, overloads, islands };
  });
}
