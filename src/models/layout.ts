/** The rows of a problem with shared constraints, in the one order that the agents and the coordinator both use. */
import type { FormRow } from '../problem/form.js';
import type { ProblemSpec, SharedSpec } from '../problem/spec.js';
import { checkDimension } from '../protocol/violation.js';
import { flag, list, struct, text, type ValueOf, vector } from '../protocol/wire/fields.js';
import { OVERFLOW } from '../protocol/wire/level.js';
import type { Place } from './placement.js';

/** The shared constraints, with bounds for each of their rows. */
export const requirements = struct({ balanced: flag, constraints: list(struct({ name: text, each: flag, min: vector, max: vector })) });

export type Requirements = ValueOf<typeof requirements>;

export interface RowLayout {
  /** Absent for a row of the balance. */
  constraint?: string;
  /** Absent for a row that adds up all coordinates. */
  coordinate?: number;
  min: number;
  max: number;
}

/** Undefined for a problem that has only its balance. */
export function requirementsOf({ constraints = [], balanced = true, dimension }: SharedSpec): Requirements | undefined {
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

/** An agent's rows. Of each constraint it takes the slack, and has the links, that `placeOf` gives. */
export function sharedRowsOf(
  { uses = {}, demand }: ProblemSpec,
  requirements: Requirements | undefined,
  placeOf: (constraint: string) => Place = () => ({ sharers: 1 }),
): FormRow[] {
  for (const { each, min, max } of requirements?.constraints ?? []) checkDimension(each ? demand.length : 1, min, max);
  return layoutOf(requirements, demand.length).map(({ constraint, coordinate, min, max }, block) => {
    const first = coordinate ?? 0;
    if (constraint === undefined) return { columns: [first], coefficients: [1], min, max, demand: demand[first], balances: true, block };
    const all = Object.hasOwn(uses, constraint) ? uses[constraint] : [];
    const coefficients = coordinate === undefined ? all : all.slice(first, first + 1);
    const { sharers, links } = placeOf(constraint);
    const part = (bound: number): number => (sharers === 0 ? 0 : bound / sharers);
    return {
      columns: coefficients.map((_, k) => first + k),
      coefficients,
      min: part(min),
      max: part(max),
      demand: 0,
      block,
      constraint,
      links,
    };
  });
}
