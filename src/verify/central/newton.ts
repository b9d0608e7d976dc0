import { crossing } from './crossing.js';
import { type Mode, modesOf } from './curvature.js';
import { newtonDirection } from './newton-direction.js';
import type { Placement, Magnitudes } from './problem.js';

const MAX_STEPS = 50;
/** Flat modes get this share of the typical curvature, which makes their step long but finite. */
const LEAST_CURVATURE = 1e-10;
/** A line search ends once the slope along the line has fallen to this share of what it was. */
const SLOPE_LEFT = 1e-6;
/** How many Newton steps long a line search may be. */
const LONGEST = 100;

/**
 * Takes Newton steps that keep every total as it is, for as long as each brings one more coordinate to rest
 * on a limit or a kink. `price` is an estimate, subtracted from gradients to keep their digits.
 */
export function descend(placements: Placement[], price: number[], scales: Magnitudes): void {
  const counts = placements.map(() => Infinity);
  const modes: Mode[][] = [];
  for (let step = 0; step < MAX_STEPS; step++) {
    let changed = false;
    placements.forEach((placement, i) => {
      const smooth = smoothCoordinates(placement, scales);
      if (smooth.length >= counts[i]) return;
      changed = true;
      counts[i] = smooth.length;
      modes[i] = curvedModes(placement, smooth, scales);
    });
    if (!changed) return;
    searchLine(placements, price, newtonDirection(placements, modes, price, scales.sizes));
  }
}

/** The coordinates that are on neither a limit nor a kink. */
function smoothCoordinates(placement: Placement, { sizes, cost }: Magnitudes): number[] {
  const { x, min, max } = placement;
  return [...x.keys()].filter((j) => {
    if (x[j] <= min[j] || x[j] >= max[j]) return false;
    const step = 1e-14 * Math.max(Math.abs(x[j]), sizes[j]);
    const rise = (halfWidth: number): number => placement.slopeAt(j, x[j] + halfWidth) - placement.slopeAt(j, x[j] - halfWidth);
    // Across a kink the slope rises by as much over a tiny step as over a longer one.
    const jump = rise(step);
    return jump * sizes[j] <= 1e-12 * cost || jump < rise(1e4 * step) / 2;
  });
}

function curvedModes(placement: Placement, coordinates: number[], { sizes, cost }: Magnitudes): Mode[] {
  const modes = modesOf(placement, coordinates, sizes);
  // The error of the differences grows with the largest curvature that they mix in.
  const stiffest = placement.separable ? 0 : Math.max(0, ...modes.map(({ curvature }) => curvature));
  const least = LEAST_CURVATURE * Math.max(cost, stiffest / 100);
  return modes.map((mode) => ({ ...mode, curvature: Math.max(mode.curvature, least) }));
}

/** Moves to the least total cost along `moves`, judged by slopes, since values lose half the digits. */
function searchLine(placements: Placement[], price: number[], moves: Float64Array[]): void {
  const origins = placements.map(({ x }) => x.slice());
  const lengthsToLimit = placements.map(({ x, min, max }, i) =>
    moves[i].map((move, j) => (move === 0 ? Infinity : ((move < 0 ? min[j] : max[j]) - x[j]) / move)),
  );
  const longest = lengthsToLimit.reduce((least, lengths) => Math.min(least, ...lengths), LONGEST);

  const moveTo = (length: number): number => {
    let slope = 0;
    placements.forEach((placement, i) => {
      moves[i].forEach((move, j) => {
        placement.x[j] = placement.within(j, origins[i][j] + (length < lengthsToLimit[i][j] ? length : Infinity) * move);
      });
      const gradient = placement.gradient();
      moves[i].forEach((move, j) => (slope += move && move * (gradient[j] - price[j])));
    });
    return Number.isNaN(slope) ? Infinity : slope;
  };

  const descent = moveTo(0);
  if (!(descent < 0)) return;
  const flattened = (slope: number): number => (Math.abs(slope) <= -descent * SLOPE_LEFT ? 0 : slope);
  moveTo(crossing((length) => flattened(moveTo(length)), 0, 1, 0, longest, Infinity));
}
