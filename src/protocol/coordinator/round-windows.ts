import type { Grant, Message } from '../messages.js';
import { insist } from '../violation.js';
import { firingBytes, hasFired, MAX_WINDOW_ROUNDS } from '../window.js';
import { type RoundAnswer, RoundSync } from './round-sync.js';

/** Rounds between neighbours. The coordinator grants a window of them, with δ(k), and hears afterwards who fired in which. */
export class RoundWindows extends RoundSync {
  /** The window that is out. */
  private granted: Grant | undefined;
  /** By agent. */
  private readonly firings: Uint8Array[] = [];
  /** A steer waits for the next grant, so that both take one frame. */
  private steerFor: ((agent: number) => Message<'steer'>) | undefined;

  get furthest(): number {
    return this.round + (this.granted?.rounds ?? 0);
  }

  skipSilence(): void {}

  lastCovered(limit: number): number {
    return Math.max(this.round, Math.min(limit, this.round + MAX_WINDOW_ROUNDS - 1));
  }

  open(last: number, lookBack?: number): void {
    const { round, group, host, steerFor } = this;
    const rounds = last + 1 - round;
    const graphs = group.graphCount > 1 ? Array.from({ length: rounds }, (_, offset) => group.graphAt(round + offset)) : undefined;
    const grant = (this.granted = { rounds, lookBack, graphs });
    this.steerFor = undefined;
    this.awaitAll();
    for (const agent of this.agents) host.send(agent, steerFor ? { ...steerFor(agent), grant } : { kind: 'grant', ...grant });
  }

  steer(messageFor: (agent: number) => Message<'steer'>): void {
    this.steerFor = messageFor;
    this.round++;
  }

  override flush(): void {
    const { steerFor } = this;
    this.steerFor = undefined;
    if (steerFor) for (const agent of this.agents) this.host.send(agent, steerFor(agent));
  }

  hear(agent: number, answer: RoundAnswer): boolean {
    const { granted } = this;
    const firings = 'firings' in answer ? answer.firings : undefined;
    insist(firings?.length === (granted && firingBytes(granted.rounds)), 'an answer does not fit the rounds that were granted');
    const last = this.answered(agent);
    if (firings) this.firings[agent] = firings;
    if (last && granted) this.retrace(granted);
    return last;
  }

  /** Does for each round of the window the accounting that the barrier does as it goes. */
  private retrace({ rounds, lookBack, graphs }: Grant): void {
    const { round: first, deliveries } = this;
    this.granted = undefined;
    for (let offset = 0; offset < rounds; offset++) {
      const fired = this.agents.filter((agent) => hasFired(this.firings[agent], offset));
      const graph = graphs?.[offset] ?? 0;
      this.round = this.lastOpened = first + offset;
      for (const agent of fired) deliveries.owe(agent);
      deliveries.deliver(this.round, graph);
      this.record(this.round, graph, fired);
    }
    if (lookBack === undefined) this.round++;
  }
}
