import { allFinite, clamp, largestMagnitude } from '../../math/vector.js';
import type { Cost, Limits } from './cost.js';
import { type CostChecks, defineCost } from './kind.js';
import type { Slopes } from './scalar-prox.js';
import { isFree } from './vectors.js';

/** Relative to the largest entry: what rounding may do to a matrix that was computed elsewhere. */
const ROUNDING = 1e-10;

/** Σ (a x² + b x + c) by coordinate, plus xᵀQx. */
export const quadratic = defineCost({
  type: 'quadratic',
  keys: ({ numbers, finite, boundedList, limits: { matrixSide } }) => ({
    a: numbers.optional(),
    b: numbers.optional(),
    c: numbers.optional(),
    Q: boundedList(boundedList(finite, 'numbers', 1, matrixSide), 'rows', 1, matrixSide).optional(),
  }),
  byCoordinate: true,
  resolve({ type, a, b = 0, c = 0, Q }, check) {
    if (a === undefined && !Q) check.fail(['a'], 'is missing; give a or a matrix Q, or use the type "linear"');
    return {
      type,
      a: check.convex('a', a ?? 0),
      b: check.vector('b', b),
      c: check.vector('c', c),
      ...(Q && { Q: convexMatrix(Q, check) }),
    };
  },
  async build({ a, b, c, Q }, { vector }) {
    if (!Q) return new Quadratic(vector(a), vector(b), vector(c));
    const { MatrixQuadratic } = await import('./matrix-quadratic.js');
    return new MatrixQuadratic(Q, vector(a), vector(b), vector(c));
  },
  lacksStrongConvexity: ({ a, Q }, j) => !Q && (typeof a === 'number' ? a : a[j]) === 0,
});

/** The form without Q, with a ≥ 0. */
export class Quadratic implements Cost, Slopes {
  readonly separable = true;
  readonly lipschitz: number;
  private readonly constant: number;

  constructor(
    private readonly a: Float64Array,
    private readonly b: Float64Array,
    c: Float64Array,
  ) {
    this.lipschitz = 2 * largestMagnitude(a);
    this.constant = c.reduce((sum, term) => sum + term, 0);
  }

  value(x: Float64Array): number {
    const { a, b } = this;
    let sum = this.constant;
    for (let j = 0; j < x.length; j++) sum += (a[j] * x[j] + b[j]) * x[j];
    return sum;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    const { a, b } = this;
    for (let j = 0; j < x.length; j++) out[j] = 2 * a[j] * x[j] + b[j];
  }

  slope(x: number, j: number): number {
    return 2 * this.a[j] * x + this.b[j];
  }

  curvatures(_x: Float64Array, _limits: Limits, out: Float64Array): void {
    for (let j = 0; j < out.length; j++) out[j] = 2 * this.a[j];
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    const { a, b } = this;
    const { min, max } = limits;
    for (let j = 0; j < x.length; j++) {
      // price − b comes first: it is exact near a tie, where a long reach would magnify any rounding.
      x[j] = clamp((anchor[j] + reach[j] * (price[j] - b[j])) / (1 + 2 * a[j] * reach[j]), min[j], max[j]);
    }
    return allFinite(x);
  }

  compliance(x: Float64Array, limits: Limits): number {
    const { a } = this;
    let least = Infinity;
    for (let j = 0; j < x.length; j++) if (a[j] > 0 && a[j] < least && isFree(x, j, limits)) least = a[j];
    return 0.5 / least;
  }
}

/** The matrix made exactly symmetric, once it is known to be symmetric and positive semidefinite to rounding. */
function convexMatrix(Q: number[][], check: CostChecks): number[][] {
  check.square('Q', Q);
  const largest = Q.reduce((most, row) => row.reduce((inRow, entry) => Math.max(inRow, Math.abs(entry)), most), 0);
  const symmetric = Q.map((row, i) =>
    row.map((entry, j) => {
      const mirror = Q[j][i];
      if (Math.abs(entry - mirror) > ROUNDING * largest) {
        check.fail(['Q', i, j], `is ${entry}, but Q[${j}][${i}] is ${mirror}; Q must be symmetric, so give both their mean`);
      }
      return (entry === mirror ? entry : entry / 2 + mirror / 2) + 0;
    }),
  );
  if (largest === 0) return symmetric;

  const shifted = symmetric.map((row, i) => row.map((entry, j) => entry / largest + (i === j ? ROUNDING : 0)));
  if (!check.isPositiveDefinite(shifted)) {
    check.fail(['Q'], 'has a negative eigenvalue, so the cost is not convex; Q must be positive semidefinite');
  }
  return symmetric;
}
