import type { Cost, Limits } from '../../problem/costs/cost.js';
import { clamp, largestMagnitude } from '../../math/vector.js';
import type { Chain, Marginals, Pull } from './marginals.js';
import { Polyline } from './polyline.js';

/** Of the largest output: how closely samples on both sides must hold the answer. */
const BRACKET = 1e-12;
const MAX_PASSES = 150;

/**
 * The step of a cost that is a sum of curves of any shape. Each derivative is drawn straight between samples, that model is
 * solved exactly, and new samples are taken around its answer. Every pass gives an allowed schedule, and smooth costs need few.
 */
export class SampledMarginals implements Marginals {
  /** By coordinate, in rising order. */
  private readonly points: number[][];
  private readonly slopes: number[][];
  private readonly whole = new Polyline();
  private readonly free: Float64Array;
  private readonly last: Float64Array;
  private readonly spread: Float64Array;
  private readonly probe: Float64Array;
  private readonly gradient: Float64Array;

  constructor(
    private readonly cost: Cost,
    private readonly pull: Pull,
  ) {
    this.points = Array.from(pull.price, () => []);
    this.slopes = Array.from(pull.price, () => []);
    [this.free, this.last, this.spread, this.probe, this.gradient] = Array.from({ length: 5 }, () => new Float64Array(pull.price.length));
  }

  /** On entry x is the minimum within the limits alone, and `guess` any point within them. Returns whether the samples hold the answer. */
  solve(chain: Chain, guess: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { free, last, spread } = this;
    for (let t = 0; t < x.length; t++) this.points[t].length = this.slopes[t].length = 0;
    free.set(x);
    this.sample(limits, (t) => free[t]);
    this.sample(limits, (t) => guess[t]);
    last.set(guess);
    spread.fill(Infinity);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      x.set(free);
      chain.solve(this, limits, x);
      const bracket = BRACKET * (largestMagnitude(x) || largestMagnitude(free));
      let settled = true;
      for (let t = 0; t < x.length; t++) {
        const move = Math.abs(x[t] - last[t]);
        settled &&= spread[t] <= 2 * bracket && move <= spread[t] / 2;
        spread[t] = Math.max(bracket, move / 16);
      }
      if (settled) return true;
      last.set(x);
      this.sample(limits, (t) => x[t] - spread[t]);
      this.sample(limits, (t) => x[t] + spread[t]);
      // Where the answer creeps towards a kink or a pole, halving the next gap bounds the number of passes.
      this.sample(limits, (t) => this.middleOfGap(t, x[t] - spread[t], -1));
      this.sample(limits, (t) => this.middleOfGap(t, x[t] + spread[t], 1));
    }
    return false;
  }

  trace(t: number, low: number, high: number, out: Polyline): void {
    const { price, anchor, reach } = this.pull;
    const { whole } = this;
    const points = this.points[t];
    const slopes = this.slopes[t];
    const add = (x: number, slope: number): void => whole.push(x, slope - price[t] + (x - anchor[t]) / reach[t]);
    whole.clear();
    if (!(points[0] <= low)) add(low, slopes[0] ?? 0);
    for (let k = 0; k < points.length; k++) add(points[k], slopes[k]);
    if (!(points[points.length - 1] >= high)) add(high, slopes[slopes.length - 1] ?? 0);
    out.clip(whole, low, high);
  }

  private middleOfGap(t: number, from: number, side: 1 | -1): number {
    const next = side > 0 ? this.points[t].find((point) => point > from) : this.points[t].findLast((point) => point < from);
    return next === undefined || Math.abs(next - from) < this.spread[t] ? from : (from + next) / 2;
  }

  private sample({ min, max }: Limits, at: (t: number) => number): void {
    const { probe, gradient } = this;
    for (let t = 0; t < probe.length; t++) probe[t] = clamp(at(t), min[t], max[t]);
    this.cost.gradient(probe, gradient);
    for (let t = 0; t < probe.length; t++) {
      const points = this.points[t];
      let k = 0;
      while (k < points.length && points[k] < probe[t]) k++;
      if (points[k] === probe[t] || !Number.isFinite(gradient[t])) continue;
      points.splice(k, 0, probe[t]);
      this.slopes[t].splice(k, 0, gradient[t]);
    }
  }
}
