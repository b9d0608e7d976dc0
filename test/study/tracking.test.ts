import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, simulate, sweep } from '../../src/index.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { truthOf } from '../../src/study/truth.js';
import { allot, scratch } from '../support/programs.js';
import { example } from '../support/shared.js';
import { DEMANDS, relativeError, saved, small, smallInput, smallOptimum, traced } from './support.js';

/** Every demand doubles in round 150. */
const doubling = { events: [...'abcd'].map((agent, i) => ({ round: 150, agent, demand: 2 * DEMANDS[i] })), stop: { rounds: 400 } };
const TRACKED = { ...doubling, track: 1e-3, topology: { graphs: ['ring'] } };

test('the truth follows events, departures and returns, and a smooth profile in every round', async () => {
  const moves = [
    { round: 20, agent: 'd', leave: true },
    { round: 30, agent: 'd', rejoin: true },
  ];
  const stepped = await truthOf(small({ ...doubling, events: [...doubling.events, ...moves] }), { left: [] });
  const smooth = await truthOf(
    small({ track: 1e-3, spread: 'smooth', periodRounds: 100 }, (i) => ({ profile: [DEMANDS[i], 2 * DEMANDS[i]] })),
  );
  for (const [problem, optimum] of [
    [stepped(20), smallOptimum([0, 1, 2])],
    [stepped(149), smallOptimum()],
    [stepped(150), smallOptimum(undefined, 2)],
    [smooth(37), smallOptimum(undefined, 1.37)],
  ])
    expect(relativeError(problem.optimum.allocation.flat(), optimum)).toBeLessThan(1e-12);
});

test('where costs tie, the error is the distance to the nearest optimum', async () => {
  const agents = [1, 1, 2].map((b, i) => ({ id: `g${i}`, cost: { type: 'linear', b }, min: 0, max: 10, demand: 4 }));
  const problem = (await truthOf(resolveScenario({ agents })))(0);
  expect(problem.miss([[10], [2], [0]])).toBeCloseTo(0, 12);
  expect(problem.miss([[3], [9], [0]])).toBeCloseTo(0, 12);
  expect(problem.miss([[3], [7], [2]])).toBeCloseTo(relativeError([3, 7, 2], [4, 8, 0]), 12);
});

test("a band's error and bytes are those of its run, and its rival is the cheapest rate with no more error", async () => {
  const { tracking } = await compare(smallInput(TRACKED));
  const band = tracking.find((row) => row.band === 1e-3);
  const { rows } = await traced(small(TRACKED));
  const errors = rows.slice(40).map(({ k, allocation }) => relativeError(allocation.flat(), smallOptimum(undefined, k < 150 ? 1 : 2)));
  expect(band.error).toBeCloseTo(Math.hypot(...errors) / Math.sqrt(errors.length), 10);
  const bytesOf = async (options) => (await simulate(smallInput(TRACKED), options)).bytes.total;
  // A trace is asked for with a few bytes of set-up.
  expect(band.bytes / (await bytesOf({}))).toBeCloseTo(1, 2);
  expect(band.rival.saving / ((await bytesOf({ every: band.rival.every })) / band.bytes)).toBeCloseTo(1, 2);
  expect(tracking.find(({ every }) => every === band.rival.every + 1).error).toBeGreaterThan(band.error);

  const swept = await sweep(smallInput(TRACKED), { vary: { every: [null, 4] }, jobs: 1 });
  expect(swept.rows.map(({ error }) => error)).toEqual([band.error, tracking.find(({ every }) => every === 4).error]);
});

test.each([
  [doubling, {}, /takes no events.*--track/],
  [{ track: 1e-3 }, {}, /give --rounds/],
  [TRACKED, { target: 1e-3 }, /--target: under --track/],
])('compare refuses what it cannot measure, case %#', async (rest, options, message) => {
  await expect(compare(smallInput(rest), options)).rejects.toThrow(message);
});

test('compare and sweep draw error against bytes, and exit with 0', async () => {
  for (const [command, ...flags] of [['compare'], ['sweep', '--vary', 'track=1e-4,1e-3', '--vary', 'every=null,4', '--jobs', 1]]) {
    const out = scratch();
    expect((await allot(command, saved(smallInput(TRACKED)), ...flags, '--out', out)).code).toBe(0);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(/id="tracking-error" data-csv="[^"]*bands,0.001,[^"]*periodic rates,4,/);
  }
});

test('a grid by areas is compared by its cost, and reported', async () => {
  const [file, out] = [example('congested-grid.m'), scratch()];
  const { rows } = await compare(file, { areas: '2', target: 1e-4, modes: ['lookahead'] });
  expect(rows.map(({ verdict }) => verdict)).toEqual(['reached', 'reached']);
  const { verification } = await simulate(file, { areas: '2', verify: true, tolerance: 1e-6, maxRounds: rows[1].median.rounds });
  expect(rows[1].median.error).toBeGreaterThanOrEqual(0.999 * verification.costGap);
  await allot('simulate', file, '--areas', 2, '--out', out);
  expect(await allot('report', out, '--no-compare')).toMatchObject({ code: 0, stderr: '' });
});
