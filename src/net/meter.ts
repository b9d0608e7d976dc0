import type { Socket } from 'node:net';
import type { Ledger, Meter } from '../host/ledger.js';
import { CLASS_INDEX, countFrame, type Counts, noCounts, type TrafficClass, wireSize } from '../protocol/traffic.js';

/** A TLS 1.3 record's header, content type and tag. */
const TLS_RECORD_BYTES = 22;

/**
 * One connection's bytes. The totals are the TCP socket's own counters; frames sort them into classes,
 * and whatever no frame explains (the HTTP upgrade, a TLS handshake) goes to `otherClass`.
 */
export class SocketMeter implements Meter {
  ledger: Ledger | undefined;
  otherClass: TrafficClass = 'setup';
  private readonly framesSent = noCounts();
  private readonly framesReceived = noCounts();
  private readonly recordBytes: number;
  private written = 0;
  private read = 0;

  constructor(readonly socket: Socket) {
    this.recordBytes = 'encrypted' in socket ? TLS_RECORD_BYTES : 0;
    socket.once('end', () => this.sample());
    socket.once('close', () => this.ledger?.settle(this));
  }

  get sent(): Counts {
    this.sample();
    return this.withRemainder(this.framesSent, this.written);
  }

  get received(): Counts {
    this.sample();
    return this.withRemainder(this.framesReceived, this.read);
  }

  countSent(classIndex: number, payloadBytes: number, masked: boolean): void {
    countFrame(this.framesSent, classIndex, wireSize(payloadBytes, masked) + this.recordBytes);
  }

  countReceived(classIndex: number, payloadBytes: number, masked: boolean): void {
    countFrame(this.framesReceived, classIndex, wireSize(payloadBytes, masked) + this.recordBytes);
  }

  /** A TLS socket counts plain text. The TCP handle beneath it has the real figures, but only until it closes. */
  sample(): void {
    const beneath = (this.socket as { _handle?: { _parent?: Pick<Socket, 'bytesWritten' | 'bytesRead'> } })._handle?._parent;
    const counters = (this.recordBytes > 0 && beneath) || this.socket;
    this.written = Math.max(this.written, counters.bytesWritten || 0);
    this.read = Math.max(this.read, counters.bytesRead || 0);
  }

  private withRemainder(frames: Counts, total: number): Counts {
    const counts = [...frames];
    counts[CLASS_INDEX[this.otherClass]] += Math.max(0, total - (frames[0] + frames[1] + frames[2] + frames[3]));
    return counts;
  }
}
