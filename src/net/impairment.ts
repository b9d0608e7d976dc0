import type { Sabotage } from '../protocol/messages.js';
import { startTimer } from './timer.js';

/** Black holes and delays that were ordered for one direction of a link. They outlive its connections. */
export class Impairment {
  /** Called when one ends, so that held frames can go. */
  onHeal: (() => void) | undefined;
  private orders: Sabotage[] = [];

  get active(): boolean {
    return this.orders.length > 0;
  }

  get blocked(): boolean {
    return this.orders.some(({ type }) => type === 'black-hole');
  }

  delayMs(): number {
    return this.orders.reduce((total, { delayMs = 0, jitterMs = 0 }) => total + delayMs + jitterMs * Math.random(), 0);
  }

  add(order: Sabotage): void {
    this.orders.push(order);
    if (order.durationMs !== undefined) startTimer(order.durationMs, () => this.heal(order.fault));
  }

  heal(fault: number): void {
    this.orders = this.orders.filter((order) => order.fault !== fault);
    this.onHeal?.();
  }
}
