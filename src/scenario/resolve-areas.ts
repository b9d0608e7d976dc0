/** The checks of a grid by areas: of each area, and of how they fit together. */
import { isDeepStrictEqual } from 'node:util';
import { components, linkKey } from '../math/graph.js';
import { type AreaBranch, type AreaSpec, type Bound, boundIn, type BusId, seriesIn, type Transfer } from '../problem/area.js';
import { type GridSpec, MERGING } from '../problem/grid.js';
import { isDeparture } from '../protocol/faults/index.js';
import type { AgentSpec, RunSettings, Scenario } from '../solver/settings.js';
import { joinAreas } from './areas/split.js';
import { checkLength, type Dimension } from './dimension.js';
import type { LinkInput } from './input.js';
import { LIMITS } from './limits.js';
import { fail, type Path } from './place.js';
import { resolveCost } from './resolve-cost.js';
import { checkFlows, isFree } from './resolve-grid.js';
import type { Roster } from './roster.js';
import { grouped, quote } from './wording.js';

const KINDS = ['buses', 'branches', 'generators', 'transfers', 'stores'] as const;

const shown = (id: BusId): string => (typeof id === 'number' ? String(id) : quote(id));

/** `things` counts the buses, branches, generators, transfers and stores. */
export function sizeRefusal(things: number, periods: number): string | undefined {
  if (things * periods <= LIMITS.areaValues) return undefined;
  const size = `${grouped(things)} buses, branches and units × ${grouped(periods)} periods`;
  return `${size} is past the limit of ${grouped(LIMITS.areaValues)} for a grid by areas; use fewer periods or a smaller grid`;
}

/** Checks the area of the agent at `at`, and that the agent is fit to hold one. */
export function resolveArea(given: AreaSpec, agent: AgentSpec, dimension: Dimension, at: Path): AreaSpec {
  if (!isFree(agent.cost)) fail([...at, 'cost'], 'an area\'s costs are those of its generators; write {"type": "linear", "b": 0}');
  const limit = (['min', 'max'] as const).find((key) => agent[key].some(Number.isFinite));
  const unfit = limit ?? (['ramp', 'storage', 'uses', 'grid', 'start'] as const).find((key) => agent[key]);
  if (unfit) fail([...at, unfit], 'cannot go with "area", whose generators and stores have their own; leave it out');

  // As JSON, so that every process holds the same bits: −0 becomes 0.
  const area = JSON.parse(JSON.stringify(given)) as AreaSpec;
  const own = new Set(area.buses.map(({ id }) => id));
  const place = (...path: Path): Path => [...at, 'area', ...path];
  const checkBus = (id: BusId, path: Path): void => {
    if (!own.has(id)) fail(path, `this area has no bus ${shown(id)}; add it to the buses, or correct the id`);
  };
  const checkEnds = ({ from, to, tie }: AreaBranch | Transfer, path: Path): void => {
    if (tie && own.has(from) === own.has(to)) fail([...path, 'tie'], "a tie has just one end among its area's buses; correct them");
    if (!tie) [from, to].forEach((bus, end) => checkBus(bus, [...path, end === 0 ? 'from' : 'to']));
  };
  area.branches.forEach((branch, position) => {
    const { susceptance, limit, tie, shift } = branch;
    const path = place('branches', position);
    if (tie && (susceptance === 0 || susceptance === MERGING))
      fail([...path, 'tie'], 'a branch that is out of service, or has no reactance, cannot be a tie; list it in one area alone');
    if (susceptance === 0) return;
    if (susceptance === MERGING && [shift].flat().some(Boolean)) fail([...path, 'shift'], 'needs a reactance; give the branch one');
    checkEnds(branch, path);
    // The swarm goes by `min` and `max` alone, so the rating is brought into them.
    if (limit === undefined) return;
    const within = (bound: Bound | undefined, edge: number, tighter: typeof Math.min): Bound =>
      Array.isArray(bound) ? bound.map((entry) => tighter(entry ?? edge, edge)) : tighter(bound ?? edge, edge);
    Object.assign(branch, { min: within(branch.min, 0 - limit, Math.max), max: within(branch.max, limit, Math.min) });
  });
  area.transfers?.forEach((transfer, position) => {
    checkEnds(transfer, place('transfers', position));
    const key = (['min', 'max', 'constant', 'linear', 'quadratic', 'ramp'] as const).find((key) => key in transfer);
    if (key && !own.has(transfer.from)) fail(place('transfers', position, key), 'belongs to the area of "from"; move it there');
  });
  area.stores?.forEach(({ bus, charge, discharge }, position) => {
    checkBus(bus, place('stores', position, 'bus'));
    if (!charge && discharge.efficiency !== undefined)
      fail(place('stores', position, 'discharge', 'efficiency'), 'needs a "charge", since without one the discharge is signed; add that');
  });
  area.generators.forEach((generator, position) => {
    checkBus(generator.bus, place('generators', position, 'bus'));
    if (!generator.points) return;
    const context = { dimension, min: [], max: [], baseDir: '.' };
    const curve = resolveCost({ type: 'piecewise-linear', points: generator.points }, context, place('generators', position));
    if (curve.type === 'piecewise-linear') generator.points = curve.points;
  });
  for (const kind of KINDS) area[kind]?.forEach((thing, position) => checkSeries(thing, dimension, place(kind, position)));
  return area;
}

