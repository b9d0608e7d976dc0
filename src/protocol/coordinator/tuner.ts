/**
 * Restarts and step changes for the proximal method, in the spirit of first-order LP solvers.
 *
 * On linear costs the iterates either circle the optimum or creep along a straight line. How far they have
 * come over a window, beside how fast they move now, tells which. A circle's mean is near its centre, so restart
 * there. On a line either prices or flows are doing the travelling, and the step should favour whichever it is.
 *
 * On a fixed graph the speed never grows. Switching can pump it up, as one pumps a swing; flows that move
 * more slowly see only the graphs' average, so they are damped until it stops.
 */
import { REACH_FACTOR } from '../../math/methods/proximal.js';
import { clamp } from '../../math/vector.js';
import { fine } from '../level.js';
import type { Gauges, Message } from '../messages.js';

/** Thresholds on (mean speed over the window) / (present speed). */
const CIRCLING = 0.4;
const CREEPING = 0.8;
/** How far the travel of flows must outweigh that of prices, or the reverse, on a clean line and on a noisy one. */
const LOPSIDED = { straight: 2, stalled: 8 };
const CAUTION = 0.9;
const MAX_STEP_FACTOR = 10;
const MAX_STEP_DRIFT = 1e12;
/** A window older than this share of the epoch remembers too much of a path that has since bent. */
const MAX_WINDOW_SHARE = 0.36;
/** A speed this many times its lowest is no noise. */
const PUMPED = 30;
const MIN_DAMPING = 2 ** -8;

interface Motion {
  speed: number;
  straightness: number;
  flowsOverPrices: number;
}

export class Tuner {
  private damping = 1;
  private windowStart = 0;
  /** The power to which the step follows the imbalance of travel. It shrinks at each reversal, so that the step settles. */
  private boldness = 0.5;
  private lastDirection = 0;
  private lastSpeed = Infinity;
  private lowestSpeed = Infinity;
  private wasSplit = false;

  constructor(
    public step: number,
    /** The step chosen for the problem; undefined if the user fixed it. */
    private readonly homeStep: number | undefined,
    /** Each agent's largest weighted degree, in the order of the gauges. */
    private readonly degrees: readonly number[],
  ) {}

  /** `age` counts the epoch's rounds. The price of an island that cannot meet its demand creeps whatever the step, so a split swarm keeps its own. */
  advise(age: number, gauges: readonly Gauges[], split: boolean): Message<'steer'> {
    const rounds = age - this.windowStart;
    const { speed, straightness, flowsOverPrices } = this.motion(gauges, rounds);
    if (split !== this.wasSplit) this.lowestSpeed = Infinity;
    const pumped = speed > PUMPED * this.lowestSpeed && straightness < CIRCLING && this.damping > MIN_DAMPING;
    const lopsided = straightness > CREEPING ? LOPSIDED.straight : speed > this.lastSpeed / 2 ? LOPSIDED.stalled : Infinity;
    const creeping = !pumped && !split && this.homeStep !== undefined && Math.max(flowsOverPrices, 1 / flowsOverPrices) > lopsided;
    const circling = !creeping && straightness < CIRCLING;
    if (pumped) this.damping /= 2;
    if (creeping) this.rebalance(flowsOverPrices, this.homeStep);
    this.wasSplit = split;
    this.lastSpeed = creeping ? Infinity : speed;
    this.lowestSpeed = pumped ? speed : creeping ? Infinity : Math.min(this.lowestSpeed, speed);

    if (!circling && !creeping && rounds <= MAX_WINDOW_SHARE * age) return { kind: 'steer' };
    this.windowStart = age;
    return {
      kind: 'steer',
      averaging: circling ? 'restart' : 'renew',
      step: creeping ? this.step : undefined,
      damping: pumped ? this.damping : undefined,
    };
  }

  /** In the norm that the method contracts, where a price counts √b and a flow 1/√h, and in units of price. */
  private motion(gauges: readonly Gauges[], rounds: number): Motion {
    const { step, damping } = this;
    let priceTravel = 0;
    let flowTravel = 0;
    let speed = 0;
    gauges.forEach((agent, position) => {
      const weight = REACH_FACTOR * this.degrees[position];
      priceTravel += weight * fine.fromLevel(agent.priceMove) ** 2;
      flowTravel += (fine.fromLevel(agent.flowMove) / step) ** 2 / (2 * damping);
      speed += (fine.fromLevel(agent.imbalance) / step) ** 2 / weight + (damping * fine.fromLevel(agent.gap) ** 2) / 2;
    });
    return {
      speed: Math.sqrt(speed),
      straightness: Math.sqrt((priceTravel + flowTravel) / speed) / rounds,
      flowsOverPrices: Math.sqrt(flowTravel / priceTravel),
    };
  }

  private rebalance(flowsOverPrices: number, homeStep: number): void {
    const direction = Math.sign(flowsOverPrices - 1);
    if (direction === -this.lastDirection) this.boldness *= CAUTION;
    this.lastDirection = direction;
    const factor = clamp(flowsOverPrices, MAX_STEP_FACTOR ** -2, MAX_STEP_FACTOR ** 2) ** this.boldness;
    // In half octaves, so that the last digits of the gauges leave no mark on the run.
    this.step = clamp(this.step * Math.SQRT2 ** Math.round(2 * Math.log2(factor)), homeStep / MAX_STEP_DRIFT, homeStep * MAX_STEP_DRIFT);
  }
}
