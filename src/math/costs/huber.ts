import { SeparableCost } from './separable.js';
import { clamp, largestMagnitude } from './vectors.js';

/** Quadratic within `delta` of `center`, and straight beyond. */
export class Huber extends SeparableCost {
  readonly lipschitz: number;

  constructor(
    private readonly weight: Float64Array,
    private readonly center: Float64Array,
    private readonly delta: Float64Array,
  ) {
    super();
    this.lipschitz = largestMagnitude(weight);
  }

  protected height(x: number, j: number): number {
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
