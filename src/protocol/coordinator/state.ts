import { norm, sum } from '../../math/vector.js';
import type { Algorithm, Outcome, PeriodResult, Solution } from '../../solver/result.js';
import type { Link, RunSettings } from '../settings.js';
import type { Epoch } from './epoch.js';
import type { Verdict } from '../../certificate/certifier.js';
import { FaultSchedule, type FaultEntry } from './fault-schedule.js';
import { LineWatch, type WatchRecord } from '../../models/grid/line-watch.js';
import { type Member, type MemberRecord, Roster } from './roster.js';
import { excessOf } from '../../models/totals.js';

export type Phase = 'assembling' | 'regrouping' | 'running' | 'resting' | 'ending' | 'ended';

/** A regrouping may be overtaken by another, and a run may fail or be interrupted at any time. */
const NEXT_PHASES: Record<Phase, Phase[]> = {
  assembling: ['regrouping', 'ending', 'ended'],
  regrouping: ['regrouping', 'running', 'ending', 'ended'],
  running: ['regrouping', 'resting', 'ending', 'ended'],
  resting: ['regrouping', 'ending', 'ended'],
  ending: ['ending', 'ended'],
  ended: [],
};

/** Only one epoch in this many is synced, since each period of a profile takes one. A restart skips as many. */
export const EPOCHS_PER_SYNC = 64;

/** All that the coordinator must keep to go on after a restart. It holds nothing of the problem. */
export interface CoordinatorCheckpoint {
  run: number;
  epoch: number;
  round: number;
  period: number;
  /** The round from which `maxRounds` counts. */
  firstRound: number;
  regroupings: number;
  members: MemberRecord[];
  graphs: Link[][];
  faults: FaultEntry[];
  nextFaultId: number;
  periods: PeriodResult[];
  /** See the messages `welcome` and `hello`. */
  fresh?: boolean;
  coupled?: boolean;
  /** On a grid. */
  watch?: WatchRecord;
}

export function firstCheckpoint(run: number, ids: readonly string[], { topology, faults }: RunSettings): CoordinatorCheckpoint {
  const members = ids.map((id) => ({ id, broadcasts: 0, tallies: [] }));
  const entries = faults.map((fault, position) => ({ id: position + 1, fault }));
  return {
    run,
    epoch: 0,
    round: 0,
    period: 0,
    firstRound: 0,
    regroupings: -1,
    members,
    graphs: topology.graphs.map((graph) => [...graph]),
    faults: entries,
    nextFaultId: entries.length + 1,
    periods: [],
  };
}

/** The run as it stands, which the parts of the coordinator share. */
export class RunState {
  readonly run: number;
  readonly roster: Roster;
  readonly faults: FaultSchedule;
  readonly periods: PeriodResult[];
  readonly watch: LineWatch | undefined;
  readonly fresh: boolean | undefined;
  /** Whether the swarm's costs are disagreement costs, once an agent of its roster has said. */
  coupled: boolean | undefined;
  epochNumber: number;
  period: number;
  firstRound: number;
  regroupings: number;
  /** The latest epoch, running or not. */
  epoch: Epoch | undefined;
  islands: Member[][] | undefined;
  /** Where the swarm is resting, if it is. */
  solution: Solution | undefined;
  private readonly restoredRound: number;
  private currentPhase: Phase = 'assembling';

  constructor(
    saved: CoordinatorCheckpoint,
    readonly settings: RunSettings,
  ) {
    this.run = saved.run;
    this.roster = new Roster(saved.members, saved.graphs);
    this.faults = new FaultSchedule(saved.faults, saved.nextFaultId, settings.seed);
    this.periods = saved.periods;
    this.watch = settings.networkAgent === undefined ? undefined : new LineWatch(settings.networkAgent, saved.watch ?? { batches: [] });
    this.fresh = saved.fresh;
    this.coupled = saved.coupled;
    this.epochNumber = saved.epoch > 0 ? saved.epoch + EPOCHS_PER_SYNC : 0;
    this.period = saved.period;
    this.firstRound = saved.firstRound;
    this.regroupings = saved.regroupings;
    this.restoredRound = saved.round;
  }

