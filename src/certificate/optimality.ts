/**
 * What `converged` rests on. It uses the allocations, the rows that they must meet and one price p, and none of the method's state.
 *
 *     balance   how far each row lies outside its bounds, against that row's own size
 *     above     Σ gaps + Σ p (value − bound) is no less than cost − optimum, at any p, by weak duality
 *     below     the allocations miss the rows a little, and may cost less than the optimum; a feasible point nearby bounds that
 *     move      how far any agent would go in one proximal step at p, which is 0 just where X is a best response
 */
import { clamp, dot, largest, norm, sum } from '../math/vector.js';
import { ask, type Inquiry } from '../protocol/coordinator/poll.js';
import type { QuestionOf } from '../protocol/topic.js';
import { checkDimension, insist } from '../protocol/violation.js';
import { coarse, OVERFLOW, toProportions } from '../protocol/wire/level.js';
import { encodeDeficits, premiumOf } from './offers.js';
import { PriceSearch, type Probe, type SearchSpace } from './price-search.js';
import { MAX_SHIFTS, shiftedPrice } from './price-shifts.js';
import { boundAt, type CheckedRow, excessOver, NEGLIGIBLE, type OwnResult, signed, violationOf } from './rows.js';
import { CERTIFY, type Gap } from './topics.js';

const SETTINGS = {
  /** A point counts as feasible if its rows are off by this share of their terms, or by less where the tolerance is tight. */
  feasible: { most: 1e-11, ofAllowed: 0.01, least: 1e-14 },
  /** The rounding of a sum of costs, as a share of its terms. */
  rounding: 4 * Number.EPSILON,
  /** A cost that is surely not 0 is held to its own size, down to this share of its terms, or to what rounding leaves. */
  smallestCost: { share: 1e-6, rounding: 1e-13 },
  /** Users are promised twice the allowed error, so a proved bound may use most of that. */
  provedLenience: 1.8,
};

export interface Certificate {
  /** The largest of the relative errors. */
  error: number;
  /** What that error is of, in words. */
  worst: string;
  /** The most by which the cost can be off, if that was proved. Otherwise there may be an estimate. */
  costBound?: number;
  costEstimate?: number;
  /** By row. */
  prices: number[];
  /** Set if those are not the prices that the agents hold. */
  priceChosen: boolean;
  /** The norm of the balance's errors, and the largest of them against its size. */
  imbalance: number;
  balance: number;
  /** No price was found at which every agent has a best response, though each is within its limits. */
  mayBeUnbounded: boolean;
  /** Where no feasible point was found, the way that prices went in search of one. */
  climb?: Float64Array;
}

export interface Claim extends SearchSpace {
  results: readonly OwnResult[];
  /** The price to try, by row, and the size below which an agent's own price counts as 0. */
  price: Float64Array;
  leastPrice?: number;
  /** See `Point`. */
  atLimit?: number[];
  /** The costs couple neighbours, and at the optimum all allocations are equal and cost nothing. */
  consensus: boolean;
  /** The relative error that a converged run may have. */
  allowed: number;
  /** How long to search for a feasible point, and whether to do so for allocations that are not near enough anyway. */
  maxProbes: number;
  final: boolean;
}

/** The agents' answers at one price. */
interface Attempt {
  price: Float64Array;
  answers: Gap[];
  /** No less than cost − optimum. */
  above: number;
}

const slacksAt = (rows: readonly CheckedRow[], price: Float64Array): number[] => rows.map((row, r) => row.value - boundAt(row, price[r]));

function precisionOf(allowed: number): number {
  const { most, ofAllowed, least } = SETTINGS.feasible;
  return clamp(ofAllowed * allowed, least, most);
}

const isMet = (row: CheckedRow, allowed: number): boolean => excessOver(row) <= precisionOf(allowed) * Math.max(row.size, row.volume);

