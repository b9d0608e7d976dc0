/** A cost as a sum of convex terms in as few columns each as can be found, since tangents close in on those much sooner. */
import { EigenvalueDecomposition } from 'ml-matrix';
import { seededRandom } from '../math/random.js';
import { largestMagnitude, sum } from '../math/vector.js';
import type { Cost } from '../problem/costs/cost.js';
import { vectorOf } from '../problem/costs/vectors.js';
import type { AgentSpec } from '../solver/settings.js';
import { combination, type LinearProgram } from './linear-program.js';

/** Of the values involved. */
const ROUNDING = 1e-11;

export interface Term {
  columns: number[];
  /** Where the first tangents are taken. The term is finite at the first of these points. */
  seeds: number[][];
  at(x: number[]): { value: number; slopes: number[] };
}

export interface Terms {
  /** The coefficient of each coordinate. */
  linear: number[];
  constant: number;
  terms: Term[];
  /** Whether the first tangents are the whole cost. */
  exact: boolean;
}

const curve = (column: number, seeds: number[], at: (x: number) => [value: number, slope: number]): Term => ({
  columns: [column],
  seeds: seeds.map((seed) => [seed]),
  at([x]) {
    const [value, slope] = at(x);
    return { value, slopes: [slope] };
  },
});

/** `cost` is that of `spec` alone, and `low` to `high` a finite box within its limits. */
export function termsOf(
  program: LinearProgram,
  { cost: spec }: AgentSpec,
  cost: Cost,
  columns: number[],
  low: number[],
  high: number[],
): Terms {
  const middle = low.map((bound, t) => (bound + high[t]) / 2);
  const none = columns.map(() => 0);
  const square = (column: number, weight: number, seed: number): Term => curve(column, [seed], (x) => [weight * x * x, 2 * weight * x]);

  if (spec.type === 'quadratic') {
    const [a, b, c] = [spec.a, spec.b, spec.c].map((numbers) => [...vectorOf(numbers, columns.length)]);
    const terms = columns.flatMap((column, t) => (a[t] > 0 ? [square(column, a[t], middle[t])] : []));
    const axes = spec.Q && new EigenvalueDecomposition(spec.Q, { assumeSymmetric: true });
    axes?.realEigenvalues.forEach((weight, k, weights) => {
      if (weight <= 1e-14 * largestMagnitude(weights)) return;
      const axis = axes.eigenvectorMatrix.getColumn(k);
      const along = program.addColumn();
      program.addRow(0, 0, combination([along, ...columns], [-1, ...axis]));
      terms.push(square(along, weight, sum(axis.map((share, t) => share * middle[t]))));
    });
    return { linear: b, constant: sum(c), terms, exact: terms.length === 0 };
  }

  if (spec.type === 'piecewise-linear') {
    const { points } = spec;
    const seeds = points.slice(1).map(([x], k) => (x + points[k][0]) / 2);
    const at = (x: number): [number, number] => {
      const k = Math.max(
        0,
        points.slice(0, -1).findLastIndex(([start]) => start <= x),
      );
      const slope = (points[k + 1][1] - points[k][1]) / (points[k + 1][0] - points[k][0]);
      return [points[k][1] + slope * (x - points[k][0]), slope];
    };
    return { linear: none, constant: 0, terms: columns.map((column) => curve(column, seeds, at)), exact: true };
  }

  const whole: Term['at'] = (x) => {
    const slopes = new Float64Array(x.length);
    cost.gradient(Float64Array.from(x), slopes);
    return { value: cost.value(Float64Array.from(x)), slopes: [...slopes] };
  };
  const constant = whole(middle).value;
  const along = (t: number, x: number): [number, number] => {
    const { value, slopes } = whole(middle.with(t, x));
    return [value - constant, slopes[t]];
  };
  // A module does not say whether it is a sum of curves. The optimum is accepted only if the sum is its value there too.
  const random = seededRandom(1);
  const addsUp = (): boolean => {
    const x = low.map((bound, t) => bound + (0.01 + 0.98 * random()) * (high[t] - bound));
    const parts = [constant, ...x.map((amount, t) => along(t, amount)[0])];
    return Math.abs(sum(parts) - whole(x).value) <= ROUNDING * sum(parts.map(Math.abs));
  };
  return cost.separable || (addsUp() && addsUp() && addsUp())
    ? { linear: none, constant, terms: columns.map((column, t) => curve(column, [middle[t]], (x) => along(t, x))), exact: false }
    : { linear: none, constant: 0, terms: [{ columns, seeds: [middle], at: whole }], exact: false };
}
