/** The checks of a network agent: of its grid, and of how it fits the rest of a scenario. */
import { DisjointSets } from '../math/graph.js';
import { sum } from '../math/vector.js';
import { PowerFlow, SingularGrid } from '../models/grid/power-flow.js';
import { type Branch, branchName, type GridSpec, MERGING } from '../problem/grid.js';
import { isDeparture } from '../protocol/faults/index.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';
import { fail, type Path } from './place.js';
import { quote } from './wording.js';

/** Loads whose sum is this share of their sizes add up to nothing but rounding. */
const CANCELLED = 1e-12;

export const cancel = (loads: number[], share = CANCELLED): boolean => Math.abs(sum(loads)) <= share * sum(loads.map(Math.abs));

/** Checks the grid of the agent at `at`, and that the agent is fit to hold one. */
export function resolveGrid(given: GridSpec, agent: AgentSpec, at: Path): GridSpec {
  checkHolder(agent, at);
  checkIds(given, [...at, 'grid']);
  // Adding 0 turns −0 into 0 as JSON and MessagePack do, so that every process holds the same bits.
  const grid: GridSpec = {
    buses: given.buses.map(({ id, load }) => ({ id: id + 0, load: load + 0 })),
    branches: given.branches.map((branch, index) => resolveBranch(branch, [...at, 'grid', 'branches', index])),
    generators: given.generators.map(({ id, bus, start }) => ({ id, bus: bus + 0, start: start + 0 })),
  };
  const loads = grid.buses.map(({ load }) => load);
  if (cancel(loads) && [agent.demand, ...(agent.profile ?? [])].flat().some((demand) => demand !== 0))
    fail([...at, 'demand'], "cannot be spread over the buses, since their loads add up to 0; give the buses' loads");
  checkFlows(grid, [...at, 'grid', 'branches']);
  return grid;
}

/** Refuses branches whose flows would have no one value. */
export function checkFlows(grid: GridSpec, at: Path): void {
  try {
    new PowerFlow(grid).flows(Float64Array.from(grid.buses, ({ load }) => load));
  } catch (error) {
    if (!(error instanceof SingularGrid)) throw error;
    fail(at, error.message);
  }
  checkMergedLoops(grid, at);
}

/** Nothing settles how a flow divides in a loop with no reactance, so a limit in such a loop has no meaning. */
function checkMergedLoops(grid: GridSpec, at: Path): void {
  const positions = new Map(grid.buses.map(({ id }, position) => [id, position]));
  const merged = new DisjointSets(grid.buses.length);
  // Those with a limit come last, so that one of them closes every loop that has any.
  for (const limited of [false, true]) {
    grid.branches.forEach(({ from, to, susceptance, min, max }, branch) => {
      if (susceptance !== MERGING || from === to || limited !== ((min ?? max) !== undefined)) return;
      if (merged.union(positions.get(from)!, positions.get(to)!) || !limited) return;
      const fault = 'has a limit, but lies in a loop of closed switches or branches with no reactance, so its flow has no one value';
      fail(at, `${branchName(grid, branch)} ${fault}; open the loop, give it reactances, or take away its limits`);
    });
  }
}

export const isFree = (cost: AgentSpec['cost']): boolean =>
  cost.type === 'quadratic' && !cost.Q && [cost.a, cost.b, cost.c].flat().every((term) => term === 0);

function checkHolder({ cost, min, max }: AgentSpec, at: Path): void {
  if (!isFree(cost)) fail([...at, 'cost'], 'the agent with the grid has no cost; write {"type": "linear", "b": 0}');
  if ([...min, ...max].some(Boolean))
    fail([...at, min.some(Boolean) ? 'min' : 'max'], 'the agent with the grid generates nothing; give it a min and a max of 0');
}

function checkIds({ buses, branches, generators }: GridSpec, at: Path): void {
  const known = new Set<number>();
  buses.forEach(({ id }, index) => {
    if (known.has(id)) fail([...at, 'buses', index, 'id'], `bus ${id} is listed twice; give each bus its own id`);
    known.add(id);
  });
  const checkBus = (id: number, ...path: Path): void => {
    if (!known.has(id)) fail([...at, ...path], `there is no bus ${id}; add it to the buses, or correct the id`);
  };
  branches.forEach(({ from, to }, index) => {
    checkBus(from, 'branches', index, 'from');
    checkBus(to, 'branches', index, 'to');
  });
  const placed = new Set<string>();
  generators.forEach(({ id, bus }, index) => {
    checkBus(bus, 'generators', index, 'bus');
    if (placed.has(id)) fail([...at, 'generators', index, 'id'], `${quote(id)} is listed twice; a generator is on one bus`);
    placed.add(id);
  });
}

/** The swarm goes by `min` and `max` alone, so the rating is brought into them. */
function resolveBranch({ from, to, susceptance, shift, limit, min = -Infinity, max = Infinity }: Branch, at: Path): Branch {
  const branch: Branch = { from: from + 0, to: to + 0, susceptance: susceptance + 0 };
  if (shift) branch.shift = shift;
  if (limit !== undefined) branch.limit = limit;
  if (susceptance === 0) return branch;
  const [least, most] = [Math.max(min, -(limit ?? Infinity)), Math.min(max, limit ?? Infinity)];
  if (least > most) fail(at, `its flow would have to be at least ${least} and at most ${most}; widen its min, max or limit`);
  if (least > -Infinity) branch.min = least + 0;
  if (most < Infinity) branch.max = most + 0;
  return branch;
}

/** The scenario with its `networkAgent` named, if an agent has a grid. */
export function withNetworkAgent(scenario: Scenario): Scenario {
  const { agents } = scenario;
  const position = agents.findIndex(({ grid }) => grid);
  if (position < 0) return scenario;
  const { id: networkAgent, grid } = agents[position];
  const unfit = (['ramp', 'storage', 'uses'] as const).find((key) => agents[position][key]);
  if (unfit) fail(['agents', position, unfit], 'the agent with the grid generates nothing; move this to a generator, or leave it out');

  const placed = new Set(grid!.generators.map(({ id }) => id));
  agents.forEach((agent, index) => {
    const at = ['agents', index];
    if (index === position) return;
    if (agent.grid) fail([...at, 'grid'], `${quote(networkAgent)} has a grid too; give one agent the whole of it`);
    if (!placed.delete(agent.id)) fail(at, `is on no bus; add it to the generators in the grid of ${quote(networkAgent)}`);
    if (agent.demand.some(Boolean) || agent.profile)
      fail(
        [...at, agent.profile ? 'profile' : 'demand'],
        `with a grid, all the load is on the buses of ${quote(networkAgent)}; give a generator a demand of 0 and no profile`,
      );
  });
  for (const id of placed) {
    const at = ['agents', position, 'grid', 'generators', grid!.generators.findIndex((generator) => generator.id === id), 'id'];
    fail(at, `no generator has the id ${quote(id)}; correct it, or remove the entry`);
  }
  checkStays(scenario, networkAgent);
  return { ...scenario, networkAgent };
}

export function checkStays({ faults }: Pick<Scenario, 'faults'>, networkAgent: string): void {
  if (faults.filter(isDeparture).some(({ agent }) => agent === networkAgent))
    fail(['faults'], `${quote(networkAgent)} holds the grid and the whole load, so it cannot leave; kill it, and it comes back`);
}
