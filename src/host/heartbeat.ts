import { exp2 } from '../math/portable.js';
import type { Message } from '../protocol/messages.js';
import { MISSED_HEARTBEATS, type Timing } from '../protocol/timing.js';
import type { Cancellable, Clock } from './clock.js';
import type { Meter } from './ledger.js';

const MAX_PATIENCE_DOUBLINGS = 4;
const HEALTHY_BEATS = 40;

interface Monitored {
  readonly open: boolean;
  readonly meter: Meter;
  /** Frames since the last beat, which sets both to 0. */
  sentSinceBeat: number;
  receivedSinceBeat: number;
  send(message: Message): void;
  close(reason: string, blame: boolean): void;
}

/** Keeps an idle connection from looking dead, and closes one that is. */
export class Heartbeat {
  /** Intervals in a row in which nothing came. */
  missed = 0;
  private beats = 0;
  private dueAt = 0;
  private timer: Cancellable | undefined;

  constructor(
    private readonly connection: Monitored,
    private readonly clock: Clock,
    private readonly timing: Timing,
  ) {
    this.schedule();
  }

  stop(): void {
    this.timer?.cancel();
  }

  private schedule(): void {
    this.dueAt = this.clock.now + this.timing.heartbeatMs;
    this.timer = this.clock.background(this.timing.heartbeatMs, () => this.beat());
  }

  /** Silence counts only in beats that came on time: a process that was itself stalled has not been listening. */
  private beat(): void {
    const { connection } = this;
    const { heartbeatMs } = this.timing;
    const { ledger } = connection.meter;
    const late = this.clock.now - this.dueAt > heartbeatMs / 2;
    this.missed = late || connection.receivedSinceBeat > 0 ? 0 : this.missed + 1;
    if (this.missed >= MISSED_HEARTBEATS * exp2(Math.min(ledger?.timeouts ?? 0, MAX_PATIENCE_DOUBLINGS))) {
      if (ledger) ledger.timeouts++;
      return connection.close(`nothing came for ${(this.missed * heartbeatMs) / 1000} s`, true);
    }
    if (++this.beats > HEALTHY_BEATS && this.missed === 0 && ledger) ledger.timeouts = 0;
    // The first interval needs none, since the handshake or the welcome has just been exchanged.
    if (this.beats > 1 && connection.sentSinceBeat === 0) connection.send({ kind: 'heartbeat' });
    connection.sentSinceBeat = connection.receivedSinceBeat = 0;
    connection.meter.sample?.();
    if (connection.open) this.schedule();
  }
}
