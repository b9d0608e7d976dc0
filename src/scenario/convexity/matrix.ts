import { createRequire } from 'node:module';
import type * as MlMatrix from 'ml-matrix';
import { fail, type Path } from '../place.js';

/** Relative to the largest entry: what rounding may do to a matrix that was computed elsewhere. */
const ROUNDING = 1e-10;

/** The square matrix made exactly symmetric, once it is known to be symmetric and positive semidefinite to rounding. */
export function convexMatrix(Q: number[][], at: Path): number[][] {
  const largest = Q.reduce((most, row) => row.reduce((inRow, entry) => Math.max(inRow, Math.abs(entry)), most), 0);
  const symmetric = Q.map((row, i) =>
    row.map((entry, j) => {
      const mirror = Q[j][i];
      if (Math.abs(entry - mirror) > ROUNDING * largest) {
        fail([...at, i, j], `is ${entry}, but Q[${j}][${i}] is ${mirror}; Q must be symmetric, so give both their mean`);
      }
      return (entry === mirror ? entry : entry / 2 + mirror / 2) + 0;
    }),
  );
  if (largest === 0) return symmetric;

  // Loaded here, since most scenarios have no matrix and every process would pay for it at start-up.
  const { CholeskyDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof MlMatrix;
  const shifted = symmetric.map((row, i) => row.map((entry, j) => entry / largest + (i === j ? ROUNDING : 0)));
  if (!new CholeskyDecomposition(shifted).isPositiveDefinite()) {
    fail(at, 'has a negative eigenvalue, so the cost is not convex; Q must be positive semidefinite');
  }
  return symmetric;
}