/** What the rows' errors are worth at these prices, with none of them cancelling another. */
const worthOfExcess = (rows: readonly CheckedRow[], price: Float64Array): number => dot(price.map(Math.abs), rows.map(excessOver));

/** By coordinate, what the balance lacks, where those are the only rows. */
function deficitsOf({ rows, sizes, confirm, allowed }: Claim): number[] | undefined {
  if (confirm || rows.length !== sizes.length || !rows.every(({ balances }) => balances)) return undefined;
  return rows.map((row) => (isMet(row, allowed) ? 0 : row.min - row.value));
}

function* attempt(claim: Claim, price: Float64Array): Inquiry<Attempt> {
  const { rows, sizes, atLimit, leastPrice = 0, consensus } = claim;
  const deficits = consensus ? undefined : deficitsOf(claim);
  const question: QuestionOf<typeof CERTIFY> = {
    price,
    size: coarse.toLevel(norm(sizes)),
    sizeProportions: toProportions(sizes),
    deficits: deficits?.some(Boolean) ? encodeDeficits(deficits, sizes) : undefined,
    leastPrice: coarse.toLevel(leastPrice),
    atLimit: atLimit?.some(Boolean) ? Float64Array.from(atLimit) : undefined,
  };
  const answers = yield* ask(CERTIFY, question, ({ margins, offers, shift }) => {
    checkDimension(sizes.length, margins, offers);
    checkDimension(rows.length, shift);
    insist(!question.atLimit || !!margins, 'a gap lacks what was asked for');
  });
  const gaps = answers.map(({ gap }) => (gap < OVERFLOW ? gap : Infinity));
  return { price, answers, above: sum(gaps) + dot(price, slacksAt(rows, price)) };
}

/** With every agent at a limit, any price beyond the dearest unit's would do, and that unit's is the one that means something. */
function marginalPrices({ atLimit }: Claim, { price, answers }: Attempt): number[] {
  return Array.from(price, (p, d) => {
    if (!atLimit?.[d]) return p;
    const margin = answers.reduce((most, { margins }) => Math.max(most, atLimit[d] * margins![d]), -OVERFLOW);
    return margin > -OVERFLOW ? atLimit[d] * margin + 0 : p;
  });
}

function disagreementOf({ results, sizes }: Claim): number {
  return largest(results.map(({ allocation }) => largest(allocation.map((x, d) => Math.abs(x - results[0].allocation[d]) / sizes[d]))));
}

/** No less than optimum − cost, if `proved`. */
interface Below {
  amount: number;
  proved: boolean;
  climb?: Float64Array;
}

/** From the agents' offers, which cost no further question. */
function belowByOffers(claim: Claim, { price, answers }: Attempt): Below {
  const { rows, allowed } = claim;
  const deficits = deficitsOf(claim);
  const roundingWorth = sum(rows.map((row, r) => (isMet(row, allowed) ? 2 * Math.abs(price[r]) * excessOver(row) : 0)));
  const amount = deficits ? dot(price, deficits) + premiumOf(deficits, price, answers) + roundingWorth : Infinity;
  return amount < Infinity ? { amount, proved: true } : { amount: worthOfExcess(rows, price), proved: false };
}

function* belowBySearch(claim: Claim, price: Float64Array): Inquiry<Below> {
  const { rows, allowed, maxProbes } = claim;
  const isFeasible = (probe: Probe): boolean => probe.rows.every((row) => isMet(row, allowed));
  const search = new PriceSearch(claim, 'near', precisionOf(allowed));
  const last = yield* search.run(price, maxProbes, isFeasible);
  if (last && isFeasible(last) && (yield* search.confirm(precisionOf(allowed))))
    return {
      amount: last.cost + 2 * worthOfExcess(last.rows, last.price) + precisionOf(allowed) * dot(claim.sizes, claim.prices),
      proved: true,
    };
  // Prices that had to climb far show that the last of the deficit is dear, or cannot be made up at all.
  const amount = Math.max(worthOfExcess(rows, price), worthOfExcess(rows, last?.price ?? price));
  return { amount, proved: false, climb: last?.price.map((p, r) => p - price[r]) };
}

