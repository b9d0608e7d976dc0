import { clamp, largestMagnitude } from '../../math/vector.js';
import { defineCost } from './kind.js';
import { SeparableCost } from './separable.js';

/** Σ weight · (z²/2 if |z| ≤ delta, else delta (|z| − delta/2)), with z = x − center. */
export const huber = defineCost({
  type: 'huber',
  keys: ({ numbers }) => ({ weight: numbers.optional(), center: numbers.optional(), delta: numbers.optional() }),
  byCoordinate: true,
  resolve: ({ type, weight = 1, center = 0, delta = 1 }, check) => ({
    type,
    weight: check.convex('weight', weight),
    center: check.vector('center', center),
    delta: check.positive('delta', delta),
  }),
  build: ({ weight, center, delta }, { vector }) => new Huber(vector(weight), vector(center), vector(delta)),
  lacksStrongConvexity: (_spec, _j, width) => width === Infinity,
});

class Huber extends SeparableCost {
  readonly lipschitz: number;

  constructor(
    private readonly weight: Float64Array,
    private readonly center: Float64Array,
    private readonly delta: Float64Array,
  ) {
    super();
    this.lipschitz = largestMagnitude(weight);
  }

  protected valueAt(x: number, j: number): number {
    const distance = Math.abs(x - this.center[j]);
    const curved = Math.min(distance, this.delta[j]);
    return this.weight[j] * curved * (distance - curved / 2);
  }

  slope(x: number, j: number): number {
    return this.weight[j] * clamp(x - this.center[j], -this.delta[j], this.delta[j]);
  }

  protected curvature(x: number, j: number): number {
    return Math.abs(x - this.center[j]) <= this.delta[j] ? this.weight[j] : 0;
  }

  protected override step(j: number, price: number, anchor: number, reach: number): number {
    const weight = this.weight[j];
    const center = this.center[j];
    const delta = this.delta[j];
    const right = anchor + reach * (price - weight * delta);
    if (right - center >= delta) return right;
    const left = anchor + reach * (price + weight * delta);
    if (center - left >= delta) return left;
    return (anchor + reach * (price + weight * center)) / (1 + reach * weight);
  }
}
