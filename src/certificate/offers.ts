/**
 * The quick way to a feasible point, where the only rows are the balance of each coordinate.
 *
 * The coordinator says how much each coordinate lacks. An agent that could make that up alone offers to, and says by how much
 * its marginal cost would then pass the price. Amounts and prices go as whole octaves, rounded up, so they take a byte each.
 */
import { exp2, log2 } from '../math/portable.js';
import { norm, sum } from '../math/vector.js';
import { coarse, fromProportions, toProportions } from '../protocol/wire/level.js';
import { finishes } from './best-response.js';
import type { OwnProblem } from './own-problem.js';
import type { Gap } from './topics.js';

/** A deficit's code is its sign times 1 + the octaves by which it is below its coordinate's size. 0 stands for none. */
const amountOf = (code: number, size: number): number => Math.sign(code) * size * exp2(1 - Math.abs(code));

/** An offer's code is one of these two, or 2 + the octaves by which its premium is above `LEAST_PREMIUM` of the price. */
const NO_OFFER = 0;
const NO_PREMIUM = 1;
const LEAST_PREMIUM = 2 ** -12;
const unitOf = (price: number): number => LEAST_PREMIUM * Math.abs(price) || 2 ** -200;

/** Undefined if some deficit is larger than its coordinate's size, and so far from any verdict. */
export function encodeDeficits(deficits: readonly number[], sizes: Float64Array): Float64Array | undefined {
  const told = fromProportions(coarse.fromLevel(coarse.toLevel(norm(sizes))), toProportions(sizes), sizes.length);
  if (!deficits.every((deficit, d) => Math.abs(deficit) <= told[d])) return undefined;
  return told.map((size, d) => deficits[d] && Math.sign(deficits[d]) * (1 + Math.floor(log2(size / Math.abs(deficits[d])))));
}

/** Any choice among an agent's offers, each taken in any part, is an allocation that it may take. */
export function offersOf(own: OwnProblem, deficits: Float64Array, price: Float64Array, sizes: Float64Array): Float64Array | undefined {
  const { cost, limits, allocation: X, ramp = {} } = own;
  if (!own.separable) return undefined;
  const { up = Infinity, down = Infinity, from } = ramp;
  const moves = deficits.map((code, d) => amountOf(code, sizes[d]));
  // Of the moves in two periods that follow each other, those that would make the change between them too steep are not offered.
  const tooSteep = (t: number, sign: number): boolean => {
    const before = t === 0 ? from : X[t - 1];
    if (before === undefined || t === X.length) return false;
    return sign * (X[t] - before) + Math.max(0, sign * moves[t]) + Math.max(0, -sign * (moves[t - 1] ?? 0)) > (sign > 0 ? up : down);
  };
  const fits = (d: number): boolean => X[d] + moves[d] >= limits.min[d] && X[d] + moves[d] <= limits.max[d];
  const offered = moves.map((move, d) => (fits(d) && !tooSteep(d, Math.sign(move)) && !tooSteep(d + 1, -Math.sign(move)) ? move : 0));
  const moved = X.map((x, d) => x + offered[d]);
  const slopes = new Float64Array(X.length);
  if (!offered.some(Boolean) || !finishes(() => (cost.gradient(moved, slopes), true))) return undefined;
  return offered.map((move, d) => {
    const premium = Math.sign(move) * (slopes[d] - price[d]);
    if (move === 0 || !(premium < Infinity)) return NO_OFFER;
    return premium <= 0 ? NO_PREMIUM : 2 + Math.max(0, Math.ceil(log2(premium / unitOf(price[d]))));
  });
}

/** The most that it costs to make up the deficits, beyond their worth at the price. Infinity if one of them has no offer. */
export function premiumOf(deficits: readonly number[], price: Float64Array, answers: readonly Gap[]): number {
  return sum(
    deficits.map((deficit, d) => {
      const best = answers.reduce((least, { offers }) => Math.min(least, offers?.[d] || Infinity), Infinity);
      return deficit === 0 || best === NO_PREMIUM ? 0 : Math.abs(deficit) * unitOf(price[d]) * exp2(best - 2);
    }),
  );
}
