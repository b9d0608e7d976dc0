import { clamp } from '../../math/vector.js';
import { findRoot, type MonotoneFunction } from './root.js';

/** The derivative of a convex cost along coordinate j. */
export interface Slopes {
  slope(x: number, j: number): number;
}

/** The proximal step in one coordinate, as the root of slope(x) − price + (x − anchor) / reach. */
export class ScalarProx implements MonotoneFunction {
  private j = 0;
  private price = 0;
  private anchor = 0;
  private reach = 1;

  constructor(private readonly slopes: Slopes) {}

  at(x: number): number {
    return this.slopes.slope(x, this.j) - this.price + (x - this.anchor) / this.reach;
  }

  solve(j: number, price: number, anchor: number, reach: number, min: number, max: number, guess: number): number {
    this.j = j;
    this.price = price;
    this.anchor = anchor;
    this.reach = reach;
    const start = clamp(guess, min, max);
    const residual = this.at(start);
    // The residual rises by at least 1 / reach per unit, which bounds the distance to its root.
    const bound = reach * Math.abs(residual);
    const size = Math.max(Math.abs(start), Math.abs(anchor)) || 1;
    const stride = Math.max(Math.min(bound, size), Number.EPSILON * Math.abs(start), Number.MIN_VALUE);
    return findRoot(this, start, residual, stride, min, max);
  }
}
