/** How far the swarm can be from the optimum, judged from the agents' residuals. It says when to ask for a verdict. */
import { norm } from '../math/vector.js';
import { coarse, fine } from '../protocol/wire/level.js';
import type { Residuals } from './payloads.js';
import type { MethodPlan } from './plan.js';

/** A price or an allocation this far below its first size may be on its way to zero, and is held to an absolute accuracy. */
const NEGLIGIBLE = 1e-3;
/** No tolerance asks prices to agree more closely than this, which rounding still allows. */
const CLOSEST_PRICES = 1e-12;
/** A cost so flat that it magnifies a price error more than this is treated as linear. */
const MAX_MAGNIFICATION = 1e6;

export interface Residual {
  /** The sum of the relative bounds on price or allocation, and on balance. */
  value: number;
  /** The bound on balance over that on price or allocation. */
  lean: number;
  /** How far apart any two signals can be. */
  spread: number;
  /** Σ ‖X − v‖, which is no less than the imbalance for as long as the flows cancel. */
  imbalance: number;
  largestAllocation: number;
  /** Σ ‖X‖. */
  volume: number;
}

export function residualOf(
  all: readonly Residuals[],
  hops: number,
  { priceScale, leastQuantity }: MethodPlan,
  tolerance: number,
): Residual {
  let largestGap = 0;
  let gapSquares = 0;
  let largestError = 0;
  let prices = 0;
  let largestAllocation = 0;
  let volume = 0;
  let allocationSquares = 0;
  let complianceSquares = 0;
  let imbalanceSquares = 0;
  let imbalance = 0;
  for (const agent of all) {
    const gap = fine.fromLevel(agent.gap);
    largestGap = Math.max(largestGap, gap);
    gapSquares += gap * gap;
    largestError = Math.max(largestError, coarse.fromLevel(agent.error));
    prices += coarse.fromLevel(agent.price);
    largestAllocation = Math.max(largestAllocation, coarse.fromLevel(agent.allocation));
    complianceSquares += coarse.fromLevel(agent.compliance) ** 2;
    volume += coarse.fromLevel(agent.allocation);
    allocationSquares += coarse.fromLevel(agent.allocation) ** 2;
    imbalance += fine.fromLevel(agent.imbalance);
    imbalanceSquares += fine.fromLevel(agent.imbalance) ** 2;
  }
  // Along a path, by its longest step or by Cauchy-Schwarz; each link was counted at both ends.
  const spread = Math.min(hops * largestGap, Math.sqrt((hops * gapSquares) / 2)) + (all.length > 1 ? 2 * largestError : 0);
  const price = prices / all.length;
  const quantity = Math.max(Math.sqrt(allocationSquares), NEGLIGIBLE * norm(leastQuantity));
  const mostMagnified = Math.max(1, Math.min(MAX_MAGNIFICATION, tolerance / CLOSEST_PRICES)) / price;
  const perSpread = Math.max(
    1 / Math.max(price, NEGLIGIBLE * priceScale),
    Math.min(Math.sqrt(complianceSquares) / quantity, mostMagnified),
  );
  const [ofPrices, ofBalance] = [spread * perSpread, Math.sqrt(imbalanceSquares) / quantity];
  return { value: ofPrices + ofBalance, lean: ofBalance / ofPrices, spread, imbalance, largestAllocation, volume };
}
