import { randomInt } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { type CoordinatorSetup, HostedCoordinator } from '../src/host/coordinator.js';
import { systemClock } from '../src/net/clock.js';
import { agentKey, type Key, linkSecret, toggleSeal } from '../src/net/keys.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { type Address, Listener, type ListenerOptions } from '../src/net/listener.js';
import { injectProcessFault } from '../src/net/process-faults.js';
import type { Tls } from '../src/net/websocket.js';
import type { Log, LogLevel } from '../src/output/log.js';
import type { Message } from '../src/protocol/messages.js';
import { isAgentId, type Status } from '../src/protocol/settings.js';
import { addCounts, bytesOf, CLASS_INDEX, countFrame, framesOf, wireSize } from '../src/protocol/traffic.js';
import { frameSize } from '../src/protocol/wire/frame.js';
import type { CoordinatorMachine } from '../src/solver/coordinator-machine.js';
import { assembleResult, type Measurements, type Outcome, type Result, type TraceRow } from '../src/solver/result.js';
import type { CheckpointFile } from '../src/store/checkpoint.js';
import type { CoordinatorRecord } from '../src/store/records.js';
import { Farewell } from './farewell.js';

const LOG_INTERVAL_MS = 5000;
const BYE: Message<'bye'> = { kind: 'bye' };

export interface RuntimeOptions extends CoordinatorSetup {
  secret: Key;
  listen: Address;
  /** The URL by which people reach it, if that has a name of its own. */
  publicUrl?: string;
  file: CheckpointFile<CoordinatorRecord>;
  /** As `Date.now()`; start-up time counts from here. */
  launchedAt: number;
  tls?: Tls;
  log: Log;
  onTrace?: (row: TraceRow) => void;
  /** If given, a run that ends waits a while for agents that are out of reach, or until this settles. A launcher stops its agents itself. */
  stopped?: Promise<unknown>;
  /** The last result must be kept by the time this returns, since the agents are then let go. */
  onResult(result: Result, last: boolean): void | Promise<void>;
}

interface Events {
  begun: [];
  round: [round: number, graph: number, fired: readonly number[]];
  invited: [id: string];
}

/** The coordinator in a real process: a port, keys, a checkpoint file, and results with measured bytes and times. */
export class CoordinatorRuntime extends EventEmitter<Events> {
  readonly host: HostedCoordinator;
  /** For reading. Whatever acts on it goes through `host.drive`. */
  readonly machine: CoordinatorMachine;
  readonly ended: Promise<Result>;
  listener!: Listener;
  /** The latest result, while a serving swarm rests on it or works on the next. */
  result: Result | undefined;
  private readonly ticker = setInterval(() => this.logProgress(), LOG_INTERVAL_MS).unref();
  private begunAt: number | undefined;
  private suspending = false;
  private farewell: Farewell | undefined;
  private endedAs: Status | undefined;
  private resolve!: (result: Result) => void;
  private reject!: (error: unknown) => void;

  constructor(readonly options: RuntimeOptions) {
    super();
    const { secret, file, saved, log, onTrace } = options;
    this.ended = new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
    this.host = new HostedCoordinator(options, {
      clock: systemClock,
      disk: {
        write: (record, sync) =>
          file.write({ ...record, ended: this.endedAs, seconds: this.begunAt === undefined ? saved?.seconds : this.seconds }, sync),
      },
      log,
      newRun: () => randomInt(2 ** 31, 2 ** 32),
      sealedLinkKey: (run, owner, peer) => toggleSeal(linkSecret(secret, run, owner, peer), agentKey(secret, owner), run, peer),
      // Whoever ordered it over HTTP gets an answer first.
      injectProcessFault: (order) => setImmediate(() => injectProcessFault(order)),
      onOpen: () => this.onOpen(),
      onRound: (round, graph, fired) => this.emit('round', round, graph, fired),
      onTrace,
      report: (outcome, last) => this.report(outcome, last),
      onFailure: (error) => {
        this.reject(error);
        log('info', 'run failed', { reason: error.message });
      },
    });
    this.machine = this.host.machine;
  }

