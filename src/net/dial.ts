import type { Socket } from 'node:net';
import { backOffMs, type Timing } from '../protocol/timing.js';
import { insist } from '../protocol/violation.js';
import { Channel } from './channel.js';
import { type Key, NONCE_BYTES, proofOf, sameSecret } from './keys.js';
import type { Ledger } from './ledger.js';
import { NET_LIMITS } from './limits.js';
import { Meter } from './meter.js';
import { startTimer } from './timer.js';
import { type Tls, WebSocket } from './websocket.js';

/** An unreachable host answers nothing, and a fresh attempt gets through sooner than TCP's own retries. */
const CONNECT_MS = 3000;

export interface Destination {
  url: string;
  /** Who the dialler says it is, and the key that proves it. */
  identity: string;
  key: Key;
}

export interface DialOptions {
  timing: Timing;
  ledger: Ledger;
  maxFrameBytes: number;
  tls?: Tls;
  /** Both ends are authenticated. It must set the channel's handler. */
  onOpen(channel: Channel): void;
  /** `refused` means that the other end was reached but does not share the key. */
  onFailure(reason: string, refused: boolean): void;
}

/** One attempt to connect and authenticate. Returns a way to abandon it. */
export function dial({ url, identity, key }: Destination, { timing, ledger, maxFrameBytes, tls, onOpen, onFailure }: DialOptions): () => void {
  let nonce = '';
  let meter: Meter | undefined;
  let pending = true;
  const socket = new WebSocket(`${url}/?${encodeURIComponent(identity)}`, {
    perMessageDeflate: false,
    autoPong: false,
    maxPayload: maxFrameBytes,
    ca: tls?.ca,
    finishRequest(request) {
      // The WebSocket key is random and already on the wire, so it doubles as this side's nonce.
      nonce = String(request.getHeader('Sec-WebSocket-Key'));
      request.once('socket', (tcp: Socket) => {
        ledger.add((meter = new Meter(tcp)));
        startTimer(CONNECT_MS, () => tcp.connecting && fail('no answer'));
      });
      request.end();
    },
  });
  const abandon = (): boolean => {
    if (!pending) return false;
    pending = false;
    clearTimeout(deadline);
    socket.terminate();
    return true;
  };
  const fail = (reason: string, refused = false): void => void (abandon() && onFailure(reason, refused));
  const deadline = startTimer(NET_LIMITS.handshakeMs, () => fail('the handshake took too long'));

  socket.on('error', (error: NodeJS.ErrnoException) => fail(error.message || (error.code ?? 'the connection failed')));
  socket.once('open', () => {
    const channel: Channel = new Channel(socket, meter!, true, timing, {
      onMessage(message) {
        insist(message.kind === 'challenge', 'the listener sent no challenge');
        const theirs = message.nonceAndProof.subarray(0, NONCE_BYTES);
        const genuine = sameSecret(message.nonceAndProof.subarray(NONCE_BYTES), proofOf(key, 'listener', identity, nonce, theirs));
        insist(genuine, 'the listener does not share this key: it belongs to another run, or the key to another agent');
        channel.send({ kind: 'proof', proof: proofOf(key, 'dialler', identity, nonce, theirs) });
        pending = false;
        clearTimeout(deadline);
        channel.startHeartbeat();
        onOpen(channel);
      },
      onClose: fail,
    });
  });
  return abandon;
}

/** Dials until it gets through, with back-off. */
export class Redialler {
  private failures = 0;
  private openedAt = -Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    /** Undefined while there is nothing to dial with. */
    private readonly destination: () => Destination | undefined,
    private readonly options: DialOptions,
  ) {}

  /** Begins anew, at once unless the last connection was short-lived. */
  start(): void {
    this.stop();
    if (performance.now() - this.openedAt > CONNECT_MS) this.failures = 0;
    if (this.failures === 0) this.attempt();
    else this.retry();
  }

  /** Begins anew at once, because the destination has changed. */
  restart(): void {
    this.failures = 0;
    this.start();
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private retry(): void {
    const timer = startTimer(backOffMs(this.failures++, Math.random()), () => this.attempt());
    this.cancel = () => clearTimeout(timer);
  }

  private attempt(): void {
    const destination = this.destination();
    if (!destination) return this.retry();
    this.cancel = dial(destination, {
      ...this.options,
      onOpen: (channel) => {
        this.openedAt = performance.now();
        this.failures = Math.min(this.failures + 1, 3);
        this.options.onOpen(channel);
      },
      onFailure: (reason, refused) => {
        this.retry();
        this.options.onFailure(reason, refused);
      },
    });
  }
}
