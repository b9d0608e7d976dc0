/** The ground truth of every study: how far an allocation is from the central solver's optimum. */
import { loadCost } from '../cost-loader/load.js';
import { distance, norm, sum, sumVectors } from '../math/vector.js';
import { GridKeeper } from '../models/grid/keeper.js';
import { InputError } from '../output/errors.js';
import type { Cost } from '../problem/costs/cost.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { atPeriod } from '../problem/spec.js';
import { Timetable } from '../problem/timetable.js';
import { isDeparture } from '../protocol/faults/index.js';
import { problemOf } from '../solver/memory.js';
import type { TraceRow } from '../solver/result.js';
import { type AgentSpec, type Scenario, timedOf } from '../solver/settings.js';
import { solveCentrally } from '../verify/central.js';
import { optimumOf } from '../verify/verify.js';
import { type Projection, projectionOnOptima } from './nearest-optimum.js';

/** A total this far below its parts is zero but for rounding. */
const CANCELLED = 1e-12;
const MAX_NUMBERS_KEPT = 2e6;
const NEVER = Number.MAX_SAFE_INTEGER;

/** By position in the scenario; null for an agent that took no part. */
export type Allocations = TraceRow['allocation'];

/** Where the problem changes: each period's last round, and the round in which an agent leaves. */
export interface Changes {
  periods?: readonly { rounds: number }[];
  left?: readonly { id: string; round: number }[];
}

export interface Optimum {
  cost: number;
  allocation: number[][];
  unique: boolean;
  /** Absent where there is more than limits and a balance. */
  price?: number[];
}

interface Member {
  position: number;
  spec: AgentSpec;
  cost: Cost;
}

/** The problem while it stays the same. A measure is NaN for a round in which one of its agents is missing. */
export class FixedProblem {
  readonly demand: number[];
  private readonly demandSize: number;
  private readonly point: Float64Array;
  /** Of a grid's lines and islands. A cost can be right by chance while a line is overloaded. */
  private readonly breachOf?: (allocations: Allocations) => number;
  private projection: Projection | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly members: readonly Member[],
    /** Absent if the problem is infeasible or unbounded. */
    readonly optimum: Optimum | undefined,
  ) {
    this.demand = sumVectors(
      // Areas must also make up for what their DC lines lose.
      (scenario.byAreas && optimum?.allocation) || members.map(({ spec }) => spec.demand),
      scenario.dimension,
    );
    const total = norm(this.demand);
    this.demandSize = total > CANCELLED * sum(members.map(({ spec }) => norm(spec.demand))) ? total : 1;
    this.point = new Float64Array(scenario.dimension);
    const network = members.find(({ spec }) => spec.grid)?.spec;
    if (!network) return;
    const [keeper, idle] = [GridKeeper.of(network), network.demand.map(() => 0)];
    const positions = new Map(members.map(({ spec, position }) => [spec.id, position]));
    this.breachOf = (all) => keeper.breachAt(network.grid!.generators.flatMap(({ id }) => all[positions.get(id) ?? -1] ?? idle));
  }

  /** Σ g_i(X_i); for disagreement costs, H(X) on the given graph, counted from 1. Areas have costs that only they can have `told`. */
  cost(allocations: Allocations, graph: number, told = NaN): number {
    if (this.lacksAgent(allocations)) return NaN;
    if (this.scenario.byAreas) return told;
    if (isCoupled(this.members[0].spec.cost)) {
      const links = this.scenario.topology.graphs[graph - 1];
      return sum(
        links.map(([a, b, weight]) => (allocations[a] && allocations[b] ? weight * distance(allocations[a], allocations[b]) ** 2 : 0)),
      );
    }
    return sum(
      this.members.map(({ position, cost }) => {
        this.point.set(allocations[position]!);
        return cost.value(this.point);
      }),
    );
  }

  /** ‖Σ X − Σ C‖. */
  imbalance(allocations: Allocations): number {
    if (this.lacksAgent(allocations)) return NaN;
    if (this.scenario.balanced === false) return 0;
    return distance(
      sumVectors(
        this.members.map(({ position }) => allocations[position]!),
        this.demand.length,
      ),
      this.demand,
    );
  }

  /** ‖X − X*‖. */
  distance(allocations: Allocations): number {
    const { optimum } = this;
    if (!optimum || this.lacksAgent(allocations)) return NaN;
    return Math.sqrt(sum(this.members.map(({ position }, member) => distance(allocations[position]!, optimum.allocation[member]) ** 2)));
  }

  /** The true error. If the optimum is not unique, distance to one of them means nothing, so the gaps in cost and balance are used. */
  error(allocations: Allocations, toldCost?: number): number {
    const { optimum } = this;
    if (!optimum) return NaN;
    if (optimum.unique) return this.distance(allocations) / (norm(optimum.allocation.map((x) => norm(x))) || 1);
    const costGap = Math.abs(this.cost(allocations, 1, toldCost) - optimum.cost) / (Math.abs(optimum.cost) || 1);
    return Math.max(costGap, this.imbalance(allocations) / this.demandSize, this.breachOf?.(allocations) ?? 0);
  }

  /** ‖X − X*‖ / ‖X*‖ for the nearest optimum. Where that cannot be found, it is the true error. */
  miss(allocations: Allocations): number {
    const { optimum, members } = this;
    if (!optimum?.price || optimum.unique || this.lacksAgent(allocations)) return this.error(allocations);
    this.projection ??= projectionOnOptima(members.map(problemOf), optimum.allocation, optimum.price);
    const own = members.map(({ position }) => allocations[position]!);
    const nearest = this.projection?.(own).flat();
    return nearest ? distance(own.flat(), nearest) / (norm(nearest) || 1) : this.error(allocations);
  }

  private lacksAgent(allocations: Allocations): boolean {
    return this.members.some(({ position }) => !allocations[position]?.length);
  }
}

