/**
 * The step that no closed form or dynamic program solves. It minimises a cost and its pull over the limits and an own set of sparse
 * rows, plus a penalty dist(a·x, [min, max])² / (2 reach) for each soft row.
 *
 * The method is the proximal method of multipliers with semismooth Newton steps, as in QPALM (arXiv:2010.02653). With stiffness σ:
 *
 *     minimise   envelope(x + s_x) / σ + Σ_r dist(a_r·v + s_r, [min, max])² / 2(1 + σ reach_r) + ½ damping ‖v − centre‖²
 *     update     each shift s ← the derivative of its own term,   centre ← v
 *
 * Here v is x and then the auxiliary variables, and an own row has a reach of 0. A shift is a multiplier over σ, so it is an amount.
 */
import type { Cost, Limits } from '../problem/costs/cost.js';
import { findRoot, type MonotoneFunction } from '../problem/costs/root.js';
import type { Pull } from './horizon/marginals.js';
import { type SparseRow, SparseRows } from '../math/sparse-rows.js';
import { carve, clamp, largestMagnitude, norm } from '../math/vector.js';
import { Envelope } from './envelope.js';
import { NewtonMatrix } from './newton-matrix.js';
import { STEP_SETTINGS as SETTINGS } from './settings.js';

/** What an agent may do within its limits. The columns of the rows are its coordinates, and then `auxiliaries` that cost nothing. */
export interface OwnSet {
  readonly rows: readonly SparseRow[];
  readonly auxiliaries: number;
  /** Writes a first guess of the auxiliary variables after the allocation that v begins with. */
  guessAuxiliaries?(v: Float64Array): void;
}

/** A state holds the stiffness, v and the shifts. One of zeros stands for a cold start. */
export function stateSizeOf(dimension: number, set: OwnSet, softRows: number): number {
  return 1 + 2 * dimension + set.auxiliaries + set.rows.length + softRows;
}

export class StepSolver implements MonotoneFunction {
  /** By variable, what it is multiplied by. That gives each auxiliary a largest coefficient of 1, and makes it an amount like x. */
  private readonly scales: Float64Array;
  /** The soft rows and then the own rows, scaled to length 1. */
  private readonly rows: SparseRows;
  private readonly lengths: Float64Array;
  private readonly targets: Float64Array;
  private readonly reaches: Float64Array;
  private readonly envelope: Envelope;
  private readonly matrix: NewtonMatrix;
  /** A copy of the state, of which `centre` and `shifts` are parts. There is a shift for each coordinate, then one for each row. */
  private readonly state: Float64Array;
  private readonly centre: Float64Array;
  private readonly shifts: Float64Array;
  /** v less the centre. Working with it keeps digits that v has not, which the stiffness would magnify. */
  private readonly move: Float64Array;
  private readonly direction: Float64Array;
  /** By row: how far its shifted value at the centre is above its min and its max, and its weight while it binds. */
  private readonly aboveMin: Float64Array;
  private readonly aboveMax: Float64Array;
  private readonly bindingWeights: Float64Array;
  /** The last evaluation: its move and the gradient there, the shifts that it calls for, and the weight of each row. */
  private readonly trial: Float64Array;
  private readonly gradient: Float64Array;
  private readonly nextShifts: Float64Array;
  private readonly weights: Float64Array;
  private distance = 0;
  /** The largest change that the last evaluation calls for in a shift. It is the most by which a row or a limit is broken. */
  private breach = 0;
  private damping = 0;
  private flatSlope = 0;
  private stepsLeft = 0;

  constructor(
    cost: Cost,
    pull: Pull,
    private readonly set: OwnSet,
    softRows: readonly SparseRow[] = [],
  ) {
    const all = [...softRows, ...set.rows];
    const [m, count] = [pull.price.length, all.length];
    const n = m + set.auxiliaries;
    const scales = (this.scales = new Float64Array(n).fill(1, 0, m));
    for (const { columns, coefficients } of set.rows)
      columns.forEach((j, k) => j >= m && (scales[j] = Math.max(scales[j], Math.abs(coefficients[k]))));
    const scaled = all.map(({ columns, coefficients }) => coefficients.map((a, k) => a / (scales[columns[k]] || 1)));
    this.lengths = Float64Array.from(scaled, (coefficients) => norm(coefficients) || 1);
    this.rows = new SparseRows(
      all.map(({ columns, min, max }, r) => {
        const length = this.lengths[r];
        return { columns, coefficients: scaled[r].map((a) => a / length), min: min / length, max: max / length };
      }),
    );
    this.envelope = new Envelope(cost, pull);
    this.matrix = new NewtonMatrix(this.rows, n, cost.curvatures ? 0 : m);
    this.state = new Float64Array(stateSizeOf(m, set, softRows.length));
    [, this.centre, this.shifts] = carve([1, n, m + count], this.state);
    [this.move, this.direction, this.trial, this.gradient, this.nextShifts] = carve([n, n, n, n, m + count]);
    [this.targets, this.reaches, this.aboveMin, this.aboveMax, this.bindingWeights, this.weights] = carve(new Array(6).fill(count));
  }

