import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { InputError, messageOf, RunError } from '../output/errors.js';
import type { Channel } from '../host/channel.js';
import type { Cancellable } from '../host/clock.js';
import type { Ledger } from '../host/ledger.js';
import type { Log } from '../output/log.js';
import type { Timing } from '../protocol/timing.js';
import { insist } from '../protocol/violation.js';
import { systemClock } from './clock.js';
import { type Key, NONCE_BYTES, proofOf, sameSecret } from './keys.js';
import { NET_LIMITS } from './limits.js';
import { SocketMeter } from './meter.js';
import { WebSocketChannel } from './websocket-channel.js';
import { hostAndPort, type Tls, WebSocketServer } from './websocket.js';

const REFUSAL_WINDOW_MS = 10_000;

export interface Address {
  /** Every interface, if absent. */
  host?: string;
  port: number;
}

export interface ListenerOptions {
  address: Address;
  timing: Timing;
  maxFrameBytes: number;
  tls?: Tls;
  /** Takes the bytes of every connection that nobody claims: HTTP, and strangers. */
  others: Ledger;
  /** The key that this identity must prove. It may wait for one to become known. */
  keyFor(identity: string): Key | undefined | Promise<Key | undefined>;
  /** Both ends are authenticated. It must set the channel's handler and start its heartbeat. */
  onOpen(channel: Channel, identity: string, remoteHost: string): void;
  log: Log;
  onRequest(request: IncomingMessage, response: ServerResponse): void;
}

/** A TLS socket and the TCP socket beneath it are different objects with the same far end. */
const farEnd = (socket: Socket): string => hostAndPort(socket.remoteAddress ?? '', socket.remotePort ?? 0);

/** One port for HTTP and for authenticated WebSockets, with bounds on what unauthenticated connections (strangers) can hold of it. */
export class Listener {
  private readonly strangers = new Map<string, { socket: Socket; deadline: Cancellable; browsing?: boolean }>();
  private readonly meters = new WeakMap<Socket, SocketMeter>();
  private readonly sockets = new Set<Socket>();
  private readonly onRefusal: (reason: string, remote: string) => void;

  private constructor(
    private readonly server: Server,
    private readonly options: ListenerOptions,
  ) {
    this.onRefusal = refusalLog(options.log);
    const upgrader = new WebSocketServer({ noServer: true, clientTracking: false, autoPong: false, maxPayload: options.maxFrameBytes });
    server.on('connection', (socket) => this.watch(socket));
    server.on('request', (request, response) => {
      const stranger = this.strangers.get(farEnd(request.socket));
      if (stranger) stranger.browsing = true;
      this.meterOf(request.socket).otherClass = 'telemetry';
      options.onRequest(request, response);
    });
    server.on('upgrade', (request, _, head) => {
      const { socket } = request;
      if (request.headers.origin !== undefined) return this.refuse(socket, 'a web page may not join the swarm');
      upgrader.handleUpgrade(request, socket, head, (webSocket) => void this.challenge(webSocket, request));
    });
  }

