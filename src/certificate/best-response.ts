/**
 * The least of h(x) = g(x) − ⟨q, x⟩ over all that an agent may do, by proximal steps of growing length.
 *
 * A step from x to x′ with the reach b shows that s = (x − x′) / b is a subgradient of h at x′. No allocation can then
 * undercut h(x′) by more than Σ |s| × the distance to the limit that s points away from, so the search knows when it is done.
 */
import type { Cost, Limits } from '../problem/costs/cost.js';
import { dot, largest } from '../math/vector.js';

const SETTINGS = {
  /** The first step's reach, in multiples of size / price, and its growth from one step to the next. */
  firstReach: 1e3,
  growth: 1e3,
  maxSteps: 8,
  /** A slope this small beside the prices that it is made of is rounding. */
  tie: 1e-14,
  /** The search ends once what is left to gain is this share of what it has gained, or the second share of the agent's worth. */
  leftOfGain: 1e-3,
  leftOfWorth: 1e-13,
  /** A response is far from X once it is this many sizes away. */
  far: 2,
};

export interface BestResponse {
  point: Float64Array;
  /** The most by which any allocation undercuts `point`. Infinity if there is no such bound, or if a step did not finish. */
  margin: number;
  /** Where the response is far from X, the change of the own price that would keep it near. It is 0 in the other coordinates. */
  shift: Float64Array;
}

export interface Objective {
  cost: Pick<Cost, 'prox' | 'oneReach' | 'project'>;
  limits: Limits;
}

/** `priceSizes` are the sizes of the terms of q − ∇g, and `sizes` those of the coordinates. Both are above 0. */
export function bestResponse(
  { cost, limits }: Objective,
  X: Float64Array,
  q: Float64Array,
  priceSizes: Float64Array,
  sizes: Float64Array,
): BestResponse {
  const together = cost.oneReach || cost.project;
  const reach = sizes.map((size, d) => SETTINGS.firstReach * (size / priceSizes[d]));
  if (together) reach.fill(largest(reach));
  const negligible = SETTINGS.leftOfWorth * dot(priceSizes, sizes);
  const point = X.slice();
  let firstSlopes: Float64Array | undefined;
  let gained = 0;
  let margin = Infinity;
  for (let step = 0; step < SETTINGS.maxSteps && !(margin <= SETTINGS.leftOfGain * gained + negligible); step++) {
    const from = point.slice();
    if (!finishes(() => cost.prox(q, from, reach, limits, point))) {
      point.set(from);
      break;
    }
    const slopes = from.map((x, d) => (x - point[d]) / reach[d]);
    firstSlopes ??= slopes;
    margin = 0;
    slopes.forEach((slope, d) => {
      const room = slope > 0 ? point[d] - limits.min[d] : limits.max[d] - point[d];
      const left = Math.abs(slope) > SETTINGS.tie * priceSizes[d] ? Math.abs(slope) * room : 0;
      margin += left;
      gained += slope * (from[d] - point[d]);
      // A coordinate at a tie would wander ever further for no gain, and take the digits of the cost with it.
      if (left > 0 || together) reach[d] *= SETTINGS.growth;
    });
  }
  const isFar = (d: number): boolean => margin === Infinity || Math.abs(point[d] - X[d]) > SETTINGS.far * sizes[d];
  return { point, margin, shift: X.map((_, d) => (firstSlopes && isFar(d) ? firstSlopes[d] : 0)) };
}

/** A user's cost may fail at points that the run itself never visits. */
export function finishes(solve: () => boolean): boolean {
  try {
    return solve();
  } catch {
    return false;
  }
}

/** An agent's own set with no cost on it. */
export function withoutCost({ cost, limits }: Objective): Objective {
  const prox: Cost['prox'] = (price, anchor, reach, { min, max }, x) => {
    // A projection treats all coordinates alike.
    for (let d = 0; d < x.length; d++) x[d] = anchor[d] + reach[cost.project ? 0 : d] * price[d];
    if (cost.project) return cost.project(limits, x);
    x.set(x.map((wanted, d) => Math.max(min[d], Math.min(max[d], wanted))));
    return x.every(Number.isFinite);
  };
  return { cost: { prox, oneReach: !!cost.project }, limits };
}
