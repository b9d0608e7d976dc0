import { expect, test } from 'vitest';
import { UNBOUNDED } from '../../src/certificate/unboundedness.js';
import { falsehoodOf } from '../support/drawn/judge.js';
import { optimumOf } from '../support/drawn/optimum.js';

const agents = [
  { id: 'a', cost: { type: 'quadratic', a: 0.1, b: 10 }, min: 0, max: 100, demand: 50 },
  { id: 'b', cost: { type: 'quadratic', a: 0.1, b: 20 }, min: 0, max: 100, demand: 50 },
];
const resultAt = (a, b, more) => ({
  status: 'converged',
  cost: 0.1 * (a * a + b * b) + 10 * a + 20 * b,
  agents: [
    { id: 'a', allocation: [a] },
    { id: 'b', allocation: [b] },
  ],
  ...more,
});

test.each([
  [resultAt(75, 25, { costBound: 0 }), undefined],
  [resultAt(75.1, 24.9, { costBound: 1e-3 }), /costBound is 0.001/],
  [resultAt(75, 24.9999, { costBound: 1e-3 }), /costBound is 0.001/],
  [resultAt(76, 24), /the optimum 187[45]/],
  [resultAt(75, 25, { cost: 1875.01 }), /its allocations cost 1875/],
  [resultAt(75, 25, { status: 'infeasible' }), /called infeasible/],
  [resultAt(75, 25, { status: 'diverged', reason: UNBOUNDED }), /called unbounded/],
])('the judge of the drawn problems sees through result %#', (result, falsehood) => {
  expect(falsehoodOf({ agents }, result, optimumOf({ agents }))).toEqual(falsehood && expect.stringMatching(falsehood));
});
