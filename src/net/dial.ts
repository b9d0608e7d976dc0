import { randomBytes } from 'node:crypto';
import { isIP, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Cancellable } from '../host/clock.js';
import type { Attempt } from '../host/sockets.js';
import { insist } from '../protocol/violation.js';
import { systemClock } from './clock.js';
import { type Key, NONCE_BYTES, proofOf, sameSecret } from './keys.js';
import { NET_LIMITS } from './limits.js';
import { SocketMeter } from './meter.js';
import { WebSocketChannel } from './websocket-channel.js';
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
  /** Asked when the listener has answered, since a coordinator may issue a new key while an agent is dialling it. */
  key(): Key;
  maxFrameBytes: number;
  tls?: Tls;
}

/** One attempt to connect and authenticate. */
export function dial(
  { url, identity, key: currentKey, maxFrameBytes, tls }: Destination,
  { timing, ledger, onOpen, onFailure }: Attempt,
): Cancellable {
  if (!URL.canParse(`${url}/`) || /[#?]/.test(url)) return systemClock.after(0, () => onFailure(`${url} is no address`));
  // In the URL, since a gateway passes that on but may make up the WebSocket headers anew.
  const nonce = randomBytes(NONCE_BYTES).toString('base64url');
  let tcp: Socket | undefined;
  let meter: SocketMeter | undefined;
  let pending = true;
  const socket = new WebSocket(`${url}/?${encodeURIComponent(identity)}&${nonce}`, {
    perMessageDeflate: false,
    autoPong: false,
    maxPayload: maxFrameBytes,
    ca: tls?.ca,
    finishRequest(request) {
      request.once('socket', (opened: Socket) => {
        ledger.add((meter = new SocketMeter((tcp = opened))));
        const awaitAnswer = (): void => void systemClock.after(CONNECT_MS, () => opened.connecting && fail('no answer'));
        if (isIP(request.host)) awaitAnswer();
        else opened.once('lookup', awaitAnswer);
      });
      request.end();
    },
  });
  const abandon = (): boolean => {
    if (!pending) return false;
    pending = false;
    deadline.cancel();
    socket.terminate();
    return true;
  };
  const fail = (reason: string, cure?: string): void => void (abandon() && onFailure(reason, cure));
  const deadline = systemClock.after(NET_LIMITS.handshakeMs, () => fail('the handshake took too long'));

  socket.on('error', (error: NodeJS.ErrnoException) => {
    const distrusted = (tcp as TLSSocket | undefined)?.authorizationError;
    fail(error.message.trim() || (error.code ?? 'the connection failed'), distrusted ? CERTIFICATE_CURE : undefined);
  });
  socket.once('open', () => {
    const channel = new WebSocketChannel(socket, meter!, true, timing);
    channel.handler = {
      onMessage(message) {
        insist(message.kind === 'challenge', 'the listener sent no challenge');
        const key = currentKey();
        const theirs = message.nonceAndProof.subarray(0, NONCE_BYTES);
        const genuine = sameSecret(message.nonceAndProof.subarray(NONCE_BYTES), proofOf(key, 'listener', identity, nonce, theirs));
        insist(genuine, WRONG_KEY);
        channel.send({ kind: 'proof', proof: proofOf(key, 'dialler', identity, nonce, theirs) });
        pending = false;
        deadline.cancel();
        onOpen(channel);
      },
      onClose: (reason) => fail(reason, reason === WRONG_KEY ? KEY_CURE : undefined),
    };
  });
  return { cancel: abandon };
}
