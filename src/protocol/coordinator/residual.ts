/** How far the swarm can be from the optimum, judged from the agents' gauges alone. docs/algorithm.md derives the bounds. */
import { norm, sum, sumVectors } from '../../math/vector.js';
import { coarse, fine } from '../level.js';
import type { Gauges, Message } from '../messages.js';

/** A total this far below its parts, or a price this far below its start, is taken as zero and held to an absolute accuracy. */
const NEGLIGIBLE = 1e-3;
/** No tolerance asks prices to agree more closely than this, which rounding still allows. */
const CLOSEST_PRICES = 1e-12;
/** A cost so flat that it magnifies a price error more than this is treated as linear. */
const MAX_MAGNIFICATION = 1e6;

export interface Residual {
  /** The largest of the relative bounds on price, balance and allocation. */
  value: number;
  /** How far apart any two prices can be, and the size against which that counts. */
  spread: number;
  priceSize: number;
  largestAllocation: number;
}

export function residualOf(gauges: readonly Gauges[], hops: number, priceScale: number, tolerance: number): Residual {
  let largestGap = 0;
  let gapSquares = 0;
  let largestError = 0;
  let prices = 0;
  let largestAllocation = 0;
  let complianceSquares = 0;
  let imbalance = 0;
  for (const agent of gauges) {
    const gap = fine.fromLevel(agent.gap);
    largestGap = Math.max(largestGap, gap);
    gapSquares += gap * gap;
    largestError = Math.max(largestError, fine.fromLevel(agent.error));
    prices += coarse.fromLevel(agent.price);
    largestAllocation = Math.max(largestAllocation, coarse.fromLevel(agent.allocation));
    complianceSquares += coarse.fromLevel(agent.compliance) ** 2;
    imbalance += fine.fromLevel(agent.imbalance);
  }
  // Along a path, by its longest step or by Cauchy-Schwarz; each link was counted at both ends.
  const spread = Math.min(hops * largestGap, Math.sqrt((hops * gapSquares) / 2)) + (gauges.length > 1 ? 2 * largestError : 0);
  const priceSize = Math.max(prices / gauges.length, NEGLIGIBLE * priceScale);
  const relative = (x: number): number => (x === 0 ? 0 : x / largestAllocation);
  const magnification = Math.min(relative(Math.sqrt(complianceSquares) * priceSize), MAX_MAGNIFICATION, tolerance / CLOSEST_PRICES);
  return { value: (spread / priceSize) * Math.max(1, magnification) + relative(imbalance), spread, priceSize, largestAllocation };
}

export interface Totals {
  cost: number;
  price: number[];
  /** ‖Σ X − Σ C‖. */
  imbalance: number;
}

export function totalsOf(results: readonly Message<'result'>[], dimension: number): Totals {
  const excess = sumVectors(
    results.flatMap((result) => (result.excess ? [result.excess] : [])),
    dimension,
  );
  return {
    cost: sum(results.map((result) => result.cost)),
    price: [...(results.find((result) => result.price)?.price ?? [])],
    imbalance: Math.min(norm(excess), Number.MAX_VALUE),
  };
}

/**
 * The relative bound on the errors of total balance and total cost. Levels cannot give it, since both
 * totals may cancel to far less than their parts, so it is judged once, on the results.
 */
export function errorOfTotals(results: readonly Message<'result'>[], { spread, priceSize }: Residual, dimension: number): number {
  const { cost, price, imbalance } = totalsOf(results, dimension);
  const allocations = results.map((result) => result.allocation);
  const volume = sum(allocations.map((allocation) => norm(allocation)));
  if (volume === 0) return 0;
  const balanceError = imbalance / Math.max(norm(sumVectors(allocations, dimension)), NEGLIGIBLE * volume);
  // The second term is the cost of a near tie broken the wrong way, which concerns a small part of the volume.
  const costBound = norm(price) * (imbalance + (0.1 * volume * spread) / priceSize);
  return Math.max(balanceError, costBound / Math.max(Math.abs(cost), NEGLIGIBLE * priceSize * volume));
}

/** By coordinate, the demand above the sum of the upper limits, or (negative) below that of the lower. Undefined if there is none. */
export function shortfallOf(results: readonly Message<'result'>[], dimension: number): number[] | undefined {
  const above = sumVectors(
    results.map((result) => result.roomAbove!),
    dimension,
  );
  const below = sumVectors(
    results.map((result) => result.roomBelow!),
    dimension,
  );
  const doubts = results.map(({ allocation, excess }) => allocation.map((x, d) => 1e-10 * Math.abs(x) + 1e-6 * Math.abs(excess?.[d] ?? 0)));
  // The rooms are differences of v, whose rounding grows with how far it is from X.
  const shortfall = sumVectors(doubts, dimension).map((doubt, d) => (above[d] < -doubt ? -above[d] : below[d] < -doubt ? below[d] : 0));
  return shortfall.some((amount) => amount !== 0) ? shortfall : undefined;
}
