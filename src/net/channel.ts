import type { WebSocket } from 'ws';
import type { Message } from '../protocol/messages.js';
import { MISSED_HEARTBEATS, type Timing } from '../protocol/timing.js';
import { Violation } from '../protocol/violation.js';
import { classIndexOf, decodeFrame, encodeFrame } from '../protocol/wire/frame.js';
import { webSocketFrame } from './framing.js';
import type { Impairment } from './impairment.js';
import { NET_LIMITS } from './limits.js';
import type { Meter } from './meter.js';
import { startTimer } from './timer.js';

const MAX_PATIENCE_DOUBLINGS = 4;
const HEALTHY_BEATS = 40;

export interface ChannelHandler {
  /** May throw a Violation, which closes the channel. */
  onMessage(message: Message): void;
  /** Called once, and never from within `send` or `close`. `blame` is set if the other end broke a rule or fell silent. */
  onClose(reason: string, blame: boolean): void;
}

/** The one WebSocket wrapper: typed and counted frames, heartbeats, and the limits on a connection. */
export class Channel {
  impairment: Impairment | undefined;
  open = true;
  private sentCount = 0;
  private receivedCount = 0;
  private sentAtBeat = -1;
  private receivedAtBeat = 0;
  private missedBeats = 0;
  private beats = 0;
  private beatDueAt = 0;
  private beatTimer: NodeJS.Timeout | undefined;
  private readonly held: { dueAt: number; frame: Uint8Array; classIndex: number }[] = [];

  constructor(
    private readonly socket: WebSocket,
    readonly meter: Meter,
    private readonly dialled: boolean,
    private timing: Timing,
    public handler: ChannelHandler,
  ) {
    socket.on('message', (data, isBinary) => this.receive(data as Buffer, isBinary));
    socket.on('ping', () => this.close('a ping is no part of the protocol', true));
    socket.on('pong', () => this.close('a pong is no part of the protocol', true));
    socket.on('error', (error) => this.close(error.message, true));
    socket.on('close', () => this.close('the other end closed the connection'));
  }

  /** Also starts it anew, once the interval has changed. */
  startHeartbeat(timing = this.timing): void {
    this.timing = timing;
    clearTimeout(this.beatTimer);
    this.sentAtBeat = -1;
    this.scheduleBeat();
  }

  send(message: Message): void {
    if (!this.open) return;
    const frame = encodeFrame(message, this.sentCount++);
    const classIndex = classIndexOf(message);
    if (!this.impairment?.active && this.held.length === 0) return this.write(frame, classIndex);
    const delayMs = this.impairment?.delayMs() ?? 0;
    this.held.push({ dueAt: performance.now() + delayMs, frame, classIndex });
    if (this.held.length === 1) this.release();
  }

  /** Sends the held frames that are due, in order. A black hole holds them as TCP would, and loses none. */
  release(): void {
    while (this.open && this.held.length > 0 && !this.impairment?.blocked) {
      const waitMs = this.held[0].dueAt - performance.now();
      if (waitMs > 0) return void startTimer(waitMs, () => this.release());
      const { frame, classIndex } = this.held.shift()!;
      this.write(frame, classIndex);
    }
  }

  /** Closes the TCP connection. A closing handshake would cost bytes and could hang. */
  close(reason: string, blame = false): void {
    if (!this.open) return;
    this.open = false;
    clearTimeout(this.beatTimer);
    this.meter.sample();
    this.socket.terminate();
    queueMicrotask(() => this.handler.onClose(reason, blame));
  }

  private write(frame: Uint8Array, classIndex: number): void {
    const { socket } = this.meter;
    if (!socket.writable) return;
    this.meter.countSent(classIndex, frame.length, this.dialled);
    socket.write(webSocketFrame(frame, this.dialled));
    if (socket.writableLength > NET_LIMITS.bufferedBytes) this.close('the other end does not read what it is sent', true);
  }

  private receive(frame: Buffer, isBinary: boolean): void {
    if (!this.open) return;
    try {
      if (!isBinary) throw new Violation('a frame is text');
      if (this.receivedCount - this.receivedAtBeat > (NET_LIMITS.framesPerSecond * this.timing.heartbeatMs) / 1000)
        throw new Violation('frames come too fast');
      const message = decodeFrame(frame, this.receivedCount++);
      this.meter.countReceived(classIndexOf(message), frame.length, !this.dialled);
      if (message.kind !== 'heartbeat') this.handler.onMessage(message);
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      this.close(error.message, true);
    }
  }

  private scheduleBeat(): void {
    this.beatDueAt = performance.now() + this.timing.heartbeatMs;
    this.beatTimer = startTimer(this.timing.heartbeatMs, () => this.beat());
  }

  /** Silence counts only in beats that came on time: a process that was itself stalled has not been listening. */
  private beat(): void {
    const { ledger } = this.meter;
    const late = performance.now() - this.beatDueAt > this.timing.heartbeatMs / 2;
    this.missedBeats = late || this.receivedCount > this.receivedAtBeat ? 0 : this.missedBeats + 1;
    if (this.missedBeats >= MISSED_HEARTBEATS * 2 ** Math.min(ledger?.timeouts ?? 0, MAX_PATIENCE_DOUBLINGS)) {
      if (ledger) ledger.timeouts++;
      return this.close(`nothing came for ${(this.missedBeats * this.timing.heartbeatMs) / 1000} s`, true);
    }
    if (ledger && ++this.beats > HEALTHY_BEATS && this.missedBeats === 0) ledger.timeouts = 0;
    if (this.sentCount === this.sentAtBeat) this.send({ kind: 'heartbeat' });
    this.sentAtBeat = this.sentCount;
    this.receivedAtBeat = this.receivedCount;
    this.meter.sample();
    if (this.open) this.scheduleBeat();
  }
}
