import { CostError } from '../cost-loader/cost-error.js';
import { InputError, messageOf, RunError } from '../output/errors.js';
import type { Log } from '../output/log.js';
import type { FaultOrder, LinkTally, Message, Peer } from '../protocol/messages.js';
import { DEFAULT_TIMING } from '../protocol/timing.js';
import { Violation } from '../protocol/violation.js';
import type { AgentHost } from '../solver/agent-solver.js';
import { type AgentCheckpoint, AgentMachine } from '../solver/agent-machine.js';
import type { Holding } from '../solver/memory.js';
import type { Channel } from './channel.js';
import { Checkpointer, type Disk } from './checkpointer.js';
import type { Cancellable, Clock } from './clock.js';
import { Control, type ControlOwner } from './control.js';
import { Ledger } from './ledger.js';
import type { LinkOwner } from './link.js';
import { Links } from './links.js';
import type { Sockets } from './sockets.js';

export interface SavedAgent extends AgentCheckpoint {
  tallies: LinkTally[];
}

/** What differs between a real agent and a simulated one. */
export interface AgentPlatform extends Pick<AgentHost, 'randomBytes' | 'history'> {
  clock: Clock;
  sockets: Sockets;
  disk?: Disk<SavedAgent>;
  log: Log;
  /** Carries out a `kill` or a `freeze`. */
  injectProcessFault(order: FaultOrder): void;
  onOptimum?(allocation: number[], price: number[]): void;
  /** Asked when a cost module fails in a serving swarm. If it has a change to take back, it calls `rollBack` and returns true. */
  withdraw?(error: CostError): boolean;
  /** Called once, when the agent has stopped and closed its connections. */
  onStop(error: unknown): void;
}

/** An agent's state machine with its connections, its timer and its checkpoints, for one life of its process. */
export class HostedAgent implements AgentHost, LinkOwner, ControlOwner {
  machine: AgentMachine;
  stopped = false;
  /** The swarm stays up after it has converged. */
  serving = false;
  readonly control: Control;
  readonly links = new Links(this);
  /** The traffic that belongs to no neighbour, such as answers to the agent's owner. */
  readonly others = new Ledger();
  readonly timing = { ...DEFAULT_TIMING };
  readonly clock: Clock;
  readonly sockets: Sockets;
  readonly log: Log;
  readonly history: AgentHost['history'];
  index = 0;
  run: number | undefined;
  private readonly checkpointer: Checkpointer<SavedAgent>;
  private timer: Cancellable | undefined;
  /** Both on the present connection. */
  private welcomed = false;
  private dismissed = false;

  constructor(
    private readonly slice: Holding,
    private readonly saved: SavedAgent | undefined,
    private readonly platform: AgentPlatform,
  ) {
    ({ clock: this.clock, sockets: this.sockets, log: this.log, history: this.history } = platform);
    this.control = new Control(this);
    this.machine = new AgentMachine(slice, this, saved);
    this.checkpointer = new Checkpointer(this.clock, platform.disk, () => {
      const checkpoint = this.machine.checkpoint();
      return checkpoint && { ...checkpoint, tallies: this.run === undefined ? (saved?.tallies ?? []) : this.tallies() };
    });
  }

  /** Call it once neighbours can connect. */
  start(): void {
    this.control.start();
  }

  /** Stops without telling anyone, as a crash would. The swarm waits for the agent to come back. */
  stop(error?: unknown): void {
    if (this.stopped) return;
    this.stopped = true;
    this.disconnect();
    this.platform.onStop(error);
  }

  /** Goes back to an earlier state, as a loss of power would, and stays out of touch until `start`. */
  rollBack(checkpoint: AgentCheckpoint | undefined, cause: CostError): void {
    this.send({ kind: 'failure', reason: cause.message, ofOwner: true, withdrawn: true });
    this.disconnect();
    this.machine = new AgentMachine(this.slice, this, checkpoint);
    this.store(true, true);
  }

  /** A failure of the agent's own stops it, unless a change can be taken back. The coordinator decides whether the run goes on. */
  fail(error: unknown): void {
    if (error instanceof CostError && this.serving && this.platform.withdraw?.(error)) return;
    const named = error instanceof RunError || error instanceof InputError;
    const failure = named ? error : new RunError(`Agent ${this.name} failed: ${messageOf(error)}`, { cause: error });
    this.send({ kind: 'failure', reason: failure.message, ofOwner: error instanceof CostError || undefined });
    this.stop(failure);
  }

