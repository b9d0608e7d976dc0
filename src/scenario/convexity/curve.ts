import { fail, type Path } from '../place.js';

type Point = [x: number, cost: number];

/** Of the largest cost: a dent this small moves no result by more than the default tolerance. */
const NEGLIGIBLE = 1e-6;
/** Of the largest cost: what printing six significant digits can do. */
const SIX_DIGITS = 1e-5;
/** Of the span of the costs: a deeper dent is meant, however few digits the data has. */
const DEEPEST_DENT = 1e-3;

const slope = (from: Point, to: Point): number => (to[1] - from[1]) / (to[0] - from[0]);

/** The lower convex hull of the points, provided that rounding in the data explains how far any lies above it. */
export function convexCurve(given: Point[], at: Path): Point[] {
  const points = given.map(([x, cost]): Point => [x + 0, cost + 0]);
  const hull: Point[] = [];
  points.forEach((point, index) => {
    if (index > 0 && !(point[0] > points[index - 1][0] && Number.isFinite(slope(points[index - 1], point)))) {
      fail([...at, index], `x is ${point[0]} after ${points[index - 1][0]}; list the points in ascending x, each x once`);
    }
    while (hull.length > 1 && slope(hull.at(-2)!, hull.at(-1)!) > slope(hull.at(-1)!, point)) hull.pop();
    hull.push(point);
  });
  if (hull.length === points.length) return hull;

  const allowance = roundingAllowance(points);
  let segment = 0;
  const dented = points.map(([x, cost]) => {
    while (hull[segment + 1][0] < x) segment++;
    const rate = slope(hull[segment], hull[segment + 1]);
    return cost - (hull[segment][1] + rate * (x - hull[segment][0])) > allowance(rate);
  });
  if (!dented.includes(true)) return hull;

  const fall = (index: number): number => slope(points[index - 1], points[index]) - slope(points[index], points[index + 1]);
  const worst = points.reduce((best, _, index) => (dented[index] && fall(index) > fall(best) ? index : best), dented.indexOf(true));
  const [before, after] = [worst - 1, worst].map((index) => Number(slope(points[index], points[index + 1]).toPrecision(6)));
  return fail(
    [...at, worst],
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
    if (values.every((value) => Number(value.toFixed(decimals)) === value)) return decimals === 0 ? 0 : 10 ** -decimals;
  }
  return 0;
}
