import type { Cost } from './cost.js';
import { Quadratic } from './quadratic.js';
import { SeparableCost } from './separable.js';
import { vectorOf } from './vectors.js';

/** The same polynomial in every coordinate, highest power first. Up to degree 2 it is a `Quadratic`. */
export function polynomial(coefficients: number[], dimension: number): Cost {
  if (coefficients.slice(0, -3).some((coefficient) => coefficient !== 0)) return new Polynomial(coefficients);
  const [a, b, c] = [0, 0, 0, ...coefficients].slice(-3).map((coefficient) => vectorOf(coefficient, dimension));
  return new Quadratic(a, b, c);
}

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

  protected height(x: number): number {
    return evaluate(this.coefficients, x);
  }

  slope(x: number): number {
    return evaluate(this.first, x);
  }

  protected curvature(x: number): number {
    return evaluate(this.second, x);
  }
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
