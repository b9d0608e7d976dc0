import type { Numbers } from '../problem/costs/cost.js';
import { costKindOf } from '../problem/costs/index.js';
import type { AgentInput } from './input.js';
import { fail, pathText, type Path } from './place.js';

/** The length of every vector, with what settled it, for messages. */
export interface Dimension {
  size: number;
  reason: string;
}

export function statedDimension(size: number): Dimension {
  return { size, reason: `the dimension is ${size}` };
}

/** The length of the first vector that is written as a list, or 1 if there is none. */
export function inferDimension(agents: readonly AgentInput[], pathOf: (position: number) => Path): Dimension {
  for (const [position, agent] of agents.entries()) {
    for (const [path, value] of vectorsOf(agent)) {
      if (Array.isArray(value)) return { size: value.length, reason: `${pathText([...pathOf(position), ...path])} has ${value.length}` };
    }
  }
  return statedDimension(1);
}

function* vectorsOf(agent: AgentInput): Generator<[Path, unknown]> {
  for (const key of ['demand', 'min', 'max', 'start'] as const) yield [[key], agent[key]];
  if (costKindOf(agent.cost).byCoordinate) {
    for (const [key, value] of Object.entries(agent.cost)) yield [['cost', key], value];
  }
  for (const [name, coefficients] of Object.entries(agent.uses ?? {})) yield [['uses', name], coefficients];
  if (Array.isArray(agent.profile)) for (const [period, demand] of agent.profile.entries()) yield [['profile', period], demand];
}

export function checkLength(value: unknown, dimension: Dimension, at: Path): void {
  if (!Array.isArray(value) || value.length === dimension.size) return;
  const entries = value.length === 1 ? '1 entry' : `${value.length} entries`;
  fail(at, `has ${entries}, but ${dimension.reason}; all lists need the same length, and a single number stands for a whole list`);
}

/** Checks the length, and turns −0 into 0 as JSON and MessagePack do, so that every process holds the same bits. */
export function sized(value: Numbers, dimension: Dimension, at: Path): Numbers {
  checkLength(value, dimension, at);
  return Array.isArray(value) ? value.map((entry) => entry + 0) : value + 0;
}

export function vector(value: Numbers, dimension: Dimension, at: Path): number[] {
  const checked = sized(value, dimension, at);
  return Array.isArray(checked) ? checked : new Array<number>(dimension.size).fill(checked);
}
