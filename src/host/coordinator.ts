import { eigenvalues } from '../math/eigenvalues.js';
import type { Log } from '../output/log.js';
import type { Timer } from '../protocol/coordinator/host.js';
import { firstCheckpoint } from '../protocol/coordinator/state.js';
import type { FaultOrder, Message } from '../protocol/messages.js';
import { type Timing, timingFor } from '../protocol/timing.js';
import { addCounts } from '../protocol/traffic.js';
import { Violation } from '../protocol/violation.js';
import { CoordinatorMachine } from '../solver/coordinator-machine.js';
import type { Measurements, Outcome } from '../solver/result.js';
import type { RunSettings } from '../solver/settings.js';
import type { CoordinatorHost } from '../solver/supervisor.js';
import type { CoordinatorRecord } from '../store/records.js';
import { Checkpointer, type Disk } from './checkpointer.js';
import type { Cancellable, Clock } from './clock.js';
import { Connections, type ConnectionsOwner } from './connections.js';
import { Ledger } from './ledger.js';

export interface CoordinatorSetup {
  settings: RunSettings;
  ids: string[];
  /** The run to go on with. */
  saved?: CoordinatorRecord;
  /** A new run follows one that ended in good order. */
  fresh?: boolean;
  heartbeatMs?: number;
  /** Every agent is known to be starting, so none is given up for being slow about it. */
  awaitsAll?: boolean;
  serve?: boolean;
  roundMs?: number;
}

/** What differs between a real coordinator and a simulated one. */
export interface CoordinatorPlatform extends Pick<CoordinatorHost, 'onOpen' | 'onRound' | 'onTrace' | 'report'> {
  clock: Clock;
  disk?: Disk<CoordinatorRecord>;
  log: Log;
  /** A number that no earlier run had. */
  newRun(): number;
  sealedLinkKey(run: number, owner: string, peer: string): Uint8Array;
  /** Carries out a `kill` or a `freeze`, after the present event. */
  injectProcessFault(order: FaultOrder): void;
  onFailure(error: Error): void;
}

/** The coordinator's state machine with its connections, its timers and its checkpoints, for one life of its process. */
export class HostedCoordinator implements CoordinatorHost, ConnectionsOwner {
  readonly machine: CoordinatorMachine;
  readonly connections: Connections;
  /** The traffic that belongs to no agent, such as HTTP. */
  readonly others: Ledger;
  readonly timing: Timing;
  readonly clock: Clock;
  readonly log: Log;
  readonly onOpen: CoordinatorHost['onOpen'];
  readonly onRound: CoordinatorHost['onRound'];
  readonly onTrace: CoordinatorHost['onTrace'];
  /** Once it is set, no event reaches the machine. */
  failure: Error | undefined;
  private readonly checkpointer: Checkpointer<CoordinatorRecord>;
  /** The time at rest or in a pause, up to the stretch that is going on, and when that began. */
  private readonly still: { ms: number; since?: number } = { ms: 0 };
  private readonly timers = new Map<Timer, Cancellable>();

  constructor(
    private readonly setup: CoordinatorSetup,
    private readonly platform: CoordinatorPlatform,
  ) {
    const { settings, ids, saved, serve, roundMs } = setup;
    ({ clock: this.clock, log: this.log, onOpen: this.onOpen, onRound: this.onRound, onTrace: this.onTrace } = platform);
    this.timing = timingFor(setup.heartbeatMs);
    this.connections = new Connections(this, saved?.traffic ?? []);
    this.others = new Ledger(saved?.otherTraffic);
    this.checkpointer = new Checkpointer(this.clock, platform.disk, () => this.record());
    const checkpoint = saved?.checkpoint ?? { ...firstCheckpoint(platform.newRun(), ids, settings), fresh: setup.fresh };
    this.machine = new CoordinatorMachine(settings, checkpoint, this, { serve, roundMs, timing: this.timing, eigenvalues });
  }

  /** Both directions of the coordinator's own connections. The agents' links are in their tallies. */
  get traffic(): Pick<Measurements, 'sent' | 'received'> {
    const { ledgers } = this.connections;
    return {
      sent: addCounts(
        ledgers.flatMap((ledger) => [ledger.sent]),
        [this.others.sent],
      ),
      received: ledgers.map((ledger) => ledger.received),
    };
  }

  /** How long the swarm has rested or been paused in this life. */
  get stillMs(): number {
    const { ms, since } = this.still;
    return since === undefined ? ms : ms + this.clock.now - since;
  }

  /**
   * The way of every event into the machine: frames, timers, signals and HTTP actions. A failure of the coordinator's own,
   * such as a full disk, ends the run with its cause. A Violation is the sender's fault, and is left to its channel.
   */
  drive(action: (machine: CoordinatorMachine) => void): void {
    try {
      if (!this.failure) action(this.machine);
    } catch (error) {
      if (error instanceof Violation) throw error;
      this.fail(error as Error);
    }
    const { phase, pacing } = this.machine;
    const isStill = phase === 'resting' || (phase === 'running' && pacing.paused);
    if (isStill !== (this.still.since !== undefined))
      Object.assign(this.still, { ms: this.stillMs, since: isStill ? this.clock.now : undefined });
  }

  interrupt(): void {
    this.drive((machine) => machine.interrupt());
  }

  send(agent: number, message: Message): void {
    this.connections.send(agent, message);
  }

  sealedLinkKey(owner: string, peer: string): Uint8Array {
    return this.platform.sealedLinkKey(this.machine.state.run, owner, peer);
  }

  setTimer(timer: Timer, ms?: number): void {
    this.timers.get(timer)?.cancel();
    this.timers.delete(timer);
    if (ms === undefined) return;
    const pending = this.clock.after(ms, () => this.onTimer(timer));
    this.timers.set(timer, pending);
  }

  store(urgent: boolean, sync = urgent): void {
    this.checkpointer.store(urgent, sync);
  }

  inject(order: FaultOrder): void {
    this.platform.injectProcessFault(order);
  }

  report(outcome: Outcome, last: boolean): void {
    this.platform.report(outcome, last);
  }

  fail(error: Error): void {
    this.failure = error;
    this.platform.onFailure(error);
  }

  private onTimer(timer: Timer): void {
    this.timers.delete(timer);
    // While it assembles, each of the machine's timers gives up on someone.
    if (!this.setup.awaitsAll || this.machine.phase !== 'assembling') this.drive((machine) => machine.onTimer(timer));
  }

  private record(): CoordinatorRecord {
    return {
      checkpoint: this.machine.state.checkpoint(),
      traffic: Array.from(this.connections.ledgers, (ledger = new Ledger()) => ({ sent: ledger.sent, received: ledger.received })),
      otherTraffic: this.others.sent,
    };
  }
}
