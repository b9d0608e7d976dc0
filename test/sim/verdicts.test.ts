import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { formatSummary } from '../../src/program/summary.js';
import { loadScenario, simulate } from '../../src/index.js';
import { COLLECT } from '../../src/models/totals.js';
import { maskTerms, sumTerms, unitFor } from '../../src/protocol/masked-sum.js';
import { encodeFrame } from '../../src/protocol/wire/frame.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { verify } from '../../src/verify/verify.js';
import { moduleFolder } from '../costs/support.js';
import { exchangesOf } from '../support/questions.js';
import { example, fixture } from '../support/shared.js';

const writeModule = moduleFolder();
const totalOf = ({ agents }, d = 0) => agents.reduce((sum, agent) => sum + agent.allocation[d], 0);
const unit = (b, max, demand, min = 0) => ({ cost: { type: 'linear', b }, min, max, demand });
const quadratic = (a, demand, rest = {}) => ({ cost: { type: 'quadratic', a }, demand, ...rest });

test.each(Object.entries(JSON.parse(readFileSync(fixture('hard/expected.json'), 'utf8'))))('%s', async (name, { cost, totalDemand }) => {
  const result = await simulate(fixture(`hard/${name}`));
  expect(result.status).toBe('converged');
  expect(Math.abs(result.cost - cost)).toBeLessThanOrEqual(1e-5 * Math.abs(cost));
  expect(Math.abs(result.cost - cost)).toBeLessThanOrEqual(result.costBound + 1e-12 * Math.abs(cost));
  const excess = totalDemand.map((demand, d) => totalOf(result, d) - demand);
  excess.forEach((amount, d) => expect(Math.abs(amount)).toBeLessThanOrEqual(1e-5 * totalDemand[d]));
  expect(Math.abs(result.imbalance - Math.hypot(...excess))).toBeLessThanOrEqual(1e-14 * Math.hypot(...totalDemand));
  expect(result.broadcasts / result.agents.length).toBeLessThan(1000);
});

describe('with no algorithm given', () => {
  test.each(['paper', 'uneven', 'flat'])('%s takes at most 150 rounds and 50 kB', async (name) => {
    const result = await simulate({ ...(await loadScenario(example(`${name}.json`))), algorithm: {} });
    expect(result).toMatchObject({ status: 'converged', algorithm: { method: 'proximal' } });
    expect(result.rounds).toBeLessThanOrEqual(150);
    expect(result.bytes.total).toBeLessThanOrEqual(50_000);
  });

  test.each([{ trigger: 'dynamic' }, { trigger: 'static' }, { step: 0.01 }, { method: 'gradient' }])(
    "%j asks for the paper's recursion",
    async (options) => {
      const { algorithm } = await simulate({ agents: [quadratic(1, 1), quadratic(2, 5)] }, { ...options, maxRounds: 1 });
      expect(algorithm.method).toBe('gradient');
    },
  );
});

describe('imbalance', () => {
  test.each([3, 20])('is that of the allocations against the demand, after %i rounds too', async (maxRounds) => {
    const result = await simulate(example('plants.csv'), { maxRounds });
    expect(result.status).toBe('max-rounds');
    expect(result.imbalance).toBeCloseTo(Math.abs(totalOf(result) - 520), 10);
  });

  test('that the method cannot see is found and repaired', async () => {
    const swarm = await createSimSwarm(resolveScenario({ agents: [quadratic(1, 1), quadratic(1, 2), quadratic(2, 7)] }), {
      onRound: (round) => round === 3 && (swarm.agents.get('a1').machine.own.context.iterate.agent.links.flows[0] -= 5),
    });
    const result = swarm.resultOf(await swarm.run(), {});
    expect(result.status).toBe('converged');
    result.agents.forEach(({ allocation }, i) => expect(allocation[0]).toBeCloseTo([4, 4, 2][i], 4));
  });
});

