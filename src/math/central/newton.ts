import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { crossing } from './crossing.js';
import { type Mode, modesOf } from './curvature.js';
import type { Holding } from './problem.js';

/** Flat modes get this share of the typical curvature, which makes their step long but finite. */
const LEAST_CURVATURE = 1e-10;
/** A line search ends once the slope along the line has fallen to this share of what it was. */
const SLOPE_LEFT = 1e-6;
/** How many Newton steps long a line search may be. */
const LONGEST = 100;

/** The units of a problem: a quantity for each coordinate, and a cost. */
export interface Scales {
  sizes: number[];
  cost: number;
}

/**
 * One Newton step on the coordinates that are off their limits, which keeps every total as it is.
 * Returns whether a limit cut it short. `price` is an estimate, subtracted from gradients to keep their digits.
 */
export function newtonStep(holdings: Holding[], price: number[], scales: Scales): boolean {
  const moves = direction(holdings, price, scales);
  const origins = holdings.map(({ x }) => x.slice());
  const lengthsToLimit = holdings.map(({ x, min, max }, i) =>
    moves[i].map((move, j) => (move === 0 ? Infinity : ((move < 0 ? min[j] : max[j]) - x[j]) / move)),
  );
  const longest = lengthsToLimit.reduce((least, lengths) => Math.min(least, ...lengths), LONGEST);

  const moveTo = (length: number): number => {
    let slope = 0;
    holdings.forEach((holding, i) => {
      moves[i].forEach((move, j) => {
        holding.x[j] = holding.within(j, origins[i][j] + (length < lengthsToLimit[i][j] ? length : Infinity) * move);
      });
      const gradient = holding.gradient();
      moves[i].forEach((move, j) => (slope += move && move * (gradient[j] - price[j])));
    });
    return Number.isNaN(slope) ? Infinity : slope;
  };

  const descent = moveTo(0);
  if (!(descent < 0)) return false;
  const flattened = (slope: number): number => (Math.abs(slope) <= -descent * SLOPE_LEFT ? 0 : slope);
  const length = crossing((at) => flattened(moveTo(at)), 0, 1, 0, longest, Infinity);
  moveTo(length);
  return length === longest && length < LONGEST;
}

/** Each agent's move is H⁻¹(p − gradient), for the one price p at which the moves cancel. */
function direction(holdings: Holding[], price: number[], { sizes, cost }: Scales): Float64Array[] {
  const dimension = price.length;
  const free = holdings.map(({ x, min, max }) => [...x.keys()].filter((j) => x[j] > min[j] && x[j] < max[j]));
  const modes = holdings.map((holding, i) => {
    const own = modesOf(holding, free[i], sizes);
    const stiffest = holding.separable ? 0 : Math.max(0, ...own.map(({ curvature }) => curvature));
    const least = LEAST_CURVATURE * Math.max(cost, stiffest / 100);
    return own.map((mode) => ({ ...mode, curvature: Math.max(mode.curvature, least) }));
  });
  const forces = holdings.map((holding) => holding.gradient().map((slope, j) => (price[j] - slope) * sizes[j]));
  const moves = modes.map((own, i) => respond(own, forces[i], new Float64Array(dimension)));

  const response = Matrix.zeros(dimension, dimension);
  for (const { coordinates, direction, curvature } of modes.flat()) {
    coordinates.forEach((j, row) => {
      coordinates.forEach((k, column) => response.set(j, k, response.get(j, k) + (direction[row] * direction[column]) / curvature));
    });
  }
  const inverse = new EigenvalueDecomposition(response, { assumeSymmetric: true });
  const noise = Number.EPSILON * Math.max(...inverse.realEigenvalues);
  const priceModes = inverse.realEigenvalues
    .map((curvature, index) => ({ coordinates: [...price.keys()], direction: inverse.eigenvectorMatrix.getColumn(index), curvature }))
    .filter(({ curvature }) => curvature > noise);
  // Flat modes make the system ill-conditioned, so one correction of the price leaves some imbalance.
  for (let pass = 0; pass < 4; pass++) {
    const shortage = Float64Array.from(price, (_, j) => -moves.reduce((sum, move) => sum + move[j], 0));
    const correction = respond(priceModes, shortage, new Float64Array(dimension));
    modes.forEach((own, i) => respond(own, correction, moves[i]));
  }
  return balanced(moves, sizes);
}

/** Adds to `move` what `force` does to each mode. */
function respond(modes: Mode[], force: Float64Array, move: Float64Array): Float64Array {
  for (const { coordinates, direction, curvature } of modes) {
    const amount = coordinates.reduce((sum, j, index) => sum + direction[index] * force[j], 0) / curvature;
    coordinates.forEach((j, index) => (move[j] += amount * direction[index]));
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