  /** Gives soft row r its reach, and moves both of its bounds by `target`. */
  setSoftRow(r: number, target: number, reach: number): void {
    this.targets[r] = target / this.lengths[r];
    this.reaches[r] = reach / this.lengths[r] ** 2;
  }

  /**
   * Overwrites x, a first guess within the limits, and returns whether it is the minimum. If not, x may break the own rows.
   * The answer depends on nothing that an earlier solve left, except through `state`.
   */
  solve(limits: Limits, x: Float64Array, state?: Float64Array): boolean {
    let finished = false;
    if (state && state[0] > 0) {
      this.state.set(state);
      finished = this.converge(limits, x, true);
    }
    if (!finished) {
      this.state.fill(0);
      this.centre.set(x);
      this.set.guessAuxiliaries?.(this.centre);
      for (let j = x.length; j < this.centre.length; j++) this.centre[j] *= this.scales[j];
      finished = this.converge(limits, x, false);
    }
    if (finished) state?.set(this.state);
    else state?.fill(0);
    x.set(this.envelope.nearest);
    return finished;
  }

  /** The slope of the subproblem at this distance along `direction`. */
  at(distance: number): number {
    this.evaluate(distance);
    const slope = this.slope();
    return Math.abs(slope) <= this.flatSlope ? 0 : slope;
  }

  private converge(limits: Limits, x: Float64Array, warm: boolean): boolean {
    const { centre, move, shifts, nextShifts, envelope } = this;
    envelope.begin(limits, x);
    const leastSize = SETTINGS.leastSize * this.smallestBound();
    let level: number = warm ? SETTINGS.warmStiffness : SETTINGS.firstStiffness;
    let [usual, usualAtSize, lastBreach] = [0, 0, Infinity];
    this.damping = warm ? 0 : SETTINGS.firstDamping;
    this.stepsLeft = warm ? SETTINGS.warmNewtonSteps : SETTINGS.coldNewtonSteps + this.weights.length;
    for (let update = 0; update < SETTINGS.updates && this.stepsLeft > 0; update++) {
      const size = Math.max(largestMagnitude(centre), leastSize);
      if (!(size < SETTINGS.runaway)) break;
      if (!isNear(size, usualAtSize)) [usual, usualAtSize] = [this.usualCurvature(size), size];
      this.beginSubproblem(level * usual, size);
      const stepsBefore = this.stepsLeft;
      const stationary = this.minimise(size);
      for (let j = 0; j < centre.length; j++) centre[j] += move[j];
      // A subproblem that was left because it outgrew its scale says nothing of the multipliers.
      if (largestMagnitude(move) > SETTINGS.scaleSlack * size) continue;
      shifts.set(nextShifts);
      const feasible = this.breach <= SETTINGS.feasibility * size;
      if (!isNear(size, Math.max(largestMagnitude(centre), leastSize))) continue;
      if (stationary && feasible && this.damping === 0) return envelope.exact;
      const growth = stepsBefore - this.stepsLeft <= SETTINGS.easySteps ? SETTINGS.quickGrowth : SETTINGS.slowGrowth;
      if (level < SETTINGS.coldStiffness) level *= growth;
      else if (!feasible && this.damping === 0 && this.breach > SETTINGS.slowProgress * lastBreach) level *= SETTINGS.stiffening;
      lastBreach = this.breach;
      this.damping = this.damping > growth ** 2 * SETTINGS.leastDamping ? this.damping / growth ** 2 : 0;
    }
    return false;
  }

  /** The smallest bound of a row that is not 0, or 1 if that is less. It is the scale of an answer at or near 0. */
  private smallestBound(): number {
    const { min, max } = this.rows;
    let least = Infinity;
    for (let r = 0; r < min.length; r++)
      least = Math.min(least, Math.abs(min[r] + this.targets[r]) || Infinity, Math.abs(max[r] + this.targets[r]) || Infinity);
    return Math.min(least, 1);
  }

  private usualCurvature(size: number): number {
    let usual = this.envelope.usualCurvature(size);
    for (let r = 0; r < this.reaches.length && this.reaches[r] > 0; r++) usual = Math.max(usual, 1 / this.reaches[r]);
    return usual || 1;
  }

