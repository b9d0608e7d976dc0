import { type Holding, sizeOf } from './problem.js';

/** What a last unit of one coordinate is worth. The allocation is optimal when `saving` ≤ `expense` in every coordinate. */
export interface Margins {
  /** The most that any agent would save by supplying a little less. */
  saving: number;
  /** The least that any agent would pay to supply a little more. */
  expense: number;
}

/** Slopes are read a relative `offset` to each side, so that an agent on a kink shows both of its slopes. */
export function marginsOf(holdings: Holding[], j: number, offset: number): Margins {
  const size = sizeOf(holdings, j);
  let saving = -Infinity;
  let expense = Infinity;
  for (const holding of holdings) {
    const at = holding.x[j];
    const step = offset * Math.max(Math.abs(at), size);
    if (at - step >= holding.min[j]) saving = Math.max(saving, holding.slopeAt(j, at - step));
    if (at + step <= holding.max[j]) expense = Math.min(expense, holding.slopeAt(j, at + step));
  }
  return { saving, expense };
}

/** The lowest price that supports the allocation of coordinate j; if there is no lowest, the highest. */
export function priceOf(holdings: Holding[], j: number): number {
  const { saving, expense } = marginsOf(holdings, j, 4 * Number.EPSILON);
  return [saving, expense].find(Number.isFinite) ?? 0;
}
