/** Polynomials here are lists of coefficients, highest power first as in MATPOWER. */
import { type CostChecks, defineCost } from './kind.js';
import { Quadratic } from './quadratic.js';
import { SeparableCost } from './separable.js';

/** Relative to the terms that are summed: how far below 0 a curvature may round. */
const ROUNDING = 1e-12;

/** The same polynomial in every coordinate. Up to degree 2 it is built as a `Quadratic`. */
export const polynomial = defineCost({
  type: 'polynomial',
  keys: ({ finite, boundedList, limits }) => ({
    coefficients: boundedList(finite, 'numbers, highest power first', 1, limits.polynomialDegree + 1),
  }),
  resolve: ({ type, coefficients }, check) => ({ type, coefficients: convexPolynomial(coefficients, check) }),
  build({ coefficients }, { vector }) {
    if (exceedsDegree(coefficients, 2)) return new Polynomial(coefficients);
    const [a, b, c] = [0, 0, 0, ...coefficients].slice(-3).map(vector);
    return new Quadratic(a, b, c);
  },
  lacksStrongConvexity: ({ coefficients }) => !exceedsDegree(coefficients, 1),
});

/** Convex only between the agent's limits, which the search for the proximal step never leaves. */
class Polynomial extends SeparableCost {
  readonly lipschitz = Infinity;
  private readonly first: number[];
  private readonly second: number[];

  constructor(private readonly coefficients: number[]) {
    super();
    this.first = derivative(coefficients);
    this.second = derivative(this.first);
  }

  protected valueAt(x: number): number {
    return evaluate(this.coefficients, x);
  }

  slope(x: number): number {
    return evaluate(this.first, x);
  }

  protected curvature(x: number): number {
    return evaluate(this.second, x);
  }
}

function exceedsDegree(coefficients: number[], degree: number): boolean {
  return coefficients.slice(0, -1 - degree).some((coefficient) => coefficient !== 0);
}

function derivative(coefficients: number[]): number[] {
  const degree = coefficients.length - 1;
  return coefficients.slice(0, -1).map((coefficient, index) => coefficient * (degree - index));
}

function evaluate(coefficients: number[], x: number): number {
  let sum = coefficients[0];
  for (let index = 1; index < coefficients.length; index++) sum = sum * x + coefficients[index];
  return sum;
}

/** The coefficients without leading zeros, once the curvature is known not to be negative within any coordinate's limits. */
function convexPolynomial(given: number[], { min, max, fail }: CostChecks): number[] {
  const first = given.findIndex((coefficient) => coefficient !== 0);
  const coefficients = first < 0 ? [0] : given.slice(first).map((coefficient) => coefficient + 0);
  const curvature = derivative(derivative(coefficients));
  if (curvature.length === 0) return coefficients;

  const magnitudes = curvature.map(Math.abs);
  const bendsDown = (x: number): boolean => {
    const value = evaluate(curvature, x);
    return value === -Infinity || value < -ROUNDING * evaluate(magnitudes, Math.abs(x));
  };
  // The least curvature on an interval is at one of its ends or at a turning point.
  const dips = signChanges(derivative(curvature)).filter(bendsDown);
  min.forEach((low, coordinate) => {
    const high = max[coordinate];
    if (low === high) return;
    const where = dips.find((x) => x > low && x < high) ?? [low, high].find(bendsDown);
    if (where === undefined) return;
    const place = Number.isFinite(where) ? `at x = ${Number(where.toPrecision(6))}` : `as x goes to ${where}`;
    fail(
      ['coefficients'],
      `the polynomial is not convex ${place}; change it (the highest power comes first), or set min and max to where it is convex`,
    );
  });
  return coefficients;
}

/** In ascending order, for a polynomial with no leading zero. Between turning points a polynomial is monotone, so bisection finds them all. */
function signChanges(coefficients: number[]): number[] {
  if (coefficients.length < 2) return [];
  const cauchyBound = 1 + Math.max(...coefficients.map((coefficient) => Math.abs(coefficient / coefficients[0])));
  const bound = Math.min(2 * cauchyBound, Number.MAX_VALUE);
  const breakpoints = [-bound, ...signChanges(derivative(coefficients)), bound];
  const negative = (x: number): boolean => evaluate(coefficients, x) < 0;
  return breakpoints.slice(1).flatMap((high, index) => {
    let low = breakpoints[index];
    const startsNegative = negative(low);
    if (startsNegative === negative(high)) return [];
    for (let middle = low / 2 + high / 2; middle > low && middle < high; middle = low / 2 + high / 2) {
      if (negative(middle) === startsNegative) low = middle;
      else high = middle;
    }
    return [high];
  });
}
