import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Placement } from './problem.js';

const STEP = 1e-5;

/** An eigenvector of an agent's Hessian, with each coordinate measured in its typical size. */
export interface Mode {
  /** The coordinates that it may move, and by how much. */
  coordinates: number[];
  direction: number[];
  curvature: number;
}

/** The modes of a cost over some coordinates, by central differences of its gradient. */
export function modesOf(placement: Placement, coordinates: number[], sizes: number[]): Mode[] {
  if (coordinates.length === 0) return [];
  const columns = coordinates.map((j) => column(placement, j, placement.separable ? [j] : coordinates, sizes));
  if (placement.separable) return coordinates.map((j, index) => ({ coordinates: [j], direction: [1], curvature: columns[index][0] }));
  const hessian = new Matrix(columns.map((entries, j) => entries.map((entry, k) => (entry + columns[k][j]) / 2)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hessian, { assumeSymmetric: true });
  return realEigenvalues.map((curvature, index) => ({ coordinates, direction: eigenvectorMatrix.getColumn(index), curvature }));
}

function column(placement: Placement, j: number, rows: number[], sizes: number[]): number[] {
  const at = placement.x[j];
  const room = Math.min(at - placement.min[j], placement.max[j] - at);
  const size = Math.max(Math.abs(at), sizes[j]);
  // A gradient may blow up at a limit, so the step shrinks near one.
  const step = Math.min(STEP * size, room > 1e-10 * size ? room / 100 : Infinity);
  const low = placement.within(j, at - step);
  const high = placement.within(j, at + step);
  const below = placement.gradientAt(j, low).slice();
  const above = placement.gradientAt(j, high);
  return rows.map((k) => {
    const entry = ((above[k] - below[k]) / (high - low)) * sizes[j] * sizes[k];
    return Number.isFinite(entry) ? entry : 0;
  });
}