export function* certify(claim: Claim): Inquiry<Certificate> {
  const { rows, results, sizes, consensus, allowed } = claim;
  const first = yield* attempt(claim, signed(rows, claim.price));
  const prices = marginalPrices(claim, first);
  const worths = rows.map(({ size, volume }, r) => Math.abs(prices[r]) * Math.max(size, volume));
  const worth = sum(worths);
  // A row that has a price must be at its bound, unless that price is too small to matter.
  const errors = slacksAt(rows, first.price).map((slack, r) =>
    Math.max(violationOf(rows[r]), Math.min(Math.abs(slack) / rows[r].size, worths[r] / worth || 0)),
  );
  const rowError = largest(errors);
  const balances = rows.filter((row) => row.balances);
  const imbalance = norm(balances.map(({ value, min }) => value - min));
  // All of the imbalance may belong to one agent.
  const misplaced = imbalance / Math.max(norm(results.map(({ allocation }) => norm(allocation))), norm(sizes) / results.length);
  const move = Math.max(misplaced, consensus ? disagreementOf(claim) : largest(first.answers.map((agent) => agent.move)));

  const cost = sum(results.map((result) => result.cost));
  const terms = sum(results.map((result) => Math.abs(result.cost)));
  const relative = (gap: number): number => {
    if (consensus || gap <= 0) return 0;
    const { share, rounding } = SETTINGS.smallestCost;
    const floor = Math.abs(cost) > 2 * gap ? clamp(rounding / allowed, share, NEGLIGIBLE) : NEGLIGIBLE;
    // Where price and cost both vanish, no error is small beside them. The allocation must then be that much more exact.
    const costless = worth === 0 && gap < Infinity ? Math.max(rowError, move) / NEGLIGIBLE : Infinity;
    return Math.min(gap / Math.max(Math.abs(cost), floor * Math.max(terms, worth)), costless);
  };
  const near = Math.max(rowError, move) <= allowed;

  let best = first;
  for (let latest = first, shifts = 0; (near || claim.final) && relative(best.above) > allowed && shifts < MAX_SHIFTS; shifts++) {
    const price = shiftedPrice(rows, latest.price, latest.answers);
    if (!price) break;
    latest = yield* attempt(claim, price);
    if (latest.above < best.above) best = latest;
  }
  const above = consensus ? cost : best.above;
  const errorOf = ({ amount, proved }: Below): number => relative(amount) / (proved ? SETTINGS.provedLenience : 1);
  let below = consensus ? { amount: 0, proved: true } : belowByOffers(claim, best);
  const promising = near && relative(Math.max(above, -dot(best.price, slacksAt(rows, best.price)))) <= allowed;
  if ((promising && !(below.proved && errorOf(below) <= allowed)) || (claim.final && !below.proved && above < Infinity)) {
    const searched = yield* belowBySearch(claim, best.price);
    if (!below.proved || (searched.proved && searched.amount < below.amount)) below = searched;
  }

  const costError = Math.max(relative(above), errorOf(below));
  const error = Math.min(Math.max(rowError, costError, move), OVERFLOW);
  const gap = Math.max(0, above, below.amount) + SETTINGS.rounding * (terms + worth);
  return {
    error,
    worst: error === rowError ? rows[errors.indexOf(rowError)].name : costError >= move ? 'the cost' : 'the allocation',
    ...(gap < Infinity && (below.proved ? { costBound: gap } : { costEstimate: gap })),
    prices,
    priceChosen: !!claim.atLimit?.some(Boolean),
    imbalance,
    balance: largest(balances.map(violationOf)),
    mayBeUnbounded: above === Infinity && move < OVERFLOW,
    climb: 'climb' in below ? below.climb : undefined,
  };
}
