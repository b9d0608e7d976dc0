/**
 * The one form into which every model turns an agent's problem: minimise Σ g_i(x_i), each x_i in its own set,
 * subject to min ≤ Σ A_i x_i − Σ demand ≤ max in each row.
 *
 * A row's id is its place in a list that all agents share and that only grows, so flows and prices keep their meaning
 * from one epoch to the next. A row lives on a connected set of links that reaches all who use it.
 */
import type { SparseRow } from '../math/sparse-rows.js';
import { clamp } from '../math/vector.js';
import type { BlockWhitening } from '../math/whitening.js';
import type { Cost, Limits } from './costs/cost.js';
import type { Coupling } from './coupling.js';

/** One agent's private problem. */
export interface Problem {
  readonly cost: Cost;
  readonly limits: Limits;
  /** C. */
  readonly demand: Float64Array;
}

/** An agent's part of one row. Its share of the row's slack lies between `min` and `max`. */
export interface SharedRow extends SparseRow {
  demand: number;
  /** A balance of one coordinate, whose price is the one that a marginal cost suggests. */
  balances?: boolean;
}

export interface FormRow extends SharedRow {
  /** Rows of one block have the same step and the same unit of price. */
  block: number;
  /** The name of the shared constraint that it belongs to, if any. */
  constraint?: string;
  /** Those of the agent's links on which the row lives, if not all. With none, the agent never hears of the row. */
  links?: readonly number[];
}

/** An agent that has only the balance of each coordinate needs no form: its rows are its coordinates. */
export interface Form {
  /** By id. */
  rows: FormRow[];
  /** Where rows are so nearly parallel that their prices would crawl, the agents agree on mixtures of them. */
  whitening?: BlockWhitening;
  /** An allocation to start from that is better than the demand. */
  start?: Float64Array;
  /** Takes the place of the general step. `ids` are the rows that the agent is on. */
  coupling?(ids: readonly number[], demand: Float64Array, present: () => Problem): Coupling;
}

/** Aᵀp, and |A|ᵀ|p|, the size of its terms before they cancel. */
export function ownPriceOf(
  rows: readonly SparseRow[],
  price: Float64Array,
  dimension: number,
): { price: Float64Array; size: Float64Array } {
  const [own, size] = [new Float64Array(dimension), new Float64Array(dimension)];
  rows.forEach(({ columns, coefficients }, r) =>
    coefficients.forEach((a, k) => {
      own[columns[k]] += a * price[r];
      size[columns[k]] += Math.abs(a * price[r]);
    }),
  );
  return { price: own, size };
}

/** A x and |A| |x|, by row. */
export function usageOf(rows: readonly SparseRow[], x: Float64Array): { values: Float64Array; volumes: Float64Array } {
  const [values, volumes] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  rows.forEach(({ columns, coefficients }, r) =>
    coefficients.forEach((a, k) => {
      values[r] += a * x[columns[k]];
      volumes[r] += Math.abs(a * x[columns[k]]);
    }),
  );
  return { values, volumes };
}

/** The nearest allocation that the agent may take. */
export function withinLimits({ cost, limits }: Problem, x: ArrayLike<number>): Float64Array {
  const nearest = Float64Array.from(x, (value, d) => clamp(value, limits.min[d], limits.max[d]));
  cost.project?.(limits, nearest);
  return nearest;
}
