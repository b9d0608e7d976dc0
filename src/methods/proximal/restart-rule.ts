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
import { costsClimb } from './price-units.js';
import { PROXIMAL } from './settings.js';

export type Restart = Pick<Tuning, 'restart' | 'strong' | 'caution'> & { stepShifts?: Float64Array };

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
  /** The lowest speed since the last restart or change of `caution`. */
  private calmest = Infinity;
  /** By coordinate, how many of the latest changes were the largest allowed, with their sign. */
  private readonly streaks: Float64Array;

  /** It changes the plan's `stepShifts` in place, so that they always are what the agents use. */
  constructor(
    private readonly plan: MethodPlan,
    private caution = 0,
  ) {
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
      speed <= PROXIMAL.restartAt.sufficient * speeds.first ||
      (speed <= PROXIMAL.restartAt.necessary * speeds.first && speed > speeds.last) ||
      length > PROXIMAL.maxPathShare * (turns - this.startedAt) ||
      (adapts && this.needsAnotherStep(motion));
    this.unstable = latestSpeed > PROXIMAL.unstable.growth * speeds.lowest;
    speeds.lowest = motion.stale || split ? Infinity : Math.min(speeds.lowest, latestSpeed);
    speeds.last = due ? Infinity : speed;
    const caution = this.heedGrowth(latestSpeed, due || split);
    if (!due) return { caution };

    this.strong = latestSpeed > speeds.first * power(PROXIMAL.brisk, length);
    this.restartedAt = turns;
    this.highestPrice = Math.max(this.highestPrice, motion.price);
    speeds.first = speed;
    const change = adapts ? this.rebalance(motion, lean) : 0;
    if (change > PROXIMAL.unstable.change) speeds.lowest = Infinity;
    return {
      restart: meanSpeed < latestSpeed ? 'mean' : 'here',
      strong: this.strong,
      caution,
      stepShifts: change > 0 ? this.plan.stepShifts.slice() : undefined,
    };
  }

  /** The errors of broadcasts are a share of the motion, so they can feed a swing that the method itself damps only slowly. */
  private heedGrowth(speed: number, forget: boolean): number | undefined {
    const grown = speed > PROXIMAL.caution.growth * this.calmest && this.caution < PROXIMAL.caution.most;
    this.calmest = forget ? Infinity : grown ? speed : Math.min(this.calmest, speed);
    return grown ? ++this.caution : undefined;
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
      meanSpeed: Math.sqrt(sum(prices) + sum(flows)) / (length * (this.strong ? PROXIMAL.relaxation.strong : PROXIMAL.relaxation.gentle)),
      persistent: sum(audits.map((audit) => (audit.turned ? travelOf(audit, audit.priceTravel) ** 2 : 0))) < sum(prices) / 2,
      fastEnough:
        this.plan.linked &&
        Math.sqrt(sum(prices)) > PROXIMAL.fastPrice * length * price &&
        sum(prices) > PROXIMAL.climbing.ratio ** 2 * sum(flows) &&
        !costsClimb(this.plan, audits),
      price,
      stale: norm(audits.map(({ error }) => coarse.fromLevel(error))) > PROXIMAL.stale * latestSpeed,
    };
  }

  private needsAnotherStep({ prices, flows, price, persistent, fastEnough, latestSpeed, meanSpeed }: SwarmMotion): boolean {
    const pricesOverFlows = Math.sqrt(sum(prices) / sum(flows));
    const straightness = meanSpeed / latestSpeed;
    if (pricesOverFlows > 1 && (fastEnough || !persistent)) return false;
    const lead = Math.max(pricesOverFlows, 1 / pricesOverFlows);
    if (PROXIMAL.lopsided.some((bar) => lead > bar.ratio && straightness > bar.straightness)) return true;
    if (this.plan.linked && straightness / pricesOverFlows > PROXIMAL.creepingFlows) return true;
    const rescaling =
      price > PROXIMAL.climbing.record * this.highestPrice ||
      (sum(prices) > price ** 2 / 2 && straightness > PROXIMAL.climbing.straightness);
    return rescaling && pricesOverFlows > PROXIMAL.climbing.ratio;
  }

  /** Half-way, in logarithm, and in whole quarter octaves so that the audits' last digits leave no mark. Returns the largest change. */
  private rebalance(motion: SwarmMotion, lean: number): number {
    const { prices, flows, fastEnough } = motion;
    const { streaks } = this;
    const { stepShifts, firstStepShifts, linked } = this.plan;
    const before = stepShifts.slice();
    const travel = sum(prices) + sum(flows);
    const straightness = motion.meanSpeed / motion.latestSpeed;
    const uneven = straightness > PROXIMAL.drift.most;
    const drifts = straightness > PROXIMAL.drift.least && !uneven;
    const [lowest, highest] = drifts
      ? [-Infinity, Infinity]
      : [-mostGrowth(1 / lean), mostGrowth(uneven ? lean * PROXIMAL.lean.uneven : lean)];
    for (let d = 0; d < stepShifts.length; d++) {
      const noise = (PROXIMAL.quiet ** 2 * (travel - prices[d] - flows[d])) / stepShifts.length;
      const wanted = clamp(Math.round(log2((flows[d] + noise) / (prices[d] + noise))) || 0, lowest, highest);
      const streak = Math.sign(wanted) === Math.sign(streaks[d]) ? Math.abs(streaks[d]) : 0;
      const most = Math.round(PROXIMAL.maxChange * (1 + streak / 2));
      streaks[d] = Math.abs(wanted) >= PROXIMAL.maxChange ? Math.sign(wanted) * Math.min(streak + 1, PROXIMAL.maxStreak) : 0;
      stepShifts[d] = clamp(stepShifts[d] + clamp(wanted, fastEnough ? 0 : -most, most), -PROXIMAL.maxShift, PROXIMAL.maxShift);
    }
    if (linked) {
      // The blocks that move most lead, and the others follow.
      const lead = Math.round(sum(stepShifts.map((shift, d) => (shift - firstStepShifts[d]) * (prices[d] + flows[d]))) / travel) || 0;
      firstStepShifts.forEach(
        (first, d) => (stepShifts[d] = clamp(stepShifts[d], first + lead - PROXIMAL.spread, first + lead + PROXIMAL.spread)),
      );
    }
    return largest(stepShifts.map((shift, d) => Math.abs(shift - before[d])));
  }
}

