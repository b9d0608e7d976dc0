/**
 * The step that no chain solves: under a ramp and a store together, or of a cost that couples its coordinates. It is the proximal
 * method of multipliers, with Newton's method on each banded subproblem. The unknowns are each output x_t and, with a store,
 * the energy drawn up to t. Multipliers are kept divided by the stiffness, as shifts, so that every quantity here is an amount.
 */
import type { Cost, Limits } from '../costs/cost.js';
import { findRoot, type MonotoneFunction } from '../costs/root.js';
import { power } from '../portable.js';
import { clamp, largestMagnitude } from '../vector.js';
import { BandMatrix } from './band-matrix.js';
import type { Battery } from './battery.js';
import { Envelope } from './envelope.js';
import type { Pull } from './marginals.js';
import type { Ramp } from './ramp.js';

/** Of the largest unknown. */
const FEASIBLE = 1e-13;
const ROUNDING = 2e-15;
/** In units of the usual curvature. Rounding blurs the prices in proportion, so it is passed only while the constraints resist. */
const USUAL_STIFFNESS = 1e4;
const LEAST_DAMPING = 1e-13;
const MAX_UPDATES = 60;

/** low ≤ Σ weights × unknowns ≤ high. Columns are in rising order. */
interface Row {
  columns: number[];
  weights: number[];
  low: number;
  high: number;
}

function rowsOf(ramp: Ramp | undefined, battery: Battery | undefined, dimension: number, stride: number): Row[] {
  const rows: Row[] = [];
  const { up = Infinity, down = Infinity, from } = ramp ?? {};
  if (from !== undefined) rows.push({ columns: [0], weights: [1], low: from - down, high: from + up });
  for (let t = 0; t < dimension; t++) {
    const x = stride * t;
    if (ramp && t > 0) rows.push({ columns: [x - stride, x], weights: [-1, 1], low: -down, high: up });
    if (!battery) continue;
    const { initial, capacity, chargeEfficiency, dischargeEfficiency } = battery.storage;
    rows.push({ columns: [x + 1], weights: [1], low: initial - capacity, high: battery.mostDrawn(t) });
    // The draw less chargeEfficiency × x is the waste × the discharge; less x / dischargeEfficiency, the waste × the charge.
    for (const [perOutput, power] of [
      [chargeEfficiency, battery.discharge[t]],
      [1 / dischargeEfficiency, battery.charge[t]],
    ]) {
      const skipped = t === 0 ? 1 : 0;
      rows.push({
        columns: [x - 1, x, x + 1].slice(skipped),
        weights: [-1, -perOutput, 1].slice(skipped),
        low: 0,
        high: battery.waste * power,
      });
    }
  }
  return rows;
}

export class Multipliers implements MonotoneFunction {
  private readonly stride: number;
  private readonly rows: Row[];
  private readonly envelope: Envelope;
  private readonly matrix: BandMatrix;
  private readonly unknowns: Float64Array;
  private readonly centre: Float64Array;
  private readonly trial: Float64Array;
  private readonly direction: Float64Array;
  private readonly gradient: Float64Array;
  private readonly point: Float64Array;
  /** One for each coordinate, then one for each row. `nextShifts` are those that the last evaluation calls for. */
  private readonly shifts: Float64Array;
  private readonly nextShifts: Float64Array;
  private limits!: Limits;
  private stiffness = 1;
  private damping = 1;
  /** A line search ends where its slope is this near to 0. */
  private flat = 0;

  constructor(
    cost: Cost,
    pull: Pull,
    ramp: Ramp | undefined,
    private readonly battery: Battery | undefined,
  ) {
    const dimension = pull.price.length;
    this.stride = battery ? 2 : 1;
    const count = this.stride * dimension;
    this.rows = rowsOf(ramp, battery, dimension, this.stride);
    this.envelope = new Envelope(cost, pull);
    this.matrix = new BandMatrix(count, cost.separable ? this.stride : count);
    [this.unknowns, this.centre, this.trial, this.direction, this.gradient] = Array.from({ length: 5 }, () => new Float64Array(count));
    this.point = new Float64Array(dimension);
    this.shifts = new Float64Array(dimension + this.rows.length);
    this.nextShifts = new Float64Array(this.shifts.length);
  }

