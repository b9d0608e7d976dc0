import { exp2 } from '../math/portable.js';
import { largest, largestMagnitude } from '../math/vector.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import { proveInfeasible } from './infeasibility.js';
import { type Certificate, certify } from './optimality.js';
import type { SearchSpace } from './price-search.js';
import { type CheckedRow, hasRoom, NEGLIGIBLE, type OwnResult, volumesOf } from './rows.js';
import { lookForRay, UNBOUNDED } from './unboundedness.js';

/** The search for a feasible point may take this many probes, and one more for so many turns, which keeps its bytes a small share. */
const PROBES = { least: 12, turnsEach: 25, most: 400 };

/** The allocations in a checked round, and the rows at them, as a model presents them. It has no rows if some agents are out of reach. */
export interface Point extends Pick<SearchSpace, 'inverseGram' | 'confirm'> {
  rows: CheckedRow[];
  results: OwnResult[];
  /** ‖Σ X − Σ C‖, as far as the agents' shares tell it. It serves where there are no rows. */
  excess?: number;
  /** By coordinate, the demand above the sum of the upper limits, or (negative) below that of the lower. */
  shortfall?: number[];
  /** By coordinate, 1 where the demand is just the sum of the upper limits, and −1 where it is that of the lower. */
  atLimit?: number[];
  /** The allocations break a row that the swarm has not taken in yet. */
  incomplete?: boolean;
}

/** What is known of a problem from its start. Lists go by block. */
export interface ProblemTraits {
  /** Limits alone do not say what is feasible. */
  linked: boolean;
  /** The costs couple neighbours, and at the optimum all allocations are equal. */
  consensus: boolean;
  /** A typical price of a row and of an agent, and the octaves by which each block's prices are smaller than that of a row. */
  priceScale: number;
  marginalScale: number;
  priceOctaves: Float64Array;
  /** Of single agents. */
  largestQuantity: number;
  leastQuantity: Float64Array;
}

/** A status that rests on a proof, and what the proof found. */
export interface Proof {
  status: 'infeasible' | 'diverged';
  reason?: string;
  shortfall?: number[];
}

const priceOf = ({ results, rows }: Point): Float64Array => Float64Array.from(rows, ({ teller = 0 }, r) => results[teller].price?.[r] ?? 0);

/** What each coordinate of an allocation is measured against. */
function coordinateSizes({ results, rows }: Point): Float64Array {
  const sizes = new Float64Array(results[0].allocation.length);
  for (const { balances, coordinate, size } of rows) if (balances) sizes[coordinate!] += size;
  if (sizes.every(Boolean)) return sizes;
  const volumes = volumesOf(results);
  return sizes.map((_, d) => Math.max(volumes[d], NEGLIGIBLE * largest(volumes)) || largest(rows.map(({ size }) => size)));
}

/** Asks the agents, in the checked rounds of one epoch, for what a verdict rests on. Each point must have its rows. */
export class Certifier {
  private climbedTo: Float64Array | undefined;
  private bounded = false;

  /** `allowed` is the relative error that a converged run may have. */
  constructor(
    private readonly traits: ProblemTraits,
    readonly allowed: number,
  ) {}

  /** `spread` bounds how far the agents' signals are apart. A `final` certificate ends the run either way, so it may take longer. */
  certify(point: Point, spread: number, turns: number, final = false): Inquiry<Certificate> {
    const { priceOctaves, linked, consensus } = this.traits;
    const { results, rows } = point;
    const offered = priceOf(point);
    // A price of exactly 0 is common, as where a free unit is at the margin, and no price near it would do instead.
    const isZero = (p: number, r: number): boolean => Math.abs(p) * exp2(priceOctaves[rows[r].block]) <= 2 * spread || hasRoom(rows[r]);
    return certify({
      ...this.spaceOf(point),
      results,
      price: offered.map((p, r) => (isZero(p, r) ? 0 : p)),
      // Whitening spreads the error of each price over the others.
      leastPrice: point.inverseGram && NEGLIGIBLE * largestMagnitude(offered.filter((_, r) => rows[r].constraint === undefined)),
      atLimit: linked ? undefined : point.atLimit,
      consensus,
      allowed: this.allowed,
      maxProbes: final ? PROBES.most : Math.min(PROBES.most, PROBES.least + turns / PROBES.turnsEach),
      final,
    });
  }

  /** The way that prices have gone since the last look, which is free of the part that the costs set. */
  climbOf(point: Point): Float64Array | undefined {
    const [from, to] = [this.climbedTo, (this.climbedTo = priceOf(point))];
    return from && to.map((p, r) => p - from[r]);
  }

  /** From the sums of the limits, or where those do not tell the whole story, from a way in which prices `climb`. */
  *proveInfeasible(point: Point, climb?: Float64Array): Inquiry<Proof | undefined> {
    const { rows, results, shortfall } = point;
    if (shortfall?.some(Boolean)) return { status: 'infeasible', shortfall };
    const reason = climb && this.traits.linked ? yield* proveInfeasible(rows, climb, coordinateSizes(point), results.length) : undefined;
    return reason === undefined ? undefined : { status: 'infeasible', reason };
  }

  /** A problem that has a ray is unbounded, or else infeasible. */
  *proveUnbounded(point: Point): Inquiry<Proof | undefined> {
    const { consensus, largestQuantity, leastQuantity } = this.traits;
    if (this.bounded || consensus) return undefined;
    const space = this.spaceOf(point);
    // Allocations that have run away say nothing of the problem's own sizes.
    const capped = (size: number): number => Math.min(size, point.results.length * largestQuantity);
    const rows = space.rows.map((row) => ({
      ...row,
      size: capped(row.size),
      volume: Math.max(capped(row.volume), leastQuantity[row.block]),
    }));
    const finding = yield* lookForRay({ ...space, rows, sizes: space.sizes.map(capped) });
    this.bounded = finding === 'bounded';
    if (finding === 'unbounded') return { status: 'diverged', reason: UNBOUNDED };
    return typeof finding === 'object' ? yield* this.proveInfeasible(point, finding.climb) : undefined;
  }

  private spaceOf(point: Point): SearchSpace {
    const { priceOctaves, priceScale, marginalScale } = this.traits;
    const { results, rows, inverseGram, confirm } = point;
    const sizes = coordinateSizes(point);
    const offered = priceOf(point);
    const levels = rows
      .flatMap(({ balances, block }, r) => (balances ? [Math.abs(offered[r]) * exp2(priceOctaves[block])] : []))
      .sort((a, b) => a - b);
    const first = levels.length > 0 ? priceScale : marginalScale;
    const typical = Math.max(levels[levels.length >> 1] ?? first, NEGLIGIBLE * Math.min(first, levels.at(-1) || first));
    const prices = sizes.map((_, d) => typical * (levels.length > 0 ? exp2(-priceOctaves[d]) : 1));
    return { rows, agents: results.length, sizes, prices, inverseGram, confirm };
  }
}