  get phase(): Phase {
    return this.currentPhase;
  }

  /** The only way in which the phase changes. */
  enter(phase: Phase): void {
    if (!NEXT_PHASES[this.currentPhase].includes(phase)) throw new Error(`A run that is ${this.currentPhase} cannot become ${phase}.`);
    this.currentPhase = phase;
  }

  get isOver(): boolean {
    return this.phase === 'ending' || this.phase === 'ended';
  }

  get round(): number {
    return this.epoch?.round ?? this.restoredRound;
  }

  get algorithm(): Algorithm | null {
    if (!this.epoch) return null;
    const { method, trigger, sync } = this.epoch.plan.choice;
    const { codec } = this.settings.algorithm;
    return { method: method === 'coupled' ? 'gradient' : method, trigger, codec, sync, step: this.epoch.timing.step };
  }

  get broadcasts(): number {
    return this.roster.members.reduce((total, member) => total + member.broadcasts, 0);
  }

  checkpoint(): CoordinatorCheckpoint {
    const { run, epochNumber, round, period, firstRound, regroupings, roster, faults, periods } = this;
    const members = roster.members.map(({ id, broadcasts, left, joined, tallies }) => ({ id, broadcasts, left, joined, tallies }));
    return {
      run,
      epoch: epochNumber,
      round,
      period,
      firstRound,
      regroupings,
      members,
      graphs: roster.graphs,
      faults: faults.prune(round),
      nextFaultId: faults.nextId,
      periods,
      fresh: this.fresh,
      coupled: this.coupled,
      ...(this.watch && { watch: this.watch.record }),
    };
  }

  /** From the results last collected. */
  solve({ status, price, imbalance, shortfall, costBound, costEstimate, reason, constraints, network }: Verdict): Solution {
    const results = this.roster.present.flatMap((member) => member.result ?? []);
    const islands = status === 'partitioned' ? this.islands?.map((island) => island.map(({ id }) => id)) : undefined;
    return {
      status,
      rounds: this.round,
      cost: sum(results.map(({ cost }) => cost)),
      price:
        price ??
        [...(results.find((result) => result.price)?.price ?? [])].slice(0, this.settings.balanced === false ? 0 : this.settings.dimension),
      imbalance: Math.min(imbalance ?? norm(excessOf(results, this.settings.dimension)), Number.MAX_VALUE),
      ...(costBound !== undefined && { costBound }),
      ...(costEstimate !== undefined && { costEstimate }),
      ...(reason && { reason }),
      ...(constraints && { constraints }),
      ...(network && { network }),
      ...(shortfall && { shortfall }),
      ...(islands && { islands }),
    };
  }

  recordPeriod(solution: Solution): void {
    this.periods[this.period] = {
      ...solution,
      agents: this.roster.present
        .filter(({ id }) => id !== this.settings.networkAgent)
        .map(({ id, result }) => ({ id, allocation: [...(result?.allocation ?? [])] })),
    };
  }

  outcome(solution: Solution): Outcome {
    const { settings, roster, periods } = this;
    // A profile has converged only if every period has.
    const failed = solution.status === 'converged' ? periods.find(({ status }) => status !== 'converged') : undefined;
    return {
      name: settings.name,
      ...solution,
      ...(failed && { status: failed.status, shortfall: failed.shortfall, reason: failed.reason }),
      broadcasts: this.broadcasts,
      residual: this.epoch?.stoppingRule.residual?.value ?? null,
      regroupings: Math.max(0, this.regroupings),
      algorithm: this.algorithm,
      left: roster.members.flatMap(({ id, left }) => (left ? [{ id, ...left }] : [])),
      ...(periods.length > 0 && { periods }),
      notes: settings.notes,
      networkAgent: settings.networkAgent,
      members: roster.members.map(({ id, left, result, broadcasts, contact, tallies }) => ({
        id,
        present: !left,
        allocation: [...(result?.allocation ?? [])],
        broadcasts,
        pid: contact?.pid ?? 0,
        tallies,
      })),
    };
  }
}
