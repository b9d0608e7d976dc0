import { expect, test } from 'vitest';
// The compiled library, whose processes start several times faster than those of the sources.
import { run, simulate } from '../../dist/src/index.js';
import { errorOf, feeders } from './feeders.js';

const iteratesOf = ({ status, rounds, broadcasts, regroupings, cost, agents, bytes }) => ({
  status,
  rounds,
  broadcasts,
  regroupings,
  cost,
  allocations: agents.map(({ allocation }) => allocation),
  data: bytes.data,
});

test.each([
  [true, 'quantized'],
  [false, 'f64'],
])('confined feeders give the same bits on real processes as in the simulator: balanced %s, %s', async (balanced, codec) => {
  const real = await run(feeders(balanced), { codec, heartbeatMs: 60_000 });
  expect(real.status).toBe('converged');
  expect(errorOf(real.agents, balanced)).toBeLessThan(1e-5);
  expect(iteratesOf(real)).toEqual(iteratesOf(await simulate(feeders(balanced), { codec })));
});