describe('masked sums', () => {
  test('add up exactly across forty orders of two, and each term changes with the seed', () => {
    const unit = unitFor(2 ** 30);
    const masked = (seed) => [
      maskTerms([2 ** 29, 2 ** -11], unit, [{ seed, adds: true }]),
      maskTerms([-(2 ** 29), -0.75], unit, [{ seed, adds: false }]),
    ];
    const [first, second] = [masked(Uint8Array.of(1)), masked(Uint8Array.of(2))];
    for (const terms of [first, second]) expect(sumTerms(terms, unit)).toEqual([0, 2 ** -11 - 0.75]);
    expect(first[0].filter((byte, at) => byte === second[0][at]).length).toBeLessThan(4);
  });

  test('are all that the coordinator gets of the demands', async () => {
    const heard = async (demands) => {
      const frames = [];
      const tap = (from, to, message) => frames.push({ from: from.name, to: to.name, message });
      const agents = demands.map((demand) => quadratic(1, demand, { min: 0, max: 1000 }));
      await (await createSimSwarm(resolveScenario({ agents }), { tap })).run();
      return exchangesOf(COLLECT, frames).answers;
    };
    const demands = [123.456, 78.9, 10.11];
    const [once, again] = [await heard(demands), await heard(demands)];
    expect(once).toHaveLength(3);
    once.forEach((result, i) => {
      expect(result.excess).toBeUndefined();
      expect(result.terms).not.toEqual(again[i].terms);
      expect(encodeFrame(result.frame.message, 0).length).toBe(encodeFrame(again[i].frame.message, 0).length);
    });
  });
});

describe('at the limits', () => {
  test("a period with no demand is met at once, at the cheapest unit's price", async () => {
    const agents = [20, 30].map((b) => ({ cost: { type: 'quadratic', a: 0.01, b }, min: 0, max: 100, profile: [40, 0, 70] }));
    const { status, periods, rounds } = await simulate({ agents });
    expect(status).toBe('converged');
    expect(periods[1].cost).toBe(0);
    expect(periods[1].price[0]).toBeCloseTo(20, 9);
    expect(periods[2].cost).toBeCloseTo(100 + 2000 + 16 + 1200, 1);
    expect(rounds).toBeLessThan(300);
  });

  test("at full capacity the price is that of the dearest unit's last step", async () => {
    const kinked = {
      type: 'piecewise-linear',
      points: [
        [0, 0],
        [10, 500],
        [20, 9000],
      ],
    };
    const { status, price } = await simulate({
      agents: [unit(10, 40, 50), { cost: kinked, min: 0, max: 10, demand: 5 }, unit(999, 5, 0, 5)],
    });
    expect([status, price]).toEqual(['converged', [50]]);
  });

  test('an infeasible period is named and shown, with no price', async () => {
    const agents = [unit(10, 40, undefined, 10), unit(20, 60, undefined, 15)].map((agent) => ({ ...agent, profile: [30, 5, 40] }));
    const result = await simulate({ agents });
    expect(result.periods.map(({ status }) => status)).toEqual(['converged', 'infeasible', 'converged']);
    const summary = formatSummary(result);
    expect(summary).toMatch(/period 2 cannot be met, and the figures below are its own/);
    expect(summary).toMatch(/^ +2 +10\.00 +15\.00 +10\.00 +– +infeasible$/m);
    expect(summary).not.toMatch(/^ *price/m);
  });

  test('a limit that a barrier keeps the agents from meeting still proves the demand infeasible', async () => {
    const path = writeModule('export default { value: ([x]) => -Math.log(10 - x), gradient: ([x]) => [1 / (10 - x)] };');
    const result = await simulate({ agents: [3, 22].map((demand) => ({ cost: { type: 'module', path }, min: 0, max: 10, demand })) });
    expect(result).toMatchObject({ status: 'infeasible', shortfall: [5] });
    expect(result.rounds).toBeLessThan(300);
  });
});

