import { eigenvalues } from '../eigenvalues.js';
import type { CoordinatorHost, LogLevel, Timer } from '../protocol/coordinator/host.js';
import { CoordinatorMachine } from '../protocol/coordinator/machine.js';
import { type CoordinatorCheckpoint, firstCheckpoint } from '../protocol/coordinator/state.js';
import { LINK_KEY_BYTES, type Message, type Sabotage } from '../protocol/messages.js';
import type { Outcome } from '../protocol/result.js';
import type { RunSettings } from '../protocol/settings.js';
import { DEFAULT_TIMING } from '../protocol/timing.js';
import { noCounts } from '../protocol/traffic.js';
import { insist } from '../protocol/violation.js';
import type { End, EndHandler, Endpoint } from './network.js';
import { SimProcess } from './process.js';
import type { SimSwarm } from './swarm.js';

const UNKNOWN = -1;
/** The virtual network needs no keys, but their bytes count. */
const BLANK_KEY = new Uint8Array(LINK_KEY_BYTES);
const FIRST_RUN = 2 ** 31;

/** The coordinator's state machine on the virtual network. */
export class SimCoordinator extends SimProcess implements CoordinatorHost, EndHandler {
  machine!: CoordinatorMachine;
  /** The disk. If it is lost, the next life begins a new run. */
  stored: CoordinatorCheckpoint | undefined;
  readonly endpoint: Endpoint = { process: this, handler: this, counts: noCounts(), tag: UNKNOWN };
  readonly onTrace: CoordinatorHost['onTrace'];
  private controls: (End | undefined)[] = [];
  private readonly timers = new Map<Timer, object>();
  private runs = 0;

  constructor(
    private readonly settings: RunSettings,
    private readonly ids: string[],
    private readonly swarm: SimSwarm,
  ) {
    super('coordinator', swarm.network);
    this.onTrace = swarm.options.onTrace;
  }

  boot(): void {
    const { serve, roundMs } = this.swarm.options;
    this.controls = [];
    this.stored ??= firstCheckpoint(FIRST_RUN + this.runs++, this.ids, this.settings);
    this.machine = new CoordinatorMachine(this.settings, structuredClone(this.stored), this, {
      serve,
      roundMs,
      eigenvalues,
      timing: DEFAULT_TIMING,
    });
  }

  send(agent: number, message: Message): void {
    this.controls[agent]?.send(message);
  }

  sealedLinkKey(): Uint8Array {
    return BLANK_KEY;
  }

  setTimer(timer: Timer, ms?: number): void {
    const token = {};
    if (ms === undefined) return void this.timers.delete(timer);
    this.timers.set(timer, token);
    this.later(ms, () => this.timers.get(timer) === token && this.machine.onTimer(timer));
  }

  store(urgent: boolean): void {
    if (this.shouldStore(urgent)) this.stored = structuredClone(this.machine.state.checkpoint());
  }

  log(level: LogLevel, message: string, details?: object): void {
    this.swarm.options.onLog?.(level, message, details);
  }

  sabotage(order: Sabotage): void {
    this.suffer(order);
  }

  report(outcome: Outcome, last: boolean): void {
    if (!this.alive) return;
    if (last) for (const end of this.controls) end?.send({ kind: 'bye' });
    this.swarm.onOutcome(outcome, last);
  }

  fail(error: Error): void {
    throw error;
  }

  onRound(round: number, graph: number, fired: readonly number[]): void {
    this.swarm.options.onRound?.(round, graph, fired);
  }

  onOpen(): void {}

  onMessage(end: End, message: Message): void {
    if (end.tag !== UNKNOWN) return this.machine.onMessage(end.tag, message);
    insist(message.kind === 'hello', 'an agent must say hello first');
    const id = end.other.process.name;
    const index = this.machine.receive(id, message);
    if (typeof index !== 'number') {
      end.send(index);
      return end.close();
    }
    const replaced = this.controls[index];
    if (replaced) {
      replaced.close();
      this.onClose(replaced);
    }
    end.tag = index;
    this.controls[index] = end;
    this.machine.admit(id, message);
  }

  onClose(end: End): void {
    if (this.controls[end.tag] !== end) return;
    this.controls[end.tag] = undefined;
    this.machine.onDown(end.tag);
  }
}
