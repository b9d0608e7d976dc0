/** The rows of a problem with shared constraints, in the one order that the agents and the coordinator both use. */
import { OVERFLOW } from '../problem/level.js';
import type { Requirements } from '../protocol/messages.js';
import type { RunSettings } from '../protocol/settings.js';

export interface RowLayout {
  /** Absent for a row of the balance. */
  constraint?: string;
  /** Absent for a row that adds up all coordinates. */
  coordinate?: number;
  min: number;
  max: number;
}

/** Undefined for a problem that has only its balance. */
export function requirementsOf({ constraints = [], balanced = true, dimension }: RunSettings): Requirements | undefined {
  if (constraints.length === 0) return undefined;
  const bounds = (given: number | number[], each: boolean): Float64Array =>
    Float64Array.from({ length: each ? dimension : 1 }, (_, d) =>
      Math.max(-OVERFLOW, Math.min(OVERFLOW, [given].flat()[d] ?? (given as number))),
    );
  return {
    balanced,
    constraints: constraints.map(({ name, each, min = -Infinity, max = Infinity }) => ({
      name,
      each,
      min: bounds(min, each),
      max: bounds(max, each),
    })),
  };
}

/** The balance of each coordinate, and then each constraint in turn. */
export function layoutOf(requirements: Requirements | undefined, dimension: number): RowLayout[] {
  const { balanced = true, constraints = [] } = requirements ?? {};
  const bound = (value: number): number => (Math.abs(value) < OVERFLOW ? value : value * Infinity);
  return [
    ...Array.from({ length: balanced ? dimension : 0 }, (_, coordinate) => ({ coordinate, min: 0, max: 0 })),
    ...constraints.flatMap(({ name, each, min, max }) =>
      Array.from(min, (_, d) => ({ constraint: name, coordinate: each ? d : undefined, min: bound(min[d]), max: bound(max[d]) })),
    ),
  ];
}

export const rowCount = (settings: RunSettings): number => layoutOf(requirementsOf(settings), settings.dimension).length;
