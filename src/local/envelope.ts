import type { Cost, Limits } from '../problem/costs/cost.js';
import { Differences } from '../problem/costs/differences.js';
import type { Pull } from './horizon/marginals.js';
import { carve, clamp } from '../math/vector.js';
import type { NewtonMatrix } from './newton-matrix.js';

/**
 * The Moreau envelope of a cost and its pull, within the limits. It is smooth whatever the cost, and is known through the cost's
 * own `prox`. Its derivatives are divided by the stiffness, so its gradient is the point less `nearest`.
 */
export class Envelope {
  /** The proximal point of the last evaluation, and whether the cost's own step to it finished. */
  readonly nearest: Float64Array;
  exact = false;
  /** The largest term that went into the last gradient. The rounding of the gradient is in proportion to it. */
  largestTerm = 0;
  private readonly probe: Float64Array;
  private readonly distances: Float64Array;
  private readonly reach: Float64Array;
  private readonly slopes: Float64Array;
  private readonly curvatures: Float64Array;
  /** 0 where a limit or a kink holds `nearest`, and above 0 elsewhere. */
  readonly freedom: Float64Array;
  private readonly sizes: Float64Array;
  private readonly coupled?: { differences: Differences; hessian: Float64Array };
  private limits!: Limits;
  private stiffness = 1;
  private size = 1;

  constructor(
    private readonly cost: Cost,
    private readonly pull: Pull,
  ) {
    const m = pull.price.length;
    [this.nearest, this.probe, this.distances, this.reach] = carve([m, m, m, m]);
    [this.slopes, this.curvatures, this.freedom, this.sizes] = carve([m, m, m, m]);
    if (cost.curvatures) return;
    this.coupled = { differences: new Differences((x, out) => cost.gradient(x, out), this.sizes), hessian: new Float64Array(m * m) };
  }

  /** Forgets the solve before, and starts from x. */
  begin(limits: Limits, x: Float64Array): void {
    this.limits = limits;
    this.nearest.set(x);
    this.curvatures.fill(0);
  }

  /** The median slope near `nearest`, per `size` of allocation. A median is not misled by a pole. */
  usualCurvature(size: number): number {
    const { price, anchor, reach } = this.pull;
    const { slopes, nearest } = this;
    this.cost.gradient(nearest, slopes);
    for (let j = 0; j < slopes.length; j++) {
      const slope = Number.isFinite(slopes[j]) ? slopes[j] : 0;
      slopes[j] = Math.abs(slope - price[j]) + 1e-3 * Math.abs(slope) + (Math.abs(nearest[j] - anchor[j]) + size) / reach[j];
    }
    return (slopes.sort()[slopes.length >> 1] || slopes[slopes.length - 1]) / size;
  }

  /** `size` is the largest amount. */
  setScale(stiffness: number, size: number): void {
    this.stiffness = stiffness;
    this.size = size;
    for (let j = 0; j < this.reach.length; j++) this.reach[j] = 1 / (stiffness + 1 / this.pull.reach[j]);
  }

  /** Writes the gradient at centre + shift + move. The last two are small, and would lose their digits in that sum. */
  gradient(centre: Float64Array, shift: Float64Array, move: Float64Array, out: Float64Array): void {
    const { pull, probe, reach, nearest, slopes, distances, freedom, curvatures, size, limits } = this;
    for (let j = 0; j < probe.length; j++) {
      const point = centre[j] + (shift[j] + move[j]);
      probe[j] = point + (reach[j] / pull.reach[j]) * (pull.anchor[j] - point);
    }
    this.exact = this.cost.prox(pull.price, probe, reach, limits, nearest);
    this.cost.gradient(nearest, slopes);
    // The distance is always right, but only to the rounding of an amount. Off limits and kinks, the slope has more digits.
    const rounding = 4 * Number.EPSILON * size;
    let atKink = false;
    for (let j = 0; j < probe.length; j++) {
      distances[j] = centre[j] - nearest[j] + (shift[j] + move[j]);
      out[j] = this.slope(j);
      const gap = distances[j] - out[j];
      probe[j] = Math.abs(gap) > rounding ? clamp(nearest[j] + Math.sign(gap) * rounding, limits.min[j], limits.max[j]) : nearest[j];
      atKink ||= probe[j] !== nearest[j];
    }
    // A kink has two slopes. Taking the nearer keeps the gradient continuous where the point leaves the kink.
    if (atKink) this.cost.gradient(probe, slopes);
    let largest = 0;
    for (let j = 0; j < probe.length; j++) {
      const other = atKink ? this.slope(j) : out[j];
      const slope = Math.abs(other - distances[j]) < Math.abs(out[j] - distances[j]) ? other : out[j];
      out[j] = clamp(slope, distances[j] - rounding, distances[j] + rounding);
      freedom[j] = out[j] === slope ? 1 : 0;
      const own = out[j] === slope ? Math.abs(slopes[j]) + Math.abs(pull.price[j]) + curvatures[j] * size : 0;
      largest = Math.max(largest, (own + size / pull.reach[j]) * reach[j]);
    }
    this.largestTerm = largest;
  }

  /** Adds the Hessian at the last point. Between two coordinates it is right to first order in the curvature over the stiffness. */
  addHessian(matrix: NewtonMatrix): void {
    const { nearest, curvatures, freedom, coupled, stiffness, limits } = this;
    const m = nearest.length;
    if (coupled) {
      this.sizes.fill(this.size);
      coupled.differences.hessian(nearest, limits, curvatures, coupled.hessian);
      for (let j = 0; j < m; j++) curvatures[j] = coupled.hessian[j * m + j];
    } else this.cost.curvatures!(nearest, limits, curvatures);
    for (let j = 0; j < m; j++) {
      const own = Math.max(0, curvatures[j]) + 1 / this.pull.reach[j];
      matrix.add(j, j, freedom[j] > 0 ? own / (own + stiffness) : 1);
      if (!coupled || freedom[j] === 0) continue;
      freedom[j] = 1 / Math.sqrt(own + stiffness);
      for (let k = 0; k < j; k++) matrix.add(j, k, freedom[j] * freedom[k] * coupled.hessian[j * m + k]);
    }
  }

  private slope(j: number): number {
    const { price, anchor, reach } = this.pull;
    return (this.slopes[j] - price[j] + (this.nearest[j] - anchor[j]) / reach[j]) / this.stiffness;
  }
}
