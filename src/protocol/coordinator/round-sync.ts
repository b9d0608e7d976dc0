import type { Message } from '../messages.js';
import { insist } from '../violation.js';
import { Deliveries } from './deliveries.js';
import type { Group } from './group.js';
import type { CoordinatorEffects } from './host.js';
import type { Steering } from './supervisor.js';

export type RoundAnswer = Message<'done' | 'ran' | 'audit' | 'audited'>;

/** How the coordinator opens the rounds of one epoch, and learns that they are over. Each `sync` mode runs the same rounds. */
export abstract class RoundSync {
  /** Every earlier round is complete everywhere. */
  round: number;
  /** The last round that is known to have been opened. */
  lastOpened = -1;
  /** How many agents have yet to answer. At first that is all, and each says `done` when it has settled its flows. */
  awaited: number;
  readonly deliveries: Deliveries;

  protected readonly agents: number[];
  protected readonly isAwaited: Uint8Array;

  constructor(
    protected readonly group: Group,
    protected readonly host: CoordinatorEffects,
    protected readonly steering: Pick<Steering, 'sync' | 'onRound'>,
  ) {
    this.round = group.firstRound;
    this.deliveries = new Deliveries(group);
    this.agents = group.members.map((member) => member.index);
    this.isAwaited = new Uint8Array(group.linksOf.length);
    this.awaited = this.awaitAll();
  }

  /** The furthest round that any agent can be in. */
  abstract get furthest(): number;

  /** Moves `round` past rounds that need no message, up to `limit`. */
  abstract skipSilence(limit: number): void;

  /** The last round that the next `open` may cover, if that is to be none after `limit` but `round` itself. */
  abstract lastCovered(limit: number): number;

  /** Opens the rounds from `round` to `last`. With a `lookBack` that one is checked, and every agent answers with an audit. */
  abstract open(last: number, lookBack?: number): void;

  /** Closes a checked round. The messages may be held back until the next `open` or `flush`. */
  abstract steer(messageFor: (agent: number) => Message<'steer'>): void;

  flush(): void {}

  /** Takes an agent's answer. True if it was the last. */
  abstract hear(agent: number, answer: RoundAnswer): boolean;

  protected record(round: number, graph: number, fired: readonly number[]): void {
    this.steering.onRound?.(round, fired.length);
    this.host.onRound?.(round, graph, fired);
  }

  protected awaitAll(): number {
    for (const agent of this.agents) this.isAwaited[agent] = 1;
    return (this.awaited = this.agents.length);
  }

  protected answered(agent: number): boolean {
    insist(this.isAwaited[agent] === 1, 'an answer came that nobody asked for');
    this.isAwaited[agent] = 0;
    return --this.awaited === 0;
  }
}
