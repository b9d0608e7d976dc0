/** Where costs tie there are many optima, and an allocation is held against the nearest. */
import { clamp, sum } from '../math/vector.js';
import { crossing } from '../verify/central/crossing.js';
import { type CentralAgent, placementsAt, sizeOf } from '../verify/central/problem.js';

/** Slopes this close to the price are equal to it but for rounding. */
const TIE = 1e-12;
/** In typical allocations: an agent that is indifferent this far is so without end. */
const HORIZON = 1e12;

export type Projection = (allocation: readonly number[][]) => number[][];

/** The optima are the allocations that meet the demand, with each agent where its slope is the price. Undefined unless costs are separable. */
export function projectionOnOptima(agents: readonly CentralAgent[], optimum: number[][], price: readonly number[]): Projection | undefined {
  const placements = placementsAt(agents, optimum);
  if (!placements.every(({ separable }) => separable)) return undefined;
  const coordinates = price.map((level, j) => {
    const size = sizeOf(placements, j);
    const ranges = placements.map((own) => {
      const passes = (side: number) => (x: number) => (side * (own.slopeAt(j, x) - level) > TIE * Math.abs(level) ? side : -side);
      const end = (side: number): number => crossing(passes(side), own.x[j], size, own.min[j], own.max[j], HORIZON * size);
      return [Math.min(end(-1), own.x[j]), Math.max(end(1), own.x[j])] as const;
    });
    return { size, ranges, demand: sum(optimum.map((x) => x[j])) };
  });
  return (allocation) => {
    const columns = coordinates.map(({ size, ranges, demand }, j) => {
      const moved = (shift: number): number[] => ranges.map(([low, high], i) => clamp(allocation[i][j] + shift, low, high));
      const far = HORIZON * size;
      return moved(crossing((shift) => sum(moved(shift)) - demand, 0, size, -far, far, far));
    });
    return allocation.map((_, i) => columns.map((column) => column[i]));
  };
}
