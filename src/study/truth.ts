/** The ground truth of every study: how far an allocation is from the central solver's optimum. */
import { loadCost } from '../cost-loader/load.js';
import { distance, norm, sum, sumVectors } from '../math/vector.js';
import { GridKeeper } from '../models/grid/keeper.js';
import type { Cost } from '../problem/costs/cost.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { atPeriod } from '../problem/spec.js';
import type { TraceRow } from '../solver/result.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';
import { optimumOf } from '../verify/verify.js';

/** A total this far below its parts is zero but for rounding. */
const CANCELLED = 1e-12;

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
}

/** The problem while it stays the same. A measure is NaN for a round in which one of its agents is missing. */
export class FixedProblem {
  private readonly demand: number[];
  private readonly demandSize: number;
  private readonly point: Float64Array;
  /** Of a grid's lines and islands. A cost can be right by chance while a line is overloaded. */
  private readonly breachOf?: (allocations: Allocations) => number;

  constructor(
    private readonly scenario: Scenario,
    private readonly members: readonly { position: number; spec: AgentSpec; cost: Cost }[],
    /** Absent if the problem is infeasible or unbounded. */
    readonly optimum: Optimum | undefined,
  ) {
    this.demand = sumVectors(
      members.map(({ spec }) => spec.demand),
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

  /** Σ g_i(X_i); for disagreement costs, H(X) on the given graph, counted from 1. */
  cost(allocations: Allocations, graph: number): number {
    if (this.lacksAgent(allocations)) return NaN;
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
  error(allocations: Allocations): number {
    const { optimum } = this;
    if (!optimum) return NaN;
    if (optimum.unique) return this.distance(allocations) / (norm(optimum.allocation.map((x) => norm(x))) || 1);
    const costGap = Math.abs(this.cost(allocations, 1) - optimum.cost) / (Math.abs(optimum.cost) || 1);
    return Math.max(costGap, this.imbalance(allocations) / this.demandSize, this.breachOf?.(allocations) ?? 0);
  }

  private lacksAgent(allocations: Allocations): boolean {
    return this.members.some(({ position }) => !allocations[position]?.length);
  }
}

/** The problem as it stands in a round. */
export type Truth = (round: number) => FixedProblem;

export async function truthOf(scenario: Scenario, { periods = [], left = [] }: Changes = {}): Promise<Truth> {
  const costs: Cost[] = [];
  for (const spec of scenario.agents) costs.push(await loadCost(spec));
  const periodStarts = periods.slice(0, -1).map(({ rounds }) => rounds + 1);
  const starts = [...new Set([0, ...periodStarts, ...left.map(({ round }) => round)])].sort((a, b) => a - b);
  const problems: FixedProblem[] = [];
  for (const start of starts) {
    const period = periodStarts.filter((round) => round <= start).length;
    const gone = new Set(left.filter(({ round }) => round <= start).map(({ id }) => id));
    const members = scenario.agents
      .map((spec, position) => ({ position, spec: atPeriod(spec, period), cost: costs[position] }))
      .filter(({ spec }) => !gone.has(spec.id));
    const specs = members.map(({ spec }) => spec);
    const optimum = await optimumOf(specs, scenario);
    problems.push(new FixedProblem(scenario, members, optimum?.status === 'optimal' ? optimum : undefined));
  }
  return (round) => problems[starts.findLastIndex((start) => start <= round)];
}

export function errorDefinition({ unique }: Pick<Optimum, 'unique'>, { networkAgent }: Scenario): string {
  if (networkAgent !== undefined)
    return "the largest of the relative gaps in cost and in each island's balance, and the worst overload of a line";
  return unique ? '‖X − X*‖ / ‖X*‖' : 'the larger of the relative gaps in cost and in balance, since the optimum is not unique';
}