/** Every list within a thing is by period, but for `points`, and no min is above its max. */
function checkSeries(thing: object, dimension: Dimension, at: Path): void {
  for (const [key, value] of Object.entries(thing) as [string, unknown][]) {
    if (typeof value !== 'object' || key === 'points') continue;
    if (Array.isArray(value)) checkLength(value, dimension, [...at, key]);
    else checkSeries(value!, dimension, [...at, key]);
  }
  const { min, max } = thing as { min?: Bound; max?: Bound };
  for (let period = 0; min !== undefined && at.at(-1) !== 'uses' && period < dimension.size; period++) {
    const [least, most] = [boundIn(min, period, -Infinity), boundIn(max, period, Infinity)];
    if (least > most) fail([...at, 'min'], `is ${least}, above the max of ${most}; lower min or raise max`);
  }
}

const linesOf = ({ area }: AgentSpec): [AreaBranch | Transfer, Path][] =>
  (['branches', 'transfers'] as const).flatMap((kind) =>
    (area?.[kind] ?? []).flatMap((line, position): [AreaBranch | Transfer, Path][] =>
      line.tie ? [[line, ['area', kind, position, 'tie']]] : [],
    ),
  );

/** A link for each pair of areas that a tie joins, and a chain of links between islands, so that the swarm is connected. */
export function tieGraph(agents: AgentSpec[], roster: Roster): LinkInput[] {
  const pairs = new Map<number, [number, number]>();
  agents.forEach((agent, near) => {
    for (const [{ tie }, path] of linesOf(agent)) {
      const far = roster.positionOf(tie!.area, ['agents', near, ...path, 'area']);
      if (near < far) pairs.set(linkKey(near, far), [near, far]);
    }
  });
  const islands = components(agents.length, pairs.values());
  const joins = islands.slice(1).map(([first], previous) => [islands[previous][0], first]);
  return [...pairs.values(), ...joins].map(([a, b]) => [agents[a].id, agents[b].id]);
}

