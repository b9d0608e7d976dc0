import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { solveCentrally } from '../../src/verify/central.js';
import { formatSummary } from '../../src/program/summary.js';
import { simulate } from '../../src/index.js';
import { loadScenario } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { optimumByCuts, plainCosts } from '../../src/verify/cutting-planes.js';
import { problemOf } from '../../src/verify/formulation.js';
import { deadlineIn } from '../../src/verify/linear-program.js';
import { checkOptimum } from '../../src/verify/plain-proof.js';
import { checkVertex, provesInfeasible, provesUnbounded } from '../../src/verify/proofs.js';
import { optimumOf, problemsOf, verify } from '../../src/verify/verify.js';
import { allot, scratch } from '../support/programs.js';
import { example, fixture } from '../support/shared.js';

const unit = (a, b, more) => ({ cost: { type: 'quadratic', a, b }, min: 0, max: 100, demand: 0, ...more });
const loosely = ([first, ...others]) => ({ constraints: { k: { max: 1e13 } }, agents: [{ ...first, uses: { k: 1 } }, ...others] });
const claim = ({ agents }, outputs, more) => ({
  status: 'converged',
  agents: outputs.map((output, i) => ({ id: agents[i].id, allocation: [output] })),
  ...more,
});
const contradiction = async (scenario, ...found) =>
  (await verify(scenario.agents, claim(scenario, ...found), 1e-6, scenario)).contradiction ?? 'none';

