import { backOffMs } from '../protocol/timing.js';
import { type Destination, dial, type DialOptions } from './dial.js';
import { startTimer } from './timer.js';

/** A connection that lasts this long clears the failures before it. */
const STEADY_MS = 3000;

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
    if (performance.now() - this.openedAt > STEADY_MS) this.failures = 0;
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
      onFailure: (reason, cure) => {
        this.retry();
        this.options.onFailure(reason, cure);
      },
    });
  }
}
