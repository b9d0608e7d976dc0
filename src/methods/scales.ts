/** The magnitudes from which the coordinator chooses the method and the step. */
import { clamp, largestMagnitude, norm, sum } from '../math/vector.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import type { Problem, SharedRow } from '../problem/form.js';
import type { ProblemSpec } from '../problem/spec.js';
import { coarse, type Level, rough, toProportions } from '../protocol/wire/level.js';
import type { Scales } from './payloads.js';

const TRAVEL_PER_DEMAND = 2;

const finiteOrZero = (x: number): number => (Number.isFinite(x) ? x : 0);

/** By coordinate, how far the agent may move. */
function travelOf({ limits: { min, max }, demand }: Problem, rows: readonly SharedRow[]): Float64Array {
  // A limit far beyond the demand, such as 9999 for "none", says nothing of how far the agent will move.
  const travel = demand.map((amount, d) => Math.min(max[d] - min[d], TRAVEL_PER_DEMAND * Math.abs(amount) || Infinity));
  for (const { columns, coefficients, min, max, balances } of rows) {
    const room = Math.min(Math.abs(min) || Infinity, Math.abs(max) || Infinity) / sum(coefficients.map(Math.abs));
    coefficients.forEach(
      (a, k) => !balances && a !== 0 && demand[columns[k]] === 0 && (travel[columns[k]] = Math.min(travel[columns[k]], room)),
    );
  }
  return travel.map(finiteOrZero);
}

/** What a row would carry if the agent moved that far, and the price at which the row alone would cancel its marginal costs. */
function byRow(rows: readonly SharedRow[], quantities: Float64Array, prices: Float64Array): [Float64Array, Float64Array] {
  const weighed = ({ columns, coefficients }: SharedRow, values: Float64Array): number =>
    sum(coefficients.map((a, k) => Math.abs(a) * values[columns[k]]));
  return [
    Float64Array.from(rows, (row) => weighed(row, quantities)),
    Float64Array.from(rows, (row) => finiteOrZero(weighed(row, prices) / norm(row.coefficients) ** 2)),
  ];
}

export function boundOf({ demand, limits: { min, max } }: Problem): Level {
  return rough.toLevel(Math.max(norm(demand), norm(demand.map((amount, d) => clamp(amount, min[d], max[d])))));
}

/** With shared constraints the magnitudes are by row. */
export function scalesOf(spec: ProblemSpec, problem: Problem, rows?: readonly SharedRow[]): Scales {
  const { cost, limits, demand } = problem;
  const { min, max } = limits;
  const smooth = Number.isFinite(cost.lipschitz) && !min.some(Number.isFinite) && !max.some(Number.isFinite);
  const coupled = isCoupled(spec.cost);
  const linked = !!(rows || cost.project || spec.grid);
  const nearest = demand.map((amount, d) => clamp(amount, min[d], max[d]));
  const travel = travelOf(problem, rows ?? []);
  // A cost may be all but infinitely steep on a limit, so it is read inside.
  const inside = nearest.map((x, d) => (x === min[d] ? x + travel[d] / 2 : x === max[d] ? x - travel[d] / 2 : x));
  const marginal = demand.slice();
  if (!coupled) cost.gradient(inside, marginal);
  const ownPrices = marginal.map((price) => Math.abs(finiteOrZero(price)));
  const compliance = finiteOrZero(cost.compliance(inside, limits));
  const ownQuantities = travel.map((amount, d) => amount || Math.abs(demand[d]) || (min[d] < max[d] ? compliance * ownPrices[d] : 0));
  const [quantities, prices] = rows ? byRow(rows, ownQuantities, ownPrices) : [ownQuantities, ownPrices];
  const ownStep = (norm(travel) > 0 && finiteOrZero(norm(rows ? quantities : travel) / norm(prices))) || compliance;
  return {
    shape: coupled ? 'coupled' : linked ? 'linked' : smooth ? 'smooth' : 'constrained',
    price: coarse.toLevel(norm(prices)),
    quantity: coarse.toLevel(norm(quantities)),
    bound: boundOf(problem),
    ownStep: ownStep > 0 ? ownStep : undefined,
    lipschitz: smooth ? cost.lipschitz : undefined,
    priceProportions: toProportions(prices),
    quantityProportions: toProportions(quantities),
    oneStep: cost.oneReach || undefined,
    marginal: rows && coarse.toLevel(norm(ownPrices)),
    extent: rough.toLevel(Math.max(largestMagnitude([...min, ...max].map(finiteOrZero)), compliance * norm(ownPrices))),
  };
}
