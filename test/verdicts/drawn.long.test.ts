import { expect, test } from 'vitest';
import { judge, laggardsOf } from '../support/drawn/judge.js';

test('360 drawn problems get a true verdict and true bounds, none of them slowly', { timeout: 600_000 }, async () => {
  const outcomes = [];
  for (let seed = 1; seed <= 360; seed++) outcomes.push(await judge(seed));
  expect(outcomes.filter(({ falsehood }) => falsehood)).toEqual([]);
  expect(laggardsOf(outcomes)).toEqual([]);
  expect(new Set(outcomes.map(({ truth }) => truth))).toEqual(new Set(['optimal', 'infeasible', 'unbounded']));
  const converged = outcomes.filter(({ status }) => status === 'converged');
  expect(converged.filter(({ bounded }) => bounded).length).toBeGreaterThan(0.95 * converged.length);
});
