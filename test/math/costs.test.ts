import { describe, expect, test } from 'vitest';
import {
  agentOf,
  atEveryScale,
  expectOptimalProx,
  gradientOf,
  proxOf,
  randomLimits,
  randomSpecs,
  times,
  vector,
} from '../costs/support.js';

/** The minimiser of a convex function by its values alone. */
function ternarySearch(f, low, high) {
  for (let step = 0; step < 70; step++) {
    const third = (high - low) / 3;
    if (f(low + third) < f(high - third)) high -= third;
    else low += third;
  }
  return low;
}

describe.each(Object.keys(randomSpecs))('a %s cost', (type) => {
  const randomAgent = (draws, m) =>
    agentOf(
      randomSpecs[type](draws, m),
      times(m, () => 0),
      ...randomLimits(draws, m),
    );

  test('has a prox that is optimal to rounding', () =>
    atEveryScale(400, async (draws) => expectOptimalProx(await randomAgent(draws, draws.pick([1, 2, 6])), draws, 1e-14)));

  test('has a prox that agrees with a search over values', () =>
    atEveryScale(20, async (draws) => {
      const { between, quantity, money } = draws;
      const agent = await randomAgent(draws, 2);
      const [price, anchor] = [money, quantity].map((unit) => times(2, () => between(-3, 3) * unit));
      const reach = (between(0.1, 3) * quantity) / money;
      const objective = (...x) =>
        x.reduce((sum, at, j) => sum - price[j] * at + (at - anchor[j]) ** 2 / (2 * reach), agent.cost.value(vector(...x)));
      const search = (j, f) =>
        ternarySearch(f, Math.max(agent.limits.min[j], -50 * quantity), Math.min(agent.limits.max[j], 50 * quantity));
      const second = (first) => search(1, (at) => objective(first, at));
      const first = search(0, (at) => objective(at, second(at)));
      const x = proxOf(agent, price, anchor, reach);
      expect(Math.hypot(x[0] - first, x[1] - second(first)) / quantity).toBeLessThan(1e-4);
    }));

  test('lands exactly on a limit that binds', () =>
    atEveryScale(30, async (draws) => {
      const [min, max] = [-0.7 * draws.quantity, 0.3 * draws.quantity];
      const agent = await agentOf(randomSpecs[type](draws, 2), [0, 0], min, max);
      const price = [-100 * draws.money, 100 * draws.money];
      expect([...proxOf(agent, price, [0, 0], draws.quantity / draws.money)]).toEqual([min, max]);
    }));

  test('gives the same bits whatever it was asked before', () =>
    atEveryScale(30, async (draws) => {
      const spec = randomSpecs[type](draws, 4);
      const limits = randomLimits(draws, 4);
      const used = await agentOf(spec, [0, 0, 0, 0], ...limits);
      for (let call = 0; call < 5; call++) {
        const [price, anchor] = [draws.money, draws.quantity].map((unit) => times(4, () => draws.between(-3, 3) * unit));
        const reach = (draws.pick([1, 2]) * draws.quantity) / draws.money;
        const fresh = await agentOf(spec, [0, 0, 0, 0], ...limits);
        const x = proxOf(used, price, anchor, reach);
        expect(x).toEqual(proxOf(fresh, price, anchor, reach));
        expect(used.cost.compliance(x, used.limits)).toBe(fresh.cost.compliance(x, fresh.limits));
      }
    }));

  test('has a gradient that matches differences and keeps to its Lipschitz constant', () =>
    atEveryScale(100, async (draws) => {
      const { cost } = await randomAgent(draws, 3);
      const x = vector(...times(3, () => draws.between(-3, 3) * draws.quantity));
      for (let j = 0; j < 3; j++) {
        const y = x.with(j, x[j] + 1e-5 * draws.quantity);
        const chord = (cost.value(y) - cost.value(x)) / (y[j] - x[j]);
        const [before, after] = [x, y].map((at) => gradientOf(cost, at));
        expect(chord).toBeGreaterThan(before[j] - 1e-7 * draws.money);
        expect(chord).toBeLessThan(after[j] + 1e-7 * draws.money);
        expect(Math.hypot(...after.map((slope, k) => slope - before[k]))).toBeLessThanOrEqual(1.000001 * cost.lipschitz * (y[j] - x[j]));
      }
    }));
});

