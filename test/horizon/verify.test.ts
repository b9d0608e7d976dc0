/** Results made up here, right and wrong, for problems whose optimum is known in closed form. */
import { describe, expect, test } from 'vitest';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { verify } from '../../src/verify/verify.js';
import { example, fixture } from '../support/shared.js';

const linear = (b, more) => ({ cost: { type: 'linear', b }, min: 0, max: 100, demand: 0, ...more });

async function judge(scenario, allocations, cost, more = {}) {
  const agents = allocations.flatMap((allocation, i) => (allocation ? [{ id: scenario.agents[i].id, allocation }] : []));
  const verification = await verify(scenario.agents, { status: 'converged', cost, agents, ...more }, 1e-6, scenario);
  expect(Object.values(verification)).not.toContain(NaN);
  return verification;
}

const ramped = resolveScenario({ agents: [linear(1, { ramp: { up: 10, from: 0 } }), linear(3, { demand: [30, 30] })] });
const stored = resolveScenario({
  agents: [linear(0, { min: -50, storage: { capacity: 8, initial: 0, chargeEfficiency: 0.8 } }), linear([1, 3], { demand: [30, 30] })],
});
const capped = (max) =>
  resolveScenario({ agents: [linear(1, { uses: { co2: 2 } }), linear(3, { demand: 30 })], constraints: { co2: { max } } });

// prettier-ignore
test.each([
  [ramped, [[10, 20], [20, 10]], 120, {}, undefined],
  [ramped, [[10, 20.01], [20, 9.99]], 120, {}, /the ramp of "a1"/],
  [ramped, [[10, 19], [20, 11]], 120, {}, /the cost is not/],
  [ramped, [[10, 20], [20, 10]], NaN, {}, /the cost is not/],
  [ramped, [[10, 20], [20, 9.99]], 120, {}, /the balance of coordinate 2/],
  [ramped, [[10, NaN], [20, 10]], 120, {}, /not a finite number/],
  [ramped, [[], []], 0, { status: 'infeasible' }, /has an optimum/],
  [ramped, [[0, 0], [0, 0]], 0, { status: 'max-rounds' }, undefined],
  [stored, [[-10, 8], [40, 22]], 106, {}, undefined],
  [stored, [[-10, 8.01], [40, 21.99]], 106, {}, /the storage of "a1"/],
  [capped(20), [[10], [20]], 70, {}, undefined],
  [capped(20), [[10.001], [19.999]], 70, {}, /the constraint "co2"/],
  [capped(20), [[10], [20]], 70, { constraints: [{ name: 'co2', value: 19, price: 1 }] }, /the reported value/],
  [capped(-1), [[0], [30]], 90, {}, /the problem is infeasible/],
  [capped(-1), [[], []], 0, { status: 'infeasible' }, undefined],
])('claim %# is judged', async (scenario, allocations, cost, more, contradiction) => {
  expect((await judge(scenario, allocations, cost, more)).contradiction).toEqual(contradiction && expect.stringMatching(contradiction));
});

describe('on a triangle of equal lines', () => {
  // Two thirds of what bus 1 sends to bus 3 take the direct line, and one third of what bus 2 sends.
  const triangle = (shift = 0) => {
    const line = (from, to, more) => ({ from, to, susceptance: 1000, ...more });
    const grid = {
      buses: [1, 2, 3].map((id) => ({ id, load: id === 3 ? 1 : 0 })),
      branches: [line(1, 3, { limit: 40, min: -40, max: 40, shift }), line(1, 2), line(2, 3), line(1, 3, { susceptance: 0 })],
      generators: [1, 2].map((bus) => ({ id: `a${bus}`, bus, start: 0 })),
    };
    const { agents, ...settings } = resolveScenario({ agents: [linear(1), linear(3), linear(0, { max: 0, demand: 90 })] });
    return { ...settings, agents: agents.with(2, { ...agents[2], grid }) };
  };
  const flows = (...values) => ({ network: { lines: values.map((flow) => ({ flow })) } });

  // prettier-ignore
  test.each([
    [triangle(), [[30], [60]], 210, flows(40, -10, 50, 0), undefined],
    [triangle(), [[30.1], [59.9]], 210, {}, /the limit of line 1 \(bus 1 to 3\)/],
    [triangle(), [[30], [60]], 210, flows(40, 10, 50, 0), /the reported flow on line 2/],
    [triangle(0.03), [[60], [30]], 150, flows(40, 20, 50, 0), undefined],
    [triangle(), [undefined, [90]], 270, {}, undefined],
    [triangle(), [[90], undefined], 90, {}, /the problem is infeasible/],
  ])('claim %# is judged', async (scenario, allocations, cost, more, contradiction) => {
    const verification = await judge(scenario, allocations, cost, more);
    expect(verification.status, verification.reason).not.toBe('undecided');
    expect(verification.contradiction).toEqual(contradiction && expect.stringMatching(contradiction));
  });
});

describe('the optimum', () => {
  const sharing = (costs, bounds, more = {}) =>
    resolveScenario({ agents: costs.map((cost) => ({ cost, uses: { sum: 1 }, ...more })), constraints: { sum: bounds } });
  const optimum = (scenario) =>
    judge(
      scenario,
      scenario.agents.map(() => []),
      0,
      { status: 'interrupted' },
    );
  const log = (weight) => ({ type: 'module', path: example('bandwidth/utility.mjs'), options: { weight } });
  const wear = { type: 'module', path: fixture('horizon/wear.mjs'), options: { slope: 1, coupling: 0.5 } };
  const square = (a, b = 0) => ({ type: 'quadratic', a, b });

  // prettier-ignore
  test.each([
    ['logarithms', sharing([log(1), log(3)], { max: 8 }, { min: 0 }), -Math.log(2) - 3 * Math.log(6)],
    ['squares with no limits', sharing([square(1), square(3)], { min: 4 }), 12],
    ['tiny amounts', sharing([square(1), square(3)], { min: 4e-7 }), 12e-14],
    ['huge amounts', sharing([square(1), square(3)], { min: 4e9 }), 12e18],
    ['a minimum far from the data', sharing([square(1, -2000)], { min: 1 }), -1e6],
    ['a matrix', sharing([{ type: 'quadratic', Q: [[2, 1], [1, 2]] }], { min: 2 }, { min: [null, null] }), 6],
    ['a module that couples', sharing([wear], { min: 20 }, { min: [0, 0] }), 220 + 400 * Math.cosh(0.25)],
  ])('is found for %s', async (_, scenario, cost) => {
    expect((await optimum(scenario)).cost / cost).toBeCloseTo(1, 7);
  });

  test('is not made up where there is none', async () => {
    expect((await optimum(sharing([square(0, -1)], { min: 1 }))).status).toBe('unbounded');
    const endless = sharing([log(1)], { min: 1 }, { min: 0 });
    expect(await judge(endless, [[0.5]], 0)).toMatchObject({ status: 'undecided', contradiction: expect.stringMatching(/"sum"/) });
    expect((await judge(endless, [[]], 0, { status: 'infeasible' })).contradiction).toBe('the constraints can be met');
  });
});
