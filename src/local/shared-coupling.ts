import { SparseRows } from '../math/sparse-rows.js';
import { clamp } from '../math/vector.js';
import type { Cost, Limits } from '../problem/costs/cost.js';
import type { Coupling } from '../problem/coupling.js';
import { ownPriceOf, type SharedRow } from '../problem/form.js';
import { newPull, type Pull } from './horizon/marginals.js';
import { STEP_SETTINGS as SETTINGS } from './settings.js';
import { type OwnSet, stateSizeOf, StepSolver } from './step-solver.js';

/** A cost whose `prox` keeps to an own set. The general solver takes the two apart. */
export interface CostOverSet extends Cost {
  readonly bareCost: Cost;
  readonly ownSet: OwnSet;
  /** Moves an answer of the general solver into the own set. Returns whether only rounding was taken off. */
  admit(limits: Limits, x: Float64Array): boolean;
}

const NO_ROWS: OwnSet = { rows: [], auxiliaries: 0 };

/**
 * An agent's part in rows that it shares with others. With its slack at its best, row r adds dist(a·x − target, [min, max])² / (2 reach)
 * to the step, where target = share + reach × price. So a row that does not bind has a price of exactly 0.
 *
 * A binding row of one coordinate only adds to the pull on it. While no other row binds, the cost's own `prox` takes the whole step.
 */
export class SharedCoupling implements Coupling {
  readonly stateSize: number;
  private readonly matrix: SparseRows;
  /** By row of one coordinate, that coordinate and its coefficient. Any other row has a coefficient of 0 here. */
  private readonly column: Int32Array;
  private readonly coefficient: Float64Array;
  /** The rows with an entry, but for equalities of one coordinate, which are always part of the pull. */
  private readonly soft: Int32Array;
  /** The soft rows, and the inequalities that have no entry. */
  private readonly withSlack: Int32Array;
  /** By row, its coefficient while it is part of the pull and otherwise 0, and the bound at which its slack then is. */
  private readonly pulling: Float64Array;
  private readonly bound: Float64Array;
  private readonly pull: Pull;
  private readonly start: Float64Array;
  private readonly overSet?: CostOverSet;
  private solver?: StepSolver;
  /** The state that was last given, and its parts for the cost and for the solver. */
  private states: (Float64Array | undefined)[] = [];

  constructor(
    private readonly cost: Cost | CostOverSet,
    private readonly limits: Limits,
    private readonly rows: readonly SharedRow[],
    readonly demand: Float64Array = Float64Array.from(rows, (row) => row.demand),
  ) {
    const m = limits.min.length;
    const { starts, columns, values, min, max } = (this.matrix = new SparseRows(rows));
    const all = Int32Array.from(rows.keys());
    const width = (r: number): number => starts[r + 1] - starts[r];
    const pulls = (r: number): boolean => width(r) === 1 && min[r] === max[r] && !cost.oneReach;
    this.column = all.map((r) => (width(r) === 1 ? columns[starts[r]] : 0));
    this.coefficient = Float64Array.from(all, (r) => (width(r) === 1 ? values[starts[r]] : 0));
    this.soft = all.filter((r) => width(r) > 0 && !pulls(r));
    this.withSlack = all.filter((r) => (width(r) > 0 ? !pulls(r) : min[r] < max[r]));
    this.pulling = this.coefficient.slice();
    this.bound = min.map((low, r) => (low === max[r] ? low : 0));
    this.start = new Float64Array(m);
    this.pull = newPull(m);
    if ('ownSet' in cost) this.overSet = cost;
    this.stateSize = (cost.stateSize ?? 0) + stateSizeOf(m, this.overSet?.ownSet ?? NO_ROWS, this.soft.length);
  }

  place(x: Float64Array, share: Float64Array, y: Float64Array): void {
    for (let r = 0; r < y.length; r++) y[r] = this.lessSlack(r, this.matrix.dot(r, x), share[r]);
  }

  priceFor(marginal: Float64Array, out: Float64Array): void {
    const { column, coefficient } = this;
    this.rows.forEach(({ balances }, r) => (out[r] = balances && coefficient[r] !== 0 ? marginal[column[r]] / coefficient[r] : 0));
  }

