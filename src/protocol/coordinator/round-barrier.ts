import type { Message } from '../messages.js';
import { insist } from '../violation.js';
import type { Group } from './group.js';
import type { CoordinatorEffects } from './host.js';
import { type RoundAnswer, RoundSync } from './round-sync.js';

/**
 * Rounds through the coordinator. Each agent promises the next round in which it must be woken; the barrier
 * jumps to the earliest, and ticks only those who send or receive in it. In lock-step every promise is for
 * the very next round, so both modes are this one piece of code.
 */
export class RoundBarrier extends RoundSync {
  private readonly lockstep: boolean;
  private readonly wakeAt: Float64Array;
  private readonly firesAtWake: Uint8Array;
  private readonly lastTicked: Float64Array;
  private readonly expected: Int32Array;
  private readonly fired: number[] = [];
  private readonly ticks: Message<'tick'>[];
  /** Whether anyone wakes or is sent a price in `round`. */
  private busy = true;
  /** Whether the awaited promises end `round`, as all but an epoch's first do. */
  private closing = false;

  constructor(group: Group, host: CoordinatorEffects, steering: RoundSync['steering']) {
    super(group, host, steering);
    this.lockstep = steering.sync === 'lockstep';
    const size = group.linksOf.length;
    this.wakeAt = new Float64Array(size).fill(Infinity);
    this.firesAtWake = new Uint8Array(size);
    this.lastTicked = new Float64Array(size).fill(group.firstRound - 1);
    this.expected = new Int32Array(size);
    this.ticks = group.linksOf.map(() => ({ kind: 'tick', expected: 0, skip: 0, graph: 0 }));
  }

  get furthest(): number {
    return this.round;
  }

  skipSilence(limit: number): void {
    const { deliveries } = this;
    let wake = Infinity;
    for (let agent = 0; agent < this.wakeAt.length; agent++) if (this.wakeAt[agent] < wake) wake = this.wakeAt[agent];
    const last = Math.min(wake, limit);
    if (deliveries.settled) this.round = Math.max(this.round, last);
    while (this.round < last && !deliveries.anyDueIn(this.round)) this.round++;
    this.busy = this.round === wake || deliveries.anyDueIn(this.round);
  }

  lastCovered(): number {
    return this.round;
  }

  open(round: number, lookBack?: number): void {
    if (!this.busy && lookBack === undefined) return void this.round++;
    const { agents, isAwaited, expected, fired, host } = this;
    const graph = this.group.graphAt(round);
    this.lastOpened = round;
    fired.length = 0;
    for (let position = 0; position < agents.length; position++) {
      const agent = agents[position];
      const wakes = this.wakeAt[agent] === round;
      if (wakes || lookBack !== undefined) isAwaited[agent] = 1;
      if (!wakes || !this.firesAtWake[agent]) continue;
      fired.push(agent);
      this.group.members[position].broadcasts++;
      this.deliveries.owe(agent);
    }
    this.deliveries.deliver(round, graph, this.expectPrice);
    this.closing = lookBack === undefined;
    for (const agent of agents) {
      if (!isAwaited[agent]) continue;
      const tick = this.ticks[agent];
      tick.expected = expected[agent];
      tick.skip = (round - this.lastTicked[agent] - 1) | 0;
      tick.graph = this.lockstep ? graph : 0;
      expected[agent] = 0;
      this.lastTicked[agent] = round;
      this.awaited++;
      host.send(
        agent,
        lookBack === undefined ? tick : { kind: 'check', expected: tick.expected, skip: tick.skip, graph: tick.graph, lookBack },
      );
    }
    this.record(round, graph, fired);
  }

  steer(messageFor: (agent: number) => Message<'steer'>): void {
    this.closing = true;
    this.awaitAll();
    for (const agent of this.agents) {
      const steer = messageFor(agent);
      this.host.send(agent, steer.cut ? steer : { kind: 'order', order: steer.order });
    }
  }

  hear(agent: number, answer: RoundAnswer): boolean {
    if (answer.kind === 'audit') return this.answered(agent);
    insist(answer.kind === 'done', 'an agent ran rounds that were not granted');
    const { promise } = answer;
    insist(!this.lockstep || promise < 2, 'a promise in lock-step went past the next round');
    const last = this.answered(agent);
    this.wakeAt[agent] = this.lastTicked[agent] + 1 + Math.floor(promise / 2);
    this.firesAtWake[agent] = 1 - (promise % 2);
    if (last && this.closing) this.round++;
    return last;
  }

  private readonly expectPrice = (sender: number, receiver: number): void => {
    this.expected[receiver]++;
    this.isAwaited[sender] = this.isAwaited[receiver] = 1;
  };
}
