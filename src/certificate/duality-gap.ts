/** An agent's answers about one price: how far its allocation is from a best response, and the most that it can supply. */
import { distance, dot, largest, norm } from '../math/vector.js';
import type { AnswerOf, QuestionOf } from '../protocol/topic.js';
import { checkDimension } from '../protocol/violation.js';
import { coarse, fromProportions, OVERFLOW } from '../protocol/wire/level.js';
import { bestResponse, finishes, withoutCost } from './best-response.js';
import { offersOf } from './offers.js';
import { ownPriceAt, type OwnProblem, rowShiftFor } from './own-problem.js';
import type { CERTIFY, Gap, SUPPLY } from './topics.js';

/** Far enough to get off a kink, in shares of the allocation. */
const MARGIN = 1e-9;
/** An allocation this near to the agent's own set, in shares of its size, is in it but for the inner solver's accuracy. */
const ALLOWED = 1e-9;

/** Written so that NaN counts as the worst. */
const orOverflow = (error: number): number => (error < OVERFLOW ? error : OVERFLOW);

function isAllowed({ cost, limits, allocation: X }: OwnProblem, sizes: Float64Array): boolean {
  if (!X.every((x, d) => x >= limits.min[d] && x <= limits.max[d])) return false;
  const nearest = X.slice();
  cost.project?.(limits, nearest);
  return distance(nearest, X) <= ALLOWED * Math.max(norm(X), norm(sizes));
}

/** No less than h(X) − h(x), for h(x) = g(x) − ⟨q, x⟩. */
function gainOf({ cost, allocation: X }: OwnProblem, x: Float64Array, q: Float64Array, slope: Float64Array): number {
  const moves = X.map((value, d) => value - x[d]);
  // Convexity gives one bound, which does not lose its digits to a large constant in the cost, but is loose at a kink.
  let gain = moves.reduce((total, move, d) => total + (move === 0 ? 0 : (slope[d] - q[d]) * move), 0);
  finishes(() => {
    const [here, there] = [cost.value(X), cost.value(x)];
    const rounding = Number.EPSILON * (Math.abs(here) + Math.abs(there) + dot(q.map(Math.abs), moves.map(Math.abs)));
    const byValues = here - there - dot(q, moves) + rounding;
    if (!(gain <= byValues)) gain = byValues;
    return true;
  });
  return Math.max(0, gain);
}

/** Where the whole swarm is at a limit, the marginal cost of this agent's last unit (`side` 1) or next unit (`side` −1). */
function marginsOf({ cost, limits: { min, max }, allocation: X }: OwnProblem, sides: Float64Array, sizes: Float64Array): Float64Array {
  const slope = new Float64Array(X.length);
  const inside = X.map((x, d) => x - sides[d] * Math.min(MARGIN * (Math.abs(x) || sizes[d]), (max[d] - min[d]) / 2));
  cost.gradient(inside, slope);
  return slope.map((marginal, d) =>
    sides[d] === 0 ? 0 : min[d] < max[d] && Math.abs(marginal) < OVERFLOW ? marginal : -sides[d] * OVERFLOW,
  );
}

/** How far one proximal step at q takes the agent. A price that is wrong by a share ε moves a linear unit by ε of its size. */
function moveOf({ cost, limits, allocation: X }: OwnProblem, q: Float64Array, prices: Float64Array, sizes: Float64Array): number {
  const reach = sizes.map((size, d) => Math.min(OVERFLOW, cost.oneReach || cost.project ? norm(sizes) / norm(prices) : size / prices[d]));
  const response = X.slice();
  if (!cost.prox(q, X, reach, limits, response)) return OVERFLOW;
  return response.reduce((most, x, d) => Math.max(most, orOverflow(Math.abs(x - X[d]) / sizes[d])), 0);
}

export function sizesOf({ size, sizeProportions }: QuestionOf<typeof CERTIFY | typeof SUPPLY>, dimension: number): Float64Array {
  checkDimension(dimension, sizeProportions);
  return fromProportions(coarse.fromLevel(size), sizeProportions, dimension);
}

export function gapOf(asked: QuestionOf<typeof CERTIFY>, own: OwnProblem): Gap {
  const { cost, allocation: X } = own;
  const { atLimit, deficits } = asked;
  checkDimension(X.length, atLimit, deficits);
  const sizes = sizesOf(asked, X.length);
  // An allocation that is not allowed may well be cheaper than the optimum, so it is the worst, however slight the excess.
  if (!isAllowed(own, sizes)) return { gap: OVERFLOW, move: OVERFLOW, margins: atLimit?.map((side) => -side * OVERFLOW) };
  const { price: q, size: terms } = ownPriceAt(own, asked.price);
  const slope = new Float64Array(X.length);
  cost.gradient(X, slope);
  const prices = terms.map((size, d) => size || (Math.abs(slope[d]) < OVERFLOW && Math.abs(slope[d])) || largest(terms) || 1);
  const { point, margin, shift } = bestResponse(own, X, q, prices, sizes);
  const leastPrice = coarse.fromLevel(asked.leastPrice);
  const floored = prices.map((price) => Math.max(price, leastPrice));
  return {
    gap: orOverflow(gainOf(own, point, q, slope) + margin),
    move: moveOf(own, q, floored, sizes),
    offers: deficits && offersOf(own, deficits, q, sizes),
    shift: rowShiftFor(own, shift, asked.price),
    margins: atLimit && marginsOf(own, atLimit, sizes),
  };
}

/** The term is no less than the largest ⟨Aᵀd, x⟩ of any allocation that the agent may take. */
export function supplyOf(asked: QuestionOf<typeof SUPPLY>, own: OwnProblem): AnswerOf<typeof SUPPLY> {
  const { price: q, size: terms } = ownPriceAt(own, asked.direction);
  const prices = terms.map((size) => size || largest(terms) || 1);
  const { point, margin, shift } = bestResponse(withoutCost(own), own.allocation, q, prices, sizesOf(asked, q.length));
  const supply = dot(q, point) + margin;
  // A mask is drawn either way, so that all agents go on counting them alike.
  const term = own.masks.hide([supply], asked.unit);
  return { term: Math.abs(supply) <= asked.within ? term : undefined, shift: rowShiftFor(own, shift, asked.direction) };
}