describe.each([
  ['a plain problem', (agents) => resolveScenario({ agents })],
  ['a problem with a loose cap', (agents) => resolveScenario(loosely(agents))],
])('%s', (_, scenarioOf) => {
  const atMax = scenarioOf([unit(0, 12, { demand: 100 }), unit(0, 35), unit(0, 1e9, { max: 1e12 })]);

  test.each([
    [12, /none/],
    [35, /none/],
    [11.9, /the prices are not the optimum's/],
    [35.1, /the prices are not the optimum's/],
    [NaN, /price/],
  ])('with a unit at its max has the price %s judged', async (price, verdict) => {
    expect(await contradiction(atMax, [100, 0, 0], { cost: 1200, price: [price] })).toMatch(verdict);
  });

  test('is held to its own cost, however dear the load that is not shed', async () => {
    expect(await contradiction(atMax, [99.99, 0.01, 0], { cost: 1200.23 })).toBe("the cost is not the optimum's");
  });

  test.each(['converged', 'stalled'])('that has %s needs no costBound, but one that it has must hold', async (status) => {
    const found = (costBound) => contradiction(atMax, [99.9999, 0, 0], { status, cost: 1199.9988, costBound });
    expect([await found(undefined), await found(0.00121)]).toEqual(['none', 'none']);
    expect(await found(0.00119)).toBe('the cost is off by 0.0012, and its costBound is 0.00119');
  });

  const wide = { min: -1e12, max: 1e12, demand: 1 };
  const curved = (b) => ({
    cost: {
      type: 'quadratic',
      Q: [
        [2, 1],
        [1, 2],
      ],
      b,
    },
    demand: [1e-17, 1e-17],
  });
  test.each([
    ['a near tie between loose limits', [unit(0, 1, wide), unit(0, 1 + 2 ** -36, wide)], 2 - (1e12 - 2) * 2 ** -36],
    ['a residue of demand', [unit(0.01, 1, { demand: 5e-17 }), unit(0.01, 5, { min: -100, max: 0 })], -200],
    ['coupled costs and a residue of demand', [curved([0, 0]), curved([60, 60])], -300],
  ])('with %s has its optimum found', async (_, agents, cost) => {
    const scenario = scenarioOf(agents);
    expect((await optimumOf(scenario.agents, scenario)).cost / cost).toBeCloseTo(1, 4);
  });
});

test.each([
  [[12, 35], [23, 23], /none/],
  [[12, 35], [0, 46], /none/],
  [[12, 35], [23, 22], /the prices are not/],
  [[12, 35], [-1, 47], /the price of line 1 \(bus 1 to 2\) cannot be -1/],
  [[12, 34], [22, 22], /the prices are not/],
])('twin lines have the bus prices %j and line prices %j judged', async (buses, lines, verdict) => {
  const scenario = await loadScenario(fixture('verify/twin-lines.m'), { network: 'dc' });
  const network = { buses: buses.map((price) => ({ price })), lines: lines.map((price) => ({ flow: 50, price })) };
  expect(await contradiction(scenario, [100, 50], { cost: 2950, network })).toMatch(verdict);
});

test.each([
  [{ max: 40 }, 2, 0.5, /none/],
  [{ min: -40 }, -2, 0.5, /none/],
  [{ min: 40, max: 40 }, 2, -0.5, /none/],
  [{ max: 40 }, 2, 0.51, /the prices are not/],
  [{ max: 40 }, 2, 0, /the prices are not/],
])('the constraint %j with the weight %s has the price %s judged', async (k, weight, price, verdict) => {
  const scenario = resolveScenario({ constraints: { k }, agents: [unit(0, 1, { uses: { k: weight } }), unit(0, 2, { demand: 50 })] });
  const constraints = [{ name: 'k', value: 20 * weight, price }];
  expect(await contradiction(scenario, [20, 30], { cost: 80, price: [2], constraints })).toMatch(verdict);
});

describe('a central answer is not trusted', () => {
  // Minimise x + 2y, with x + y = 5 and x at most 3.
  const column = (cost, high) => ({ low: 0, high, cost });
  const program = (most, total = 5) => ({
    columns: [column(1, 3), column(2, most)],
    rows: [
      {
        low: total,
        high: total,
        entries: [
          [0, 1],
          [1, 1],
        ],
      },
    ],
  });
  const gapOf = (values, dual, data = program(1e12)) =>
    checkVertex(data, { values: Float64Array.from(values), duals: Float64Array.of(dual), reducedCosts: new Float64Array(2) }, 1).gap;

  test('without duals that close its gap', () => {
    expect([gapOf([3, 2], 2), gapOf([2, 3], 2), gapOf([3, 1.9], 2)]).toEqual([0, 1, Infinity]);
    expect(gapOf([3, 2], 2.001)).toBeGreaterThan(1e8);
  });

  test('without a Farkas vector or a ray', () => {
    expect([1.99, 2, Infinity].map((most) => provesInfeasible(program(most), Float64Array.of(1)))).toEqual([true, false, false]);
    const free = (low) => ({ ...program(0), columns: [column(1, Infinity), { low, high: 9, cost: 2 }] });
    expect([-Infinity, -1e30].map((low) => provesUnbounded(free(low), Float64Array.of(1, -1)))).toEqual([true, false]);
    expect(provesUnbounded(free(-Infinity), Float64Array.of(1, -2))).toBe(false);
  });

  test('from the plain solver either', async () => {
    const agents = await problemsOf(resolveScenario({ agents: [unit(1, 0, { demand: 4 }), unit(1, 0)] }).agents);
    const optimum = solveCentrally(agents);
    checkOptimum(agents, optimum);
    expect(() => checkOptimum(agents, { ...optimum, allocation: [[2], [1.9999]] })).toThrow(/balance/);
    expect(() => checkOptimum(agents, { ...optimum, allocation: [[2.0001], [1.9999]] })).toThrow(/not optimal/);
  });
});

test('HiGHS is given a time limit', async () => {
  const scenario = await loadScenario(example('day-ahead.yaml'));
  const problem = problemOf(scenario.agents, scenario);
  await expect(optimumByCuts(problem, await plainCosts(problem), undefined, deadlineIn(0))).rejects.toThrow(/time limit/);
});

test('a converged run that cannot be judged exits with 4, and says so', async () => {
  // The constraint cannot be met, but only by far less than the tolerance.
  const file = join(scratch(), 'edge.json');
  const agents = [unit(0.1, 1, { demand: 50, uses: { k: 1 } }), unit(0.1, 2, { uses: { k: 1 } })];
  writeFileSync(file, JSON.stringify({ constraints: { k: { max: 50 - 3e-8 } }, agents }));
  const { code, stdout, stderr } = await allot('simulate', file, '--verify', '--tolerance', 1e-4);
  expect([code, stderr]).toEqual([4, expect.stringMatching(/--verify cannot judge this result.*cannot be met exactly/)]);
  expect(stdout).toMatch(/verified +the central solver cannot judge/);
});

test('the summary of a contradicted result says so', async () => {
  const result = await simulate({ agents: [unit(1, 0, { demand: 4 }), unit(1, 0)] });
  const verification = { status: 'optimal', cost: 7, costGap: 0.1, balanceGap: 0, contradiction: "the cost is not the optimum's" };
  expect(formatSummary({ ...result, verification })).toMatch(/verified +no: the cost is not the optimum's \(central cost 7\)/);
});
