/** Checks the plain central solver's answer against the costs and limits. It throws where the answer does not hold. */
import type { CentralAgent, CentralSolution } from './central.js';
import { scalesOf } from './central/coupled.js';
import { marginsOf } from './central/margins.js';
import { Placement, placementsAt, total } from './central/problem.js';
import { sum } from '../math/vector.js';
import { RunError } from '../output/errors.js';

/** Of the amounts: how far the balance may be off, and how far to each side slopes are read. */
const NEAR = 1e-11;
/** Of a usual slope: how far a margin may pass the price. Coupled costs are solved less exactly. */
const SLOPE = { separable: 1e-12, coupled: 1e-8 };
/** A convex cost that still falls this far out is taken to fall for ever. */
const FAR = 1e60;

/** The duality gap is 0 where the balance holds, no agent saves more than the price by a unit less, and none pays less for a unit more. */
export function checkOptimum(agents: CentralAgent[], { allocation, price }: Extract<CentralSolution, { status: 'optimal' }>): void {
  const placements = placementsAt(agents, allocation);
  const { sizes, cost } = scalesOf(placements);
  const share = placements.every(({ separable }) => separable) ? SLOPE.separable : SLOPE.coupled;
  price.forEach((level, j) => {
    const terms = placements.flatMap(({ x, agent }) => [x[j], -agent.demand[j]]);
    const isWithinLimits = placements.every(({ x, min, max }) => x[j] >= min[j] && x[j] <= max[j]);
    if (!isWithinLimits || !(Math.abs(total(terms)) <= NEAR * sum(terms.map(Math.abs))))
      throw new RunError("the central solver's allocation breaks a limit or the balance");
    const { saving, expense } = marginsOf(placements, j, NEAR);
    if (!(Math.max(saving - level, level - expense) <= share * Math.max(Math.abs(level), cost / sizes[j])))
      throw new RunError("the central solver's allocation is not optimal at its own price");
  });
}

/** Whether, in some coordinate, one agent would supply without end for less than another saves by taking without end. */
export function tradesWithoutEnd(agents: CentralAgent[]): boolean {
  const placements = agents.map((agent) => new Placement(agent));
  return Array.from(agents[0].demand).some((_, j) => {
    let [cheapest, dearest] = [Infinity, -Infinity];
    for (const placement of placements) {
      if (placement.max[j] === Infinity && placement.slopeAt(j, FAR) < cheapest) cheapest = placement.slopeAt(j, FAR);
      if (placement.min[j] === -Infinity && placement.slopeAt(j, -FAR) > dearest) dearest = placement.slopeAt(j, -FAR);
    }
    return cheapest < dearest;
  });
}
