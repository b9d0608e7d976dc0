/**
 * A warm start: the proximal method of multipliers with semismooth Newton steps (QPALM, arXiv:2010.02653).
 *
 *     minimise   cost + ½ ε ‖x − x₀‖² + ‖A x − values − δ y₀‖² / 2δ + ½ σ dist²(x + z / σ, bounds)
 *     update     x₀ ← x,   y₀ and z ← the derivatives of their own terms
 *
 * Where the rows cannot be met, y grows along a direction that proves it.
 */
import { carve, clamp } from '../../math/vector.js';
import type { Iterates, Program } from './program.js';
import { PROGRAM } from './settings.js';

export class Multipliers {
  /** x − x₀, and then y − y₀. */
  private readonly moved: Float64Array;
  private readonly step: Float64Array;
  private readonly rowErrors: Float64Array;
  private readonly diagonal: Float64Array;

  constructor(private readonly program: Program) {
    const [n, m] = [program.min.length, program.values.length];
    [this.moved, this.step, this.rowErrors, this.diagonal] = carve([n + m, n + m, m, n]);
  }

  /** Returns whether the errors in amounts and in prices came within these tolerances. The answer rests on the arguments alone. */
  converge(point: Iterates, scale: number, ofAmounts: number, ofPrices: number): boolean {
    const { program, moved, step, rowErrors, diagonal } = this;
    const { min, max, curvature, saddle } = program;
    const { x, y, z } = point;
    const n = x.length;
    const [epsilon, delta, sigma] = [PROGRAM.damping * scale, PROGRAM.give / scale, PROGRAM.stiffness * scale];
    moved.fill(0);
    for (let taken = 0, updated = true; ; taken++) {
      program.residuals(point, step);
      let [amountError, priceError, amounts, prices] = [0, 0, 1, scale];
      for (let j = 0; j < n; j++) {
        const shifted = x[j] + z[j] / sigma;
        const nearest = clamp(shifted, min[j], max[j]);
        const binds = nearest !== shifted || min[j] === max[j];
        const breach = binds ? x[j] - nearest : -z[j] / sigma;
        amountError = Math.max(amountError, Math.abs(breach));
        priceError = Math.max(priceError, Math.abs(binds ? step[j] - z[j] : step[j]));
        amounts = Math.max(amounts, Math.abs(x[j]));
        step[j] -= epsilon * moved[j] + (binds ? z[j] + sigma * breach : 0);
        diagonal[j] = curvature[j] + epsilon + (binds ? sigma : 0);
      }
      for (let r = 0; r < y.length; r++) {
        amountError = Math.max(amountError, Math.abs(step[n + r]));
        prices = Math.max(prices, Math.abs(y[r]));
        rowErrors[r] = step[n + r] -= delta * moved[n + r];
      }
      const met = amountError <= ofAmounts + PROGRAM.rounding * amounts && priceError <= ofPrices + PROGRAM.rounding * prices;
      if (updated && met) return true;
      if (taken >= PROGRAM.warmSteps) return false;
      saddle.factorise(diagonal, delta);
      saddle.solve(step);
      const length = this.searchLine(point, delta, sigma);
      updated = length > 1;
      this.advance(point, Math.min(length, 1), updated, sigma);
    }
  }

  private advance({ x, y, z }: Iterates, length: number, updates: boolean, sigma: number): void {
    const { moved, step } = this;
    const { min, max } = this.program;
    for (let j = 0; j < x.length; j++) {
      // The step comes last, since x would round away what the stiffness magnifies.
      if (updates) z[j] = clamp(0, z[j] + sigma * (x[j] - max[j] + step[j]), z[j] + sigma * (x[j] - min[j] + step[j]));
      x[j] += length * step[j];
      moved[j] = updates ? 0 : moved[j] + length * step[j];
    }
    for (let r = 0, k = x.length; r < y.length; r++, k++) {
      y[r] -= length * step[k];
      moved[k] = updates ? 0 : moved[k] - length * step[k];
    }
  }

  /** The least point along the step, on which the slope is piecewise linear. Infinity if the whole step passes no bound. */
  private searchLine({ x, z }: Iterates, delta: number, sigma: number): number {
    const { step, rowErrors, diagonal } = this;
    const { min, max } = this.program;
    const kinks: { at: number; change: number }[] = [];
    let curvature = 0;
    for (let j = 0; j < x.length; j++) {
      const move = step[j];
      const from = x[j] + z[j] / sigma;
      const to = from + move;
      curvature += diagonal[j] * move * move;
      if (min[j] === max[j]) continue;
      if (from < min[j] !== to < min[j]) kinks.push({ at: (min[j] - from) / move, change: -sigma * move * Math.abs(move) });
      if (from > max[j] !== to > max[j]) kinks.push({ at: (max[j] - from) / move, change: sigma * move * Math.abs(move) });
    }
    if (kinks.length === 0) return Infinity;
    for (let r = 0; r < rowErrors.length; r++) curvature += (rowErrors[r] + delta * step[x.length + r]) ** 2 / delta;
    let [length, slope] = [0, -curvature];
    for (const { at, change } of kinks.sort((a, b) => a.at - b.at)) {
      if (slope + curvature * (at - length) >= 0) break;
      [length, slope, curvature] = [at, slope + curvature * (at - length), curvature + change];
    }
    return curvature > 0 ? Math.min(1, length - slope / curvature) : 1;
  }
}
