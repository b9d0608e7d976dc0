/**
 * Restarts and step changes for the proximal method, in the spirit of first-order LP solvers (PDLP, arXiv:2106.04756).
 *
 * On linear costs the iterates either circle the optimum or creep along a straight line. How far they have
 * come over a window, beside how fast they move now, tells which. A circle's mean is near its centre, so restart
 * there. On a line either prices or flows are doing the travelling, and the step should favour whichever it is.
 */
import { REACH_FACTOR } from '../../math/methods/proximal.js';
import { clamp } from '../../math/vector.js';
import { fromLevel } from '../level.js';
import type { Gauges, Message } from '../messages.js';

const env = (name: string, fallback: number): number => Number(process.env[name] ?? fallback);
/** Thresholds on (mean speed over the window) / (present speed). */
const CIRCLING = env('CIRC', 0.4);
const CREEPING = env('CREEP', 0.8);
const MAX_STEP_FACTOR = env('MAXF', 10);
const MAX_STEP_DRIFT = 1e12;
/** A window older than this share of the epoch remembers too much of a path that has since bent. */
const MAX_WINDOW_SHARE = 0.36;

export class Tuner {
  private windowStart = 0;
  /** Halved at each reversal, so that the step settles. */
  private boldness = 0.5;
  private lastDirection = 0;

  constructor(
    public step: number,
    /** The step chosen for the problem; undefined if the user fixed it. */
    private readonly homeStep: number | undefined,
    /** Each agent's largest weighted degree, in the order of the gauges. */
    private readonly degrees: readonly number[],
  ) {}

  /** `age` counts the epoch's rounds. */
  advise(age: number, gauges: readonly Gauges[]): Message<'steer'> {
    const { step } = this;
    // In the norm that the method contracts, a price counts √(b) and a flow 1/√h. All four are in price units, squared.
    let priceTravel = 0;
    let flowTravel = 0;
    let speed = 0;
    gauges.forEach((agent, position) => {
      const weight = REACH_FACTOR * this.degrees[position];
      priceTravel += weight * fromLevel(agent.priceMove) ** 2;
      flowTravel += (fromLevel(agent.flowMove) / step) ** 2 / 2;
      speed += (fromLevel(agent.imbalance) / step) ** 2 / weight + fromLevel(agent.gap) ** 2 / 2;
    });
    const rounds = age - this.windowStart;
    const straightness = Math.sqrt((priceTravel + flowTravel) / speed) / rounds;
    const circling = straightness < CIRCLING;
    if (straightness > CREEPING) this.rebalance(Math.sqrt(flowTravel / priceTravel));
    const changed = this.step !== step;
    if (!circling && !changed && rounds <= MAX_WINDOW_SHARE * age) return { kind: 'steer' };
    this.windowStart = age;
    return { kind: 'steer', averaging: circling ? 'restart' : 'renew', step: changed ? this.step : undefined };
  }

  private rebalance(flowsOverPrices: number): void {
    if (this.homeStep === undefined || !(flowsOverPrices > 2 || flowsOverPrices < 1 / 2)) return;
    const direction = Math.sign(flowsOverPrices - 1);
    if (direction === -this.lastDirection) this.boldness *= env('DAMP', 0.9);
    this.lastDirection = direction;
    const factor = clamp(flowsOverPrices, MAX_STEP_FACTOR ** -2, MAX_STEP_FACTOR ** 2) ** this.boldness;
    this.step = clamp(this.step * factor, this.homeStep / MAX_STEP_DRIFT, this.homeStep * MAX_STEP_DRIFT);
  }
}