/** In quarter octaves, for a balance whose error is `lean` times that of the prices. */
function mostGrowth(lean: number): number {
  const { hold, turn, most } = PROXIMAL.lean;
  return lean > turn ? -Math.ceil(log2(Math.min(lean, most) / turn)) : lean > hold ? 0 : Infinity;
}

/** The steps for a restart of `Anchors`, whose first block leads. It changes the plan's `stepShifts` in place. */
export function rebalanceBlocks({ stepShifts }: MethodPlan, audits: readonly Report[]): Float64Array {
  const { gain, spread, maxShift } = PROXIMAL.anchored;
  const prices = squaresByCoordinate(
    audits.map((own) => [travelOf(own, own.priceTravel), own.priceProportions]),
    stepShifts.length,
  );
  const flows = squaresByCoordinate(
    audits.map((own) => [travelOf(own, own.flowTravel), own.flowProportions]),
    stepShifts.length,
  );
  const least = PROXIMAL.quiet ** 2 * (sum(prices) + sum(flows)) * Number(stepShifts.length > 1);
  stepShifts.forEach((shift, block) => {
    const [floor, ceiling] = block === 0 ? [-maxShift, maxShift] : [stepShifts[0] - 4 * spread, stepShifts[0] + 4 * spread];
    const wanted = Math.round(4 * gain * log2((flows[block] + least) / (prices[block] + least))) || 0;
    stepShifts[block] = clamp(shift + clamp(wanted, -PROXIMAL.maxChange, PROXIMAL.maxChange), floor, ceiling);
  });
  return stepShifts.slice();
}
