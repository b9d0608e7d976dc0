import { randomInt } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Log } from '../src/log.js';
import { loadEigenvalueSolver, type EigenvalueSolver } from '../src/math/spectrum.js';
import type { Channel } from '../src/net/channel.js';
import { agentKey, type Key, linkSecret, toggleSeal } from '../src/net/keys.js';
import { Ledger } from '../src/net/ledger.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { type Address, Listener } from '../src/net/listener.js';
import { harmSelf } from '../src/net/self-harm.js';
import { startTimer } from '../src/net/timer.js';
import type { Tls } from '../src/net/websocket.js';
import { mayNeedEigenvalues } from '../src/protocol/coordinator/choice.js';
import type { CoordinatorHost, LogLevel, Timer } from '../src/protocol/coordinator/host.js';
import { CoordinatorMachine } from '../src/protocol/coordinator/machine.js';
import { firstCheckpoint } from '../src/protocol/coordinator/state.js';
import type { Message, Sabotage } from '../src/protocol/messages.js';
import { assembleResult, type Measurements, type Outcome, type Result, type Status, type TraceRow } from '../src/protocol/result.js';
import { isAgentId, type RunSettings } from '../src/protocol/settings.js';
import { timingFor, type Timing } from '../src/protocol/timing.js';
import { addCounts, bytesOf, CLASS_INDEX, countFrame, framesOf, wireSize } from '../src/protocol/traffic.js';
import { insist } from '../src/protocol/violation.js';
import { frameSize } from '../src/protocol/wire/frame.js';
import type { CheckpointFile } from '../src/store/checkpoint.js';
import type { CoordinatorRecord } from '../src/store/records.js';
import { HttpApi } from './http/server.js';

const LOG_INTERVAL_MS = 5000;
/** Lets last words leave the sockets before they are closed. */
const FAREWELL_MS = 1000;
const BYE: Message<'bye'> = { kind: 'bye' };

export interface RuntimeOptions {
  settings: RunSettings;
  ids: string[];
  secret: Key;
  listen: Address;
  /** The URL by which people reach it, if that has a name of its own. */
  publicUrl?: string;
  file?: CheckpointFile<CoordinatorRecord>;
  /** The run to go on with. */
  saved?: CoordinatorRecord;
  /** As `Date.now()`; start-up time counts from here. */
  launchedAt: number;
  heartbeatMs?: number;
  serve?: boolean;
  roundMs?: number;
  tls?: Tls;
  log: Log;
  onTrace?: (row: TraceRow) => void;
  /** The last result must be kept by the time this returns, since the agents are then let go. */
  onResult(result: Result, last: boolean): void | Promise<void>;
}

interface Events {
  begun: [];
  round: [round: number, graph: number, fired: readonly number[]];
  invited: [id: string];
}

/** Sockets, timers and a disk around the coordinator's state machine. */
export class CoordinatorRuntime extends EventEmitter<Events> implements CoordinatorHost {
  readonly machine: CoordinatorMachine;
  readonly ended: Promise<Result>;
  readonly onTrace: CoordinatorHost['onTrace'];
  listener!: Listener;
  /** The latest result, while a serving swarm rests on it or works on the next. */
  result: Result | undefined;
  private readonly timing: Timing;
  private readonly channels: (Channel | undefined)[] = [];
  private readonly ledgers: Ledger[];
  private readonly others: Ledger;
  private readonly timers = new Map<Timer, NodeJS.Timeout>();
  private readonly ticker = setInterval(() => this.logProgress(), LOG_INTERVAL_MS).unref();
  private begunAt: number | undefined;
  private resolve!: (result: Result) => void;
  private reject!: (error: unknown) => void;

  private constructor(
    readonly options: RuntimeOptions,
    eigenvalues: EigenvalueSolver | undefined,
  ) {
    super();
    const { settings, ids, saved, serve, roundMs } = options;
    this.onTrace = options.onTrace;
    this.timing = timingFor(options.heartbeatMs);
    this.ledgers = saved?.traffic.map(({ sent, received }) => new Ledger(sent, received)) ?? [];
    this.others = new Ledger(saved?.otherTraffic);
    this.ended = new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
    const checkpoint = saved?.checkpoint ?? firstCheckpoint(randomInt(2 ** 31, 2 ** 32), ids, settings);
    this.machine = new CoordinatorMachine(settings, checkpoint, this, { serve, roundMs, timing: this.timing, eigenvalues });
  }

  static async start(options: RuntimeOptions): Promise<CoordinatorRuntime> {
    const { settings, ids, listen, tls, secret, log } = options;
    const runtime = new CoordinatorRuntime(options, mayNeedEigenvalues(settings, ids.length) ? await loadEigenvalueSolver() : undefined);
    const api = new HttpApi(runtime);
    runtime.listener = await Listener.open({
      address: listen,
      timing: runtime.timing,
      tls,
      others: runtime.others,
      maxFrameBytes: NET_LIMITS.controlFrameBytes,
      keyFor: (id) => (isAgentId(id) ? agentKey(secret, id) : undefined),
      onOpen: (channel, id, remoteHost) => runtime.awaitHello(channel, id, remoteHost),
      onRefusal: (reason, remote) => log('warn', 'refused a connection', { remote, reason }),
      onRequest: (request, response) => void api.handle(request, response),
    });
    return runtime;
  }

  /** What the coordinator has measured itself. The agents' own links are in their tallies. */
  get measurements(): Measurements {
    const { launchedAt, saved } = this.options;
    const now = Date.now();
    const begunAt = this.begunAt ?? now;
    return {
      pid: process.pid,
      sent: addCounts(this.ledgers.flatMap((ledger) => [ledger.sent]), [this.others.sent]),
      received: this.ledgers.map((ledger) => ledger.received),
      accounting: 'measured',
      seconds: { startup: saved?.seconds?.startup ?? (begunAt - launchedAt) / 1000, solve: (saved?.seconds?.solve ?? 0) + (now - begunAt) / 1000 },
    };
  }

