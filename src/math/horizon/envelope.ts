import { BlockSolver } from '../costs/block-solver.js';
import type { Cost, Limits } from '../costs/cost.js';
import { Differences } from '../costs/differences.js';
import { isFree } from '../costs/vectors.js';
import { clamp } from '../vector.js';
import type { BandMatrix } from './band-matrix.js';
import type { Pull } from './marginals.js';

/** Of the size of the outputs. The wide difference is accurate on a smooth stretch, and the narrow one tells whether a kink is really at hand. */
const WIDE = 1e-6;
const NARROW = 1e-12;

/** The Moreau envelope of a step's objective within the limits: smooth whatever the cost, and known through the cost's own `prox`. */
export class Envelope {
  /** The last point's nearest cheap allocation. The envelope's gradient is stiffness × (point − nearest). */
  readonly nearest: Float64Array;
  /** Whether the cost's own step finished at the last point. */
  exact = false;
  private readonly anchor: Float64Array;
  private readonly reach: Float64Array;
  private readonly probe: Float64Array;
  private readonly above: Float64Array;
  private readonly below: Float64Array;
  private readonly curvature: Float64Array;
  private readonly coupled?: { sizes: Float64Array; differences: Differences; hessian: Float64Array; block: BlockSolver; held: Uint8Array };

  constructor(
    private readonly cost: Cost,
    private readonly pull: Pull,
  ) {
    const dimension = pull.price.length;
    [this.nearest, this.anchor, this.reach, this.probe, this.above, this.below, this.curvature] = Array.from(
      { length: 7 },
      () => new Float64Array(dimension),
    );
    if (cost.separable) return;
    const sizes = new Float64Array(dimension);
    const hessian = new Float64Array(dimension * dimension);
    const differences = new Differences((x, out) => cost.gradient(x, out), sizes);
    this.coupled = { sizes, differences, hessian, block: new BlockSolver(hessian, dimension), held: new Uint8Array(dimension) };
  }

  /** The objective's usual slope near x, per `size` of output: the unit of stiffness. */
  usualCurvature(x: Float64Array, size: number): number {
    const { price, anchor, reach } = this.pull;
    const { above } = this;
    this.cost.gradient(x, above);
    for (let t = 0; t < x.length; t++) {
      const slope = Number.isFinite(above[t]) ? above[t] : 0;
      above[t] = Math.abs(slope - price[t]) + 1e-3 * Math.abs(slope) + (Math.abs(x[t] - anchor[t]) + size) / reach[t];
    }
    return above.sort()[x.length >> 1] / size;
  }

  moveTo(point: Float64Array, stiffness: number, limits: Limits): void {
    const { pull, anchor, reach } = this;
    for (let t = 0; t < point.length; t++) {
      const weight = 1 / (1 + stiffness * pull.reach[t]);
      reach[t] = weight * pull.reach[t];
      anchor[t] = point[t] + weight * (pull.anchor[t] - point[t]);
    }
    this.exact = this.cost.prox(pull.price, anchor, reach, limits, this.nearest);
  }

  /** Adds the Hessian at the last point, divided by the stiffness, to every `stride`-th row and column. */
  addHessian(stiffness: number, limits: Limits, size: number, matrix: BandMatrix, stride: number): void {
    const { nearest, curvature, coupled, probe } = this;
    const { reach } = this.pull;
    if (!coupled) {
      curvature.fill(0);
      this.measureCurvature(WIDE * size, limits);
      this.measureCurvature(NARROW * size, limits);
      for (let t = 0; t < nearest.length; t++) {
        const own = curvature[t] + 1 / reach[t];
        matrix.add(stride * t, stride * t, isFree(nearest, t, limits) ? own / (own + stiffness) : 1);
      }
      return;
    }
    const { sizes, differences, hessian, block, held } = coupled;
    sizes.fill(size);
    differences.hessian(nearest, limits, probe, hessian);
    block.forget();
    for (let t = 0; t < nearest.length; t++) {
      held[t] = isFree(nearest, t, limits) ? 0 : 1;
      curvature[t] = stiffness + 1 / reach[t];
    }
    for (let t = 0; t < nearest.length; t++) {
      matrix.add(stride * t, stride * t, 1);
      if (held[t]) continue;
      probe.fill(0)[t] = stiffness;
      block.solve(held, curvature, probe);
      for (let k = 0; k <= t; k++) matrix.add(stride * t, stride * k, -probe[k]);
    }
  }

  /** Moves each curvature into the range that a difference over ±`step` allows, given the rounding of its slopes. */
  private measureCurvature(step: number, { min, max }: Limits): void {
    const { nearest, probe, above, below, curvature } = this;
    for (let t = 0; t < probe.length; t++) probe[t] = Math.min(nearest[t] + step, max[t]);
    this.cost.gradient(probe, above);
    for (let t = 0; t < probe.length; t++) probe[t] = Math.max(nearest[t] - step, min[t]);
    this.cost.gradient(probe, below);
    for (let t = 0; t < probe.length; t++) {
      const width = Math.min(nearest[t] + step, max[t]) - probe[t];
      const measured = (above[t] - below[t]) / width;
      const noise = (16 * Number.EPSILON * Math.abs(above[t])) / width + 1e-3 * Math.abs(measured);
      if (Number.isFinite(measured)) curvature[t] = Math.max(0, clamp(curvature[t], measured - noise, measured + noise));
    }
  }
}