/** The problem as it stands in a round. */
export type Truth = (round: number) => FixedProblem;

/** Who is away, from which round and up to which. `left` has those who never came back; without it, all go as scheduled. */
function absencesOf({ faults }: Scenario, left: Changes['left']): { id: string; round: number; until: number }[] {
  const moves = faults.filter(isDeparture).sort((a, b) => a.from - b.from);
  const scheduled = moves.flatMap(({ type, agent: id, from: round }) => {
    const back = moves.find((move) => move.type === 'rejoin' && move.agent === id && move.from > round);
    return type === 'leave' && (back || !left) ? [{ id, round, until: back?.from ?? NEVER }] : [];
  });
  return [...scheduled, ...(left ?? []).map((gone) => ({ ...gone, until: NEVER }))];
}

export async function truthOf(scenario: Scenario, { periods = [], left }: Changes = {}): Promise<Truth> {
  const timed = timedOf(scenario);
  const agents: { spec: AgentSpec; timetable: Timetable; costs: Cost[] }[] = [];
  for (const spec of scenario.agents) {
    const [timetable, costs] = [new Timetable(spec, timed), [await loadCost(spec)]];
    for (const terms of timetable.terms) costs.push(await loadCost({ ...spec, ...terms }));
    agents.push({ spec, timetable, costs });
  }
  const periodStarts = periods.slice(0, -1).map(({ rounds }) => rounds + 1);
  const absences = absencesOf(scenario, left);
  const membersAt = (round: number): Member[] =>
    agents.flatMap(({ spec, timetable, costs }, position) => {
      if (absences.some((away) => away.id === spec.id && away.round <= round && round < away.until)) return [];
      const inPeriod = atPeriod(spec, periodStarts.filter((start) => start <= round).length);
      return [{ position, spec: timetable.specAt(inPeriod, round), cost: costs[timetable.termsAt(round) + 1] }];
    });
  const optimal = (found: Awaited<ReturnType<typeof optimumOf>>): Optimum | undefined => (found.status === 'optimal' ? found : undefined);
  const lastRound = Math.min(scenario.stop.rounds ?? NEVER, NEVER - 1);

  // A smooth demand has another optimum in every round. They are found as they are needed, and kept while there is room.
  if (timed?.smooth) {
    if (scenario.byAreas)
      throw new InputError(`${scenario.name}: a smooth demand by areas has too many optima to find; use --spread steps`);
    const kept = new Map<number, Optimum | undefined>();
    return (round) => {
      const members = membersAt(Math.min(round, lastRound));
      const optimum = kept.has(round) ? kept.get(round) : optimal(solveCentrally(members.map(problemOf)));
      if (kept.size * agents.length * scenario.dimension < MAX_NUMBERS_KEPT) kept.set(round, optimum);
      return new FixedProblem(scenario, members, optimum);
    };
  }
  const jumps = [...periodStarts, ...absences.flatMap(({ round, until }) => [round, until])];
  const after = (round: number): number =>
    [...jumps, ...agents.map(({ timetable }) => timetable.nextAfter(round))].reduce(
      (next, at) => (at > round && at < next ? at : next),
      NEVER,
    );
  const stages: { start: number; problem: FixedProblem }[] = [];
  for (let start = 0; start <= lastRound; start = after(start)) {
    const members = membersAt(start);
    const specs = members.map(({ spec }) => spec);
    stages.push({ start, problem: new FixedProblem(scenario, members, optimal(await optimumOf(specs, scenario))) });
  }
  return (round) => stages.findLast(({ start }) => start <= round)!.problem;
}

export function errorDefinition({ unique }: Pick<Optimum, 'unique'>, { networkAgent, byAreas }: Scenario): string {
  if (byAreas) return 'the larger of the relative gaps in cost and in total generation';
  if (networkAgent !== undefined)
    return "the largest of the relative gaps in cost and in each island's balance, and the worst overload of a line";
  return unique ? '‖X − X*‖ / ‖X*‖' : 'the larger of the relative gaps in cost and in balance, since the optimum is not unique';
}
