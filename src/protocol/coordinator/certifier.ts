import { methods } from '../../math/methods/index.js';
import { exp2 } from '../../math/portable.js';
import { norm, sum } from '../../math/vector.js';
import { rough } from '../level.js';
import { TERM_BYTES, unitFor } from '../masked-sum.js';
import { OVERFLOW } from '../level.js';
import type { Message } from '../messages.js';
import { type Solution, type Status, UNBOUNDED } from '../result.js';
import type { RunSettings } from '../settings.js';
import { checkDimension, insist } from '../violation.js';
import { type Certificate, Claim } from './certificate.js';
import type { Choice } from './choice.js';
import { InfeasibilityClaim } from './infeasibility.js';
import type { LineWatch } from './line-watch.js';
import type { Network } from './network.js';
import type { Poll } from './poll.js';
import { constraintResults, coordinateSizes, type Row, rowsOf } from './rows.js';
import { ROUNDING_LEVEL, TOLERANCE_FACTOR } from './stopping-rule.js';
import { excessOf, roomOf, type Totals, totalsOf, totalsRequest, volumesOf } from './totals.js';

/** Of the allocations' own size. */
const RUNAWAY_IMBALANCE = 0.5;
const OUT_OF_BOUNDS = 'The method has left an allocation outside its limits, or where its cost is not finite. Keep X within `limits`.';

/** How the rounds of an epoch ended. What it leaves out of a `Solution` follows from the agents' results. */
export type Verdict = { status: Status } & Partial<
  Pick<Solution, 'price' | 'imbalance' | 'shortfall' | 'costBound' | 'reason' | 'constraints' | 'network'>
> & { priceChosen?: boolean };

/** Where the swarm stands in a checked round. It has no rows if some agents are out of reach. */
export interface Standing {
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
  collect(audits: readonly Message<'audit'>[], then: (standing: Standing) => void): void {
    const { network, choice, settings, watch, poll } = this;
    if (!network.isWhole) return poll.collect({ withExcess: true }, (results) => then({ results, rows: [] }));
    const scales = network.members.map(({ halted }) => halted!.scales);
    const totals = this.totals ? undefined : totalsRequest(scales, choice.limited);
    const usageUnit = settings.constraints?.length ? unitFor(sum(audits.map(({ usage }) => rough.fromLevel(usage))) || 1) : undefined;
    poll.collect({ totals, usageUnit }, (results) => {
      if (totals) this.totals = totalsOf(results, totals, settings.dimension);
      if (!watch) return then({ results, rows: rowsOf(results, this.totals!, usageUnit, settings, choice.leastQuantity) });
      const question = watch.survey(new Map(network.members.map(({ id, result }) => [id, result!.allocation[0]])), this.allowed);
      const check = (answer: Message<'overloads'>): void => watch.check(answer);
      poll.ask(
        question,
        'overloads',
        check,
        ([answer]) => then({ results, rows: watch.rowsOf(question, answer), survey: { question, answer } }),
        watch.agent,
      );
    });
  }

  /** Only in a swarm that is whole. `spread` bounds how far the agents' signals are apart. */
  certify(standing: Standing, spread: number, then: (certificate: Certificate) => void): void {
    const { choice, settings, watch } = this;
    const { results, rows } = standing;
    const offered = this.priceOf(standing);
    // A price of exactly 0 is common, as where a free unit is at the margin, and no price near it would do instead.
    const price = offered.map((p, r) => ((watch ? norm(offered) : Math.abs(p) * exp2(choice.priceOctaves[r])) <= 2 * spread ? 0 : p));
    const claim = new Claim({
      ...standing,
      price,
      sizes: watch
        ? Float64Array.of(sum(rows.flatMap(({ balances, size }) => (balances ? [size] : []))))
        : coordinateSizes(results, rows, settings),
      atLimit: choice.linked ? undefined : roomOf(this.totals!, volumesOf(results, settings.dimension)).atLimit,
      consensus: methods[choice.method].couplesNeighbours ?? false,
    });
    const check = ({ margins }: Message<'regret'>): void => {
      checkDimension(settings.dimension, margins);
      insist(!claim.question.atLimit || !!margins, 'a regret lacks what was asked for');
    };
    this.poll.ask(claim.question, 'regret', check, (regrets) => then(claim.certificate(regrets)));
  }