  /** The key with which an agent of this id can join. */
  invite(id: string): Key {
    this.machine.invite(id);
    this.emit('invited', id);
    return agentKey(this.options.secret, id);
  }

  send(agent: number, message: Message): void {
    this.channels[agent]?.send(message);
  }

  sealedLinkKey(owner: string, peer: string): Uint8Array {
    const { secret } = this.options;
    const { run } = this.machine.state;
    return toggleSeal(linkSecret(secret, run, owner, peer), agentKey(secret, owner), run, peer);
  }

  setTimer(timer: Timer, ms?: number): void {
    clearTimeout(this.timers.get(timer));
    this.timers.delete(timer);
    if (ms !== undefined) this.timers.set(timer, startTimer(ms, () => this.machine.onTimer(timer)));
  }

  store(urgent: boolean, ended?: Status): void {
    this.options.file?.write(() => this.record(ended), urgent);
  }

  log(level: LogLevel, message: string, details?: object): void {
    this.options.log(level, message, details);
  }

  sabotage(order: Sabotage): void {
    // Later, so that whoever ordered it over HTTP gets an answer first.
    setImmediate(() => harmSelf(order));
  }

  onRound(round: number, graph: number, fired: readonly number[]): void {
    if (this.begunAt === undefined) {
      this.begunAt = Date.now();
      this.emit('begun');
    }
    this.emit('round', round, graph, fired);
  }

  report(outcome: Outcome, last: boolean): void {
    const { measurements } = this;
    // Counted before it is sent, so that the result is safe before any agent exits.
    if (last) for (const channel of this.channels) if (channel) countFrame(measurements.sent, CLASS_INDEX.setup, wireSize(frameSize(BYE), false));
    const result = (this.result = assembleResult(outcome, measurements));
    const { status, rounds, broadcasts, bytes, frames } = result;
    this.log('info', last ? 'run ended' : 'swarm is resting', { status, rounds, broadcasts, bytes, frames });
    const keep = async (): Promise<void> => {
      await this.options.onResult(result, last);
      if (!last) return;
      this.store(true, status);
      await this.dismissAll(BYE);
      this.resolve(result);
    };
    keep().catch((error) => this.fail(error));
  }

  fail(error: Error): void {
    this.log('warn', 'run failed', { reason: error.message });
    this.reject(error);
  }

  /** Tells the agents that the run is over, so that they do not wait for a restart. */
  async dismissAll(farewell: Message<'bye'>): Promise<void> {
    clearInterval(this.ticker);
    const closed = this.channels.map((channel) => {
      channel?.send(farewell);
      return channel && new Promise<void>((onClose) => (channel.handler = { onMessage() {}, onClose: () => onClose() }));
    });
    await Promise.race([Promise.all(closed), new Promise<void>((resolve) => startTimer(FAREWELL_MS, resolve))]);
    this.listener.close();
  }

  private record(ended: Status | undefined): CoordinatorRecord {
    return {
      checkpoint: this.machine.state.checkpoint(),
      ended,
      traffic: Array.from(this.ledgers, (ledger = new Ledger()) => ({ sent: ledger.sent, received: ledger.received })),
      otherTraffic: this.others.sent,
      seconds: this.begunAt === undefined ? this.options.saved?.seconds : this.measurements.seconds,
    };
  }

  private logProgress(): void {
    const { phase, state } = this.machine;
    if (phase === 'assembling') this.log('info', 'waiting for agents', { missing: state.roster.present.filter(({ online }) => !online).map(({ id }) => id).slice(0, 20) });
    if (phase !== 'running' || this.machine.throttle.paused) return;
    const { sent, received } = this.measurements;
    const own = addCounts([sent], received.flatMap((counts) => (counts ? [counts] : [])));
    const residual = state.epoch?.judge.residual?.value;
    this.log('debug', 'progress', { round: state.round, broadcasts: state.broadcasts, residual, coordinatorBytes: bytesOf(own), coordinatorFrames: framesOf(own) });
  }

  private awaitHello(channel: Channel, id: string, remoteHost: string): void {
    const onClose = (reason: string, blame: boolean): void => void (blame && this.log('warn', "closed an agent's connection", { agent: id, reason }));
    const deadline = startTimer(NET_LIMITS.handshakeMs, () => channel.close('no hello came', true));
    channel.handler = {
      onClose,
      onMessage: (hello) => {
        insist(hello.kind === 'hello', 'an agent must say hello first');
        const index = this.machine.receive(id, hello);
        if (typeof index !== 'number') {
          this.log('warn', 'turned an agent away', { agent: id, reason: index.reason });
          return channel.send(index);
        }
        clearTimeout(deadline);
        this.attach(channel, index, onClose);
        this.machine.admit(id, { ...hello, host: hello.host ?? remoteHost });
      },
    };
  }

  private attach(channel: Channel, index: number, onClose: (reason: string, blame: boolean) => void): void {
    const replaced = this.channels[index];
    this.channels[index] = undefined;
    if (replaced) {
      replaced.close('the agent connected anew');
      this.machine.onDown(index);
    }
    this.channels[index] = channel;
    (this.ledgers[index] ??= new Ledger()).add(channel.meter);
    channel.handler = {
      onMessage: (message) => this.machine.onMessage(index, message),
      onClose: (reason, blame) => {
        onClose(reason, blame);
        if (this.channels[index] !== channel) return;
        this.channels[index] = undefined;
        this.machine.onDown(index);
      },
    };
  }
}
