/** The sums of the demands and of the limits, which the coordinator learns without any one agent's. */
import { sum, sumVectors } from '../math/vector.js';
import { rough } from '../problem/level.js';
import { sumTerms, unitFor } from '../protocol/masked-sum.js';
import type { Message, Scales } from '../protocol/messages.js';

/** A demand that passes the limits by less than this share of the amounts added up is rounding. */
const FEASIBLE = 1e-12;

export type TotalsRequest = NonNullable<Message<'collect'>['totals']>;

/** By coordinate. A sum of limits is exact wherever it could bind, and otherwise merely far from the demand. */
export interface Totals {
  demand: number[];
  min?: number[];
  max?: number[];
}

/** A limit beyond four times all the demands together lets one agent balance the swarm alone, so it can be clipped there. */
export function totalsRequest(scales: readonly Scales[], limited: boolean): TotalsRequest {
  const within = 4 * sum(scales.map(({ bound }) => rough.fromLevel(bound))) || 1;
  return { unit: unitFor(scales.length * within), limitsWithin: limited ? within : undefined };
}

export function totalsOf(results: readonly Message<'result'>[], { unit, limitsWithin }: TotalsRequest, dimension: number): Totals {
  const sums = sumTerms(
    results.map(({ terms }) => terms!),
    unit,
  );
  const part = (position: number): number[] => sums.slice(position * dimension, (position + 1) * dimension);
  return limitsWithin === undefined ? { demand: part(0) } : { demand: part(0), min: part(1), max: part(2) };
}

/** Σ |X| by coordinate. */
export function volumesOf(results: readonly Message<'result'>[], dimension: number): number[] {
  return sumVectors(
    results.map(({ allocation }) => allocation.map(Math.abs)),
    dimension,
  );
}

export interface Room {
  /** By coordinate, the demand above the sum of the upper limits, or (negative) below that of the lower. */
  shortfall: number[];
  /** By coordinate, 1 where the demand is just the sum of the upper limits, and −1 where it is that of the lower. */
  atLimit: number[];
}

export function roomOf({ demand, min, max }: Totals, volumes: readonly number[]): Room {
  const beyond = (limits: number[] | undefined, side: number): number[] =>
    demand.map((amount, d) => {
      const excess = limits ? side * (amount - limits[d]) : -Infinity;
      return Math.abs(excess) > FEASIBLE * (Math.abs(amount) + volumes[d]) ? excess : 0;
    });
  const [above, below] = [beyond(max, 1), beyond(min, -1)];
  return {
    shortfall: demand.map((_, d) => Math.max(0, above[d]) - Math.max(0, below[d])),
    atLimit: demand.map((_, d) => (above[d] === 0 ? 1 : below[d] === 0 ? -1 : 0)),
  };
}

/** Σ (X − v), which is Σ X − Σ C for as long as the flows cancel. It serves where the totals cannot be had. */
export function excessOf(results: readonly Message<'result'>[], dimension: number): number[] {
  return sumVectors(
    results.flatMap(({ excess }) => (excess ? [excess] : [])),
    dimension,
  );
}
