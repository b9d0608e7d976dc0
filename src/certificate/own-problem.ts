import type { Ramp } from '../local/horizon/ramp.js';
import type { Problem } from '../methods/method.js';
import { largestMagnitude } from '../math/vector.js';

/** What an agent answers a certificate's questions from. Nothing in it belongs to the method that found the allocation. */
export interface OwnProblem extends Problem {
  /** A copy of X. */
  readonly allocation: Float64Array;
  /** How many of the rows are balances. They come first. */
  readonly balances: number;
  /** Its cost is a sum over the coordinates, and nothing but its limits and `ramp` ties them. */
  readonly separable: boolean;
  readonly ramp?: Ramp;
  /** Aᵀp, and |A|ᵀ|p|, the size of its terms before they cancel. */
  ownPrice(price: Float64Array): { price: Float64Array; size: Float64Array };
  /** A x and |A| |x|, by row. */
  usage(x: Float64Array): { values: Float64Array; volumes: Float64Array };
  /** Hides these terms of a sum over the agents. No mask is used twice. */
  mask(terms: readonly number[], unit: number, width?: number): Uint8Array;
}

/**
 * A change of the rows' prices that changes the agent's own price by at least `wanted`. It changes the balances' prices
 * if there are any, and otherwise those that are not 0 already, since the others have a sign to keep.
 */
export function rowShiftFor(own: OwnProblem, wanted: Float64Array, price: Float64Array): Float64Array | undefined {
  const shift = own.usage(wanted).values.map((entry, r) => ((own.balances > 0 ? r < own.balances : price[r] !== 0) ? entry : 0));
  const effect = own.ownPrice(shift).price;
  const factor = largestMagnitude(wanted.map((amount, d) => (amount * effect[d] > 0 ? amount / effect[d] : 0)));
  return factor > 0 && Number.isFinite(factor) ? shift.map((entry) => factor * entry) : undefined;
}
