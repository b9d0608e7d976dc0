/** What an agent's side of the protocol needs of whatever solves the problem. Each payload is the solver's own, and is carried unread. */
import type { Masks } from '../masked-sum.js';
import type { Message } from '../messages.js';
import type { Payload } from '../wire/fields.js';
import type { Exchange } from './exchange.js';

/** One agent's iteration during one epoch, in which its links and the rules for them are fixed. */
export interface Iteration {
  /** The round that is open, or else the next to open. Looking ahead sets it back. */
  round: number;
  /** All that a silent round changes. Looking ahead saves and restores it. */
  readonly state: Float64Array;
  /** The part of `state` that holds the flows of the links. */
  readonly flows: Float64Array;
  readonly exchange: Exchange;
  /** If a user's code takes part, the error for a round that differs from the look ahead. */
  impurity?(): Error;
  /** Opens the round, in which it broadcasts if it `fires`. */
  open(fires: boolean): void;
  /** Moves to the next round, and returns whether the trigger holds in it. With `ahead` the move will be undone. */
  advance(ahead: boolean): boolean;
  /** For an audit of the links that were up in the last `lookBack` rounds. */
  report(lookBack: number): Payload;
  /** Ends a checked round by calling `close`, and follows the order. Returns whether the trigger holds in the next round. */
  steer(order: Payload, close: () => boolean): boolean;
  /** The trace of the rounds since this was last called, if one was asked for, a frame to a payload. */
  takeSamples?(): Payload[];
  /** By link, its flow in a form that outlasts the epoch. The other end's is the same with the opposite sign. */
  savedFlows(): number[][];
}

/** An agent's own index, and by link of the start its neighbours' ids. */
export interface Position {
  index: number;
  neighbours: string[];
}

export interface AgentSolver {
  introduce(): Pick<Message<'hello'>, 'dimension' | 'introduction'>;
  /** `known`: this life of the agent was in that run already. `sameRun`: it was, or its checkpoint is from that run. */
  welcome(terms: Payload, run: { sameRun: boolean; known: boolean; fresh: boolean }): void;
  /** Ends the iteration, if there is one. With `rewind` it forgets its progress too. */
  halt(period: number, question: Payload, rewind: boolean): void;
  /** Answers the last halt, as often as there is news. */
  describe(): Payload;
  /** `flows` are by link of the start, and empty for none. */
  begin(start: Message<'start'>, flows: ArrayLike<number>[], masks: Masks, place: Position): Iteration;
  answer(topic: number, question: Payload): Payload;
  snapshot(ticket: number): Payload;
  recall(rounds: Message<'recall'>): Payload;
  /** The swarm has come to rest. */
  rest(outcome: Payload): void;
  /** The run has let the agent go. */
  end(): void;
}
