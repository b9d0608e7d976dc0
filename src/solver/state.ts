import { UNBOUNDED } from '../certificate/unboundedness.js';
import type { OwnResult } from '../certificate/rows.js';
import { norm, sum } from '../math/vector.js';
import { methods } from '../methods/index.js';
import type { MethodPlan } from '../methods/plan.js';
import type { Residual } from '../methods/residual.js';
import { MODELS } from '../models/index.js';
import type { Model } from '../models/model.js';
import type { ModelResults } from '../models/results.js';
import { type Collected, constraintResults } from '../models/totals.js';
import type { Member } from '../protocol/coordinator/roster.js';
import { type SwarmCheckpoint, SwarmState } from '../protocol/coordinator/state.js';
import type { Rest } from '../protocol/coordinator/supervisor.js';
import { outcome } from './payloads.js';
import type { Algorithm, Allocated, Outcome, PeriodResult, Solution } from './result.js';
import type { RunSettings } from './settings.js';

/** It holds nothing of any agent's problem. A model may add keys of its own. */
export interface CoordinatorCheckpoint extends SwarmCheckpoint {
  periods?: PeriodResult[];
  coupled?: boolean;
}

/** A rest, with what it found and each agent's part of that. */
export interface Solved extends Rest {
  solution: Solution;
  results: Map<Member, OwnResult>;
}

/** What a verdict says beyond its point. `prices` are by row. */
export interface Verdict
  extends
    ModelResults,
    Pick<Solution, 'status' | 'shortfall' | 'costBound' | 'costEstimate' | 'reason'>,
    Partial<Pick<Solution, 'price' | 'demand' | 'imbalance'>> {
  prices?: readonly number[];
  priceChosen?: boolean;
}

/** What the rest of the coordinator may read of an epoch's method. */
export interface MethodView {
  readonly plan: MethodPlan;
  readonly step: number;
  readonly residual: Residual | undefined;
}

function allocatedTo(member: Member, { results }: Solved): Allocated {
  const { allocation = [], energy } = results.get(member) ?? {};
  return { id: member.id, allocation: [...allocation], ...(energy && { energy: [...energy] }) };
}

/** The run as it stands, with its model and its results. */
export class RunState extends SwarmState {
  declare readonly settings: RunSettings;
  declare rest: Solved | undefined;
  /** Its position in `MODELS`, and the coordinator's side of it. */
  readonly modelNumber: number;
  readonly model: Model;
  readonly periods: PeriodResult[];
  /** Whether the swarm's costs are disagreement costs, once an agent of its roster has said. */
  coupled: boolean | undefined;
  /** That of the latest epoch. */
  method: MethodView | undefined;
  /** Those who wait to hear how far the swarm is from its optimum. The next audit tells them. */
  readonly enquirers = new Set<(state: Solution) => void>();

  constructor(saved: CoordinatorCheckpoint, settings: RunSettings) {
    super(saved, settings);
    this.modelNumber = MODELS.findLastIndex((model) => model.appliesTo(settings));
    this.model = MODELS[this.modelNumber].create(settings, saved);
    this.periods = saved.periods ?? [];
    this.coupled = saved.coupled;
  }

  /** Where the swarm is resting, if it is. */
  get solution(): Solution | undefined {
    return this.rest?.solution;
  }

  get algorithm(): Algorithm | null {
    if (!this.method) return null;
    const { method, trigger, sync } = this.method.plan;
    const { track, algorithm } = this.settings;
    const { every } = algorithm;
    return {
      method: method === 'coupled' ? 'gradient' : method,
      trigger,
      codec: methods[method].codec ?? this.settings.algorithm.codec,
      sync,
      step: this.method.step,
      ...(every !== undefined && { every }),
      ...(track !== undefined && { track }),
    };
  }

  override checkpoint(): CoordinatorCheckpoint {
    return { ...super.checkpoint(), periods: this.periods, coupled: this.coupled, ...this.model.save?.() };
  }

  /** With `serve`, an owner can take back a change that left no optimum. */
  solve({ status, prices, priceChosen, ...found }: Verdict, { members, results, rows, excess = 0 }: Collected, serve = false): Solved {
    const { settings } = this;
    const balances = rows.filter((row) => row.balances);
    const known = prices ?? results.find(({ price }) => price)?.price ?? [];
    const islands =
      status === 'partitioned' || status === 'completed' ? this.islands?.map((island) => island.map(({ id }) => id)) : undefined;
    const constraints = settings.constraints?.length && rows.length > 0 ? constraintResults(rows, prices, settings) : undefined;
    // A grid has a balance for each of its islands.
    const demand = new Array<number>(settings.dimension).fill(0);
    for (const { block, min } of balances) demand[block] += min;
    const solution: Solution = {
      status,
      rounds: this.round,
      cost: sum(results.map(({ cost }) => cost)),
      price: [...known].slice(0, settings.balanced === false ? 0 : settings.dimension),
      ...(balances.length > 0 && { demand }),
      imbalance: Math.min(rows.length > 0 ? norm(balances.map(({ value, min }) => value - min)) : excess, Number.MAX_VALUE),
      ...Object.fromEntries(Object.entries({ constraints, ...found, islands }).filter(([, value]) => value !== undefined)),
    };
    // A swarm that tracks rests near its optimum, which is as near as it will come.
    const optimal = status === 'converged' || (status === 'completed' && settings.track !== undefined && !found.shortfall) || undefined;
    return {
      status,
      fatal: status === 'diverged' && !(serve && found.reason === UNBOUNDED),
      outcome: outcome.pack({ optimal, price: optimal && priceChosen ? Float64Array.from(solution.price) : undefined }),
      solution,
      results: new Map(members.map((member, position) => [member, results[position]])),
    };
  }

  recordPeriod(rest: Solved): void {
    const agents = this.roster.present.filter(({ id }) => id !== this.settings.networkAgent);
    this.periods[this.period] = { ...rest.solution, agents: agents.map((member) => allocatedTo(member, rest)) };
  }

  outcomeOf(rest: Solved): Outcome {
    const [{ settings, roster, periods }, { solution }] = [this, rest];
    // A profile has converged only if every period has.
    const failed = solution.status === 'converged' ? periods.find(({ status }) => status !== 'converged') : undefined;
    return {
      name: settings.name,
      ...solution,
      ...(failed && { status: failed.status, shortfall: failed.shortfall, reason: failed.reason }),
      broadcasts: this.broadcasts,
      residual: this.method?.residual?.value ?? null,
      regroupings: Math.max(0, this.regroupings),
      algorithm: this.algorithm,
      left: roster.members.flatMap(({ id, left }) => (left ? [{ id, ...left }] : [])),
      ...(this.quarantined.length > 0 && { quarantined: this.quarantined }),
      ...(periods.length > 0 && { periods }),
      ...(settings.times && { times: settings.times }),
      ...(settings.units && { units: settings.units }),
      notes: settings.notes,
      networkAgent: settings.networkAgent,
      members: roster.members.map((member) => {
        const { index, left, broadcasts, contact, tallies } = member;
        const carrier = settings.carriers?.[index];
        return { ...allocatedTo(member, rest), ...(carrier && { carrier }), present: !left, broadcasts, pid: contact?.pid ?? 0, tallies };
      }),
    };
  }
}
