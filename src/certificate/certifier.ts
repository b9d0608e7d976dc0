import { methods } from '../methods/index.js';
import { exp2 } from '../math/portable.js';
import { largestMagnitude, norm, sum } from '../math/vector.js';
import type { Choice } from '../methods/plan.js';
import type { LineWatch } from '../models/grid/line-watch.js';
import type { Network } from '../protocol/coordinator/group.js';
import { ask, type Inquiry, type Poll } from '../protocol/coordinator/poll.js';
import { ROUNDING_LEVEL, TOLERANCE_FACTOR } from '../methods/stopping-rule.js';
import { OVERFLOW, rough } from '../problem/level.js';
import { unitFor } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import { type Solution, type Status, UNBOUNDED } from '../solver/result.js';
import type { RunSettings } from '../protocol/settings.js';
import { proveInfeasible } from './infeasibility.js';
import { type Certificate, certify } from './optimality.js';
import type { SearchSpace } from './price-search.js';
import { constraintResults, coordinateSizes, hasRoom, NEGLIGIBLE, type Row, rowsOf } from './rows.js';
import { excessOf, roomOf, type Totals, totalsOf, totalsRequest, volumesOf } from '../models/totals.js';
import { lookForRay } from './unboundedness.js';

/** The search for a feasible point may take this many probes, and one more for so many turns, which keeps its bytes a small share. */
const PROBES = { least: 12, turnsEach: 25, most: 400 };
const OUT_OF_BOUNDS = 'The method has left an allocation outside its limits, or where its cost is not finite. Keep X within `limits`.';

/** How the rounds of an epoch ended. What it leaves out of a `Solution` follows from the agents' results. */
export type Verdict = { status: Status } & Partial<
  Pick<Solution, 'price' | 'imbalance' | 'shortfall' | 'costBound' | 'costEstimate' | 'reason' | 'constraints' | 'network'>
> & { priceChosen?: boolean };

/** The allocations in a checked round, and the rows at them. It has no rows if some agents are out of reach. */
export interface Point {
  rows: Row[];
  results: Message<'result'>[];
  /** On a grid, what the network agent was asked and what it found. */
  survey?: { question: Message<'survey'>; answer: Message<'overloads'> };
}

/** Asks the agents, in a checked round, for what a verdict rests on. */
export class Certifier {
  /** The problem is fixed for the epoch, so it is added up once. */
  private totals: Totals | undefined;
  private climbedTo: Float64Array | undefined;
  private bounded = false;

  constructor(
    private readonly network: Network,
    private readonly choice: Choice,
    private readonly settings: RunSettings,
    private readonly poll: Poll,
    private readonly watch: LineWatch | undefined,
  ) {}

  /** The relative error that a converged run may have. */
  get allowed(): number {
    return TOLERANCE_FACTOR * this.settings.stop.tolerance;
  }

  /** Masks cancel only if all take part, and hide a term only if links that hold join it to all the others. */
  *collect(usage: number, best?: true): Inquiry<Point> {
    const { network, choice, settings, watch, poll } = this;
    if (!network.isWhole) return { results: yield* poll.collect({ withExcess: true, best }), rows: [] };
    const scales = network.members.map(({ halted }) => halted!.scales);
    const totals = this.totals ? undefined : totalsRequest(scales, choice.limited);
    const usageUnit = settings.constraints?.length ? unitFor(usage || 1) : undefined;
    const results = yield* poll.collect({ totals, usageUnit, best });
    if (totals) this.totals = totalsOf(results, totals, settings.dimension);
    if (!watch) return { results, rows: rowsOf(results, this.totals!, usageUnit, settings, choice.leastQuantity) };
    const allocations = results.map(({ allocation }) => allocation);
    const survey = yield* this.survey(allocations, this.allowed);
    return { results, rows: watch.rowsOf(survey.question, survey.answer), survey };
  }

  /** Only in a swarm that is whole. `spread` bounds how far the agents' signals are apart. A `final` one ends the run either way. */
  certify(point: Point, spread: number, turns: number, final = false): Inquiry<Certificate> {
    const { choice, settings, watch } = this;
    const { results, rows } = point;
    const offered = this.priceOf(point);
    // A price of exactly 0 is common, as where a free unit is at the margin, and no price near it would do instead.
    const isZero = (p: number, r: number): boolean => Math.abs(p) * exp2(choice.priceOctaves[r] ?? 0) <= 2 * spread || hasRoom(rows[r]);
    return certify({
      ...this.spaceOf(point),
      results,
      price: offered.map((p, r) => (isZero(p, r) ? 0 : p)),
      leastPrice: watch && NEGLIGIBLE * largestMagnitude(offered),
      atLimit: choice.linked ? undefined : roomOf(this.totals!, volumesOf(results, settings.dimension)).atLimit,
      consensus: methods[choice.method].couplesNeighbours ?? false,
      allowed: this.allowed,
      maxProbes: final ? PROBES.most : Math.min(PROBES.most, PROBES.least + turns / PROBES.turnsEach),
      final,
    });
  }

  /** From the sums of the limits, which tell the whole story unless the problem is linked. */
  shortfallOf(point: Point): Verdict | undefined {
    const { settings, totals } = this;
    if (!totals || settings.balanced === false) return undefined;
    const { shortfall } = roomOf(totals, volumesOf(point.results, settings.dimension));
    return shortfall.some(Boolean) ? this.verdict('infeasible', point, { shortfall }) : undefined;
  }

  /** The way that prices have gone since the last look, which is free of the part that the costs set. */
  climbOf(point: Point): Float64Array | undefined {
    const [from, to] = [this.climbedTo, (this.climbedTo = this.priceOf(point))];
    return from && to.map((p, r) => p - from[r]);
  }