  /** On entry x is a first guess within the limits. Where no schedule is allowed, x ends as one that is not. Returns whether it converged. */
  solve(limits: Limits, x: Float64Array): boolean {
    const { unknowns, centre, shifts, nextShifts, battery, stride, envelope } = this;
    this.limits = limits;
    let drawn = 0;
    for (let t = 0; t < x.length; t++) {
      unknowns[stride * t] = x[t];
      if (!battery) continue;
      drawn = clamp(drawn + battery.leastDraw(x[t]), battery.storage.initial - battery.storage.capacity, battery.mostDrawn(t));
      unknowns[stride * t + 1] = drawn;
    }
    const firstSize = largestMagnitude(unknowns) || this.smallestBound();
    const usual = envelope.usualCurvature(x, firstSize);
    envelope.nearest.set(x);
    shifts.fill(0);
    this.stiffness = 10 * usual;
    this.damping = 1e-3;
    let before = Infinity;
    let eased = false;
    let converged = false;
    for (let update = 0; update < MAX_UPDATES; update++) {
      const size = Math.max(largestMagnitude(unknowns), 1e-3 * firstSize);
      centre.set(unknowns);
      const solved = this.minimise(size, Math.max(ROUNDING, power(1e-3, update + 1)) * size);
      let breach = 0;
      for (let k = 0; k < shifts.length; k++) breach = Math.max(breach, Math.abs(nextShifts[k] - shifts[k]));
      let drag = 0;
      for (let k = 0; k < unknowns.length; k++) drag = Math.max(drag, this.damping * Math.abs(unknowns[k] - centre[k]));
      const feasible = breach <= FEASIBLE * size;
      const resists = !feasible && breach > before / 5 && breach > 100 * drag;
      let growth = this.stiffness < USUAL_STIFFNESS * usual ? 10 : resists ? 30 : 1;
      converged = feasible && Math.max(drag, solved) <= ROUNDING * size;
      if (converged) {
        // The multipliers are now near enough for a stiffness that blurs less.
        growth = Math.max((USUAL_STIFFNESS * usual) / this.stiffness, (10 * largestMagnitude(nextShifts)) / size);
        if (eased || growth > 0.01) break;
        eased = true;
      }
      this.stiffness *= growth;
      for (let k = 0; k < shifts.length; k++) shifts[k] = nextShifts[k] / growth;
      this.damping = Math.max(this.damping / 100, LEAST_DAMPING);
      before = growth < 1 ? Infinity : breach;
    }
    x.set(envelope.nearest);
    return converged && envelope.exact;
  }

  /** The slope of the subproblem at this distance along `direction`. */
  at(distance: number): number {
    const { unknowns, direction, trial, gradient } = this;
    for (let k = 0; k < trial.length; k++) trial[k] = unknowns[k] + distance * direction[k];
    this.evaluate(trial);
    let slope = 0;
    for (let k = 0; k < trial.length; k++) slope += gradient[k] * direction[k];
    return Math.abs(slope) <= this.flat ? 0 : slope;
  }

  private smallestBound(): number {
    const bounds = this.rows.flatMap(({ low, high }) => [Math.abs(low), Math.abs(high)]).filter((bound) => bound > 0 && bound < Infinity);
    return bounds.length > 0 ? bounds.reduce((least, bound) => Math.min(least, bound)) : 1;
  }

  /** Newton's method, until the gradient is within `tolerance` or rounding stops it. Returns the gradient's size. */
  private minimise(size: number, tolerance: number): number {
    const { unknowns, direction, gradient, matrix, rows, nextShifts } = this;
    this.evaluate(unknowns);
    for (let step = 0; step < 50 + 4 * rows.length && largestMagnitude(gradient) > tolerance; step++) {
      matrix.reset(this.damping);
      this.envelope.addHessian(this.stiffness, this.limits, size, matrix, this.stride);
      for (let r = 0; r < rows.length; r++) {
        const { columns, weights, low, high } = rows[r];
        if (nextShifts[this.point.length + r] === 0 && low < high) continue;
        for (let i = 0; i < columns.length; i++) for (let j = 0; j <= i; j++) matrix.add(columns[i], columns[j], weights[i] * weights[j]);
      }
      for (let k = 0; k < direction.length; k++) direction[k] = -gradient[k];
      matrix.solve(direction, this.damping);
      let slope = 0;
      for (let k = 0; k < direction.length; k++) slope += gradient[k] * direction[k];
      if (!(slope < 0)) break;
      this.flat = -0.1 * slope;
      const length = largestMagnitude(direction);
      const distance = findRoot(this, 0, slope, Math.min(1, size / length), 0, 1e6);
      for (let k = 0; k < unknowns.length; k++) unknowns[k] += distance * direction[k];
      this.evaluate(unknowns);
      if (distance * length <= Number.EPSILON * size) break;
    }
    return largestMagnitude(gradient);
  }

  private evaluate(at: Float64Array): void {
    const { point, shifts, nextShifts, gradient, centre, rows, stride, envelope } = this;
    for (let k = 0; k < at.length; k++) gradient[k] = this.damping * (at[k] - centre[k]);
    for (let t = 0; t < point.length; t++) point[t] = at[stride * t] + shifts[t];
    envelope.moveTo(point, this.stiffness, this.limits);
    for (let t = 0; t < point.length; t++) gradient[stride * t] += nextShifts[t] = point[t] - envelope.nearest[t];
    for (let r = 0; r < rows.length; r++) {
      const { columns, weights, low, high } = rows[r];
      let value = 0;
      for (let i = 0; i < columns.length; i++) value += weights[i] * at[columns[i]];
      value += shifts[point.length + r];
      const beyond = (nextShifts[point.length + r] = value - clamp(value, low, high));
      if (beyond !== 0) for (let i = 0; i < columns.length; i++) gradient[columns[i]] += weights[i] * beyond;
    }
  }
}
