import { SeparableCost } from './separable.js';

type Point = [x: number, cost: number];

/** The same convex curve in every coordinate, through points of rising x and straight on past its ends. */
export class PiecewiseLinear extends SeparableCost {
  readonly lipschitz: number;
  /** Segment k starts at (starts[k], heights[k]). The first also extends to the left. */
  private readonly starts: Float64Array;
  private readonly heights: Float64Array;
  private readonly slopes: Float64Array;

  constructor(points: Point[]) {
    super();
    const corners = lowerHull(points);
    const segments = corners.slice(0, -1);
    this.starts = Float64Array.from(segments, ([x]) => x);
    this.heights = Float64Array.from(segments, ([, cost]) => cost);
    this.slopes = Float64Array.from(segments, (corner, k) => slopeBetween(corner, corners[k + 1]));
    this.lipschitz = segments.length === 1 ? 0 : Infinity;
  }

  protected height(x: number): number {
    const k = this.segment(0, x, 0);
    return this.heights[k] + this.slopes[k] * (x - this.starts[k]);
  }

  /** At a corner, the slope to its right. */
  slope(x: number): number {
    return this.slopes[this.segment(0, x, 0)];
  }

  protected curvature(): number {
    return 0;
  }

  protected override step(_j: number, price: number, anchor: number, reach: number): number {
    const k = this.segment(price, anchor, reach);
    const x = anchor + reach * (price - this.slopes[k]);
    return k + 1 < this.starts.length ? Math.min(x, this.starts[k + 1]) : x;
  }

  /** The last segment whose own line puts the proximal step at or past its start. With no reach, the one that holds `anchor`. */
  private segment(price: number, anchor: number, reach: number): number {
    let low = 0;
    let high = this.starts.length - 1;
    while (low < high) {
      const k = (low + high + 1) >> 1;
      if (anchor + reach * (price - this.slopes[k]) >= this.starts[k]) low = k;
      else high = k - 1;
    }
    return low;
  }
}

function slopeBetween(from: Point, to: Point): number {
  return (to[1] - from[1]) / (to[0] - from[0]);
}

/** Published curves are rounded, which leaves tiny dents. Bridging them makes the slopes rise strictly. */
function lowerHull(points: Point[]): Point[] {
  const hull: Point[] = [];
  for (const point of points) {
    for (let top = hull.length - 1; top > 0; top--) {
      if (slopeBetween(hull[top - 1], hull[top]) < slopeBetween(hull[top], point)) break;
      hull.pop();
    }
    hull.push(point);
  }
  return hull;
}
