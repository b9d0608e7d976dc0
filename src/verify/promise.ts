/** What a verdict claims, and to what accuracy. */
import { significant } from '../output/format.js';
import type { Solution, Verification } from '../solver/result.js';

/** A converged run is within this many tolerances of the optimum. */
export const PROMISED = 10;
/** A total this far below its parts has cancelled, and is promised only to that absolute accuracy. */
export const NEGLIGIBLE = 1e-3;
/** Trading at a converged run's prices may save this many times what its cost may be off by. */
export const PRICE_ALLOWANCE = 10;
/** Of the terms of a cost: what rounding leaves open in two sums of them. */
const ROUNDING = 1e-12;

/** Relative, unless the truth is zero. */
export const gap = (error: number, truth: number): number => (truth === 0 ? error : error / truth);

/** What the swarm says of the problem. A run that came to no verdict claims nothing. */
export function claimOf({ status, reason = '' }: Solution): 'optimal' | 'infeasible' | 'unbounded' | undefined {
  if (status === 'diverged') return /\bis unbounded\b/.test(reason) ? 'unbounded' : undefined;
  return status === 'converged' ? 'optimal' : status === 'infeasible' ? status : undefined;
}

/** A contradiction if the swarm's verdict is another than the central solver's, or if it bounds its distance from a cost that has no floor. */
export function disputeOf(found: Solution, truth: 'optimal' | 'infeasible' | 'unbounded'): Pick<Verification, 'contradiction'> {
  const claim = claimOf(found) ?? truth;
  if (claim !== truth) return { contradiction: truth === 'optimal' ? 'the problem has an optimum' : `the problem is ${truth}` };
  return truth === 'unbounded' && found.costBound !== undefined ? { contradiction: 'the problem is unbounded, so no costBound holds' } : {};
}

/** A contradiction if the result has a `costBound` that the true gap exceeds. The optimum is within `gap` of `cost`, and `size` is that of its terms. */
export function disputeOfBound(found: Solution, optimum: { cost: number; gap: number; size: number }): Pick<Verification, 'contradiction'> {
  const error = Math.abs(found.cost - optimum.cost);
  if (found.costBound === undefined || error <= found.costBound + optimum.gap + ROUNDING * Math.max(optimum.size, Math.abs(found.cost)))
    return {};
  return { contradiction: `the cost is off by ${significant(error, 3)}, and its costBound is ${significant(found.costBound, 3)}` };
}
