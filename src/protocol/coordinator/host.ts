import type { LogLevel } from '../../output/log.js';
import type { FaultOrder, Message } from '../messages.js';

export type Timer = 'regroup' | 'grace' | 'pace' | 'partition' | 'period' | 'deadline' | `gone ${number}` | `expire ${number}`;

/** What the coordinator's state machine asks of the world, on the terms of `AgentEffects`. */
export interface CoordinatorEffects {
  send(agent: number, message: Message): void;
  /** The key for the link between two agents, sealed so that only `owner` can read it. */
  sealedLinkKey(owner: string, peer: string): Uint8Array;
  /** Replaces any earlier timer of that name; without `ms`, only cancels it. */
  setTimer(timer: Timer, ms?: number): void;
  /** Stores `checkpoint()`. If urgent, it must be on disk before anything more is sent, and synced unless `sync` is false. */
  store(urgent: boolean, sync?: boolean): void;
  log(level: LogLevel, message: string, details?: object): void;
  /** Carries out a fault aimed at the coordinator itself. */
  inject(order: FaultOrder): void;
  /** The run cannot go on. */
  fail(error: Error): void;
  /** Called whenever rounds are about to be opened. */
  onOpen?(): void;
  /** Called for each round in which anything is sent, at the latest when its window ends. `fired` is reused. */
  onRound?(round: number, graph: number, fired: readonly number[]): void;
}