  async listen(onRequest: ListenerOptions['onRequest']): Promise<void> {
    const { listen, tls, secret, log } = this.options;
    const { timing, others, connections } = this.host;
    this.listener = await Listener.open({
      address: listen,
      timing,
      tls,
      others,
      maxFrameBytes: NET_LIMITS.controlFrameBytes,
      keyFor: (id) => (isAgentId(id) ? agentKey(secret, id) : undefined),
      onOpen: (channel, id, remoteHost) =>
        this.farewell ? this.farewell.accept(channel, id) : connections.accept(channel, id, remoteHost),
      log,
      onRequest,
    });
  }

  /** What the coordinator has measured itself. The agents' own links are in their tallies. */
  get measurements(): Measurements {
    return { pid: process.pid, ...this.host.traffic, accounting: 'measured', seconds: this.seconds };
  }

  log(level: LogLevel, message: string, details?: object): void {
    this.options.log(level, message, details);
  }

  /** Stops as `interrupt` does, with a result, but leaves the agents waiting for this coordinator. */
  suspend(): void {
    this.suspending = true;
    this.host.interrupt();
  }

  /** Stores that the run is over, and tells the agents, so that they do not wait for a restart. */
  async close(status: Status, bye: Message<'bye'>): Promise<void> {
    this.endedAs = status;
    this.host.store(true);
    clearInterval(this.ticker);
    const { stopped } = this.options;
    if (stopped && !this.suspending) this.farewell = new Farewell(this.machine.state.roster.present, bye);
    await this.host.connections.dismissAll(this.suspending ? { kind: 'suspend' } : bye);
    const missing = this.farewell?.awaited ?? [];
    if (missing.length > 0)
      this.log('info', 'waiting a moment to tell absent agents that the run is over', { missing: missing.slice(0, 20) });
    if (stopped) await this.farewell?.linger(stopped);
    this.listener.close();
  }

  private get seconds(): Measurements['seconds'] {
    const { launchedAt, saved } = this.options;
    const now = Date.now();
    const begunAt = this.begunAt ?? now;
    return {
      startup: saved?.seconds?.startup ?? (begunAt - launchedAt) / 1000,
      solve: (saved?.seconds?.solve ?? 0) + Math.max(0, now - begunAt - Math.round(this.host.stillMs)) / 1000,
    };
  }

  private onOpen(): void {
    if (this.begunAt !== undefined) return;
    this.begunAt = Date.now();
    this.emit('begun');
  }

  private report(outcome: Outcome, last: boolean): void {
    const { measurements, host } = this;
    // Counted before it is sent, so that the result is safe before any agent exits.
    if (last) host.connections.open.forEach(() => countFrame(measurements.sent, CLASS_INDEX.setup, wireSize(frameSize(BYE), false)));
    const result = (this.result = assembleResult(outcome, measurements));
    const { status, rounds, broadcasts, bytes, frames } = result;
    this.log('info', last ? 'run ended' : 'swarm is resting', { status, rounds, broadcasts, bytes, frames });
    const keep = async (): Promise<void> => {
      await this.options.onResult(result, last);
      if (!last) return;
      await this.close(status, BYE);
      this.resolve(result);
    };
    keep().catch((error) => host.fail(error));
  }

  private logProgress(): void {
    const { phase, state } = this.machine;
    if (phase === 'assembling') {
      const missing = state.roster.present.filter(({ online }) => !online).map(({ id }) => id);
      this.log('info', 'waiting for agents', { missing: missing.slice(0, 20) });
    }
    if (phase !== 'running' || this.machine.pacing.paused) return;
    const { sent, received } = this.measurements;
    const own = addCounts(
      [sent],
      received.flatMap((counts) => (counts ? [counts] : [])),
    );
    const residual = state.method?.residual?.value;
    const { round, broadcasts } = state;
    this.log('debug', 'progress', { round, broadcasts, residual, coordinatorBytes: bytesOf(own), coordinatorFrames: framesOf(own) });
  }
}
