import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { scalesOf } from './coupled.js';
import { modesOf } from './curvature.js';
import { type Placement, sizeOf } from './problem.js';

/** Optima that lie closer together than this share of the typical allocation count as one. */
const DISTINCT = 1e-6;

/** Whether the slope still equals the price, to `slack`, after a small move of coordinate j up (1) or down (−1). */
function isIndifferent(placement: Placement, j: number, side: 1 | -1, price: number, size: number, slack: number): boolean {
  const at = placement.x[j] + side * DISTINCT * size;
  return at === placement.within(j, at) && side * (placement.slopeAt(j, at) - price) <= slack;
}

/** With separable costs, another optimum needs one agent that would as soon supply more, and another less. */
export function isSeparableOptimumUnique(placements: Placement[], price: number[]): boolean {
  return price.every((level, j) => {
    const size = sizeOf(placements, j);
    const [up, down] = ([1, -1] as const).map((side) =>
      placements.filter((placement) => isIndifferent(placement, j, side, level, size, 1e-13 * Math.abs(level))),
    );
    return up.length === 0 || down.length === 0 || (up.length === 1 && down.length === 1 && up[0] === down[0]);
  });
}

/**
 * With coupled costs, another optimum needs flat directions of several agents that cancel. A coordinate
 * that rests on a limit without pressing on it counts as free to move both ways, so a doubt ends as "no".
 */
export function isCoupledOptimumUnique(placements: Placement[], price: number[]): boolean {
  const { sizes, cost } = scalesOf(placements);
  const slack = (j: number, share: number): number => share * Math.max(Math.abs(price[j]), cost / sizes[j]);
  const axes = [...price.keys()];
  const flats = placements.flatMap((placement) => {
    if (placement.separable) {
      const isFlat = (j: number, side: 1 | -1): boolean => isIndifferent(placement, j, side, price[j], sizes[j], slack(j, 1e-12));
      return axes.filter((j) => isFlat(j, 1) || isFlat(j, -1)).map((j) => axes.map((k) => (k === j ? 1 : 0)));
    }
    const { x, min, max } = placement;
    const gradient = placement.gradient();
    const loose = axes.filter(
      (j) => min[j] < max[j] && ((x[j] > min[j] && x[j] < max[j]) || Math.abs(gradient[j] - price[j]) <= slack(j, 1e-9)),
    );
    const modes = modesOf(placement, loose, sizes);
    const flat = 1e-8 * Math.max(cost, ...modes.map(({ curvature }) => curvature));
    return modes.filter(({ curvature }) => curvature <= flat).map(({ direction }) => axes.map((j) => direction[loose.indexOf(j)] ?? 0));
  });
  if (flats.length === 0 || flats.length > price.length) return flats.length === 0;
  const { diagonal } = new SingularValueDecomposition(new Matrix(flats).transpose());
  return Math.min(...diagonal) > 1e-6;
}
