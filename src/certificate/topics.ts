/** The questions that a verdict rests on. docs/algorithm.md tells what each proves. */
import { type AnswerOf, topic } from '../protocol/topic.js';
import { bytes, count, integer, oneOf, optional, orZero, positive, real, struct, type ValueOf, vector } from '../protocol/wire/fields.js';
import { coarseLevel, proportions } from '../protocol/wire/level.js';
import { riceCodes } from '../protocol/wire/rice.js';

const sizes = { size: coarseLevel, sizeProportions: proportions };

/**
 * How good the allocation is at one common price. `atLimit` is ±1 where the demand is the sum of the upper or lower limits.
 * `move` is how far one proximal step at that price would take the agent, in shares of each coordinate's size.
 */
export const CERTIFY = topic(
  1,
  { price: vector, ...sizes, deficits: optional(riceCodes), leastPrice: coarseLevel, atLimit: optional(riceCodes) },
  { gap: real, move: real, offers: optional(riceCodes), shift: optional(vector), margins: optional(vector) },
);

/** The most that the agent can supply in a direction, masked. There is no `term` if that is not `within` the bound. */
export const SUPPLY = topic(
  2,
  { direction: vector, within: positive, unit: positive, ...sizes },
  { term: optional(bytes), shift: optional(vector) },
);

const octave = integer(-1100, 1100);

/** How a search for prices begins. Each masked term has `width` bytes, and is under 2^`bits` units of 2^`octave`, or for the cost 2^`costOctave`. */
const search = struct({
  goal: oneOf(['near', 'any', 'ray']),
  price: vector,
  reach: coarseLevel,
  octave,
  costOctave: octave,
  bits: count,
  width: integer(1, 64),
  reachProportions: proportions,
});

/**
 * A proximal step: at the first price of a `search`, or at the last price plus `steps` × 2^`octave`.
 * With neither, it asks for the allocation of the last step. The answer is empty if the step failed, or its terms do not fit.
 */
export const RESPOND = topic(
  3,
  { steps: optional(riceCodes), octave: orZero(octave), search: optional(search) },
  { terms: optional(bytes), allocation: optional(vector) },
);

export type Search = ValueOf<typeof search>;
export type Gap = AnswerOf<typeof CERTIFY>;
