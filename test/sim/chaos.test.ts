import { expect, test } from 'vitest';
import { chaosFailures, chaosRun } from '../support/chaos.js';
import { FIRST_AREA_SEED } from '../support/drawn/problems.js';

test.each([1, 51, 101, 151])(
  'after every kind of fault the swarm is at the optimum and has lost nothing: 50 seeds from %i',
  async (first) => {
    expect(await chaosFailures(first, 50)).toEqual([]);
  },
);

test('a tracking swarm loses nothing either, and comes to rest within its stated error: 60 seeds', async () => {
  expect(await chaosFailures(1, 60, [], true)).toEqual([]);
});

test('a grid by areas gets the verdict of HiGHS after every kind of fault: 30 seeds', async () => {
  expect(await chaosFailures(FIRST_AREA_SEED, 30)).toEqual([]);
});

test.each([
  ['a steep utility that makes the allocations run away is started over', 5776],
  ['an optimum that costs nothing but rounding has an absolute gap', 8136],
])('%s', async (_, seed) => expect(await chaosFailures(seed, 1)).toEqual([]));

test('a dial that waits for its answer dies with its process', async () => expect(await chaosFailures(952, 1, [], true)).toEqual([]));

test('a seed replays exactly', async () => {
  const logOf = async () => {
    const lines = [];
    await chaosRun(26, (...line) => lines.push(JSON.stringify(line)));
    return lines;
  };
  const first = await logOf();
  expect(first.filter((line) => line.includes('rounds begin')).length).toBeGreaterThan(1);
  expect(await logOf()).toEqual(first);
});