  static async open(options: ListenerOptions): Promise<Listener> {
    const { host, port } = options.address;
    const server = options.tls?.cert ? await secureServer(options.tls) : createServer();
    const listener = new Listener(server, options);
    await new Promise<void>((resolve, reject) => {
      server.on('error', (error: NodeJS.ErrnoException) => {
        const cause = error.code === 'EADDRINUSE' ? 'the port is in use; choose another, or stop what holds it' : error.message;
        reject(new RunError(`Cannot listen on ${hostAndPort(host ?? '*', port)}: ${cause}.`));
      });
      server.listen({ host, port, backlog: 4096 }, resolve);
    });
    return listener;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  /** Frees a connection from the limits on strangers. */
  trust(socket: Socket): void {
    this.forget(farEnd(socket));
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private watch(socket: Socket): void {
    const name = farEnd(socket);
    if (this.strangers.size >= NET_LIMITS.unauthenticatedConnections) {
      const [oldest] = this.strangers.values();
      this.refuse(oldest.socket, 'too many connections have not authenticated');
    }
    // A browser keeps connections open that it never needs a token on, so closing one is not logged.
    const expire = (): void =>
      void (this.strangers.get(name)?.browsing ? socket.destroy() : this.refuse(socket, 'no credential came in time'));
    this.strangers.set(name, { socket, deadline: systemClock.after(NET_LIMITS.handshakeMs, expire) });
    this.sockets.add(socket);
    socket.once('close', () => {
      this.sockets.delete(socket);
      if (this.strangers.get(name)?.socket === socket) this.forget(name);
    });
  }

  private forget(name: string): void {
    this.strangers.get(name)?.deadline.cancel();
    this.strangers.delete(name);
  }

  private refuse(socket: Socket, reason: string): void {
    const name = farEnd(socket);
    this.onRefusal(reason, name);
    this.forget(name);
    socket.destroy();
  }

  private meterOf(socket: Socket): SocketMeter {
    if (!this.meters.has(socket)) {
      this.meters.set(socket, new SocketMeter(socket));
      this.options.others.add(this.meters.get(socket)!);
    }
    return this.meters.get(socket)!;
  }

  private async challenge(webSocket: WebSocket, { socket, url, headers }: IncomingMessage): Promise<void> {
    const remote = farEnd(socket);
    const remoteHost = (socket.remoteAddress ?? '').replace(/^::ffff:(?=\d+\.)/, '');
    // Protocol 1 took the WebSocket key for its nonce. Such an agent must get far enough to be told to upgrade.
    const [identity = '', theirs = String(headers['sec-websocket-key'])] = queryOf(url ?? '');
    const nonce = randomBytes(NONCE_BYTES);
    const allowance = socket.bytesRead + NET_LIMITS.unauthenticatedBytes;
    let proven = false;
    const checkVolume = (): void => {
      // This still runs for the chunk that brought the proof, and a member's first frames may share that chunk.
      if (!proven && socket.bytesRead > allowance) channel.close('too many bytes came before the proof', true);
    };
    let expected: Uint8Array | undefined = undefined;
    const channel = new WebSocketChannel(webSocket, this.meterOf(socket), false, this.options.timing);
    channel.handler = {
      onMessage: (message) => {
        insist(message.kind === 'proof', 'no credential was shown');
        insist(expected !== undefined && sameSecret(message.proof, expected), 'the credential is wrong');
        proven = true;
        socket.off('data', checkVolume);
        this.trust(socket);
        this.options.onOpen(channel, identity, remoteHost);
      },
      onClose: (reason, blame) => this.onRefusal(blame ? reason : 'it left without showing a credential', remote),
    };
    socket.on('data', checkVolume);
    const key = identity === '' ? undefined : await this.options.keyFor(identity);
    if (!key) return channel.close('it names no one who may connect here', true);
    expected = proofOf(key, 'dialler', identity, theirs, nonce);
    channel.send({ kind: 'challenge', nonceAndProof: Buffer.concat([nonce, proofOf(key, 'listener', identity, theirs, nonce)]) });
  }
}

/** Logs refused connections, at a rate with which no stranger can fill a disk. Those past it are counted. */
function refusalLog(log: Log): (reason: string, remote: string) => void {
  let count = 0;
  const endWindow = (): void => {
    if (count > NET_LIMITS.loggedRefusals) log('warn', 'refused more connections', { count: count - NET_LIMITS.loggedRefusals });
    count = 0;
  };
  return (reason, remote) => {
    if (count === 0) systemClock.after(REFUSAL_WINDOW_MS, endWindow);
    if (++count <= NET_LIMITS.loggedRefusals) log('warn', 'refused a connection', { remote, reason });
  };
}

/** The parts of `?IDENTITY&NONCE`. */
function queryOf(url: string): string[] {
  if (!url.includes('?')) return [];
  const query = url.slice(url.indexOf('?') + 1);
  try {
    return query.split('&').map(decodeURIComponent);
  } catch {
    return [];
  }
}

async function secureServer({ cert, key }: Tls): Promise<Server> {
  const https = await import('node:https');
  try {
    return https.createServer({ cert, key });
  } catch (error) {
    throw new InputError(`The TLS certificate and key cannot be used (${messageOf(error)}). Give a matching pair in PEM form.`);
  }
}
