import { InputError } from '../src/errors.js';
import type { Log } from '../src/log.js';
import type { Channel } from '../src/net/channel.js';
import type { Destination } from '../src/net/dial.js';
import { Ledger } from '../src/net/ledger.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { Redialler } from '../src/net/redial.js';
import type { Tls } from '../src/net/websocket.js';
import type { Message } from '../src/protocol/messages.js';
import { DEFAULT_TIMING, type Timing } from '../src/protocol/timing.js';

/** A coordinator that is starting a new run may be just about to issue a new key. */
const REFUSAL_PATIENCE_MS = 5000;

export interface ControlOptions {
  url: string;
  /** Shared with the agent's other connections, and set from here to the swarm's. */
  timing: Timing;
  tls?: Tls;
  log: Log;
  /** Undefined while there is no key yet. */
  credential(): Omit<Destination, 'url'> | undefined;
  onUp(): void;
  onMessage(message: Message): void;
  /** Trying again would not help. */
  onRefused(error: InputError): void;
}

/** An agent's connection to its coordinator, redialled whenever it is lost. */
export class Control {
  private readonly dialler: Redialler;
  private channel: Channel | undefined;
  private complaint: { reason: string; since: number } | undefined;

  constructor(private readonly options: ControlOptions) {
    const { url, timing, tls } = options;
    const destination = (): Destination | undefined => {
      const credential = options.credential();
      return credential && { url, ...credential };
    };
    this.dialler = new Redialler(destination, {
      timing,
      tls,
      // The coordinator counts what it reads from this connection, so that the count survives this process.
      ledger: new Ledger(),
      maxFrameBytes: NET_LIMITS.controlFrameBytes,
      onOpen: (channel) => this.adopt(channel),
      onFailure: (reason, cure) => this.complain(reason, cure),
    });
  }

  get connected(): boolean {
    return this.channel !== undefined;
  }

  start(): void {
    this.dialler.start();
  }

  send(message: Message): void {
    this.channel?.send(message);
  }

  stop(): void {
    this.dialler.stop();
    this.channel?.close('the agent stopped');
    this.channel = undefined;
  }

  private adopt(channel: Channel): void {
    const { timing, log } = this.options;
    this.channel = channel;
    this.complaint = undefined;
    channel.handler = {
      onMessage: (message) => {
        if (message.kind === 'welcome') {
          timing.heartbeatMs = message.heartbeatMs ?? DEFAULT_TIMING.heartbeatMs;
          channel.startHeartbeat();
        }
        this.options.onMessage(message);
      },
      onClose: (reason) => {
        if (this.channel !== channel) return;
        this.channel = undefined;
        log('warn', 'lost the coordinator', { reason });
        this.dialler.start();
      },
    };
    this.options.onUp();
  }

  private complain(reason: string, cure: string | undefined): void {
    const { log, url } = this.options;
    if (this.complaint?.reason !== reason) {
      this.complaint = { reason, since: performance.now() };
      log('info', 'waiting for the coordinator', { coordinator: url, reason });
    }
    if (cure !== undefined && performance.now() > this.complaint.since + REFUSAL_PATIENCE_MS) {
      this.options.onRefused(new InputError(`Cannot join the coordinator at ${url}: ${reason}. ${cure}`));
    }
  }
}
