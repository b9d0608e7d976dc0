import { EigenvalueDecomposition, Matrix } from 'ml-matrix';

/** The eigenvalues of the rows and columns `members` of a symmetric matrix stored by rows. */
export function eigenvalues(matrix: Float64Array, dimension: number, members: number[]): number[] {
  if (members.length === 0) return [];
  const block = new Matrix(members.map((row) => members.map((column) => matrix[row * dimension + column])));
  return new EigenvalueDecomposition(block, { assumeSymmetric: true }).realEigenvalues;
}

/** 1 / the least curvature, among those above `noise` times the largest; 0 if there is none. */
export function complianceOf(curvatures: number[], noise: number): number {
  const flat = noise * Math.max(0, ...curvatures);
  return 1 / Math.min(...curvatures.filter((curvature) => curvature > flat));
}
