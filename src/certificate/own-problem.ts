import type { Ramp } from '../local/horizon/ramp.js';
import { largestMagnitude } from '../math/vector.js';
import { ownPriceOf, type Problem, type SharedRow, usageOf } from '../problem/form.js';
import type { Masks } from '../protocol/masked-sum.js';
import { checkDimension } from '../protocol/violation.js';

/** What an agent answers a certificate's questions from. Nothing in it belongs to the method that found the allocation. */
export interface OwnProblem extends Problem {
  /** A copy of X. */
  readonly allocation: Float64Array;
  /** By id. */
  readonly rows: readonly SharedRow[];
  /** Its cost is a sum over the coordinates, and nothing but its limits and `ramp` ties them. */
  readonly separable: boolean;
  readonly ramp?: Ramp;
  readonly masks: Masks;
}

export function ownPriceAt({ rows, allocation }: OwnProblem, price: Float64Array): ReturnType<typeof ownPriceOf> {
  checkDimension(rows.length, price);
  return ownPriceOf(rows, price, allocation.length);
}

/**
 * A change of the rows' prices that changes the agent's own price by at least `wanted`. It changes the balances' prices
 * if there are any, and otherwise those that are not 0 already, since the others have a sign to keep.
 */
export function rowShiftFor(own: OwnProblem, wanted: Float64Array, price: Float64Array): Float64Array | undefined {
  const { rows } = own;
  const balanced = rows.some(({ balances }) => balances);
  const shift = usageOf(rows, wanted).values.map((entry, r) => ((balanced ? rows[r].balances : price[r] !== 0) ? entry : 0));
  const effect = ownPriceAt(own, shift).price;
  const factor = largestMagnitude(wanted.map((amount, d) => (amount * effect[d] > 0 ? amount / effect[d] : 0)));
  return factor > 0 && Number.isFinite(factor) ? shift.map((entry) => factor * entry) : undefined;
}
