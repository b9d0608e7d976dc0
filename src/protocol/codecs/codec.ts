import type { PriceMessage } from '../messages.js';

/**
 * Carries one agent's ŝ to its neighbours and theirs to it. Whatever a neighbour last heard,
 * one message brings its copy to exactly the sender's ŝ. Messages are reused, and hold until the next round's.
 */
export interface Codec {
  /** Called before the first broadcast that a link will miss, once `told` has its copy. */
  leaveBehind(link: number): void;
  /** Sets ŝ to a value that the codec can carry, within `precision` of the signal, and returns the error left. */
  say(signal: Float64Array, precision: number): number;
  /** The latest broadcast, for the links that had the one before. */
  readonly broadcast: PriceMessage;
  /** The same for a link that was left behind. */
  catchUp(link: number): PriceMessage;
  decode(link: number, message: PriceMessage): void;
}

export interface Copies {
  /** ŝ. */
  readonly said: Float64Array;
  /** What was last heard from each neighbour, end to end. */
  readonly heard: Float64Array;
  /** By link, the neighbour's copy of ŝ while it is out of date. */
  readonly told: (Float64Array | undefined)[];
}
