import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Holding } from './problem.js';

const STEP = 1e-5;

/** An eigenvector of an agent's Hessian, with each coordinate measured in its typical size. */
export interface Mode {
  /** The coordinates that it may move, and by how much. */
  coordinates: number[];
  direction: number[];
  curvature: number;
}

/** The modes of a cost over some coordinates, by central differences of its gradient. */
export function modesOf(holding: Holding, coordinates: number[], sizes: number[]): Mode[] {
  if (coordinates.length === 0) return [];
  const columns = coordinates.map((j) => column(holding, j, holding.separable ? [j] : coordinates, sizes));
  if (holding.separable) return coordinates.map((j, index) => ({ coordinates: [j], direction: [1], curvature: columns[index][0] }));
  const hessian = new Matrix(columns.map((entries, j) => entries.map((entry, k) => (entry + columns[k][j]) / 2)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hessian, { assumeSymmetric: true });
  return realEigenvalues.map((curvature, index) => ({ coordinates, direction: eigenvectorMatrix.getColumn(index), curvature }));
}

function column(holding: Holding, j: number, rows: number[], sizes: number[]): number[] {
  const at = holding.x[j];
  const room = Math.min(at - holding.min[j], holding.max[j] - at);
  const size = Math.max(Math.abs(at), sizes[j]);
  // A gradient may blow up at a limit, so the step shrinks near one.
  const step = Math.min(STEP * size, room > 1e-10 * size ? room / 100 : Infinity);
  const low = holding.within(j, at - step);
  const high = holding.within(j, at + step);
  const below = holding.gradientAt(j, low).slice();
  const above = holding.gradientAt(j, high);
  return rows.map((k) => {
    const entry = ((above[k] - below[k]) / (high - low)) * sizes[j] * sizes[k];
    return Number.isFinite(entry) ? entry : 0;
  });
}
