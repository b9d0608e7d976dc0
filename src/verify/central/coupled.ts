import { RunError } from '../../output/errors.js';
import { marginsOf, priceOf } from './margins.js';
import { clearMarket } from './market.js';
import { descend } from './newton.js';
import { type Placement, largestLimit, type Magnitudes, sizeOf } from './problem.js';

const MAX_PASSES = 500;
/** The relative gap between margins at which to stop, and the one to settle for when rounding allows no better. */
const TARGET = 1e-14;
const ACCEPTABLE = 1e-10;
/** Allocations that have grown by this factor past everything in the problem are running away. */
const RUNAWAY = 1e9;

/**
 * Improves a balanced allocation to the optimum when some costs couple their coordinates. Clearing one
 * coordinate's market after another converges by itself, as long as every kink lies along an axis,
 * and sorts out limits and kinks; Newton steps in between make it fast. Returns false if there is no optimum.
 */
export function solveCoupled(placements: Placement[], demand: number[]): boolean {
  const extents = demand.map((_, j) => Math.max(sizeOf(placements, j), largestLimit(placements, j)));
  const startingCost = scalesOf(placements).cost;
  let best = Infinity;
  let bestPoints: Float64Array[] = [];
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const scales = scalesOf(placements);
    // Where every slope vanishes at the optimum, only the start tells what a large one is.
    scales.cost = Math.max(scales.cost, 1e-3 * startingCost);
    const gap = gapOf(placements, scales);
    if (gap <= TARGET) return true;
    const stalled = gap > best / 2;
    if (gap < best) {
      best = gap;
      bestPoints = placements.map(({ x }) => x.slice());
    }
    if (stalled && best <= ACCEPTABLE) {
      // Rounding can push an optimum far along a flat direction, where it is known to fewer digits.
      placements.forEach(({ x }, i) => x.set(bestPoints[i]));
      return true;
    }

    const price = demand.map((_, j) => priceOf(placements, j));
    descend(placements, price, scales);
    if (extents.some((extent, j) => sizeOf(placements, j) > RUNAWAY * extent)) return false;
    if (!demand.every((amount, j) => clearMarket(placements, j, amount))) return false;
  }
  throw new RunError(
    `The central solver stopped ${best.toExponential(1)} short of optimality. ` +
      'It needs convex costs, with no kink that involves several coordinates at once.',
  );
}

export function scalesOf(placements: Placement[]): Magnitudes {
  const sizes = Array.from(placements[0].x, (_, j) => sizeOf(placements, j));
  const worths = placements.flatMap((placement) => Array.from(placement.gradient(), (slope, j) => Math.abs(slope) * sizes[j]));
  // The median, since an agent that a limit holds may have any slope at all.
  const telling = Float64Array.from(worths.filter((worth) => worth > 0 && worth < Infinity)).sort();
  return { sizes, cost: telling[telling.length >> 1] ?? 1 };
}

/** The most that moving a typical quantity between two agents would gain at the margin, relative to the typical cost. */
function gapOf(placements: Placement[], { sizes, cost }: Magnitudes): number {
  const gaps = sizes.map((size, j) => {
    const { saving, expense } = marginsOf(placements, j, 64 * Number.EPSILON);
    return saving > expense ? (saving - expense) / Math.max(cost / size, Math.min(Math.abs(saving), Math.abs(expense))) : 0;
  });
  return Math.max(...gaps);
}
