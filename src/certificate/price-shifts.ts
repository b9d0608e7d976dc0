/**
 * An agent with a linear cost and a very wide limit gains without end from the slightest error in the price.
 * It therefore says how the price should shift, and a certificate may be tried again at the shifted price.
 */
import { type CheckedRow, signed } from './rows.js';

/** How often a question is asked again. */
export const MAX_SHIFTS = 4;
/** A price that a shift has brought this near to 0 was meant to be 0. */
const CANCELLED = 1e-9;

/** In each row the largest shift is taken. Undefined if no agent asks for one. */
export function shiftedPrice(
  rows: readonly CheckedRow[],
  price: Float64Array,
  answers: readonly { shift?: Float64Array }[],
): Float64Array | undefined {
  const shifts = answers.flatMap(({ shift }) => (shift ? [shift] : []));
  const shifted = price.map((p, r) => {
    const moved = p + shifts.reduce((most, shift) => (Math.abs(shift[r]) > Math.abs(most) ? shift[r] : most), 0);
    return Math.abs(moved) > CANCELLED * Math.abs(p) ? moved : 0;
  });
  return shifted.some((p, r) => p !== price[r]) && shifted.every(Number.isFinite) ? signed(rows, shifted) : undefined;
}
