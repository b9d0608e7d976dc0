/** Runs that release 9466284 stopped midway on real processes. They stand for what users have on their disks, so they are never written anew. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXAMPLE } from '../grid/support.js';
import { allot, scratch } from '../support/programs.js';
import { fixture } from '../support/shared.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const quadratic = (a, b, outputs) => sum(outputs.map((x, i) => a * x * x + b[i] * x));

const OPTIMA = {
  grid: EXAMPLE.cost,
  // Marginal costs of 10 + x/10, 20 + x/10 and 30 + x/10, with 150 of co2: its price is 11.5, and that of power 37.5.
  constraints: quadratic(0.05, [10, 20, 30], [45, 60, 75]),
  // Hydro ramps through 5, 10 and 15. The battery takes 25, which levels the plant's first two periods, and gives 20 in the last.
  storage: quadratic(0.1, [10, 10, 10], [35, 35, 85]),
  // The owners raised south's demand to 80, and gave north a cheaper cost and a max of 60. Without that the optimum is 2770.
  change: quadratic(0.1, [8, 14, 18], [60, 70, 50]),
};

test.each(Object.entries(OPTIMA))('the %s run goes on from its checkpoints to the optimum', async (name, optimum) => {
  const dir = scratch();
  cpSync(fixture(`released-runs/${name}`), dir, { recursive: true });
  const stopped = JSON.parse(readFileSync(join(dir, 'result.json'), 'utf8'));
  expect(stopped.status).not.toBe('converged');
  expect((await allot('report', dir, '--no-compare')).code).toBe(0);

  const trace = join(dir, 'trace.jsonl');
  const { code, stdout, stderr } = await allot('run', dir, '--max-rounds', 5000, '--json', '--verify', '--trace', trace);
  expect([code, stderr]).toEqual([0, '']);
  const { cost } = JSON.parse(stdout);
  expect(Math.abs(cost / optimum - 1)).toBeLessThan(1e-5);

  // An agent that had dropped its checkpoint would start from its demand.
  const first = JSON.parse(readFileSync(trace, 'utf8').split('\n')[0]);
  expect(first.k).toBe(stopped.rounds);
  stopped.agents.forEach(({ allocation }, i) => expect(first.allocation[i]).toEqual(allocation.map((x) => expect.closeTo(x, 6))));
});
