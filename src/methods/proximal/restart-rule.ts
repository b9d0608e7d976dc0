/**
 * Restarts and step changes for the proximal method, after the first-order LP solvers (Applegate et al., arXiv:2106.04756).
 *
 * On linear costs the iterates circle the optimum, and the mean of a circle is near its centre. Where the method is
 * linear, the mean moves at the path's travel over its length, so the coordinator can tell which of the mean and the
 * latest iterate is the slower, and so the nearer. At each restart the step moves towards the one at which prices and
 * flows would have travelled equally far.
 */
import { log2, power } from '../../math/portable.js';
import { clamp, largest, norm, sum } from '../../math/vector.js';
import { coarse, fine, type Level, ratio, squaresByCoordinate } from '../../protocol/wire/level.js';
import type { Tuning } from '../method.js';
import type { Report } from '../payloads.js';
import type { MethodPlan } from '../plan.js';
import { RELAXATION } from './admm.js';
import { costsClimb } from './price-units.js';

/** Restart once the speed is this share of what it was at the last restart, or the second share and rising. */
const SUFFICIENT = 0.2;
const NECESSARY = 0.8;
/** An iterate that slows by this factor in every turn needs no strong over-relaxation. */
const BRISK = 0.9;
/** A path older than this share of the epoch has since bent, and its mean is out of date. */
const MAX_PATH_SHARE = 0.3;
/** A straight path on which flows travel this many times further than prices, or the reverse, needs another step at once. */
const LOPSIDED = { ratio: 8, straightness: 0.8 };
/** The same, where rows are linked, for flows whose lead over prices, times the straightness of their path, is this. */
const CREEPING_FLOWS = 3;
/** A price that moves by this share of itself in every turn is fast. */
const FAST_PRICE = 0.02;
/** The same for a price that is changing its order of magnitude, as it does under a steep utility. */
const CLIMBING = { ratio: 2, straightness: 0.5, record: 1.4 };
/** With every link in every turn the speed never grows, unless the step changes by many quarter octaves. */
const UNSTABLE = { growth: 300, change: 8 };
/** The adaptive trigger keeps the errors of the broadcasts well below this many times the speed. */
const STALE = 1;
/** In quarter octaves: the largest change at one restart, which grows while every change is that large, and in all. */
const MAX_CHANGE = 13;
const MAX_STREAK = 4;
const MAX_SHIFT = 1200;
/** A coordinate that has travelled much less than this share of the average is moved by the others' noise, and keeps its step. */
const QUIET = 0.1;

const X = { S: 0.5, L1: 30, L2: 1000, B: 1, W: 16, ...JSON.parse(process.env.X ?? '{}') };
export type Restart = Pick<Tuning, 'restart' | 'strong'> & { stepShifts?: Float64Array };

const travelOf = ({ speed }: Report, level: Level): number => (fine.fromLevel(speed) || 1) * ratio.fromLevel(level);

/** The swarm's motion since the last restart, in the units of the signal. */
interface SwarmMotion {
  /** By coordinate, the squares of the travel. */
  prices: Float64Array;
  flows: Float64Array;
  latestSpeed: number;
  meanSpeed: number;
  /** Whether prices go on the way that they went before. If not they swing, and a smaller step would only make them swing wider. */
  persistent: boolean;
  /** Where rows are linked, allocations answer a price only after many turns. One that already moves briskly would then overshoot. */
  fastEnough: boolean;
  /** The size of the prices themselves. */
  price: number;
  /** While a trigger holds prices back, flows creep on old gaps, which says nothing of the step. */
  stale: boolean;
}

export class RestartRule {
  /** Set once the speed has grown in a way that only links taking their turns unevenly can cause. */
  unstable = false;
  private startedAt = 0;
  private restartedAt = 0;
  private strong = false;
  private speeds = { first: Infinity, last: Infinity, lowest: Infinity };
  private highestPrice = 0;
  /** By coordinate, how many of the latest changes were the largest allowed, with their sign. */
  private readonly streaks: Float64Array;

  /** It changes the plan's `stepShifts` in place, so that they always are what the agents use. */
  constructor(private readonly plan: MethodPlan) {
    this.streaks = new Float64Array(plan.stepShifts.length);
  }

  /** Forgets how old the epoch is, so that restarts come quickly again. */
  beginAnew(turns: number): void {
    this.startedAt = this.restartedAt = turns;
    this.speeds = { first: Infinity, last: Infinity, lowest: Infinity };
    this.highestPrice = 0;
  }

  /** The price of an island that cannot meet its demand creeps whatever the step, so a split swarm keeps its own. */
  advise(turns: number, audits: readonly Report[], split: boolean, lean: number): Restart {
    const { speeds } = this;
    const length = turns - this.restartedAt;
    const motion = this.motionOf(audits, length);
    const { latestSpeed, meanSpeed } = motion;
    const speed = Math.min(latestSpeed, meanSpeed);
    const adapts = !split && !motion.stale && !this.plan.stepGiven;
    const due =
      speed <= SUFFICIENT * speeds.first ||
      (speed <= NECESSARY * speeds.first && speed > speeds.last) ||
      length > MAX_PATH_SHARE * (turns - this.startedAt) ||
      (adapts && this.needsAnotherStep(motion));
    this.unstable = latestSpeed > UNSTABLE.growth * speeds.lowest;
    speeds.lowest = motion.stale || split ? Infinity : Math.min(speeds.lowest, latestSpeed);
    speeds.last = due ? Infinity : speed;
    if (!due) return {};

    this.strong = latestSpeed > speeds.first * power(BRISK, length);
    this.restartedAt = turns;
    this.highestPrice = Math.max(this.highestPrice, motion.price);
    speeds.first = speed;
    const change = adapts ? this.rebalance(motion, lean) : 0;
    if (change > UNSTABLE.change) speeds.lowest = Infinity;
    return {
      restart: meanSpeed < latestSpeed ? 'mean' : 'here',
      strong: this.strong,
      stepShifts: change > 0 ? this.plan.stepShifts.slice() : undefined,
    };
  }

