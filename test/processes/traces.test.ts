import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { allot, scratch } from '../support/programs.js';
import { example, fixture } from '../support/shared.js';
import { readJson, readLines, resultOf, SYNCS, TRIO, trio } from './support.js';

/** A heartbeat so slow that no stall of the machine can cause a regrouping, which would change the iterates. */
const PATIENT = ['--heartbeat-ms', 60_000];

/** The rows of a real run, after checking that the simulator gives the very same. */
async function agreedTrace(code, ...args) {
  const [real, simulated] = await Promise.all(
    [['run', ...PATIENT], ['simulate']].map(async (command) => {
      const file = join(scratch(), 'trace.jsonl');
      const { rounds, broadcasts, cost, price, agents, bytes, frames } = await resultOf(
        allot(...command, ...args, '--trace', file, '--json'),
        code,
      );
      return {
        rounds,
        broadcasts,
        cost,
        price,
        allocation: agents.map((agent) => agent.allocation),
        data: [bytes.data, frames.data],
        rows: readLines(file),
      };
    }),
  );
  expect(real).toEqual(simulated);
  expect(real.rows.map(({ k }) => k)).toEqual([...Array(real.rounds + 1).keys()]);
  return real;
}

const farthest = (found, truth) => Math.max(...truth.flat().map((x, i) => Math.abs(x - found.flat()[i])));
const totals = (vectors) => vectors[0].map((_, d) => vectors.reduce((sum, vector) => sum + vector[d], 0));

describe.each(SYNCS)('in %s, run equals simulate bit for bit', (sync) => {
  test.each(['paper-dynamic', 'paper-static', 'paper-periodic', 'paper-dos-dynamic'])(
    'and follows the independent trace %s',
    async (name) => {
      const truth = readJson(fixture(`traces/${name}.json`));
      const file = example(`${truth.scenario}.json`);
      const { rows, broadcasts } = await agreedTrace(3, file, '--trigger', truth.trigger, '--sync', sync, '--max-rounds', truth.rounds);
      expect(rows.map(({ fired }) => fired)).toEqual(truth.fired);
      expect(broadcasts).toBe(truth.broadcasts);
      for (const key of ['allocation', 'eta']) {
        for (const [k, values] of Object.entries(truth[key] ?? {})) expect(farthest(rows[k][key], values)).toBeLessThan(1e-9);
      }
      const demand = totals(readJson(file).agents.map((agent) => agent.demand));
      expect(Math.max(...rows.map(({ allocation }) => farthest(totals(allocation), demand)))).toBeLessThan(1e-9);
    },
  );

  test('with the default trigger and codec, limits and lossy links', () =>
    agreedTrace(0, example('day-ahead.yaml'), '--sync', sync, '--link-loss', 0.2));

  test('while it tracks events, a smooth profile and an absence', async () => {
    const events = [
      { round: 40, agent: 'a', demand: 25, max: 45 },
      { round: 70, agent: 'c', leave: true },
      { round: 90, agent: 'c', rejoin: true, cost: { type: 'quadratic', a: 3 } },
    ];
    const agents = TRIO.map((agent) => (agent.id === 'b' ? { ...agent, profile: [30, 40, 20] } : agent));
    const { rows } = await agreedTrace(0, trio({ agents, events }), '--sync', sync, '--track', 1e-5, '--rounds', 450, '--spread', 'smooth');
    // They share 75 as 1 to 1/2 to 1/3.
    expect(rows.at(-1).allocation.map(([x]) => Math.round(x * 10) / 10)).toEqual([40.9, 20.5, 13.6]);
  });

  test('on a directed graph with lost, late, noisy and false messages', () => {
    const faults = [
      { type: 'drop', probability: 0.3 },
      { type: 'lag', rounds: 3 },
      { type: 'noise', sigma: 0.01 },
      { type: 'tamper', agent: 'a', signal: 'sine', amount: 0.1 },
    ];
    return agreedTrace(0, trio({ faults, topology: { graphs: ['ring'], directed: true } }), '--sync', sync, '--rounds', 80);
  });

  test('when a link is quarantined', () =>
    agreedTrace(0, trio({ faults: [{ type: 'tamper', link: [1, 2], amount: 1, from: 5 }] }), '--sync', sync));
});