describe('a swarm that cannot get there', () => {
  test('says that rounding is in the way', async () => {
    const { status, rounds, reason } = await simulate(example('plants.csv'), { tolerance: 1e-18 });
    expect([status, reason]).toEqual(['stalled', expect.stringMatching(/rounding; use a tolerance above 1e-18/)]);
    expect(rounds).toBeLessThan(10_000);
  });

  test('still runs a fixed number of rounds for whoever asks for that', async () => {
    expect(await simulate(example('plants.csv'), { tolerance: 1e-18, maxRounds: 6000 })).toMatchObject({
      status: 'max-rounds',
      rounds: 6000,
    });
  });

  test('says that the problem is unbounded, and suggests no step', async () => {
    const result = await simulate({ agents: [1, 2].map((b) => ({ cost: { type: 'linear', b }, demand: 1 })) }, { verify: true });
    expect(result.verification).toEqual({ status: 'unbounded' });
    expect(formatSummary(result)).toMatch(/The problem is unbounded/);
    expect(formatSummary(result)).not.toMatch(/--step/);
  });

  test('is partitioned when an attack always falls on the one graph that joins it', async () => {
    const topology = { graphs: [[[1, 2]], [[2, 3]]], switching: { type: 'cyclic', dwell: 10 } };
    const faults = [{ type: 'dos', duty: 0.5, period: 20 }];
    const result = await simulate({ agents: [1, 2, 6].map((demand) => quadratic(1, demand)), topology, faults });
    expect(result).toMatchObject({ status: 'partitioned', islands: [['a1'], ['a2', 'a3']] });
    expect(result.rounds).toBeLessThan(1000);
  });
});

describe('--verify', () => {
  const scenario = resolveScenario({ agents: [quadratic(1, [1, 1e-6]), quadratic(1, [3, 3e-6], { max: 9 })] });
  const claim = (status, allocations, cost = 8) => ({
    status,
    cost,
    agents: allocations.map((allocation, i) => ({ id: `a${i + 1}`, allocation })),
  });

  test.each([
    [
      claim('converged', [
        [2, 2e-6],
        [2, 2e-6],
      ]),
      undefined,
    ],
    [
      claim('max-rounds', [
        [0, 0],
        [0, 0],
      ]),
      undefined,
    ],
    [
      claim('converged', [
        [2, 2e-6],
        [2, 1e-6],
      ]),
      'the balance of coordinate 2 is off by 0.25 of its size',
    ],
    [
      claim('converged', [
        [1, 2e-6],
        [3, 2e-6],
      ]),
      "the cost is not the optimum's",
    ],
    [
      claim(
        'converged',
        [
          [2, 2e-6],
          [2, 2e-6],
        ],
        NaN,
      ),
      "the cost is not the optimum's",
    ],
    [
      claim('converged', [
        [2.001, 2e-6],
        [1.999, 2e-6],
      ]),
      "the allocation is not the optimum's",
    ],
    [
      claim('converged', [
        [-6, 2e-6],
        [10, 2e-6],
      ]),
      'an allocation is outside its limits',
    ],
    [
      claim('infeasible', [
        [2, 2e-6],
        [2, 2e-6],
      ]),
      'the problem has an optimum',
    ],
  ])('judges claim %#', async (result, contradiction) => {
    expect((await verify(scenario.agents, result, 1e-6)).contradiction).toBe(contradiction);
  });

  test('says so where it cannot judge a cost', async () => {
    const result = await simulate({ agents: [quadratic(1, 1), quadratic(1, 3)] });
    const path = writeModule('export default { value: ([x]) => (x === 2 ? NaN : x * x), gradient: ([x]) => [2 * x] };');
    const { agents } = resolveScenario({ agents: [{ cost: { type: 'module', path }, demand: 1 }, quadratic(1, 3)] });
    const verification = await verify(agents, result, 1e-6);
    expect(Object.keys(verification)).toEqual(['status', 'reason']);
    expect(formatSummary({ ...result, verification })).toMatch(/verified +the central solver cannot judge these costs: Agent "a1"/);
  });
});