  private beginSubproblem(wantedStiffness: number, size: number): void {
    const { state, shifts, rows, centre, targets, reaches, aboveMin, aboveMax, bindingWeights } = this;
    // A stiffness that is near enough stays, so that the factor of the Newton matrix can stay too.
    if (!isNear(wantedStiffness, state[0])) {
      for (let k = 0; k < shifts.length; k++) shifts[k] *= state[0] / wantedStiffness;
      state[0] = wantedStiffness;
    }
    this.envelope.setScale(state[0], size);
    for (let r = 0, k = this.envelope.nearest.length; r < targets.length; r++, k++) {
      const value = rows.dot(r, centre) - targets[r];
      aboveMin[r] = value - rows.min[r] + shifts[k];
      aboveMax[r] = value - rows.max[r] + shifts[k];
      bindingWeights[r] = 1 / (1 + state[0] * reaches[r]);
    }
    this.move.fill(0);
    this.direction.fill(0);
    this.evaluate(0);
  }

  /** Takes Newton steps until the shifts are worth updating. Returns whether the gradient is down to rounding. */
  private minimise(size: number): boolean {
    const { move, trial, direction, gradient, matrix, envelope } = this;
    for (let stalls = 0, before = Infinity; ; this.stepsLeft--) {
      const residual = largestMagnitude(gradient);
      if (residual <= SETTINGS.stationarity * Math.max(envelope.largestTerm, largestMagnitude(this.nextShifts))) return true;
      const stepped = before < Infinity;
      if (stepped && this.breach > SETTINGS.feasibility * size && residual <= SETTINGS.innerAccuracy * this.breach) return false;
      if (residual > before / 2 && this.distance * largestMagnitude(direction) <= Number.EPSILON * size) stalls++;
      // A new centre is due where the rounding of the move hides the gradient, or the move has outgrown the scale.
      const moved = largestMagnitude(move);
      if (stalls > SETTINGS.stalls || this.stepsLeft <= 0 || residual <= 16 * Number.EPSILON * moved || moved > SETTINGS.scaleSlack * size)
        return false;
      before = residual;
      matrix.reset(this.weights, this.damping || SETTINGS.leastDamping);
      envelope.addHessian(matrix);
      matrix.solve(gradient, direction);
      const slope = this.slope();
      if (!(slope < 0)) return false;
      this.searchLine(slope, size);
      move.set(trial);
    }
  }

  /** Ends with an evaluation at the least point along `direction`. */
  private searchLine(firstSlope: number, size: number): void {
    const ownLength = size / largestMagnitude(this.direction);
    this.flatSlope = -SETTINGS.slopeLeft * firstSlope;
    let slope = this.at(Math.min(1, ownLength));
    // Past a bound the slope rises along a steep straight line, which leads back to its root.
    for (let tries = 0; slope > 0 && tries < SETTINGS.lineNewtonSteps; tries++) {
      const nearer = this.distance - slope / (this.stiffCurvature() - firstSlope);
      if (!(nearer > 0)) break;
      slope = this.at(nearer);
    }
    const distance = findRoot(this, this.distance, slope, this.distance, 0, SETTINGS.longestMove * ownLength);
    if (distance !== this.distance) this.evaluate(distance);
  }

  /** The curvature along `direction` that comes from the rows, limits and kinks that bind in the last evaluation. */
  private stiffCurvature(): number {
    const { direction, weights, rows } = this;
    const { freedom } = this.envelope;
    let curvature = 0;
    for (let j = 0; j < freedom.length; j++) if (freedom[j] === 0) curvature += direction[j] ** 2;
    for (let r = 0; r < weights.length; r++) if (weights[r] > 0) curvature += weights[r] * rows.dot(r, direction) ** 2;
    return curvature;
  }

  private slope(): number {
    const { gradient, direction } = this;
    let slope = 0;
    for (let j = 0; j < gradient.length; j++) slope += gradient[j] * direction[j];
    return slope;
  }

  private evaluate(distance: number): void {
    const { move, direction, trial, gradient, shifts, nextShifts, rows, aboveMin, aboveMax, bindingWeights, weights, damping } = this;
    const m = this.envelope.nearest.length;
    this.distance = distance;
    for (let j = 0; j < trial.length; j++) trial[j] = move[j] + distance * direction[j];
    this.envelope.gradient(this.centre, shifts, trial, nextShifts);
    for (let j = 0; j < trial.length; j++) gradient[j] = damping * trial[j] + (j < m ? nextShifts[j] : 0);
    for (let r = 0; r < weights.length; r++) {
      const change = rows.dot(r, trial);
      const beyond = clamp(0, aboveMax[r] + change, aboveMin[r] + change);
      weights[r] = beyond !== 0 || rows.min[r] === rows.max[r] ? bindingWeights[r] : 0;
      nextShifts[m + r] = weights[r] * beyond;
      if (beyond !== 0) rows.addTo(r, nextShifts[m + r], gradient);
    }
    let breach = 0;
    for (let k = 0; k < shifts.length; k++) breach = Math.max(breach, Math.abs(nextShifts[k] - shifts[k]));
    this.breach = breach;
  }
}

const isNear = (a: number, b: number): boolean => a < SETTINGS.scaleSlack * b && b < SETTINGS.scaleSlack * a;
