import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { solveCentrally } from '../../src/verify/central.js';
import { agentOf, atEveryScale, expectStationary, moduleFolder, randomLimits, randomSpecs, times } from '../costs/support.js';
import { example, fixture } from '../support/shared.js';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const quadratic = (a, b = 0, Q) => ({ type: 'quadratic', a, b, c: 0, Q });
const linear = (b) => quadratic(0, b);
const near = (value, digits = 10) => (Array.isArray(value) ? value.map((entry) => near(entry, digits)) : expect.closeTo(value, digits));

/** Takes agents as [cost, demand, min, max], and hides their prox from the solver. */
async function solve(...rows) {
  const agents = await Promise.all(rows.map((row) => agentOf(...row)));
  for (const { cost } of agents) cost.prox = undefined;
  return solveCentrally(agents);
}

describe('separable costs', () => {
  test('quadratics meet their closed form at any scale', () =>
    atEveryScale(100, async ({ between, quantity, money }) => {
      const rows = times(7, () => [quadratic((between(0.1, 5) * money) / quantity, between(-1, 1) * money), [between(-1, 3) * quantity]]);
      const price = sum(rows.map(([{ a, b }, [demand]]) => demand + b / (2 * a))) / sum(rows.map(([{ a }]) => 1 / (2 * a)));
      const result = await solve(...rows);
      expect(result.price[0] / money).toBeCloseTo(price / money, 12);
      expect(result.allocation.map(([x]) => x / quantity)).toEqual(
        near(
          rows.map(([{ a, b }]) => (price - b) / (2 * a) / quantity),
          12,
        ),
      );
      expect(result.unique).toBe(true);
    }));

  test('linear costs are taken in merit order', async () => {
    const result = await solve([linear(3), [12], 0, 10], [linear(1), [0], 0, 10], [linear(5), [3], 0, 10]);
    expect(result).toEqual({ status: 'optimal', cost: 25, price: [3], allocation: [[5], [10], [0]], unique: true });
  });

  test.each([10, Infinity])('a tie at the margin is not unique, with capacity %d', async (max) => {
    const result = await solve([linear(3), [12], 0, max], [linear(1), [0], 0, 10], [linear(3), [3], 0, max]);
    expect(result).toMatchObject({ cost: near(25), price: [3], unique: false });
  });

  test('a tie is unique when both are at capacity, and the price is then the lowest that holds', async () => {
    const result = await solve([linear(3), [20], 0, 10], [linear(3), [0], 0, 10], [linear(7), [0], 0, 10]);
    expect(result).toMatchObject({ allocation: [[10], [10], [0]], price: [3], unique: true });
  });

  test('free supply sets a price of zero', async () => {
    const result = await solve([linear(0), [0], 0, 10], [quadratic(1, 2), [4], 0, 10], [linear(9), [2], 0, 10]);
    expect(result).toEqual({ status: 'optimal', cost: 0, price: [0], allocation: [[6], [0], [0]], unique: true });
  });

  test('an agent rests exactly on its kink', async () => {
    const result = await solve(
      [
        {
          type: 'piecewise-linear',
          points: [
            [0, 0],
            [1.1, 1.1],
            [2, 10],
          ],
        },
        [3.1],
      ],
      [quadratic(1), [0]],
    );
    expect(result).toMatchObject({ allocation: [[1.1], near([2])], price: near([4]), unique: true });
  });

  test('demand that equals capacity but for rounding is met', async () => {
    const result = await solve([linear(1), [0.1], 0, 0.3], [linear(2), [0.2], 0, 0]);
    expect(result).toMatchObject({ allocation: [[0.3], [0]], price: [1] });
  });

  test('the shortfall is signed, by coordinate', async () => {
    const result = await solve([linear(1), [9, 1, 3], 1, 2], [linear(2), [0, 0, 0], 1, [2, Infinity, 2]]);
    expect(result).toEqual({ status: 'infeasible', shortfall: [5, -1, 0] });
  });

  test('unlimited trade between unequal linear costs is unbounded, and between equal ones is not', async () => {
    expect(await solve([linear(1), [1], 0], [linear(1 + 1e-9), [1], -Infinity, 5])).toEqual({ status: 'unbounded' });
    expect(await solve([linear(1), [1]], [linear(1), [1]])).toMatchObject({ cost: 2, unique: false });
  });

  test.each(['paper', 'uneven', 'flat'])('%s has its known optimum', async (name) => {
    const { agents } = readJson(example(`${name}.json`));
    const expected = readJson(fixture('optima.json'))[name];
    const result = await solve(...agents.map(({ cost, demand }) => [{ b: 0, c: 0, ...cost }, demand]));
    expect(result.cost).toBeCloseTo(expected.cost, 9);
    expect(result.unique).toBe(name !== 'flat');
    if (result.unique) expect(result.allocation).toEqual(near(expected.allocation));
  });
});