  private motionOf(audits: readonly Report[], length: number): SwarmMotion {
    const squares = (part: (audit: Report) => [number, Float64Array | undefined]): Float64Array =>
      squaresByCoordinate(audits.map(part), this.plan.stepShifts.length);
    const prices = squares((audit) => [travelOf(audit, audit.priceTravel), audit.priceProportions]);
    const flows = squares((audit) => [travelOf(audit, audit.flowTravel), audit.flowProportions]);
    const latestSpeed = norm(audits.map(({ speed }) => fine.fromLevel(speed)));
    const price = norm(audits.map((audit) => coarse.fromLevel(audit.price)));
    return {
      prices,
      flows,
      latestSpeed,
      meanSpeed: Math.sqrt(sum(prices) + sum(flows)) / (length * (this.strong ? RELAXATION.strong : RELAXATION.gentle)),
      persistent: sum(audits.map((audit) => (audit.turned ? travelOf(audit, audit.priceTravel) ** 2 : 0))) < sum(prices) / 2,
      fastEnough:
        this.plan.linked &&
        Math.sqrt(sum(prices)) > FAST_PRICE * length * price &&
        sum(prices) > CLIMBING.ratio ** 2 * sum(flows) &&
        !costsClimb(this.plan, audits),
      price,
      stale: norm(audits.map(({ error }) => coarse.fromLevel(error))) > STALE * latestSpeed,
    };
  }

  private needsAnotherStep({ prices, flows, price, persistent, fastEnough, latestSpeed, meanSpeed }: SwarmMotion): boolean {
    const pricesOverFlows = Math.sqrt(sum(prices) / sum(flows));
    const straightness = meanSpeed / latestSpeed;
    if (pricesOverFlows > 1 && (fastEnough || !persistent)) return false;
    if (Math.max(pricesOverFlows, 1 / pricesOverFlows) > LOPSIDED.ratio && straightness > LOPSIDED.straightness) return true;
    if (this.plan.linked && straightness / pricesOverFlows > CREEPING_FLOWS) return true;
    const rescaling = price > CLIMBING.record * this.highestPrice || (sum(prices) > price ** 2 / 2 && straightness > CLIMBING.straightness);
    return rescaling && pricesOverFlows > CLIMBING.ratio;
  }

  /** Half-way, in logarithm, and in whole quarter octaves so that the audits' last digits leave no mark. Returns the largest change. */
  private rebalance({ prices, flows, fastEnough, meanSpeed, latestSpeed }: SwarmMotion, lean: number): number {
    const { streaks } = this;
    const { stepShifts } = this.plan;
    const [allPrices, allFlows] = [sum(prices), sum(flows)];
    const before = stepShifts.slice();
    const straightness = meanSpeed / latestSpeed;
    const drifts = straightness > X.S && straightness < 2;
    const highest = drifts ? Infinity : lean > X.L2 ? -Math.ceil(X.B * log2(Math.min(lean, 1e9) / X.L2)) : lean > X.L1 ? 0 : Infinity;
    const lowest = drifts ? -Infinity : lean < 1 / X.L2 ? Math.ceil(X.B * log2(1 / Math.max(lean, 1e-9) / X.L2)) : lean < 1 / X.L1 ? 0 : -Infinity;
    for (let d = 0; d < stepShifts.length; d++) {
      const noise = (QUIET ** 2 * (allPrices + allFlows - prices[d] - flows[d])) / stepShifts.length;
      const wanted = clamp(Math.round(log2((flows[d] + noise) / (prices[d] + noise))) || 0, lowest, highest);
      const streak = Math.sign(wanted) === Math.sign(streaks[d]) ? Math.abs(streaks[d]) : 0;
      const most = Math.round(MAX_CHANGE * (1 + streak / 2));
      streaks[d] = Math.abs(wanted) >= MAX_CHANGE ? Math.sign(wanted) * Math.min(streak + 1, MAX_STREAK) : 0;
      const shift = clamp(stepShifts[d] + clamp(wanted, fastEnough ? 0 : -most, most), -MAX_SHIFT, MAX_SHIFT);
      stepShifts[d] = shift;
    }
    if (this.plan.linked) {
      const first = this.plan.firstStepShifts;
      const centre = Math.round(sum(stepShifts.map((shift, d) => (shift - first[d]) * (prices[d] + flows[d]))) / (allPrices + allFlows)) || 0;
      stepShifts.forEach((shift, d) => (stepShifts[d] = clamp(shift, first[d] + centre - X.W, first[d] + centre + X.W)));
    }
    return largest(stepShifts.map((shift, d) => Math.abs(shift - before[d])));
  }
}