  /** Whether a change made now reaches a run. */
  get inRun(): boolean {
    return this.control.connected && this.welcomed;
  }

  /** `opening` is the same change made to `machine.opening`. Once this returns, the change survives a loss of power. */
  change(holding: Holding, opening = holding): void {
    if (this.stopped || (this.inRun && this.dismissed))
      throw new RunError(`Agent ${this.name} cannot be changed: its part in the run is over.`);
    this.machine.change(holding, this.inRun ? undefined : opening);
  }

  onCoordinatorUp(): void {
    this.welcomed = this.dismissed = false;
    this.drive(() => this.machine.onCoordinatorUp(this.sockets.contact()));
  }

  onCoordinatorMessage(message: Message): void {
    if (message.kind === 'welcome') this.enterRun(message);
    else if (message.kind === 'count' && message.last) this.dismissed = true;
    try {
      if (!this.stopped) this.machine.onCoordinatorMessage(message);
    } catch (error) {
      this.onError(error);
    }
  }

  onPeerMessage(peer: number, message: Message): void {
    try {
      if (!this.stopped) this.machine.onPeerMessage(peer, message);
    } catch (error) {
      this.onError(error);
    }
  }

  onPeerChange(peer: number, connected: boolean): void {
    this.drive(() => this.machine.onPeerChange(peer, connected));
  }

  send(message: Message): void {
    this.control.send(message);
  }

  outletTo(peer: number): Channel | undefined {
    return this.links.channelTo(peer);
  }

  setPeers(ownIndex: number, peers: readonly Peer[]): void {
    this.index = ownIndex;
    this.links.set(peers, this.run!);
  }

  dropPeer(peer: number, reason: string): void {
    this.links.channelTo(peer)?.reject(reason);
  }

  setTimer(ms: number): void {
    this.timer?.cancel();
    this.timer = this.clock.after(ms, () => this.drive(() => this.machine.onTimer()));
  }

  store(urgent: boolean, sync = false): void {
    this.checkpointer.store(urgent, sync);
  }

  /** What went to no neighbour stands under the agent's own index. */
  tallies(): LinkTally[] {
    const { sent } = this.others;
    return [...this.links.tallies(), ...(sent.some((count) => count > 0) ? [{ peer: this.index, counts: sent }] : [])];
  }

  randomBytes(count: number): Uint8Array {
    return this.platform.randomBytes(count);
  }

  inject(order: FaultOrder): void {
    if (order.type === 'kill' || order.type === 'freeze') this.platform.injectProcessFault(order);
    else this.links.impair(order);
  }

  onOptimum(allocation: number[], price: number[]): void {
    const { onOptimum } = this.platform;
    if (onOptimum) this.clock.soon(() => onOptimum(allocation, price));
  }

  end(refused: boolean, reason?: string): void {
    if (reason && !refused) this.log('warn', 'the coordinator sent this agent away', { reason });
    this.stop(refused ? new InputError(`The coordinator refused agent ${this.name}: ${reason}.`) : undefined);
  }

  private get name(): string {
    return JSON.stringify(this.machine.held.spec.id);
  }

  /** The way of an event into the machine. The two handlers of messages spell it out, to allocate no closure for each. */
  private drive(action: () => void): void {
    try {
      if (!this.stopped) action();
    } catch (error) {
      this.onError(error);
    }
  }

  /** A Violation is the sender's fault, and is left to its channel. Once the agent has stopped, an error is the platform's. */
  private onError(error: unknown): void {
    if (error instanceof Violation || this.stopped) throw error;
    this.fail(error);
  }

  private disconnect(): void {
    this.timer?.cancel();
    this.control.stop();
    this.links.close();
  }

  private enterRun({ run, serving = false }: Message<'welcome'>): void {
    this.serving = serving;
    if (run !== this.run) this.links.resetTallies(this.saved?.run === run ? this.saved.tallies : []);
    this.run = run;
    this.welcomed = true;
  }
}
