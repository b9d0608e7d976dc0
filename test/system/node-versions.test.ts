import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { freePort, put, readJson } from '../deploy/support.js';
import { BIN, scratch, start } from '../support/programs.js';
import { splitForStandalone } from '../support/programs-standalone.js';
import { example } from '../support/shared.js';

/** The path of a `node` of another major version than the one that runs the tests. */
const OTHER = process.env.ALLOT_OTHER_NODE;
const NODES = [process.execPath, OTHER];

/** Exponentials and logarithms in every round, and coordinates whose scales differ by more than an octave. */
function curved(dir) {
  const agents = Array.from({ length: 5 }, (_, i) => ({
    id: `a${i}`,
    cost: { type: 'softplus', weight: [3 + i, 70 - i], center: [i, 2 * i], sharpness: [0.7, 0.13] },
    demand: [1 + i / 3, 7 - i],
    min: -20,
    max: 40,
  }));
  return put(dir, 'curved.json', { agents });
}

const SCENARIOS = [
  ["the paper's method", () => example('paper.json')],
  ['a dispatch', () => example('small-grid.m')],
  ['a day with ramps and a battery', () => example('day-ahead.yaml')],
  ['softplus costs', curved],
];

async function simulate(node, ...args) {
  const { code, stdout, stderr } = await start(node, [BIN.allot, 'simulate', ...args, '--json']).ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const numbersOf = ({ status, rounds, broadcasts, cost, price, agents }) => ({
  status,
  rounds,
  broadcasts,
  cost,
  price,
  agents: agents.map(({ id, allocation, broadcasts }) => ({ id, allocation, broadcasts })),
});

describe.skipIf(!OTHER)('two versions of Node', () => {
  test('are at hand', () => {
    const majors = NODES.map((node) => parseInt(execFileSync(node, ['--print', 'process.versions.node'], { encoding: 'utf8' })));
    expect(majors[0]).not.toBe(majors[1]);
  });

  test.each([
    ...SCENARIOS,
    ['a grid over lossy links', () => example('congested-grid.m'), '--network', 'dc', '--link-loss', 0.3],
    ["the paper's example by the proximal method", () => example('paper.json'), '--method', 'proximal'],
  ])('simulate the same trace of %s', async (_, fileIn, ...flags) => {
    const dir = scratch();
    const [own, other] = await Promise.all(
      NODES.map(async (node, position) => {
        const trace = join(dir, `${position}.jsonl`);
        const result = await simulate(node, fileIn(scratch()), ...flags, '--trace', trace);
        return { ...numbersOf(result), bytes: result.bytes, trace: readFileSync(trace, 'utf8').split('\n') };
      }),
    );
    expect(own.trace.length).toBeGreaterThan(own.rounds);
    expect(other).toEqual(own);
  });

  test.each(SCENARIOS.map((scenario, position) => [...scenario, position]))(
    'in one swarm match the simulator bit for bit on %s',
    async (_, fileIn, first) => {
      const dir = scratch();
      const file = fileIn(dir);
      const { out, coordinator, agents } = await splitForStandalone(file, dir);
      const port = await freePort();
      // So long that a busy machine causes no regrouping, which would change the iterates.
      const leader = start(NODES[first % 2], [BIN.coordinator, ...coordinator, '--listen', port, '--heartbeat-ms', 20_000]);
      agents.forEach((flags, position) => start(NODES[position % 2], [BIN.agent, ...flags, '--coordinator', `ws://127.0.0.1:${port}`]));
      const { code, stderr } = await leader.ended;
      expect(code, stderr).toBe(0);
      expect(numbersOf(readJson(out, 'result.json'))).toEqual(numbersOf(await simulate(process.execPath, file)));
    },
  );
});
