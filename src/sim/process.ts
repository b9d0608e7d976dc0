import type { Disk } from '../host/checkpointer.js';
import type { Cancellable } from '../host/clock.js';
import { Impairment } from '../host/impairment.js';
import type { FaultOrder } from '../protocol/messages.js';
import { SimDisk } from './disk.js';
import type { Endpoint, SimNetwork, SimChannel } from './network.js';

const RESTART_MS = 300;

/** What an operating system gives a process: a clock and a disk, signals that kill or freeze it, and a restart. */
export abstract class SimProcess<Saved> implements Endpoint {
  alive = true;
  disk = new SimDisk<Saved>();
  readonly mailbox: number;
  readonly channels = new Set<SimChannel>();
  /** Changes at each exit and each restart. */
  private life = 0;
  private thawAt = -1;
  /** The timers that came due during a freeze. */
  private overdue: (() => void)[] = [];
  private paths: Map<Endpoint, Impairment> | undefined;

  constructor(
    readonly name: string,
    protected readonly network: SimNetwork,
  ) {
    this.mailbox = network.mailboxes.open();
    network.processes.push(this);
  }

  /** Begins a life from whatever the disk holds. */
  abstract boot(): void;

  get frozen(): boolean {
    return this.thawAt >= 0;
  }

  get now(): number {
    return this.network.clock.now;
  }

  after(ms: number, action: () => void): Cancellable {
    return this.setTimer(ms, action, false);
  }

  background(ms: number, action: () => void): Cancellable {
    return this.setTimer(ms, action, true);
  }

  soon(action: () => void): void {
    this.after(0, action);
  }

  random(): number {
    return this.network.random();
  }

  pathTo(other: Endpoint): Impairment | undefined {
    return this.paths?.get(other);
  }

  loseDisk(): void {
    this.disk = new SimDisk();
  }

  /** Ends the process. Its connections close, as the kernel would close them. */
  exit(): void {
    this.alive = false;
    this.life++;
    this.thawAt = -1;
    this.overdue = [];
    for (const channel of this.channels) channel.close('the process ended');
  }

  restart(): void {
    this.alive = true;
    this.life++;
    this.boot();
  }

  /**
   * A `kill` or a `freeze` strikes the process. Any other fault strikes the network between it and `towards`, as a broken
   * router would: it outlives both processes, and holds back even the news that a connection has closed.
   */
  suffer(order: FaultOrder, towards?: Endpoint): void {
    const { clock } = this.network;
    this.network.leaveFastPath();
    if (order.type === 'kill') {
      if (!this.alive) return;
      this.exit();
      clock.after(RESTART_MS, () => this.restart());
    } else if (order.type === 'freeze') {
      if (!this.alive) return;
      const thawAt = (this.thawAt = Math.max(this.thawAt, clock.now + (order.durationMs ?? 0)));
      clock.at(thawAt, () => this.thawAt === thawAt && this.thaw());
    } else if (order.type === 'reset') {
      for (const channel of this.channels) if (channel.other.process === towards) channel.close('the network reset it');
    } else if (order.type === 'heal') this.paths?.forEach((path) => path.heal(order.fault));
    else if (towards) this.impairPath(order, towards);
  }

  /** The disk as the present life writes to it. A kill takes effect at once, though the event that brought it runs to its end. */
  protected mountDisk(copy: (record: Saved) => Saved = (record) => record): Disk<Saved> {
    const { life } = this;
    return { write: (record, sync) => life === this.life && this.disk.write(copy(record), sync) };
  }

  private setTimer(ms: number, action: () => void, background: boolean): Cancellable {
    const { life, alive } = this;
    const ring = (): void => {
      if (!alive || life !== this.life || !alarm.ring) return;
      if (this.frozen) this.overdue.push(ring);
      else action();
    };
    const alarm = this.network.clock.at(this.now + ms, ring, background);
    return alarm;
  }

  /** Timers come before input, as in Node's event loop. */
  private thaw(): void {
    this.thawAt = -1;
    for (const ring of this.overdue.splice(0)) ring();
    for (const channel of [...this.channels]) channel.drain();
  }

  private impairPath(order: FaultOrder, towards: Endpoint): void {
    const { clock, random } = this.network;
    const drain = (): void => void clock.after(0, () => [...towards.channels].forEach((channel) => channel.drain()));
    const path = this.pathTo(towards) ?? new Impairment({ after: (ms, heal) => clock.after(ms, heal), random }, drain);
    (this.paths ??= new Map()).set(towards, path);
    path.add(order);
  }
}
