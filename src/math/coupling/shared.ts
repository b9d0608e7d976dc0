import type { Cost, Limits } from '../costs/cost.js';
import { carve, clamp, largest, sum } from '../vector.js';
import type { Coupling } from './coupling.js';

/** A step ends once a pass moves x by this share of what the first did. The next step goes on from there. */
const ACCURACY = 1e-4;
const MAX_PASSES = 300;
/** Where no row holds a coordinate, this share of their weight keeps the step finite. */
const LEAST_WEIGHT = 1e-6;
const UNBOUNDED_REACH = 1e18;

/** One row of A: `coefficients` apply to the coordinates from `first` on. Its slack lies between `min` and `max`. */
export interface SharedRow {
  first: number;
  coefficients: readonly number[];
  min: number;
  max: number;
  demand: number;
  /** A row of the balance, whose price is the one that a marginal cost suggests. */
  balances: boolean;
}

/**
 * Shared constraints. Every agent takes an equal part of each slack, so a constraint that does not bind has a price of exactly 0.
 *
 * The step is an accelerated proximal gradient method. Each pass bounds the rows' terms from above by one quadratic for each
 * coordinate, which the cost's own proximal step can take. For rows of one coordinate that bound is exact.
 */
export class SharedCoupling implements Coupling {
  readonly demand: Float64Array;
  /** Whether a row's slack is at a bound, so that the row has curvature. */
  private readonly binding: Uint8Array;
  private readonly widths: Float64Array;
  private readonly pull: Float64Array;
  private readonly ownReach: Float64Array;
  private readonly from: Float64Array;
  private readonly previous: Float64Array;
  /** Whether the cost's own step finished in the last pass. */
  private proxFinished = false;

  constructor(
    private readonly cost: Cost,
    private readonly limits: Limits,
    private readonly rows: readonly SharedRow[],
  ) {
    const m = limits.min.length;
    this.demand = Float64Array.from(rows, ({ demand }) => demand);
    this.binding = new Uint8Array(rows.length);
    this.widths = Float64Array.from(rows, ({ coefficients }) => coefficients.reduce((total, a) => total + Math.abs(a), 0));
    [this.pull, this.ownReach, this.from, this.previous] = carve([m, m, m, m]);
  }

  place(x: Float64Array, share: Float64Array, y: Float64Array): void {
    this.rows.forEach((row, r) => (y[r] = lessSlack(row, usage(row, x), share[r])));
  }

  priceFor(marginal: Float64Array, out: Float64Array): void {
    this.rows.forEach(({ balances, first }, r) => (out[r] = balances ? marginal[first] : 0));
  }

  /** A x and |A| |x| for each row of a constraint, in turn. */
  usageOf(x: Float64Array): number[] {
    const volumeOf = ({ first, coefficients }: SharedRow): number => sum(coefficients.map((a, k) => Math.abs(a * x[first + k])));
    return this.rows.flatMap((row) => (row.balances ? [] : [usage(row, x), volumeOf(row)]));
  }

  ownPrice(price: Float64Array): { price: Float64Array; size: Float64Array } {
    const [own, size] = carve([this.pull.length, this.pull.length]);
    this.rows.forEach(({ first, coefficients }, r) =>
      coefficients.forEach((a, k) => {
        own[first + k] += a * price[r];
        size[first + k] += Math.abs(a * price[r]);
      }),
    );
    return { price: own, size };
  }

  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array): boolean {
    const { from, previous } = this;
    from.set(x);
    let settled = false;
    for (let pass = 0, streak = 0, firstMove = 0; pass < MAX_PASSES; pass++, streak++) {
      previous.set(x);
      const exact = this.descend(price, share, reach, x);
      let move = 0;
      let agreement = 0;
      for (let d = 0; d < x.length; d++) {
        move += (x[d] - from[d]) ** 2;
        agreement += ((x[d] - from[d]) * (x[d] - previous[d])) / this.ownReach[d];
      }
      firstMove ||= move;
      settled = exact || move <= ACCURACY ** 2 * firstMove;
      if (settled) break;
      if (agreement < 0) streak = 0;
      for (let d = 0; d < x.length; d++) from[d] = x[d] + (streak / (streak + 3)) * (x[d] - previous[d]);
    }
    this.rows.forEach((row, r) => (y[r] = lessSlack(row, usage(row, x), share[r] + reach[r] * price[r])));
    return settled && this.proxFinished;
  }

  /** One pass from `from`. A row that comes to bind on the way is added to the bound. Returns whether that bound was the function itself. */
  private descend(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array): boolean {
    const { rows, binding, pull, from } = this;
    const sideAt = (r: number, point: Float64Array): number => {
      const slack = usage(rows[r], point) - share[r] - reach[r] * price[r];
      return rows[r].min === rows[r].max ? 2 : slack > rows[r].max ? 1 : slack < rows[r].min ? -1 : 0;
    };
    pull.fill(0);
    rows.forEach((row, r) => {
      binding[r] = sideAt(r, from) === 0 ? 0 : 1;
      if (!binding[r]) return;
      const multiplier = price[r] + (share[r] - lessSlack(row, usage(row, from), share[r] + reach[r] * price[r])) / reach[r];
      for (let k = 0; k < row.coefficients.length; k++) pull[row.first + k] += row.coefficients[k] * multiplier;
    });
    for (let complete = true; ;) {
      let exact = this.bound(reach) && complete;
      this.proxFinished = this.cost.prox(pull, from, this.ownReach, this.limits, x);
      complete = true;
      for (let r = 0; r < rows.length; r++) {
        if (this.widths[r] === 0 || sideAt(r, x) === sideAt(r, from)) continue;
        exact = false;
        complete &&= binding[r] === 1;
        binding[r] = 1;
      }
      if (complete) return exact;
    }
  }

  /** Sets the reach of each coordinate from the binding rows, by u uᵀ ≤ ‖u‖₁ diag |u|. Returns whether nothing was lost by that. */
  private bound(reach: Float64Array): boolean {
    const { rows, binding, widths, ownReach: weights } = this;
    let exact = !this.cost.oneReach;
    weights.fill(0);
    rows.forEach(({ first, coefficients }, r) => {
      for (let k = 0; k < coefficients.length; k++) {
        weights[first + k] += ((binding[r] ? 1 : LEAST_WEIGHT) * Math.abs(coefficients[k]) * widths[r]) / reach[r];
      }
      exact &&= widths[r] === 0 || !binding[r] || coefficients.length === 1;
    });
    if (this.cost.oneReach) weights.fill(largest(weights));
    for (let d = 0; d < weights.length; d++) weights[d] = weights[d] > 0 ? 1 / weights[d] : UNBOUNDED_REACH;
    return exact;
  }
}

/** One entry of A x. */
function usage({ first, coefficients }: SharedRow, x: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < coefficients.length; k++) total += coefficients[k] * x[first + k];
  return total;
}

/** The usage less the slack that brings it nearest to `target`. Where that reaches the target, it does so to the bit. */
function lessSlack({ min, max }: SharedRow, used: number, target: number): number {
  return clamp(target, used - max, used - min);
}
