/** Polynomials here are coefficients, highest power first, with no leading zero. */
import { fail, type Path } from '../place.js';

/** Relative to the terms that are summed: how far below 0 a curvature may round. */
const ROUNDING = 1e-12;

/** The coefficients without leading zeros, once the curvature is known not to be negative within any coordinate's limits. */
export function convexPolynomial(given: number[], min: number[], max: number[], at: Path): number[] {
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
    fail(at, `the polynomial is not convex ${place}; change it (the highest power comes first), or set min and max to where it is convex`);
  });
  return coefficients;
}

function evaluate(polynomial: number[], x: number): number {
  return polynomial.reduce((sum, coefficient) => sum * x + coefficient);
}

function derivative(polynomial: number[]): number[] {
  return polynomial.slice(0, -1).map((coefficient, index) => coefficient * (polynomial.length - 1 - index));
}

/** In ascending order. Between turning points a polynomial is monotone, so bisection finds them all. */
function signChanges(polynomial: number[]): number[] {
  if (polynomial.length < 2) return [];
  const cauchyBound = 1 + Math.max(...polynomial.map((coefficient) => Math.abs(coefficient / polynomial[0])));
  const bound = Math.min(2 * cauchyBound, Number.MAX_VALUE);
  const fences = [-bound, ...signChanges(derivative(polynomial)), bound];
  const negative = (x: number): boolean => evaluate(polynomial, x) < 0;
  return fences.slice(1).flatMap((high, index) => {
    let low = fences[index];
    const startsNegative = negative(low);
    if (startsNegative === negative(high)) return [];
    for (let middle = low / 2 + high / 2; middle > low && middle < high; middle = low / 2 + high / 2) {
      if (negative(middle) === startsNegative) low = middle;
      else high = middle;
    }
    return [high];
  });
}
