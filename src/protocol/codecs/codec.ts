import type { PriceMessage } from '../messages.js';

/**
 * Carries one agent's ŝ to its neighbours and theirs to it. Whatever a neighbour last heard,
 * one message brings its copy to exactly the sender's ŝ.
 */
export interface Codec {
  /** Sets ŝ to the nearest value that the codec can carry, within `precision` of the signal. */
  say(signal: Float64Array, precision: number): void;
  /** The message for a link. It is reused, so it holds only until the next round's. */
  encode(link: number): PriceMessage;
  decode(link: number, message: PriceMessage): void;
}

/** ŝ, and by link, end to end: what each neighbour holds of it, and what was last heard from each. */
export interface Copies {
  readonly said: Float64Array;
  readonly told: Float64Array;
  readonly heard: Float64Array;
}
