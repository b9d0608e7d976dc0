import type { Link, SwarmSettings } from '../settings.js';
import type { Epoch } from './epoch.js';
import { type FaultEntry, FaultSchedule } from './fault-schedule.js';
import type { Quarantined } from './quarantine.js';
import { type Member, type MemberRecord, Roster } from './roster.js';
import type { Rest } from './supervisor.js';

export type Phase = 'assembling' | 'regrouping' | 'running' | 'resting' | 'ending' | 'ended';

/** A regrouping may be overtaken by another, and a run may fail or be interrupted at any time. */
const NEXT_PHASES: Record<Phase, Phase[]> = {
  assembling: ['regrouping', 'ending', 'ended'],
  regrouping: ['regrouping', 'running', 'ending', 'ended'],
  running: ['regrouping', 'resting', 'ending', 'ended'],
  resting: ['regrouping', 'running', 'ending', 'ended'],
  ending: ['ending', 'ended'],
  ended: [],
};

/** Only one epoch in this many is synced, since each period of a profile takes one. A restart skips as many. */
export const EPOCHS_PER_SYNC = 64;

/** All that the coordinator must keep to go on after a restart. It holds nothing of the problem. */
export interface SwarmCheckpoint {
  run: number;
  epoch: number;
  round: number;
  period: number;
  /** The round from which `maxRounds`, `rounds` and the agents' events count. */
  firstRound: number;
  regroupings: number;
  members: MemberRecord[];
  graphs: Link[][];
  faults: FaultEntry[];
  nextFaultId: number;
  /** See the message `welcome`. */
  fresh?: boolean;
  quarantined?: Quarantined[];
}

export function firstCheckpoint(run: number, ids: readonly string[], { topology, faults }: SwarmSettings): SwarmCheckpoint {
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
  };
}

/** The run as it stands, which the parts of the coordinator share. */
export class SwarmState {
  readonly run: number;
  readonly roster: Roster;
  readonly faults: FaultSchedule;
  readonly fresh: boolean | undefined;
  readonly quarantined: Quarantined[];
  epochNumber: number;
  period: number;
  firstRound: number;
  regroupings: number;
  /** The latest epoch, running or not. */
  epoch: Epoch | undefined;
  islands: Member[][] | undefined;
  /** Where the swarm is resting, if it is. */
  rest: Rest | undefined;
  private readonly restoredRound: number;
  private currentPhase: Phase = 'assembling';

  constructor(
    saved: SwarmCheckpoint,
    readonly settings: SwarmSettings,
  ) {
    this.run = saved.run;
    this.roster = new Roster(saved.members, saved.graphs, settings.topology.directed);
    this.quarantined = saved.quarantined ?? [];
    this.faults = new FaultSchedule(saved.faults, saved.nextFaultId, settings.seed);
    this.fresh = saved.fresh;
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

  get broadcasts(): number {
    return this.roster.members.reduce((total, member) => total + member.broadcasts, 0);
  }

  checkpoint(): SwarmCheckpoint {
    const { run, epochNumber, round, period, firstRound, regroupings, roster, faults } = this;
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
      fresh: this.fresh,
      quarantined: this.quarantined,
    };
  }
}
