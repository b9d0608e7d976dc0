import type { Sabotage } from '../protocol/messages.js';
import { backOffMs, CHECKPOINT_INTERVAL_MS } from '../protocol/timing.js';
import { DEAD_AFTER_MS, type End, type Network } from './network.js';

const RESTART_MS = 300;

interface Impairment extends Sabotage {
  towards: SimProcess;
}

/** What agents and the coordinator share in the simulator: they can be killed, frozen, and cut off. */
export abstract class SimProcess {
  alive = true;
  readonly mailbox: number;
  readonly ends = new Set<End>();
  private life = 0;
  private thawAt = -1;
  private storedAt = 0;
  private impairments: Impairment[] = [];

  constructor(
    readonly name: string,
    protected readonly network: Network,
  ) {
    this.mailbox = network.mailboxes.open();
  }

  /** Begins a life from whatever was stored. */
  abstract boot(): void;

  get frozen(): boolean {
    return this.network.clock.now < this.thawAt;
  }

  /** A timer, which waits out a freeze and dies with the process. */
  later(ms: number, action: () => void): void {
    const { life } = this;
    const ring = (): void => {
      if (life !== this.life || !this.alive) return;
      if (this.frozen) this.network.clock.at(this.thawAt, ring);
      else action();
    };
    this.network.clock.after(ms, ring);
  }

  /** Tries until `attempt` says that it is done. */
  retry(attempt: () => boolean, failures = 0): void {
    this.later(failures === 0 ? 0 : backOffMs(failures - 1, this.network.random()), () => attempt() || this.retry(attempt, failures + 1));
  }

  blocks(other: SimProcess): boolean {
    return this.impairments.some(({ type, towards }) => type === 'black-hole' && towards === other);
  }

  delayMsTo(other: SimProcess): number {
    const delays = this.impairments.filter(({ type, towards }) => type === 'delay' && towards === other);
    return delays.reduce((total, { delayMs = 0, jitterMs = 0 }) => total + delayMs + jitterMs * this.network.random(), 0);
  }

  /** Ends the process. Its connections close, as the kernel would close them. */
  exit(): void {
    this.alive = false;
    this.life++;
    this.thawAt = -1;
    for (const end of this.ends) end.close();
  }

  suffer(order: Sabotage, towards?: SimProcess): void {
    const { clock } = this.network;
    const { type, fault, durationMs } = order;
    this.network.instant = false;
    if (type === 'kill' && this.alive) {
      this.exit();
      clock.after(RESTART_MS, () => this.restart());
    } else if (type === 'freeze') {
      this.thawAt = Math.max(this.thawAt, clock.now + (durationMs ?? 0));
      clock.at(this.thawAt, () => this.drain());
      if (this.thawAt > clock.now + DEAD_AFTER_MS) clock.after(DEAD_AFTER_MS, () => this.frozen && this.starve());
    } else if (type === 'reset') {
      for (const end of this.ends) if (end.other.process === towards) end.close();
    } else if (type === 'heal') {
      const healed = this.impairments.filter((impairment) => impairment.fault === fault);
      this.impairments = this.impairments.filter((impairment) => impairment.fault !== fault);
      for (const impairment of healed) clock.after(0, () => impairment.towards.drain());
    } else if (towards) {
      this.impairments.push({ ...order, towards });
      if (durationMs !== undefined) clock.after(durationMs, () => this.suffer({ type: 'heal', fault }));
      clock.after(DEAD_AFTER_MS, () => this.blocks(towards) && towards.giveUpOn(this));
    }
  }

  restart(): void {
    this.alive = true;
    this.boot();
  }

  protected shouldStore(urgent: boolean): boolean {
    const { now } = this.network.clock;
    if (!this.alive || (!urgent && now < this.storedAt + CHECKPOINT_INTERVAL_MS)) return false;
    this.storedAt = now;
    return true;
  }

  private drain(): void {
    for (const end of [...this.ends]) end.drain();
  }

  private starve(): void {
    for (const end of this.ends) end.other.process.giveUpOn(this);
  }

  /** What missed heartbeats would bring about. */
  private giveUpOn(silent: SimProcess): void {
    const starved = [...this.ends].filter((end) => end.other.process === silent);
    this.later(0, () => starved.forEach((end) => end.close()));
  }
}
