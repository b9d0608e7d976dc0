import { isIP, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Timing } from '../protocol/timing.js';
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
const WRONG_KEY = 'the listener does not share this key: it belongs to another run, or the key to another agent';
const KEY_CURE = "Use the key that it issued for this agent's id.";
const CERTIFICATE_CURE =
  'Give the authority that signed its certificate with --tls-ca, and use a name or address that the certificate bears.';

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
  /** There is a `cure` if the other end was reached and could not be trusted, which no retry will change. */
  onFailure(reason: string, cure?: string): void;
}

/** One attempt to connect and authenticate. Returns a way to abandon it. */
export function dial(
  { url, identity, key }: Destination,
  { timing, ledger, maxFrameBytes, tls, onOpen, onFailure }: DialOptions,
): () => void {
  if (!URL.canParse(`${url}/`) || /[#?]/.test(url)) {
    const timer = startTimer(0, () => onFailure(`${url} is no address`));
    return () => clearTimeout(timer);
  }
  let nonce = '';
  let tcp: Socket | undefined;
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
      request.once('socket', (opened: Socket) => {
        ledger.add((meter = new Meter((tcp = opened))));
        const awaitAnswer = (): void => void startTimer(CONNECT_MS, () => opened.connecting && fail('no answer'));
        if (isIP(request.host)) awaitAnswer();
        else opened.once('lookup', awaitAnswer);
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
  const fail = (reason: string, cure?: string): void => void (abandon() && onFailure(reason, cure));
  const deadline = startTimer(NET_LIMITS.handshakeMs, () => fail('the handshake took too long'));

  socket.on('error', (error: NodeJS.ErrnoException) => {
    const distrusted = (tcp as TLSSocket | undefined)?.authorizationError;
    fail(error.message.trim() || (error.code ?? 'the connection failed'), distrusted ? CERTIFICATE_CURE : undefined);
  });
  socket.once('open', () => {
    const channel: Channel = new Channel(socket, meter!, true, timing, {
      onMessage(message) {
        insist(message.kind === 'challenge', 'the listener sent no challenge');
        const theirs = message.nonceAndProof.subarray(0, NONCE_BYTES);
        const genuine = sameSecret(message.nonceAndProof.subarray(NONCE_BYTES), proofOf(key, 'listener', identity, nonce, theirs));
        insist(genuine, WRONG_KEY);
        channel.send({ kind: 'proof', proof: proofOf(key, 'dialler', identity, nonce, theirs) });
        pending = false;
        clearTimeout(deadline);
        channel.startHeartbeat();
        onOpen(channel);
      },
      onClose: (reason) => fail(reason, reason === WRONG_KEY ? KEY_CURE : undefined),
    });
  });
  return abandon;
}