  *proveInfeasible(point: Point, climb: Float64Array | undefined): Inquiry<Verdict | undefined> {
    if (!climb || !this.choice.linked) return undefined;
    const reason = yield* proveInfeasible(point.rows, climb, this.spaceOf(point).sizes, point.results.length);
    return reason === undefined ? undefined : this.verdict('infeasible', point, { reason });
  }

  /** A problem that has a ray is unbounded, or else infeasible. */
  *proveUnbounded(point: Point): Inquiry<Verdict | undefined> {
    if (this.bounded || point.rows.length === 0 || methods[this.choice.method].couplesNeighbours) return undefined;
    const space = this.spaceOf(point);
    // Allocations that have run away say nothing of the problem's own sizes.
    const capped = (size: number): number => Math.min(size, point.results.length * this.choice.largestQuantity);
    const rows = space.rows.map((row, r) => ({ ...row, size: capped(row.size), volume: Math.max(capped(row.volume), this.choice.leastQuantity[r] ?? 0) }));
    const finding = yield* lookForRay({ ...space, rows, sizes: space.sizes.map(capped) });
    this.bounded = finding === 'bounded';
    if (finding === 'unbounded') return this.verdict('diverged', point, { reason: UNBOUNDED });
    return typeof finding === 'object' ? yield* this.proveInfeasible(point, finding.climb) : undefined;
  }

  /** `prices` are by row, where they are known. */
  verdict(status: Status, { results, rows }: Point, more: Omit<Verdict, 'status'> = {}, prices?: readonly number[]): Verdict {
    const { settings } = this;
    const balances = rows.filter((row) => row.balances);
    return {
      status,
      imbalance: norm(rows.length > 0 ? balances.map(({ value, min }) => value - min) : excessOf(results, settings.dimension)),
      price: prices?.slice(0, Math.min(balances.length, settings.dimension)),
      constraints: settings.constraints?.length && rows.length > 0 ? constraintResults(rows, prices, settings) : undefined,
      ...more,
    };
  }

  *convergence(point: Point, { prices, costBound, costEstimate, priceChosen }: Certificate): Inquiry<Verdict> {
    const { watch } = this;
    const verdict = this.verdict('converged', point, { costBound, costEstimate, priceChosen }, prices);
    if (!watch) return verdict;
    const [answer] = yield* ask(watch.describe(point.survey!.question, prices), 'description', () => {}, watch.agent);
    return { ...verdict, network: watch.resultOf(answer, prices) };
  }

  stall(point: Point, { error, worst, costBound, costEstimate, mayBeUnbounded }: Certificate): Verdict {
    const { method, trigger, stepGiven } = this.choice;
    if (method === 'module' && error >= OVERFLOW && !mayBeUnbounded) return this.verdict('stalled', point, { reason: OUT_OF_BOUNDS });
    const cure =
      error < ROUNDING_LEVEL
        ? `That is rounding; use a tolerance above ${this.settings.stop.tolerance}.`
        : stepGiven || trigger === 'module' || !methods[method].tuned
          ? 'Try the default method, step and trigger.'
          : 'Check that every cost is convex and that the problem has an optimum, or use a larger tolerance.';
    const off = error < OVERFLOW ? `with ${worst} off by up to ${error.toPrecision(2)} of its size` : `with no bound on ${worst}`;
    return this.verdict('stalled', point, { costBound, costEstimate, reason: `The swarm has stopped making progress, ${off}. ${cure}` });
  }

  private *survey(allocations: readonly Float64Array[], margin: number): Inquiry<NonNullable<Point['survey']>> {
    const watch = this.watch!;
    const question = watch.survey(new Map(this.network.members.map(({ id }, position) => [id, allocations[position][0]])), margin);
    const [answer] = yield* ask(question, 'overloads', (overloads) => watch.check(overloads), watch.agent);
    return { question, answer };
  }

  private spaceOf(point: Point): SearchSpace {
    const { choice, settings, watch } = this;
    const { results, rows } = point;
    const balances = rows.filter((row) => row.balances);
    const sizes = watch ? Float64Array.of(sum(balances.map(({ size }) => size))) : coordinateSizes(results, rows, settings);
    const unitOf = (d: number): number => (d < balances.length ? exp2(-(choice.priceOctaves[d] ?? 0)) : 1);
    const levels = Array.from(this.priceOf(point).subarray(0, balances.length), (p, d) => Math.abs(p) / unitOf(d)).sort((a, b) => a - b);
    const first = balances.length > 0 ? choice.priceScale : choice.marginalScale;
    const typical = Math.max(levels[levels.length >> 1] ?? first, NEGLIGIBLE * Math.min(first, levels.at(-1) || first));
    const space = { rows, agents: results.length, sizes, prices: sizes.map((_, d) => typical * unitOf(d)) };
    if (!watch) return space;
    const survey = this.survey.bind(this);
    return {
      ...space,
      inverseGram: watch.inverseGram(),
      *confirm(allocations, margin, isRay) {
        const scale = isRay ? sizes[0] / Number.EPSILON / norm(allocations.map(([output]) => output)) : 1;
        const outputs = allocations.map((allocation) => allocation.map((output) => scale * output));
        return (yield* survey(outputs, isRay ? margin / Number.EPSILON : margin)).answer.lines.length === 0;
      },
    };
  }

  private priceOf({ results, rows }: Point): Float64Array {
    const offered = results.find(({ price }) => price)?.price;
    return Float64Array.from(rows, (_, r) => offered?.[r] ?? 0);
  }
}

/** No less than any sum of the constraints' terms. */
export const usageOf = (audits: readonly Message<'audit'>[]): number => sum(audits.map(({ usage }) => rough.fromLevel(usage)));