describe('coupled costs', () => {
  const ramp = [
    [1, -1],
    [-1, 1],
  ];

  test('two matrices meet their closed form', async () => {
    // (Q₁ + Q₂) x₁ = Q₂ · demand
    const result = await solve(
      [
        quadratic(0, 0, [
          [2, 1],
          [1, 2],
        ]),
        [8, 0],
      ],
      [
        quadratic(0, 0, [
          [1, 0],
          [0, 1],
        ]),
        [0, 0],
      ],
    );
    expect(result).toMatchObject({
      cost: near(40),
      price: near([10, 2]),
      allocation: near([
        [3, -1],
        [5, 1],
      ]),
      unique: true,
    });
  });

  test('flat directions break uniqueness only if they cancel', async () => {
    const first = [quadratic(0, 0, ramp), [4, 0]];
    expect(await solve(first, [quadratic(0, 0, ramp), [0, 0]])).toMatchObject({ cost: near(8), unique: false });
    const crossed = await solve(first, [
      quadratic(0, 0, [
        [1, 1],
        [1, 1],
      ]),
      [0, 0],
    ]);
    expect(crossed).toMatchObject({
      cost: near(0),
      allocation: near([
        [2, 2],
        [2, -2],
      ]),
      unique: true,
    });
  });

  test('trade along a flat direction is unbounded, unless a limit stops it', async () => {
    const cheap = [quadratic(0, 1, ramp), [1, 0]];
    expect(await solve(cheap, [quadratic(0, 2, ramp), [0, 0]])).toEqual({ status: 'unbounded' });
    const stopped = await solve(cheap, [quadratic(0, 2, ramp), [0, 0], -1000]);
    expect(stopped).toMatchObject({
      allocation: near(
        [
          [1000.75, 1000],
          [-999.75, -1000],
        ],
        8,
      ),
      unique: true,
    });
  });

  const write = moduleFolder();

  test('log utilities share in proportion to their weights', () => {
    const path = write(`
      export const value = (x, w) => -w * Math.log(x[0] * x[1]);
      export const gradient = (x, w) => x.map((at) => -w / at);`);
    return atEveryScale(20, async ({ quantity, money }) => {
      const rows = [1, 2, 5].map((w) => [
        { type: 'module', path, options: w * money },
        w === 1 ? [8 * quantity, 16 * quantity] : [0, 0],
        0,
      ]);
      const { allocation, unique } = await solve(...rows);
      expect(allocation.map((x) => x.map((at) => at / quantity))).toEqual(
        near([
          [1, 2],
          [2, 4],
          [5, 10],
        ]),
      );
      expect(unique).toBe(true);
    });
  });
});

test.each([
  ['separable', Object.keys(randomSpecs).filter((type) => type !== 'matrix'), 300, 1e-12],
  ['coupled', ['matrix', 'matrix', ...Object.keys(randomSpecs)], 150, 1e-9],
])('random %s problems are balanced, and no agent would move at the price', (_, types, runs, accuracy) =>
  atEveryScale(runs, async (draws) => {
    const { between, pick, quantity, money } = draws;
    const m = pick([2, 3, 5]);
    const agents = await Promise.all(
      times(pick([1, 2, 4, 9]), () => {
        const [min, max] = randomLimits(draws, m);
        const demand = times(m, (j) => Math.min(Math.max(between(-2, 2) * quantity, min[j]), max[j]));
        const type = pick(types);
        // Only a cost that outgrows every price may go without a lower limit, so that an optimum exists.
        const floor = (limits) => limits.map((limit) => Math.max(limit, -9 * quantity));
        const ceiling = (limits) => limits.map((limit) => Math.min(limit, 9 * quantity));
        return agentOf(randomSpecs[type](draws, m), demand, type === 'polynomial' ? min : floor(min), pick([max, ceiling(max)]));
      }),
    );
    const { status, allocation, price, unique } = solveCentrally(agents);
    expect(status).toBe('optimal');
    for (let j = 0; j < m; j++) expect(sum(agents.map(({ demand }, i) => allocation[i][j] - demand[j])) / quantity).toBeCloseTo(0, 11);
    const slack = accuracy * Math.max(money, ...price.map(Math.abs));
    agents.forEach((agent, i) => expectStationary(agent, allocation[i], (_, j) => -price[j], 1e-12 * quantity, slack));
    if (!unique) return;
    // The search starts from the demands, so handing them round would lead it to another optimum if there were one.
    const again = solveCentrally(agents.map((agent, i) => ({ ...agent, demand: agents.at(i - 1).demand })));
    const scaled = (rows) => rows.flat().map((at) => at / quantity);
    expect(scaled(again.allocation)).toEqual(near(scaled(allocation), 5));
  }),
);
