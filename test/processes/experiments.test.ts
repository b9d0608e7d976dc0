import { expect, test } from 'vitest';
import { expectOptimumOf, plant, solve, writeScratch } from './support.js';

test('a directed swarm with lost messages and a killed agent reaches the optimum', async () => {
  const agents = [plant('a', 1, 10), plant('b', 2, 30), plant('c', 4, 30), plant('d', 3, 5)];
  const faults = [
    { type: 'drop', probability: 0.3 },
    { type: 'kill', agent: 'c', from: 30 },
  ];
  const result = await solve(writeScratch('directed.json', { agents, faults, topology: { graphs: ['ring'], directed: true } }));
  expect(result.algorithm.method).toBe('push-sum');
  expect(result.regroupings).toBeGreaterThan(0);
  expectOptimumOf(agents, result);
});
