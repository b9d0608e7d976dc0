/** Bounds by coordinate; an absent bound is ±Infinity. */
export interface Limits {
  readonly min: Float64Array;
  readonly max: Float64Array;
}

/**
 * A convex cost g on R^m. Its methods run in every round, so they allocate nothing, and they
 * are pure: lookahead replays rounds and needs the same bits from the same arguments.
 */
export interface Cost {
  /** A Lipschitz constant of the gradient; Infinity where there is none or none is known. */
  readonly lipschitz: number;
  /** True if g is known to be a sum of functions of one coordinate each. */
  readonly separable?: boolean;
  /** True if `prox` needs the same reach in every coordinate, as one that a user wrote does. */
  readonly oneReach?: boolean;
  /** The length of the `state` that `prox` can use. Default: 0. */
  readonly stateSize?: number;
  value(x: Float64Array): number;
  /** Writes a (sub)gradient at x. */
  gradient(x: Float64Array, out: Float64Array): void;
  /** Only for a separable cost. Writes the second derivative in each coordinate. */
  curvatures?(x: Float64Array, limits: Limits, out: Float64Array): void;
  /**
   * Overwrites x with the argmin over the limits of g(x) − ⟨price, x⟩ + Σ_j (x_j − anchor_j)² / (2 reach_j),
   * to rounding. On entry x is a point within the limits, which may serve as a first guess.
   * Returns whether x is that argmin. If not, x is still an allocation that the agent may take, unless it has overflowed.
   * A `state` begins as zeros, and carries a warm start from one call to the next. Without one, the call starts cold.
   */
  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array, state?: Float64Array): boolean;
  /**
   * Only for an agent whose ramps or storage allow less than its limits do; `prox` then respects them too.
   * Overwrites x, which may lie very far away, with the nearest allocation that all of them allow.
   * Returns whether x is the nearest. It is allowed either way.
   */
  project?(limits: Limits, x: Float64Array): boolean;
  /**
   * How far x moves per unit of price: the largest 1 / curvature over the directions that are
   * curved at x and not held by a limit. 0 if there is no such direction.
   */
  compliance(x: Float64Array, limits: Limits): number;
}

/** A number stands for a vector of that number. */
export type Numbers = number | number[];
