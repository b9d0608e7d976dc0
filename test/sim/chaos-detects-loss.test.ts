import { expect, test, vi } from 'vitest';
import { chaosFailures } from '../support/chaos.js';

// Both ends of a link that is up keep whatever flow they have.
vi.mock('../../src/protocol/coordinator/reconcile.js', async (original) => {
  const { reconcile } = await original();
  return { reconcile: (a, b, connected) => (a && b && connected ? ['give', 'give'] : reconcile(a, b, connected)) };
});

test('the fault simulation fails, and names a seed, when reconciliation is broken', async () => {
  const failures = await chaosFailures(1, 12);
  expect(failures.join('\n')).toMatch(/seed (\d+): the flows of link \S+ do not cancel \(replay: npm run chaos -- --seed \1\)/);
});
