import { expect, test } from 'vitest';
import { SharedCoupling } from '../../src/local/shared-coupling.js';
import { vector } from '../costs/support.js';
import { CURVED_COSTS, PIECEWISE_COSTS, TIES } from '../support/horizon-problems.js';
import { checkLongReaches, checkSharedSteps, loaded, solveGrid } from './checks.js';

const cases = [...PIECEWISE_COSTS, ...CURVED_COSTS].flatMap((kind) => ['none', ...TIES].map((tie) => [kind, tie]));

test.each(cases.map((names, index) => [...names, index]))(
  'a %s cost with %s steps exactly within shared rows, from its state alone',
  async (kind, tie, index) => {
    for (const periods of [1, 12]) expect(await checkSharedSteps(100 * index + periods, kind, tie, periods)).not.toContain(false);
  },
);

test.each(PIECEWISE_COSTS)('a %s cost with a ramp and storage steps exactly at any reach, and projects from afar', async (kind) => {
  for (let seed = 0; seed < 8; seed++) expect(await checkLongReaches(seed, kind, [4, 24][seed % 2])).not.toContain(false);
});

test.each([1, 2, 3])('an own set that is a grid has the least cost that HiGHS finds (%i)', async (seed) => {
  const [found, least] = await solveGrid(seed, 8);
  expect(found / least).toBeCloseTo(1, 10);
});

const row = (columns, min, max) => ({ columns, coefficients: columns.map(() => 1), min, max, demand: 0 });

async function step(agent, rows) {
  const { cost, limits } = await loaded(agent, [0, 0]);
  const [x, zeros] = [vector(0, 0), new Float64Array(rows.length)];
  const finished = new SharedCoupling(cost, limits, rows).step(zeros, zeros, zeros.slice().fill(1), x, zeros.slice());
  return [finished, ...x];
}

test('a step that has no minimum is unfinished, and one that only a far bound holds is finished', async () => {
  const agent = { cost: { type: 'linear', b: [-1, -2] }, min: 0 };
  const [finished, ...x] = await step(agent, [row([0, 1], 1, Infinity)]);
  expect([finished, x.every((amount) => amount >= 0 && amount < Infinity)]).toEqual([false, true]);
  expect(await step(agent, [row([0, 1], 1, 1e9)])).toEqual([true, 0, expect.closeTo(1e9 + 2, 3)]);
});

test('a coordinate in no row goes to its own minimum', async () => {
  const agent = { cost: { type: 'quadratic', a: [0.5, 0], b: [-4, -1e-3] }, min: 0, max: 1e12 };
  expect(await step(agent, [row([0], 0, 0)])).toEqual([true, 2, 1e12]);
});

test('a huge capacity does not let a store run empty', async () => {
  const agent = { cost: { type: 'linear', b: 0 }, min: -9, max: 9, ramp: 9, storage: { capacity: 1e12, initial: 1, final: 0 } };
  const { cost, limits } = await loaded(agent, [0, 0]);
  const x = vector(0.501, 0.501);
  expect([cost.project(limits, x), ...x]).toEqual([true, expect.closeTo(0.5, 12), expect.closeTo(0.5, 12)]);
});
