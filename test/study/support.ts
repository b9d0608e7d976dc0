import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { scratch } from '../support/programs.js';

export const CURVATURES = [0.5, 0.8, 0.3, 0.6];
export const SLOPES = [1, -0.5, 0.2, 2];
export const DEMANDS = [3, 1, 4, 2];
export const GRAPHS = [
  [
    ['a', 'b'],
    ['b', 'c'],
    ['c', 'd'],
    ['d', 'a'],
  ],
  [
    ['a', 'c'],
    ['c', 'b', 0.5],
    ['b', 'd'],
  ],
];

/** Four agents with costs a x² + b x, on two graphs in turn. `agent` adds to each by position. */
export function smallInput(rest = {}, agent = () => ({})) {
  const agents = [...'abcd'].map((id, i) => ({
    id,
    cost: { type: 'quadratic', a: CURVATURES[i], b: SLOPES[i] },
    demand: DEMANDS[i],
    ...agent(i),
  }));
  return { name: 'small', agents, topology: { graphs: GRAPHS, switching: 'cyclic' }, ...rest };
}

export const small = (rest, agent) => resolveScenario(smallInput(rest, agent));

/** By equal marginal costs. */
export function smallOptimum(members = [0, 1, 2, 3], scale = 1) {
  const total = (term) => members.reduce((sum, i) => sum + term(i), 0);
  const price = total((i) => scale * DEMANDS[i] + SLOPES[i] / (2 * CURVATURES[i])) / total((i) => 1 / (2 * CURVATURES[i]));
  return members.map((i) => (price - SLOPES[i]) / (2 * CURVATURES[i]));
}

export const relativeError = (x, truth) => Math.hypot(...x.map((value, i) => value - truth[i])) / Math.hypot(...truth);

export async function traced(scenario) {
  const rows = [];
  const result = await simulateScenario(scenario, { onTrace: (row) => rows.push(row) });
  return { rows, result };
}

export function saved(input) {
  const file = join(scratch(), 'scenario-file.json');
  writeFileSync(file, JSON.stringify(input));
  return file;
}
