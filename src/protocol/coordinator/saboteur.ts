import type { Sabotage } from '../messages.js';
import type { SilentFault } from '../settings.js';
import { type FaultEntry, isStrike } from './fault-book.js';
import type { CoordinatorHost } from './host.js';
import type { RunState } from './state.js';

const REPEATED_HEALS = 100;

type LastingFault = Extract<SilentFault, { type: 'black-hole' | 'delay' }>;

const lasts = (fault: FaultEntry['fault']): fault is LastingFault => fault.type === 'black-hole' || fault.type === 'delay';

/**
 * Orders the hosts to carry out silent faults. Nothing else in the coordinator acts on them,
 * so the swarm has to find them out as it would real ones.
 */
export class Saboteur {
  /** An order to heal may be lost with a connection, so the latest are repeated on each new one. */
  private healed: [id: number, fault: LastingFault][] = [];

  constructor(
    private readonly state: RunState,
    private readonly host: CoordinatorHost,
  ) {
    for (const entry of state.faults.entries) if (isStrike(entry) && entry.struck) this.awaitExpiry(entry);
  }

  strike(entry: FaultEntry, fault: SilentFault): void {
    const durationMs = 'seconds' in fault && fault.seconds !== undefined ? 1000 * fault.seconds : undefined;
    const delay = fault.type === 'delay' ? { delayMs: fault.ms, jitterMs: fault.jitterMs } : {};
    entry.struck = true;
    if (lasts(fault)) this.awaitExpiry(entry);
    else this.state.faults.remove(entry.id);
    // Stored first, or a coordinator that kills itself would do so after every restart.
    this.host.store(true);
    this.host.log('info', 'fault strikes', { fault });
    this.order(fault, { type: fault.type, fault: entry.id, durationMs, ...delay });
  }

  heal({ id, fault, struck }: FaultEntry): void {
    if (!struck || !lasts(fault)) return;
    this.healed = [...this.healed.slice(1 - REPEATED_HEALS), [id, fault]];
    this.order(fault, { type: 'heal', fault: id });
  }

  onConnected(agent: string): void {
    for (const [id, fault] of this.healed) if (fault.link.includes(agent)) this.tell(agent, { type: 'heal', fault: id });
  }

  /** The agent ends a timed fault by itself; this only takes it off the books. */
  private awaitExpiry({ id, fault }: FaultEntry): void {
    if (lasts(fault) && fault.seconds !== undefined) this.host.setTimer(`expire ${id}`, 1000 * fault.seconds);
  }

  private order(fault: SilentFault, order: Sabotage): void {
    if (!('link' in fault)) return fault.agent === undefined ? this.host.sabotage(order) : this.tell(fault.agent, order);
    const [from, to] = fault.link;
    this.tell(from, { ...order, peer: this.state.roster.find(to)?.index });
    if (fault.type === 'delay') this.tell(to, { ...order, peer: this.state.roster.find(from)?.index });
  }

  private tell(id: string, order: Sabotage): void {
    const member = this.state.roster.find(id);
    if (member?.online) this.host.send(member.index, { kind: 'sabotage', ...order });
  }
}
