import { power } from '../../math/portable.js';
import type { Fail } from '../../math/schema-kit.js';
import { defineCost } from './kind.js';
import { SeparableCost } from './separable.js';

type Point = [x: number, cost: number];

/** Of the largest cost: a dent this small moves no result by more than the default tolerance. */
const NEGLIGIBLE = 1e-6;
/** Of the largest cost: what printing six significant digits can do. */
const SIX_DIGITS = 1e-5;
/** Of the span of the costs: no dent deeper than this is put down to rounding, however few digits the data has. */
const DEEPEST_DENT = 1e-3;

/** The same convex curve in every coordinate, through [x, cost] points of rising x and straight on past its ends. */
export const piecewiseLinear = defineCost({
  type: 'piecewise-linear',
  keys: ({ finite, pair, boundedList, limits }) => ({
    points: boundedList(pair(finite, 'a point [x, cost]'), 'points [x, cost]', 2, limits.curvePoints),
  }),
  resolve: ({ type, points }, { fail }) => ({ type, points: convexCurve(points, fail) }),
  build: ({ points }) => new PiecewiseLinear(points),
  lacksStrongConvexity: () => true,
});

class PiecewiseLinear extends SeparableCost {
  readonly lipschitz: number;
  /** Segment k starts at (starts[k], startValues[k]). The first also extends to the left. */
  private readonly starts: Float64Array;
  private readonly startValues: Float64Array;
  private readonly slopes: Float64Array;

  constructor(points: Point[]) {
    super();
    const corners = lowerHull(points, 'drop');
    const segments = corners.slice(0, -1);
    this.starts = Float64Array.from(segments, ([x]) => x);
    this.startValues = Float64Array.from(segments, ([, cost]) => cost);
    this.slopes = Float64Array.from(segments, (corner, k) => slopeBetween(corner, corners[k + 1]));
    this.lipschitz = segments.length === 1 ? 0 : Infinity;
  }

  protected valueAt(x: number): number {
    const k = this.segment(0, x, 0);
    return this.startValues[k] + this.slopes[k] * (x - this.starts[k]);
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

  /** The last segment whose own line puts the proximal step at or past its start. With a reach of 0, the one that holds `anchor`. */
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

/** The lower convex hull of points of rising x. Where points on a straight stretch are dropped, its slopes rise strictly. */
function lowerHull(points: Point[], collinear: 'keep' | 'drop'): Point[] {
  const hull: Point[] = [];
  for (const point of points) {
    for (let top = hull.length - 1; top > 0; top--) {
      const [before, after] = [slopeBetween(hull[top - 1], hull[top]), slopeBetween(hull[top], point)];
      if (before < after || (before === after && collinear === 'keep')) break;
      hull.pop();
    }
    hull.push(point);
  }
  return hull;
}

/** Published curves are rounded, which leaves tiny dents. Returns the lower hull, if rounding explains how far each point lies above it. */
function convexCurve(given: Point[], fail: Fail): Point[] {
  const points = given.map(([x, cost]): Point => [x + 0, cost + 0]);
  points.forEach((point, index) => {
    if (index > 0 && !(point[0] > points[index - 1][0] && Number.isFinite(slopeBetween(points[index - 1], point)))) {
      fail(['points', index], `x is ${point[0]} after ${points[index - 1][0]}; list the points in ascending x, each x once`);
    }
  });
  const hull = lowerHull(points, 'keep');
  if (hull.length === points.length) return hull;

  const allowance = roundingAllowance(points);
  let segment = 0;
  const dented = points.map(([x, cost]) => {
    while (hull[segment + 1][0] < x) segment++;
    const rate = slopeBetween(hull[segment], hull[segment + 1]);
    return cost - (hull[segment][1] + rate * (x - hull[segment][0])) > allowance(rate);
  });
  if (!dented.includes(true)) return hull;

  const fall = (index: number): number => slopeBetween(points[index - 1], points[index]) - slopeBetween(points[index], points[index + 1]);
  const worst = points.reduce((best, _, index) => (dented[index] && fall(index) > fall(best) ? index : best), dented.indexOf(true));
  const [before, after] = [worst - 1, worst].map((index) => Number(slopeBetween(points[index], points[index + 1]).toPrecision(6)));
  return fail(
    ['points', worst],
    `the slope falls from ${before} to ${after} at x = ${points[worst][0]}, so the cost is not convex; slopes must not fall`,
  );
}

/** How far above a segment of a given slope rounding could have put a point. */
function roundingAllowance(points: Point[]): (rate: number) => number {
  const costs = points.map(([, cost]) => cost);
  const largest = Math.max(...costs.map(Math.abs));
  const cap = DEEPEST_DENT * (Math.max(...costs) - Math.min(...costs));
  const costUnit = lastPlace(costs);
  const xUnit = lastPlace(points.map(([x]) => x));
  return (rate) => NEGLIGIBLE * largest + Math.min(cap, SIX_DIGITS * largest + costUnit + Math.abs(rate) * xUnit);
}

/** The unit of the last decimal that the values use. Whole numbers are taken to be exact. */
function lastPlace(values: number[]): number {
  for (let decimals = 0; decimals <= 12; decimals++) {
    if (values.every((value) => Number(value.toFixed(decimals)) === value)) return decimals === 0 ? 0 : 1 / power(10, decimals);
  }
  return 0;
}