  /** From the sums of the limits, or where those do not tell the whole story and `climbing` prices hint at it, from the prices. */
  proveInfeasible(standing: Standing, climbing: boolean, then: (verdict: Verdict | undefined) => void): void {
    const { settings, totals, choice } = this;
    const { results } = standing;
    const shortfall = totals && settings.balanced !== false ? roomOf(totals, volumesOf(results, settings.dimension)).shortfall : [];
    if (shortfall.some(Boolean)) return then(this.verdict('infeasible', standing, { shortfall }));
    if (!choice.linked || !climbing) return then(undefined);
    const [from, to] = [this.climbedTo, (this.climbedTo = this.priceOf(standing))];
    if (!from) return then(undefined);
    // The way that prices have gone since the last look is free of the part that the costs set.
    const claim = new InfeasibilityClaim(
      standing.rows,
      to.map((p, r) => p - from[r]),
      results.length,
    );
    const check = ({ term }: Message<'supplied'>): void => insist(!term || term.length === TERM_BYTES, 'a supply has the wrong size');
    this.poll.ask(claim.question, 'supplied', check, (answers) => {
      const reason = claim.reason(answers);
      then(reason === undefined ? undefined : this.verdict('infeasible', standing, { reason }));
    });
  }

  /** `prices` are by row, where they are known. */
  verdict(status: Status, { results, rows }: Standing, more: Omit<Verdict, 'status'> = {}, prices?: readonly number[]): Verdict {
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

  convergence(standing: Standing, { prices, costBound, priceChosen }: Certificate, then: (verdict: Verdict) => void): void {
    const { watch } = this;
    const verdict = this.verdict('converged', standing, { costBound, priceChosen }, prices);
    if (!watch) return then(verdict);
    const question = watch.describe(standing.survey!.question, prices);
    this.poll.ask(
      question,
      'description',
      () => {},
      ([answer]) => then({ ...verdict, network: watch.resultOf(answer, prices) }),
      watch.agent,
    );
  }

  /**
   * A step that is too long drives the cost up, or leaves the rows far behind. Allocations that run away while they meet the rows
   * and the cost falls show that there is no optimum, unless a user's method moved them.
   */
  divergence(standing: Standing): Verdict {
    const { results, rows } = standing;
    const feasible = rows.every(({ value, min, max, volume }) => Math.max(min - value, value - max) <= RUNAWAY_IMBALANCE * volume);
    const falling = this.choice.method !== 'module' && feasible && sum(results.map(({ cost }) => cost)) < 0;
    return this.verdict('diverged', standing, { reason: falling ? UNBOUNDED : undefined });
  }

  stall(standing: Standing, { error, worst, costBound }: Certificate): Verdict {
    const { method, trigger, stepGiven } = this.choice;
    if (method === 'module' && error >= OVERFLOW) return this.verdict('stalled', standing, { reason: OUT_OF_BOUNDS });
    const cure =
      error < ROUNDING_LEVEL
        ? `That is rounding; use a tolerance above ${this.settings.stop.tolerance}.`
        : stepGiven || trigger === 'module' || !methods[method].tuned
          ? 'Try the default method, step and trigger.'
          : 'Check that every cost is convex and that the problem has an optimum, or use a larger tolerance.';
    const reason = `The swarm has stopped making progress, with ${worst} off by up to ${error.toPrecision(2)} of its size. ${cure}`;
    return this.verdict('stalled', standing, { costBound, reason });
  }

  private priceOf({ results, rows }: Standing): Float64Array {
    const offered = results.find(({ price }) => price)?.price;
    return Float64Array.from(rows, (_, r) => offered?.[r] ?? 0);
  }
}
