import { methods } from './index.js';
import { PINNED_HIGH, PINNED_LOW, type Report, type Residuals } from './payloads.js';
import type { MethodPlan } from './plan.js';
import { outrunsCosts, priceGrowth } from './proximal/price-units.js';
import { type Residual, residualOf } from './residual.js';
import { DEFAULT_MAX_ROUNDS, type MethodSettings } from './settings.js';

/** Users are promised 10 × tolerance; the swarm stops when its bounds are at half that. */
export const TOLERANCE_FACTOR = 5;
/** An allocation this many times its first size is no longer on its way to an optimum. */
const RUNAWAY = 1e12;
/** A ray is looked for once an allocation is this many times its first size, and each time that it has grown so much again. */
const GROWING = 100;
/** An agent may near its limit without ever meeting it, so the limits are added up after this many turns in any case. */
const TURNS_BEFORE_LIMITS = 200;
/** Infeasibility is looked into once prices are this many times their first size, and each time that they have grown so much again. */
const CLIMBING = { first: 100, again: 10 };
/** A grid's flows mean something once the imbalance is this share of the outputs. They are looked at as the epoch's age grows by this factor. */
const SURVEY = { imbalance: 0.03, growth: 1.3 };
/** After a certificate fails: the most by which the target tightens, and the growth in age after which it is tried again anyway. */
const MAX_TIGHTENING = 1e3;
const RETRY_GROWTH = 1.3;
/**
 * A run has stalled when it has not improved for `turns`, and for `ages` times as long as it took to get there.
 * With a fixed step it may creep a long way at one residual and still arrive, unless that residual is only rounding.
 * Linked rows that are nearly parallel, such as a cap and the balances, make prices swing once in thousands of turns.
 */
const PATIENCE = {
  tuned: { turns: 2000, ages: 4 },
  linked: { turns: 8000, ages: 4 },
  fixedStep: { turns: 100_000, ages: 4 },
  atRounding: { turns: 2000, ages: 0.5 },
};
const IMPROVEMENT = 0.7;
export const ROUNDING_LEVEL = 1e-10;
/** With a limit on the rounds, a tolerance this small is how one asks for all of them. */
const UNREACHABLE = 1e-12;

/**
 * `near` and `stalled` call for a certificate, `limits` for the sums of the limits and the flows on a grid,
 * `climbing` for a proof of infeasibility, and `growing` for a ray.
 */
export type Finding = 'near' | 'stalled' | 'limits' | 'climbing' | 'growing' | 'diverged' | 'unfinished';

/** Reads the audits of one epoch. They rest on the method's state, so they only say when to ask for a verdict. */
export class StoppingRule {
  residual: Residual | undefined;
  target: number;
  private firstSize = 0;
  private growth = GROWING;
  private limitsAsked: boolean;
  private startedAt = 0;
  private climbing = { growth: CLIMBING.first, turns: 0 };
  private surveyAt = 0;
  private retryAt = Infinity;
  /** The least residual and the least error of a certificate, and the turn in which either last fell. */
  private best = { residual: Infinity, certificate: Infinity, turns: 0 };

  constructor(
    private readonly plan: MethodPlan,
    private readonly stop: MethodSettings['stop'],
    /** Whether rows may have to be added as the allocations take shape. */
    private readonly reviewsRows: boolean,
  ) {
    this.target = TOLERANCE_FACTOR * stop.tolerance;
    this.limitsAsked = !plan.limited;
  }

  /** Whether each island on its own has come to rest. */
  isSettled(audits: readonly Residuals[]): boolean {
    return residualOf(audits, 1, this.plan, this.stop.tolerance).value <= this.target;
  }

  assess(audits: readonly Report[], hops: number, turns: number): Finding {
    const residual = (this.residual = residualOf(audits, Math.min(hops, audits.length), this.plan, this.stop.tolerance));
    this.firstSize ||= Math.max(residual.largestAllocation, this.plan.largestQuantity);
    if (residual.largestAllocation > RUNAWAY * Math.max(this.firstSize, this.plan.extent)) return 'diverged';
    if (hops === Infinity) return 'unfinished';
    this.note('residual', residual.value, turns);
    if (this.hasStalled(turns)) return 'stalled';
    if (residual.value <= (turns >= this.retryAt ? TOLERANCE_FACTOR * this.stop.tolerance : this.target)) return 'near';
    if (residual.largestAllocation > this.growth * this.firstSize) {
      this.growth = (GROWING * residual.largestAllocation) / this.firstSize;
      return 'growing';
    }
    const growth = priceGrowth(this.plan, audits);
    if (this.plan.linked && (growth > this.climbing.growth || (turns >= this.climbing.turns && outrunsCosts(this.plan, audits)))) {
      this.climbing = { growth: Math.max(CLIMBING.first, CLIMBING.again * growth), turns: RETRY_GROWTH * turns };
      return 'climbing';
    }
    if (this.reviewsRows && turns >= this.surveyAt && residual.imbalance <= SURVEY.imbalance * residual.volume) {
      this.surveyAt = SURVEY.growth * turns;
      return 'limits';
    }
    const pinned = [PINNED_HIGH, PINNED_LOW].some((side) => audits.every((agent) => agent.pinned & side));
    if (this.limitsAsked || !(pinned || turns >= TURNS_BEFORE_LIMITS)) return 'unfinished';
    this.limitsAsked = true;
    return 'limits';
  }

  /** The audits promised more than the certificate showed, so from now on they must show more. */
  onRefuted(error: number, turns: number): void {
    const excess = error / (TOLERANCE_FACTOR * this.stop.tolerance);
    this.target = Math.min(this.target, this.residual!.value / Math.min(2 * excess, MAX_TIGHTENING));
    // A residual of exactly 0 would meet every target.
    if (this.target === 0) this.target = -1;
    this.retryAt = RETRY_GROWTH * turns;
    this.limitsAsked = true;
    // The first certificate has nothing to improve on.
    this.note('certificate', error, this.best.certificate === Infinity ? this.best.turns : turns);
  }

  /** The method starts over, so what it had reached is no measure of its progress. */
  beginAnew(turns: number): void {
    this.best = { residual: Infinity, certificate: Infinity, turns };
    this.startedAt = turns;
    this.target = TOLERANCE_FACTOR * this.stop.tolerance;
  }

  hasStalled(turns: number): boolean {
    const { best, plan, stop } = this;
    if (stop.tolerance <= UNREACHABLE && stop.maxRounds !== DEFAULT_MAX_ROUNDS) return false;
    const tuned = methods[plan.method].tuned && !plan.stepGiven;
    const rounding = best.residual <= ROUNDING_LEVEL && !(best.certificate > ROUNDING_LEVEL && best.certificate < Infinity);
    const patience = PATIENCE[rounding ? 'atRounding' : !tuned ? 'fixedStep' : plan.linked ? 'linked' : 'tuned'];
    return turns - best.turns > Math.max(patience.turns, patience.ages * (best.turns - this.startedAt));
  }

  private note(measure: 'residual' | 'certificate', value: number, turns: number): void {
    if (value < IMPROVEMENT * this.best[measure]) this.best = { ...this.best, [measure]: value, turns };
  }
}
