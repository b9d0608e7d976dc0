import { createRequire } from 'node:module';
import type * as MlMatrix from 'ml-matrix';
import type { EigenvalueSolver } from './spectrum.js';

/** ml-matrix loads with the first call, which only the paper's step on a small swarm ever makes. */
export const eigenvalues: EigenvalueSolver = (matrix) => {
  const { EigenvalueDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof MlMatrix;
  return new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues;
};
