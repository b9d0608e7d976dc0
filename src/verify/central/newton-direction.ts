import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Mode } from './curvature.js';
import type { Placement } from './problem.js';

/** Each agent's move is H⁻¹(p − gradient), for the one price p at which the moves cancel. */
export function newtonDirection(placements: Placement[], modes: Mode[][], price: number[], sizes: number[]): Float64Array[] {
  const dimension = price.length;
  const forces = placements.map((placement) => placement.gradient().map((slope, j) => (price[j] - slope) * sizes[j]));
  const moves = modes.map((own, i) => respond(own, forces[i], new Float64Array(dimension)));

  const priceModes = modesOfSupply(modes.flat(), dimension);
  // Flat modes make the system ill-conditioned, so one correction of the price leaves some imbalance.
  for (let pass = 0; pass < 4; pass++) {
    const shortage = Float64Array.from(price, (_, j) => -moves.reduce((sum, move) => sum + move[j], 0));
    const correction = respond(priceModes, shortage, new Float64Array(dimension));
    modes.forEach((own, i) => respond(own, correction, moves[i]));
  }
  return balanced(moves, sizes);
}

/** The modes of Σ H⁻¹, which says how the total supply follows the price. */
function modesOfSupply(modes: Mode[], dimension: number): Mode[] {
  const rows = Array.from({ length: dimension }, () => new Float64Array(dimension));
  for (const { coordinates, direction, curvature } of modes) {
    for (let j = 0; j < coordinates.length; j++) {
      const row = rows[coordinates[j]];
      const weight = direction[j] / curvature;
      for (let k = 0; k < coordinates.length; k++) row[coordinates[k]] += weight * direction[k];
    }
  }
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(rows), { assumeSymmetric: true });
  const noise = Number.EPSILON * Math.max(...realEigenvalues);
  return realEigenvalues
    .map((curvature, index) => ({ coordinates: [...rows.keys()], direction: eigenvectorMatrix.getColumn(index), curvature }))
    .filter(({ curvature }) => curvature > noise);
}

/** Adds to `move` what `force` does to each mode. */
function respond(modes: Mode[], force: Float64Array, move: Float64Array): Float64Array {
  for (const { coordinates, direction, curvature } of modes) {
    let push = 0;
    for (let j = 0; j < coordinates.length; j++) push += direction[j] * force[coordinates[j]];
    for (let j = 0; j < coordinates.length; j++) move[coordinates[j]] += (push / curvature) * direction[j];
  }
  return move;
}

/** Restores the units, and lets the largest move in each coordinate absorb what is left of the imbalance. */
function balanced(moves: Float64Array[], sizes: number[]): Float64Array[] {
  sizes.forEach((size, j) => {
    for (const move of moves) move[j] *= size;
    const largest = moves.reduce((best, move) => (Math.abs(move[j]) > Math.abs(best[j]) ? move : best));
    largest[j] = -moves.reduce((sum, move) => (move === largest ? sum : sum + move[j]), 0);
  });
  return moves;
}
