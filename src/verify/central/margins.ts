import { type Placement, sizeOf } from './problem.js';

/** What a last unit of one coordinate is worth. The allocation is optimal when `saving` ≤ `expense` in every coordinate. */
export interface Margins {
  /** The most that any agent would save by supplying a little less. */
  saving: number;
  /** The least that any agent would pay to supply a little more. */
  expense: number;
}

/** Slopes are read a relative `offset` to each side, so that an agent on a kink shows both of its slopes. */
export function marginsOf(placements: Placement[], j: number, offset: number): Margins {
  const size = sizeOf(placements, j);
  let saving = -Infinity;
  let expense = Infinity;
  for (const placement of placements) {
    const at = placement.x[j];
    const step = offset * Math.max(Math.abs(at), size);
    if (at - step >= placement.min[j]) saving = Math.max(saving, placement.slopeAt(j, at - step));
    if (at + step <= placement.max[j]) expense = Math.min(expense, placement.slopeAt(j, at + step));
  }
  return { saving, expense };
}

/** The lowest price that supports the allocation of coordinate j; if there is no lowest, the highest. */
export function priceOf(placements: Placement[], j: number): number {
  const { saving, expense } = marginsOf(placements, j, 4 * Number.EPSILON);
  return [saving, expense].find(Number.isFinite) ?? 0;
}
