import { describe, expect, test } from 'vitest';
import { loadScenario, type ScenarioInput, simulate } from '../../src/index.js';
import { Saddle } from '../../src/math/saddle.js';
import { SparseRows } from '../../src/math/sparse-rows.js';
import type { AreasResult } from '../../src/models/results.js';
import type { AreaSpec } from '../../src/problem/area.js';
import { MERGING } from '../../src/problem/grid.js';
import { splitGrid } from '../../src/scenario/areas/split.js';
import { EXAMPLE, expectGridOptimum } from '../grid/support.js';
import { drawnGrid } from './model-grids.js';

/** Equal lines, power at 10 on bus 1 and at 30 on bus 2, and the load on bus 3. Each bus is an area, so the last has no generator. */
function triangle(load: number, change: (grid: AreaSpec) => unknown = () => {}, ids = ['a', 'b', 'c']): ScenarioInput {
  const grid: AreaSpec = {
    buses: [0, 0, load].map((amount, index) => ({ index, id: index + 1, load: amount })),
    branches: [
      { index: 0, from: 1, to: 2, susceptance: 1000 },
      { index: 1, from: 2, to: 3, susceptance: 1000 },
      { index: 2, from: 1, to: 3, susceptance: 1000, limit: 50, min: -50, max: 50 },
    ],
    generators: [
      { index: 0, id: 'cheap', bus: 1, min: 0, max: 200, linear: 10 },
      { index: 1, id: 'dear', bus: 2, min: 0, max: 200, linear: 30 },
    ],
  };
  change(grid);
  return { agents: splitGrid(grid, ids) };
}

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 2));
const TIE: [string, string] = ['a', 'c'];

describe('the answer', () => {
  // Two thirds of bus 1's output and a third of bus 2's take the line of 50 MW.
  test.each(['abc', 'aba', 'aaa'])('of a triangle in the areas %s is the one found by hand', async (ids) => {
    const result = await simulate(triangle(90, undefined, [...ids]));
    const { buses, lines, generators } = result.network as AreasResult;
    expect(result).toMatchObject({ status: 'converged', cost: expect.closeTo(1500, 1) });
    expect(Math.abs(result.cost - 1500)).toBeLessThanOrEqual(result.costEstimate! + 1e-9);
    expect(generators.map(({ output }) => output)).toEqual(near([60, 30]));
    expect(buses.map(({ price }) => price)).toEqual(near([10, 30, 50]));
    expect(lines.flatMap(({ flow, price }) => [flow, price])).toEqual(near([10, 0, 40, 0, 50, 60]));
  });

  test.each([1, 2, 3, 7])('of the example in %i areas is its optimum', async (areas) =>
    expectGridOptimum(await simulate(EXAMPLE.file, { areas }), EXAMPLE),
  );

  test('has buses that a switch joins at one angle', async () => {
    const { cost, network } = await simulate(triangle(90, ({ branches }) => (branches[0].susceptance = MERGING), ['a', 'a', 'c']));
    expect([cost / 100, ...network!.lines.map(({ flow }) => flow)]).toEqual(near([9, 45, 45, 45]));
  });

  test('counts a last sliver of load that only a far dearer unit can meet', async () => {
    const sliver = triangle(100.0001, ({ generators, branches }) => {
      Object.assign(generators[0], { max: 100 });
      Object.assign(generators[1], { linear: 10_000 });
      branches.pop();
    });
    const { status, cost } = await simulate(sliver);
    expect([status, cost]).toEqual(['converged', expect.closeTo(1001, 2)]);
  });

  test('does not depend on the unit in which a generator counts', async () => {
    const inWatts = triangle(90, ({ generators }) => Object.assign(generators[1], { sign: 1e-6, linear: 30e-6, max: undefined }));
    expect(await simulate(inWatts)).toMatchObject({ status: 'converged', cost: expect.closeTo(1500, 1) });
  });

  test.each(Array.from({ length: 20 }, (_, k) => k + 1))('of drawn grid %i agrees with HiGHS', async (seed) => {
    const { status, verification } = await simulate(drawnGrid(seed), { verify: true, maxRounds: 5000 });
    expect(verification!.contradiction).toBeUndefined();
    expect(status).toBe(verification!.status === 'optimal' ? 'converged' : verification!.status);
  });
});

describe('a grid with no optimum', () => {
  test('names the line that cannot carry the load', async () =>
    expect(await simulate(triangle(160))).toMatchObject({
      status: 'infeasible',
      reason: expect.stringMatching(/"c".*line 3 \(bus 1 to 3\)/),
    }));

  test('names no line where the generators are too small', async () =>
    expect(await simulate(triangle(500))).toMatchObject({ status: 'infeasible', reason: expect.stringMatching(/"c".*of the generators/) }));

  test('ends as diverged if it is unbounded', async () => {
    const open = triangle(90, ({ generators, branches }) => [delete generators[0].max, delete generators[1].min, branches.pop()]);
    expect(await simulate(open)).toMatchObject({ status: 'diverged', reason: expect.stringContaining('unbounded') });
  });
});

describe('the rounds', () => {
  test('give the same bits in every sync mode, with links lost', async () => {
    const scenario = await loadScenario(EXAMPLE.file, { areas: 3 });
    const [first, ...others] = await Promise.all(
      (['lockstep', 'lookahead', 'neighbours'] as const).map((sync) => simulate(scenario, { sync, linkLoss: 0.4 })),
    );
    expectGridOptimum(first, EXAMPLE);
    for (const other of others) expect(other).toMatchObject({ cost: first.cost, rounds: first.rounds, network: first.network });
  });

  test.each([
    { type: 'dos', links: [TIE], duty: 1, until: 10_000 },
    { type: 'kill', agent: 'b', from: 20 },
    { type: 'kill', from: 20 },
  ] as ScenarioInput['faults'] & object)('reach the optimum through %j', async (fault) =>
    expect(await simulate({ ...triangle(90), faults: [fault] })).toMatchObject({ status: 'converged', cost: expect.closeTo(1500, 1) }),
  );

  test("end as partitioned if a tie's link never comes back", async () =>
    expect((await simulate({ ...triangle(90), faults: [{ type: 'link-down', link: TIE, from: 5 }] })).status).toBe('partitioned'));

  test.each([undefined, 1e-5])('follow a change of demand, with a band of %s', async (track) => {
    const scenario = triangle(90);
    scenario.agents![2].events = [{ round: 200, demand: 120 }];
    expect((await simulate(scenario, { track })).cost / (30 * 10 + 90 * 30)).toBeCloseTo(1, 3);
  });
});

test('a factor that is renewed in part has the bits of a new one', () => {
  const chain = Array.from({ length: 19 }, (_, r) => ({ columns: [r, r + 1], coefficients: [1, -1 - r / 7], min: 0, max: 0 }));
  const [kept, fresh] = [0, 1].map(() => new Saddle(20, new SparseRows(chain)));
  const diagonal = Float64Array.from({ length: 20 }, (_, j) => 1 + j / 3);
  kept.factorise(diagonal, 1e-7);
  diagonal[7] = 1000;
  const [one, other] = [kept, fresh].map((saddle) => {
    const b = new Float64Array(39).fill(1);
    saddle.factorise(diagonal, 1e-7);
    saddle.solve(b);
    return b;
  });
  expect(one).toEqual(other);
  expect(one[0] - one[1] - 1e-7 * one[20]).toBeCloseTo(1, 7);
});
