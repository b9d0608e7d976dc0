import type { Sabotage } from '../messages.js';
import type { SilentFault } from '../settings.js';
import type { CoordinatorHost } from './host.js';
import type { Roster } from './roster.js';

const REPEATED_HEALS = 100;

/**
 * Orders the hosts to carry out silent faults. Nothing else in the coordinator learns of them,
 * so the swarm has to find them out as it would real ones.
 */
export class Saboteur {
  /** An order to heal may be lost with a connection, so the latest are repeated on each new one. */
  private healed: [id: number, fault: SilentFault][] = [];

  constructor(
    private readonly roster: Roster,
    private readonly host: CoordinatorHost,
  ) {}

  strike(id: number, fault: SilentFault): void {
    const durationMs = 'seconds' in fault && fault.seconds !== undefined ? 1000 * fault.seconds : undefined;
    const delay = fault.type === 'delay' ? { delayMs: fault.ms, jitterMs: fault.jitterMs } : {};
    this.order(fault, { type: fault.type, fault: id, durationMs, ...delay });
  }

  heal(id: number, fault: SilentFault): void {
    this.healed = [...this.healed.slice(1 - REPEATED_HEALS), [id, fault]];
    this.order(fault, { type: 'heal', fault: id });
  }

  onConnected(agent: string): void {
    for (const [id, fault] of this.healed) if ('link' in fault && fault.link.includes(agent)) this.tell(agent, { type: 'heal', fault: id });
  }

  private order(fault: SilentFault, order: Sabotage): void {
    if (!('link' in fault)) return fault.agent === undefined ? this.host.sabotage(order) : this.tell(fault.agent, order);
    const [from, to] = fault.link;
    this.tell(from, { ...order, peer: this.roster.find(to)?.index });
    if (fault.type === 'delay') this.tell(to, { ...order, peer: this.roster.find(from)?.index });
  }

  private tell(id: string, order: Sabotage): void {
    const member = this.roster.find(id);
    if (member?.online) this.host.send(member.index, { kind: 'sabotage', ...order });
  }
}