  ownPrice(price: Float64Array): { price: Float64Array; size: Float64Array } {
    return ownPriceOf(this.rows, price, this.start.length);
  }

  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array, state?: Float64Array): boolean {
    const { column, pulling, bound, withSlack, matrix } = this;
    if (state !== this.states[0]) this.states = [state, state?.subarray(0, this.cost.stateSize ?? 0), state?.subarray(this.cost.stateSize)];
    const finished = this.stepByGuessing(price, share, reach, x) || this.stepBySolver(price, share, reach, x);
    for (let r = 0; r < y.length; r++) y[r] = pulling[r] * x[column[r]] - bound[r];
    for (let k = 0; k < withSlack.length; k++) {
      const r = withSlack[k];
      y[r] = this.lessSlack(r, matrix.dot(r, x), share[r] + reach[r] * price[r]);
    }
    return finished;
  }

  /** Guesses that the rows bind as they do at x. The cost's own step is the answer if they still do after it. If not, x is left as it was. */
  private stepByGuessing(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array): boolean {
    const { pull, start, cost } = this;
    for (let j = 0; j < x.length; j++) start[j] = x[j];
    let binding = this.findBinding(price, share, reach, x);
    for (let guess = 0; guess < SETTINGS.guesses && binding !== 'wide'; guess++) {
      this.setPull(price, share, reach, x, SETTINGS.freeReach);
      if (cost.oneReach && !isUniform(pull.reach)) break;
      let finished = cost.prox(pull.price, pull.anchor, pull.reach, this.limits, x, this.states[1]);
      // `freeReach` stands for an infinite reach only where its term is 0, so a coordinate that moved under it is stepped again.
      for (let j = 0; j < x.length; j++)
        finished &&= pull.reach[j] !== SETTINGS.freeReach || Math.abs(x[j] - pull.anchor[j]) <= 4 * Number.EPSILON * Math.abs(x[j]);
      binding = this.findBinding(price, share, reach, x);
      if (binding === 'same' && finished) return true;
    }
    x.set(start);
    return false;
  }

  private stepBySolver(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array): boolean {
    const { soft, overSet, limits } = this;
    const solver = (this.solver ??= this.newSolver());
    for (let k = 0; k < soft.length; k++) {
      const r = soft[k];
      this.pulling[r] = this.bound[r] = 0;
      solver.setSoftRow(k, share[r] + reach[r] * price[r], reach[r]);
    }
    this.setPull(price, share, reach, x, Infinity);
    const finished = solver.solve(limits, x, this.states[2]);
    return (overSet?.admit(limits, x) ?? true) && finished;
  }

  private newSolver(): StepSolver {
    const softRows = Array.from(this.soft, (r) => this.rows[r]);
    return new StepSolver(this.overSet?.bareCost ?? this.cost, this.pull, this.overSet?.ownSet ?? NO_ROWS, softRows);
  }

  /** Makes the soft rows that bind at x part of the pull, and says whether they are the same as before, or one has several coordinates. */
  private findBinding(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array): 'same' | 'changed' | 'wide' {
    const { soft, pulling, bound, coefficient, matrix } = this;
    let changed = false;
    for (let k = 0; k < soft.length; k++) {
      const r = soft[k];
      const slack = matrix.dot(r, x) - share[r] - reach[r] * price[r];
      const binds = slack >= matrix.max[r] || slack <= matrix.min[r];
      if (binds && coefficient[r] === 0) return 'wide';
      const a = binds ? coefficient[r] : 0;
      const at = binds ? clamp(slack, matrix.min[r], matrix.max[r]) : 0;
      changed ||= a !== pulling[r] || at !== bound[r];
      pulling[r] = a;
      bound[r] = at;
    }
    return changed ? 'changed' : 'same';
  }

  /** Sums the rows that are `pulling`. A coordinate that has none is anchored at x, with `freeReach`. */
  private setPull(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, freeReach: number): void {
    const { pulling, bound, column } = this;
    // Until the last loop, `anchor` is a weighted sum and `reach` the sum of its weights.
    const { price: force, anchor, reach: weight } = this.pull;
    for (let j = 0; j < x.length; j++) force[j] = anchor[j] = weight[j] = 0;
    for (let r = 0; r < pulling.length;) {
      // Rows of one coordinate that follow each other are summed in registers, which is quicker.
      const j = column[r];
      let forces = 0;
      let anchors = 0;
      let weights = 0;
      for (; r < pulling.length && column[r] === j; r++) {
        const a = pulling[r];
        const perReach = a / reach[r];
        forces += a * price[r];
        anchors += perReach * (share[r] + bound[r]);
        weights += perReach * a;
      }
      force[j] += forces;
      anchor[j] += anchors;
      weight[j] += weights;
    }
    for (let j = 0; j < x.length; j++) {
      anchor[j] = weight[j] === 0 ? x[j] : anchor[j] / weight[j];
      weight[j] = weight[j] === 0 ? freeReach : 1 / weight[j];
    }
  }

  /** The usage less the slack that brings it nearest to `target`. Where that reaches the target, it does so to the bit. */
  private lessSlack(r: number, used: number, target: number): number {
    return clamp(target, used - this.matrix.max[r], used - this.matrix.min[r]);
  }
}

const isUniform = (values: Float64Array): boolean => values.every((value) => value === values[0]);
