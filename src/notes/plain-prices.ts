/** With only limits and a balance, any price holds from the most that a unit less would save to the least that a unit more would cost. */
import { solveCentrally } from '../verify/central.js';
import { marginsOf } from '../verify/central/margins.js';
import { type CentralAgent, type Placement, placementsAt } from '../verify/central/problem.js';
import { inCoordinate } from '../verify/priced-rows.js';
import { DISTINCT, type PriceRange, rangeNote, SHOWN } from './price-range.js';

/** How many times further out slopes are read to tell a kink from a curve. */
const FURTHER = 100;

/** Slopes are read `offset` usual amounts to each side, so a curve shows a narrow range too. */
function rangeAt(placements: Placement[], j: number, offset: number): PriceRange | undefined {
  const { saving: low, expense: high } = marginsOf(placements, j, offset);
  const isWide = high - low === Infinity || high - low > DISTINCT * Math.max(Math.abs(low), Math.abs(high));
  return isWide ? { name: inCoordinate(j, placements[0].x.length).trim(), low, high } : undefined;
}

/** `allocation` is the swarm's, within `error` of the total. It spares the central solve wherever it leaves no doubt. */
export function plainPriceNotes(agents: CentralAgent[], allocation: number[][], error: number): string[] {
  const near = placementsAt(agents, allocation);
  const doubtful = [...allocation[0].keys()].filter((j) => rangeAt(near, j, error * agents.length));
  const optimum = doubtful.length > 0 ? solveCentrally(agents) : undefined;
  if (optimum?.status !== 'optimal') return [];
  const exact = placementsAt(agents, optimum.allocation);
  const rounding = 64 * Number.EPSILON * agents.length;
  const ranges = doubtful.flatMap((j) => {
    const range = rangeAt(exact, j, rounding);
    // At a price of 0 even a curve's range is wide beside it. But a curve's grows with the offset, and a kink's stays.
    const further = marginsOf(exact, j, FURTHER * rounding);
    return range && range.high - range.low >= (further.expense - further.saving) / 2 ? [range] : [];
  });
  return ranges.length > 0 ? [rangeNote(ranges.slice(0, SHOWN), ranges.length)] : [];
}
