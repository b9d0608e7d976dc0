/** A seeded model of TCP: connections are ordered and lose nothing, but may stall, slow down or break. */
import { Channel, copyOf } from '../host/channel.js';
import type { Clock } from '../host/clock.js';
import type { Impairment } from '../host/impairment.js';
import type { Ledger, Meter } from '../host/ledger.js';
import type { Message } from '../protocol/messages.js';
import type { Timing } from '../protocol/timing.js';
import { CLASS_INDEX, countFrame, type Counts, noCounts, wireSize } from '../protocol/traffic.js';
import { classIndexOf, frameSize } from '../protocol/wire/frame.js';
import { VirtualClock } from './clock.js';
import { Mailboxes } from './mailboxes.js';

/** The HTTP upgrade on loopback, and the two frames that authenticate. */
const HANDSHAKE_BYTES = { dialler: 169 + 27, listener: 129 + 35 };

/** A process, as the network sees it. */
export interface Endpoint extends Clock {
  readonly name: string;
  readonly alive: boolean;
  readonly frozen: boolean;
  readonly mailbox: number;
  /** Those that are open. */
  readonly channels: Set<SimChannel>;
  /** What the network does to the packets that it sends to another. Neither process knows of it. */
  pathTo(other: Endpoint): Impairment | undefined;
}

export interface NetworkOptions {
  /** Every frame takes up to this long, at random. With it frames are really encoded and decoded, and heartbeats run from the start. */
  latencyMs?: number;
  /** Sees each message but heartbeats as it is sent. */
  tap?(from: Endpoint, to: Endpoint, message: Message): void;
  /** Called when a machine rejects a frame, which no frame of another machine should cause. */
  onViolation?(reason: string): void;
}

/** What a process brings to a new connection. */
export interface Party {
  process: Endpoint;
  timing: Timing;
  onOpen(channel: Channel): void;
}

/** A frame, or an event of the connection itself. */
type Arrival = Message | (() => void);

function detached(message: Message): Message {
  if (message.kind !== 'innovation' && message.kind !== 'price') return message;
  // Node's pool spares an allocation.
  const { buffer, byteOffset } = Buffer.allocUnsafe(message.values.byteLength);
  const values = new Float64Array(buffer, byteOffset, message.values.length);
  values.set(message.values);
  return { ...message, values };
}

/** One end of a virtual connection. It computes its bytes, and leaves heartbeats out of them. */
export class SimChannel extends Channel implements Meter {
  other!: SimChannel;
  otherMailbox = 0;
  ledger: Ledger | undefined;
  /** The counts of every round are kept in this object, since in a large swarm reaching into an array costs two cache misses. */
  private dataBytes = 0;
  private dataFrames = 0;
  private controlBytes = 0;
  private controlFrames = 0;
  private readonly otherCounts = noCounts();
  private backlog: Arrival[] | undefined;
  private lastArrivalAt = 0;

  constructor(
    private readonly network: SimNetwork,
    private readonly dialled: boolean,
    readonly process: Endpoint,
    timing: Timing,
  ) {
    super(process, timing);
    process.channels.add(this);
    this.count(CLASS_INDEX.setup, dialled ? HANDSHAKE_BYTES.dialler : HANDSHAKE_BYTES.listener);
  }

  get meter(): Meter {
    return this;
  }

  get sent(): Counts {
    const counts = this.otherCounts.slice();
    countFrame(counts, CLASS_INDEX.data, this.dataBytes, this.dataFrames);
    countFrame(counts, CLASS_INDEX.control, this.controlBytes, this.controlFrames);
    return counts;
  }

  get received(): Counts {
    return this.other.sent;
  }

  override startHeartbeat(): void {
    if (!this.network.instant) super.startHeartbeat();
  }

  override reject(reason: string): void {
    this.network.options.onViolation?.(reason);
    super.reject(reason);
  }

  /** Takes a message from the mailbox. */
  arrive(message: Message): void {
    if (!this.network.instant) this.enqueue(copyOf(message));
    else if (this.open) this.receive(message);
  }

