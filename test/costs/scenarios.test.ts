import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { solveCentrally } from '../../src/verify/central.js';
import { loadScenario } from '../../src/scenario/load.js';
import { casesDir, example, fixture, hasCases } from '../support/shared.js';
import { agentOf } from './support.js';

async function solveFile(path) {
  const { agents } = await loadScenario(path);
  return solveCentrally(await Promise.all(agents.map(({ cost, demand, min, max }) => agentOf(cost, demand, min, max))));
}

const expectedIn = (folder) => Object.entries(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')));

async function expectOptimum(path, { status = 'optimal', cost, price }) {
  const result = await solveFile(path);
  expect(result.status, path).toBe(status);
  if (status !== 'optimal') return;
  expect(result.cost / cost, path).toBeCloseTo(1, 7);
  expect(result.price[0], path).toBeCloseTo(price, 5);
}

describe('the central solver reaches the known optimum', () => {
  test.each(expectedIn(fixture('awkward')))('of %s', (name, expected) => expectOptimum(fixture(`awkward/${name}`), expected));

  test.skipIf(!hasCases)('of the public grid cases', async () => {
    for (const [name, expected] of expectedIn(casesDir)) await expectOptimum(join(casesDir, name), expected);
  });

  test('of the bandwidth example', async () => {
    const { allocation } = await solveFile(example('bandwidth/scenario.yaml'));
    expect(allocation.flat()).toEqual([400, 60, 200, 50, 100, 45, 200, 30, 100, 15].map((rate) => expect.closeTo(rate, 9)));
  });
});