/** The scenario marked as `byAreas`, if its agents have areas. */
export function withAreas(scenario: Scenario, roster: Roster): Scenario {
  const { agents, topology, dimension } = scenario;
  if (!agents.some(({ area }) => area)) return scenario;
  const areas = agents.map(({ area }, position) => area ?? fail(['agents', position], 'has no area; give every agent one, or none'));
  if (areas.length > LIMITS.areas)
    fail(['agents'], `has ${grouped(areas.length)} areas, and the limit is ${grouped(LIMITS.areas)}; join some`);
  const { graphs, switching } = topology;
  const used = switching.type === 'sequence' ? switching.sequence.map((graph) => graphs[graph]) : graphs;
  const links = new Set(used.flat().map(([a, b]) => linkKey(a, b)));
  const ends = new Map<number, { line: AreaBranch | Transfer; id: string; at: Path }[]>();
  agents.forEach((agent, near) => {
    const ties = new Map<string, number>();
    for (const [line, path] of linesOf(agent)) {
      const [at, { number, area }] = [['agents', near, ...path], line.tie!];
      if (!links.has(linkKey(near, roster.positionOf(area, [...at, 'area']))))
        fail(at, `no link joins this area to ${quote(area)}; add one to the topology, or leave the topology out`);
      ends.set(number, [...(ends.get(number) ?? []), { line, id: agent.id, at }]);
      if (ties.set(area, (ties.get(area) ?? 0) + 1).get(area)! * dimension > LIMITS.tiePeriods)
        fail(
          ['agents', near],
          `its ties to ${quote(area)} times the ${grouped(dimension)} periods pass the limit of ${grouped(LIMITS.tiePeriods)}; use other areas or fewer periods`,
        );
    }
  });
  const sharedPart = ({ tie: _, ...line }: AreaBranch | Transfer): unknown =>
    'susceptance' in line ? line : [line.index, line.from, line.to, line.efficiency, line.loss];
  for (const [number, [near, far, third]] of ends) {
    if (third || far?.id !== near.line.tie!.area || far.line.tie!.area !== near.id)
      fail(
        near.at,
        `tie ${number} must be listed once here and once by ${quote(near.line.tie!.area)}, each naming the other, and nowhere else`,
      );
    if (!isDeepStrictEqual(sharedPart(near.line), sharedPart(far.line)))
      fail(near.at, `${quote(far.id)} has other figures for tie ${number}; make both ends the same`);
    if (number >= ends.size) fail(near.at, `has the number ${number}; number the ${grouped(ends.size)} ties from 0`);
  }

  const grid = joinAreas(areas);
  const tooLarge = sizeRefusal(KINDS.flatMap((kind) => grid[kind] as unknown[]).length, dimension);
  if (tooLarge) fail([], tooLarge);
  for (const kind of KINDS) {
    const odd = grid[kind].findIndex(({ index }, position) => index !== position);
    if (odd >= 0)
      fail(['agents'], `the index ${odd} is missing or repeated among the areas' ${kind}; count them from 0 over the whole grid`);
  }
  const known = new Set<BusId>();
  for (const { id } of grid.buses)
    if (known.size === known.add(id).size) fail(['agents'], `bus ${shown(id)} is listed twice; give each bus its own id, and one area`);
  const stray = [...grid.branches, ...grid.transfers].flatMap(({ from, to }) => [from, to]).find((bus) => !known.has(bus));
  if (stray !== undefined) fail(['agents'], `a branch or a transfer ends at bus ${shown(stray)}, which no area has; correct the id`);
  // Only these can leave the flows without one value. The check does no arithmetic on the buses' ids.
  if (grid.branches.some(({ susceptance }) => susceptance < 0 || susceptance > 1e9)) {
    const buses = grid.buses.map(({ id, load }) => ({ id, load: seriesIn(load, 0) }));
    checkFlows(
      { buses, generators: [], branches: grid.branches.map((branch) => ({ ...branch, shift: seriesIn(branch.shift, 0) })) } as GridSpec,
      [],
    );
  }
  return checkAreaSettings({ ...scenario, byAreas: true });
}

/** What can be checked without the areas, as a coordinator must. */
export function checkAreaSettings<Settings extends RunSettings>(settings: Settings): Settings {
  const leaver = settings.faults.find(isDeparture);
  if (leaver) fail(['faults'], `${quote(leaver.agent)} holds a part of the grid, so it cannot leave; kill it, and it comes back`);
  if (settings.topology.directed) fail(['topology', 'directed'], 'the two ends of a tie must hear each other; leave it out');
  return settings;
}
