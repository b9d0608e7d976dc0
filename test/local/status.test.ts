import { expect, test } from 'vitest';
import { overHorizon } from '../../src/cost-loader/horizon.js';
import { loadCost } from '../../src/cost-loader/load.js';
import { newPull } from '../../src/local/horizon/marginals.js';
import { RampChain } from '../../src/local/horizon/ramp.js';
import { SampledMarginals } from '../../src/local/horizon/sampled-marginals.js';
import { SharedCoupling } from '../../src/local/shared-coupling.js';
import { Whitening } from '../../src/math/whitening.js';
import { LinesCoupling } from '../../src/models/grid/lines-coupling.js';
import { Differences } from '../../src/problem/costs/differences.js';
import { NumericProx } from '../../src/problem/costs/numeric-prox.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { ownBreaches } from '../../src/verify/breaches.js';
import { agentOf, vector } from '../costs/support.js';

const box = (min, max) => ({ min: vector(min, min), max: vector(max, max) });
const quadratic = { type: 'quadratic', a: 1, b: 0, c: 0 };
/** The same cost, with a step that never says that it finished. */
const unfinished = (cost) => Object.create(cost, { prox: { value: (...given) => cost.prox(...given) && false } });

test.each([
  ['a quadratic', { type: 'quadratic', a: 0, b: 0, c: 0 }],
  ['a matrix', { type: 'quadratic', a: 0, b: 0, c: 0, Q: [vector(0, 0), vector(0, 0)].map((row) => [...row]) }],
  ['a softplus', { type: 'softplus', weight: 1, center: 0, sharpness: 1 }],
])('the step of %s cost is unfinished if it overflows', async (_, spec) => {
  const { cost, limits } = await agentOf(spec, [0, 0]);
  const finishes = (size) => cost.prox(vector(size, size), vector(0, 0), vector(size, size), limits, vector(0, 0));
  expect([finishes(1), finishes(1e200)]).toEqual([true, false]);
});

test('a numeric step is unfinished if its sweeps never come to rest', () => {
  const finishes = (twist) => {
    // With a twist this is the gradient of no function, and each sweep circles the answer.
    const gradient = (x, out) => out.set([x[0] + twist * x[1], x[1] - twist * x[0]]);
    const x = vector(1, 1);
    const solver = new NumericProx(gradient, new Differences(gradient, vector(1, 1)), 2);
    const finished = solver.solve(vector(0.1, 0.2), vector(0, 0), vector(1e6, 1e6), box(-1, 1), x);
    expect(Math.max(...x.map(Math.abs))).toBeLessThanOrEqual(1);
    return finished;
  };
  expect([finishes(0), finishes(50)]).toEqual([true, false]);
});

test('a sampled step is unfinished if its answer never settles', () => {
  const finishes = (drift) => {
    const pull = newPull(2);
    pull.reach.fill(1);
    let passes = 0;
    const ramp = new RampChain({ up: 1, down: 1 });
    const chain = { solve: (marginals, limits, x) => (ramp.solve(marginals, limits, x), (x[0] += drift * (passes++ % 2))) };
    const cost = { gradient: (x, out) => out.set([x[0] - 8, x[1] + 8]) };
    return new SampledMarginals(cost, pull).solve(chain, vector(0, 0), box(-9, 9), vector(4, -4));
  };
  expect([finishes(0), finishes(0.1)]).toEqual([true, false]);
});

test.each([
  ['a ramp', { ramp: 1 }],
  ['a ramp and storage', { ramp: 1, storage: { capacity: 2, initial: 1 } }],
])("a step under %s is unfinished if the cost's own is, and still allowed", async (_, ties) => {
  const Q = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1 : 0.1)));
  const spec = resolveAgent({ cost: { type: 'quadratic', Q }, demand: [0, 0, 0], min: -9, max: 9, ...ties });
  const { cost, limits } = await agentOf(spec.cost, spec.demand, -9, 9);
  const finishes = (inner) => {
    const x = vector(0, 0, 0);
    const finished = overHorizon(inner, spec).prox(vector(30, -9, 20), vector(0, 0, 0), vector(1, 1, 1), limits, x);
    for (const { share } of ownBreaches(spec, [...x], 1)) expect(share).toBeLessThan(1e-10);
    return finished;
  };
  expect([finishes(cost), finishes(unfinished(cost))]).toEqual([true, false]);
});

test('a projection is unfinished if the point is not finite', async () => {
  const cost = await loadCost(resolveAgent({ cost: quadratic, demand: [0, 0], ramp: 1 }));
  const finishes = (x) => cost.project(box(-Infinity, Infinity), x);
  expect([finishes(vector(5, 0)), finishes(vector(Infinity, 0))]).toEqual([true, false]);
});

test("a step within shared rows is unfinished if the cost's own is", async () => {
  const { cost, limits } = await agentOf(quadratic, [0], -9, 9);
  const row = { columns: [0], coefficients: [1], min: 0, max: 0, demand: 1, balances: true };
  const finishes = (own) => new SharedCoupling(own, limits, [row]).step(vector(1), vector(1), vector(1), vector(0), vector(0));
  expect([cost, unfinished(cost)].map(finishes)).toEqual([true, false]);
});

test("the network's step is unfinished if a price is not a number", () => {
  const blocks = [{ whitening: new Whitening(vector(1, 0, 1), 2), entries: [0, 1] }];
  const lines = new LinesCoupling({ blocks }, [0, 1], { min: vector(-1), max: vector(1) }, vector(0, 0));
  const finishes = (price) => lines.step(vector(0, price), vector(0, 0), vector(1, 1), vector(0), vector(0, 0));
  expect([finishes(0.5), finishes(NaN)]).toEqual([true, false]);
});
