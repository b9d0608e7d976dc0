import { isLasting, ordersOf, type SilentFault } from '../faults/index.js';
import type { Order } from '../faults/kind.js';
import type { FaultOrder } from '../messages.js';
import type { FaultEntry } from './fault-schedule.js';
import type { CoordinatorEffects } from './host.js';
import type { SwarmState } from './state.js';

const REPEATED_HEALS = 100;

/**
 * Orders the hosts to carry out silent faults. Nothing else in the coordinator acts on them,
 * so the swarm has to find them out as it would real ones.
 */
export class FaultInjector {
  /** An order to heal may be lost with a connection, so the latest are repeated on each new one. */
  private healed: [id: number, orders: Order[]][] = [];

  constructor(
    private readonly state: SwarmState,
    private readonly host: CoordinatorEffects,
  ) {
    for (const entry of state.faults.entries) if (entry.struck) this.awaitExpiry(entry);
  }

  strike(entry: FaultEntry, fault: SilentFault): void {
    entry.struck = true;
    if (isLasting(fault)) this.awaitExpiry(entry);
    else this.state.faults.remove(entry.id);
    // Stored first, or a coordinator that kills itself would do so after every restart.
    this.host.store(true);
    this.host.log('info', 'fault strikes', { fault });
    for (const { to, peer, action, ...details } of ordersOf(fault)) this.send({ to, peer }, { type: action, fault: entry.id, ...details });
  }

  heal({ id, fault, struck }: FaultEntry): void {
    if (!struck || !isLasting(fault)) return;
    const orders = ordersOf(fault);
    this.healed = [...this.healed.slice(1 - REPEATED_HEALS), [id, orders]];
    for (const order of orders) this.send(order, { type: 'heal', fault: id });
  }

  onConnected(agent: string): void {
    for (const [id, orders] of this.healed)
      if (orders.some(({ to }) => to === agent)) this.send({ to: agent }, { type: 'heal', fault: id });
  }

  /** The agent ends a timed fault by itself; this timer only removes it from the list. */
  private awaitExpiry({ id, fault }: FaultEntry): void {
    if (!isLasting(fault)) return;
    const durationMs = ordersOf(fault).reduce((longest, { durationMs = Infinity }) => Math.max(longest, durationMs), 0);
    if (durationMs < Infinity) this.host.setTimer(`expire ${id}`, durationMs);
  }

  private send({ to, peer }: Pick<Order, 'to' | 'peer'>, order: FaultOrder): void {
    if (to === undefined) return this.host.inject(order);
    const { roster } = this.state;
    const member = roster.find(to);
    if (member?.online)
      this.host.send(member.index, { kind: 'inject', ...order, peer: peer === undefined ? undefined : roster.find(peer)?.index });
  }
}
