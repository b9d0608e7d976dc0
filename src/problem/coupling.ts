import type { Whitening } from '../math/whitening.js';

/**
 * Σ A_i x_i = Σ C_i is the plain problem with a longer price vector, in which an agent's resource is y = A x.
 * An inequality is an equality with a slack z that is free within bounds, and then y = A x − z.
 */
export interface Coupling {
  /** C, with an entry for each row of A. */
  readonly demand: Float64Array;
  /** The length of the `state` that `step` can use, as in `Cost`. Default: 0. */
  readonly stateSize?: number;
  /** Only where most rows live on one link each: by entry, that link, or −1. */
  readonly soleLinks?: Int32Array;
  /** @deprecated Neither of these two is ever set. A `Form` has both. */
  readonly whitening?: Whitening;
  suggestStart?(x: Float64Array): void;
  /** Writes y for this x, with the slack that brings it nearest to `share`. */
  place(x: Float64Array, share: Float64Array, y: Float64Array): void;
  /** Writes a price vector under which this marginal cost would be the agent's own price. */
  priceFor(marginal: Float64Array, out: Float64Array): void;
  /**
   * Overwrites x and y with the argmin of g(x) − ⟨price, y⟩ + Σ_r (y_r − share_r)² / (2 reach_r), from the x and y that it is given.
   * Returns whether they are that argmin. If not, x is still an allocation that the agent may take.
   */
  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array, state?: Float64Array): boolean;
  /** Only where x is a mere summary of what the last step chose: the cost of that. Such an agent's balances live on no link. */
  stepCost?(): number;
  /** The agent's own price Aᵀp, and |A|ᵀ|p|, the size of its terms before they cancel. */
  ownPrice(price: Float64Array): { price: Float64Array; size: Float64Array };
}