const quadratic = { type: 'quadratic', a: 0, b: 0, c: 0 };
const huber = { type: 'huber', weight: 2, center: 1, delta: 0.5 };
const softplus = { type: 'softplus', weight: 3, center: 1, sharpness: 2 };
const cubic = { type: 'polynomial', coefficients: [1, 0, 0, 5] };
const kinked = {
  type: 'piecewise-linear',
  points: [
    [0, 1],
    [1, 2],
    [3, 8],
  ],
};
const singular = {
  ...quadratic,
  Q: [
    [1, -1],
    [-1, 1],
  ],
};

test.each([
  ['quadratic', { ...quadratic, a: [1, 2], b: 3, c: 4 }, [1, 2], 26, 4, 0.5],
  ['linear', { ...quadratic, b: 3 }, [1, 2], 9, 0, 0],
  ['singular matrix', singular, [1, 4], 9, 4, 0.25],
  ['matrix plus diagonal', { ...singular, a: 1, b: 1, c: 1 }, [1, 4], 33, 6, 0.5],
  ['huber, curved', huber, [1.25], 0.0625, 2, 0.5],
  ['huber, straight', huber, [-2], 2.75, 2, 0],
  ['softplus', softplus, [1], 1.5 * Math.LN2, 1.5, 2 / 3],
  ['softplus, far out', softplus, [1e6 + 1, -1e6], 3e6, 1.5, 0],
  ['cubic', cubic, [2], 13, Infinity, 1 / 12],
  ['polynomial with leading zeros', { type: 'polynomial', coefficients: [0, 0, 2, 1, 5] }, [2], 15, 4, 0.25],
  ['piecewise-linear, past both ends', kinked, [-2, 4], 10, Infinity, 0],
  ['disagreement', { type: 'disagreement' }, [1, 2], 0, 0, 0],
])('%s: value, Lipschitz constant and compliance', async (_, spec, x, value, lipschitz, compliance) => {
  const { cost, limits } = await agentOf(spec, x);
  expect(cost.value(vector(...x))).toBeCloseTo(value, 12);
  expect(cost.lipschitz).toBeCloseTo(lipschitz, 12);
  expect(cost.compliance(vector(...x), limits)).toBeCloseTo(compliance, 12);
});

test.each([
  ['quadratic', { ...quadratic, a: [1, 2] }, 0.25],
  ['matrix', singular, 0.5],
  ['cubic', cubic, 1 / 12],
])('%s: compliance leaves out a coordinate that a limit holds', async (_, spec, compliance) => {
  const { cost, limits } = await agentOf(spec, [1, 2], 1, 5);
  expect(cost.compliance(vector(1, 2), limits)).toBeCloseTo(compliance, 12);
  expect(cost.compliance(vector(1, 5), limits)).toBe(0);
});

test('a cubic is minimised within its limits, though it falls without bound outside them', async () => {
  const agent = await agentOf(cubic, [1], 0, Infinity);
  expect(proxOf(agent, [12], [-50], 1e30)[0]).toBeCloseTo(2, 14);
  expect(proxOf(agent, [-1], [-50], 1e30, [7])[0]).toBe(0);
});

test('a piecewise-linear prox rests exactly on a corner', async () => {
  expect(proxOf(await agentOf(kinked, [0]), [2], [0.3], 1e12)[0]).toBe(1);
});

test('a dent from rounded points does not make the slope fall', async () => {
  const { cost } = await agentOf(
    {
      type: 'piecewise-linear',
      points: [
        [10, 150],
        [40, 510.00002],
        [80, 989.99999],
        [120, 1700],
      ],
    },
    [0],
  );
  expect(gradientOf(cost, [60])[0]).toBeGreaterThanOrEqual(gradientOf(cost, [20])[0]);
  expect(cost.value(vector(80))).toBe(989.99999);
});