  transmit(arrival: Arrival, background = false): void {
    const { network, other } = this;
    other.lastArrivalAt = Math.max(other.lastArrivalAt, network.clock.now + network.delayMs(this.process, other.process));
    network.clock.at(other.lastArrivalAt, () => other.enqueue(arrival), background);
  }

  /** Delivers what has arrived, unless the process is frozen or the path to it is cut. */
  drain(): void {
    const { process, backlog } = this;
    while (this.open && backlog?.length && !process.frozen && !this.other.process.pathTo(process)?.blocked) {
      const arrival = backlog.shift()!;
      if (typeof arrival === 'function') arrival();
      else this.receive(arrival);
    }
  }

  protected write(message: Message): void {
    const { network } = this;
    if (message.kind === 'heartbeat') return this.transmit(message, true);
    if (message.kind === 'inject') network.leaveFastPath();
    this.count(classIndexOf(message), wireSize(frameSize(message), this.dialled));
    network.options.tap?.(this.process, this.other.process, message);
    if (network.instant) network.mailboxes.post(this.otherMailbox, this.other, network.roundsOverlap ? detached(message) : message);
    else this.transmit(copyOf(message));
  }

  protected disconnect(): void {
    this.process.channels.delete(this);
    this.ledger?.settle(this);
    this.transmit(() => this.other.close('the other end closed the connection'));
  }

  private count(classIndex: number, bytes: number): void {
    if (classIndex === CLASS_INDEX.data) {
      this.dataBytes += bytes;
      this.dataFrames++;
    } else if (classIndex === CLASS_INDEX.control) {
      this.controlBytes += bytes;
      this.controlFrames++;
    } else countFrame(this.otherCounts, classIndex, bytes);
    countFrame(this.network.written, classIndex, bytes);
  }

  private enqueue(arrival: Arrival): void {
    if (!this.open) return;
    (this.backlog ??= []).push(arrival);
    this.drain();
  }
}

export class SimNetwork {
  readonly clock = new VirtualClock();
  /** The fast path: until the first fault, messages go by reference through the mailboxes, and no heartbeat runs, since none could be missed. */
  instant: boolean;
  /** A sender may begin its next round, and so reuse its message, before the last has been read. */
  roundsOverlap = false;
  readonly mailboxes = new Mailboxes<SimChannel>();
  readonly processes: Endpoint[] = [];
  /** By all processes, restarts included. */
  readonly written = noCounts();

  constructor(
    readonly options: NetworkOptions,
    readonly random: () => number,
  ) {
    this.instant = options.latencyMs === undefined;
  }

  /** No running process is missing a heartbeat or holding a frame back. */
  get healthy(): boolean {
    return this.processes.every(({ frozen, channels }) => frozen || [...channels].every((channel) => channel.healthy));
  }

  leaveFastPath(): void {
    if (!this.instant) return;
    this.instant = false;
    for (const { channels } of this.processes) for (const channel of channels) channel.startHeartbeat();
  }

  delayMs(from: Endpoint, to: Endpoint): number {
    return this.instant ? 0 : (this.options.latencyMs ?? 0) * this.random() + (from.pathTo(to)?.delayMs() ?? 0);
  }

  /** Whether a handshake would get through now. */
  reaches(from: Endpoint, to: Endpoint): boolean {
    return to.alive && !to.frozen && !from.pathTo(to)?.blocked && !to.pathTo(from)?.blocked;
  }

  connect(dialler: Party, listener: Party): void {
    const near = new SimChannel(this, true, dialler.process, dialler.timing);
    const far = new SimChannel(this, false, listener.process, listener.timing);
    near.other = far;
    near.otherMailbox = listener.process.mailbox;
    far.other = near;
    far.otherMailbox = dialler.process.mailbox;
    this.clock.activeAt = this.clock.now;
    if (this.instant) listener.onOpen(far);
    else near.transmit(() => listener.onOpen(far));
    dialler.onOpen(near);
  }
}
