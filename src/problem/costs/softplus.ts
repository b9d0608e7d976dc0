import { exp, log1p } from '../../math/portable.js';
import { largestMagnitude } from '../../math/vector.js';
import { defineCost } from './kind.js';
import { SeparableCost } from './separable.js';

/** Σ weight · log(1 + exp(sharpness (x − center))) / sharpness: a smoothed weight · max(0, x − center). */
export const softplus = defineCost({
  type: 'softplus',
  keys: ({ numbers }) => ({ weight: numbers.optional(), center: numbers.optional(), sharpness: numbers.optional() }),
  byCoordinate: true,
  resolve: ({ type, weight = 1, center = 0, sharpness = 1 }, check) => ({
    type,
    weight: check.convex('weight', weight),
    center: check.vector('center', center),
    sharpness: check.positive('sharpness', sharpness),
  }),
  build: ({ weight, center, sharpness }, { vector }) => new Softplus(vector(weight), vector(center), vector(sharpness)),
  lacksStrongConvexity: (_spec, _j, width) => width === Infinity,
});

/** Only exp(−|z|) is ever taken, so nothing overflows. */
class Softplus extends SeparableCost {
  readonly lipschitz: number;

  constructor(
    private readonly weight: Float64Array,
    private readonly center: Float64Array,
    private readonly sharpness: Float64Array,
  ) {
    super();
    this.lipschitz = largestMagnitude(weight.map((w, j) => w * sharpness[j])) / 4;
  }

  private tail(x: number, j: number): number {
    return exp(-this.sharpness[j] * Math.abs(x - this.center[j]));
  }

  protected valueAt(x: number, j: number): number {
    return this.weight[j] * (Math.max(x - this.center[j], 0) + log1p(this.tail(x, j)) / this.sharpness[j]);
  }

  slope(x: number, j: number): number {
    const tail = this.tail(x, j);
    return (this.weight[j] * (x >= this.center[j] ? 1 : tail)) / (1 + tail);
  }

  protected curvature(x: number, j: number): number {
    const tail = this.tail(x, j);
    // Once the slope is within rounding of its asymptote, the curve counts as straight.
    return tail < Number.EPSILON ? 0 : (this.weight[j] * this.sharpness[j] * tail) / (1 + tail) ** 2;
  }
}
