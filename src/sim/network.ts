/** A seeded model of TCP: connections are ordered and lose nothing, but may stall, slow down or break. */
import type { Message } from '../protocol/messages.js';
import { DEFAULT_TIMING, MISSED_HEARTBEATS } from '../protocol/timing.js';
import { CLASS_INDEX, countFrame, type Counts, wireSize } from '../protocol/traffic.js';
import { Violation } from '../protocol/violation.js';
import { classIndexOf, decodeFrame, encodeFrame, frameSize } from '../protocol/wire/frame.js';
import { Clock } from './clock.js';
import { Mailboxes } from './mailboxes.js';
import type { SimProcess } from './process.js';

/** The HTTP upgrade on loopback, and the two frames that authenticate. */
const HANDSHAKE_BYTES = { dialler: 152 + 27, listener: 129 + 35 };

export const DEAD_AFTER_MS = DEFAULT_TIMING.heartbeatMs * MISSED_HEARTBEATS;

export interface EndHandler {
  onOpen(end: End): void;
  onMessage(end: End, message: Message): void;
  onClose(end: End): void;
}

export interface NetworkOptions {
  /** Every frame takes up to this long, at random. With it frames are really encoded and decoded. */
  latencyMs?: number;
  /** Sees each message as it is sent. */
  tap?(from: SimProcess, to: SimProcess, message: Message): void;
  /** Called when a machine rejects a frame, which no frame of another machine should cause. */
  onViolation?(reason: string): void;
}

type Arrival = Message | 'open' | 'close';

/** One end of a connection. */
export class End {
  other!: End;
  otherMailbox = 0;
  open = true;
  /** For the handler: whom this end leads to. */
  tag = -1;
  private backlog: Arrival[] | undefined;
  private lastArrivalAt = 0;

  constructor(
    private readonly network: Network,
    readonly process: SimProcess,
    private readonly handler: EndHandler,
    public counts: Counts,
    private readonly dialled: boolean,
  ) {}

  send(message: Message): void {
    if (!this.open) return;
    const { network } = this;
    countFrame(this.counts, classIndexOf(message), wireSize(frameSize(message), this.dialled));
    network.options.tap?.(this.process, this.other.process, message);
    if (network.instant) network.mailboxes.post(this.otherMailbox, this.other, message);
    else this.transmit(decodeFrame(encodeFrame(message, 0), 0));
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    this.process.ends.delete(this);
    this.transmit('close');
    this.process.later(0, () => this.handler.onClose(this));
  }

  transmit(arrival: Arrival): void {
    const { clock } = this.network;
    const { other } = this;
    other.lastArrivalAt = Math.max(other.lastArrivalAt, clock.now + this.network.delayMs(this.process, other.process));
    clock.at(other.lastArrivalAt, () => other.arrive(arrival));
  }

  arrive(arrival: Arrival): void {
    if (this.network.instant) return this.deliver(arrival);
    (this.backlog ??= []).push(arrival);
    this.drain();
  }

  get stalled(): boolean {
    return this.process.frozen || this.other.process.blocks(this.process);
  }

  drain(): void {
    while (this.backlog?.length && !this.stalled) this.deliver(this.backlog.shift()!);
  }

  private deliver(arrival: Arrival): void {
    if (!this.open) return;
    try {
      if (typeof arrival === 'object') this.handler.onMessage(this, arrival);
      else if (arrival === 'open') this.handler.onOpen(this);
      else this.close();
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      this.network.options.onViolation?.(error.message);
      this.close();
    }
  }
}

export interface Endpoint {
  process: SimProcess;
  handler: EndHandler;
  counts: Counts;
  tag: number;
}

export class Network {
  readonly clock = new Clock();
  /** Until something needs time, messages go by reference through the mailboxes. */
  instant: boolean;
  readonly mailboxes = new Mailboxes<End>();

  constructor(
    readonly options: NetworkOptions,
    readonly random: () => number,
  ) {
    this.instant = options.latencyMs === undefined;
  }

  delayMs(from: SimProcess, to: SimProcess): number {
    return this.instant ? 0 : (this.options.latencyMs ?? 0) * this.random() + from.delayMsTo(to);
  }

  /** Undefined if no handshake could get through now. */
  connect(from: Endpoint, to: Endpoint): End | undefined {
    if (!to.process.alive || to.process.frozen || from.process.blocks(to.process) || to.process.blocks(from.process)) return undefined;
    const [near, far] = [from, to].map(({ process, handler, counts, tag }, side) => {
      const end = new End(this, process, handler, counts, side === 0);
      end.tag = tag;
      process.ends.add(end);
      countFrame(counts, CLASS_INDEX.setup, side === 0 ? HANDSHAKE_BYTES.dialler : HANDSHAKE_BYTES.listener);
      return end;
    });
    near.other = far;
    near.otherMailbox = to.process.mailbox;
    far.other = near;
    far.otherMailbox = from.process.mailbox;
    if (this.instant) to.handler.onOpen(far);
    else near.transmit('open');
    from.handler.onOpen(near);
    return near;
  }
}
