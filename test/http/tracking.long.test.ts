import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { until } from '../support/programs.js';
import { serve, triangle } from './support.js';

const TRACK = ['--track', 1e-4, '--heartbeat-ms', 20_000];
const STEP = { events: [{ round: 100, agent: 'a', demand: 13 }] };
const json = async (command) => JSON.parse((await command).stdout);

test('a tracking swarm rests as completed, and wait and state follow each change with no regrouping', async () => {
  const { ctl, ask } = await serve(triangle(), ...TRACK);
  for (const demand of [13, 24]) {
    await ctl('demand', 'a', demand);
    const result = await json(ctl('--json', 'wait'));
    const optimum = (6 * (demand + 9) ** 2) / 11;
    expect(result).toMatchObject({ status: 'completed', regroupings: 0 });
    expect(Math.abs(result.cost - optimum)).toBeLessThan(Math.min(result.costBound, 0.01 * optimum));
    const { rounds: round, cost, imbalance, costBound } = result;
    expect(await json(ctl('--json', 'state'))).toMatchObject({ round, status: 'completed', cost, imbalance, costBound, shortfall: null });
  }
  const metrics = (await ask('GET', '/metrics')).text.split('\n');
  expect(metrics).toEqual(expect.arrayContaining(['allot_status{status="completed"} 1', 'allot_converged 0']));

  for (const id of 'abc') await ctl('set', id, '--max', 10);
  expect((await ctl('wait')).code).toBe(3);
  expect((await ctl('state')).stdout).toMatch(/resting as infeasible[^]*shortfall +3 /);
});

test('the state of a running swarm is true, changes no iterate, and is refused while it is paused', async () => {
  const file = triangle(undefined, STEP);
  const rows = [];
  const unwatched = await simulate(file, { track: 1e-4, rounds: 300, onTrace: (row) => rows.push(row) });
  const { api, ask, rest } = await serve(file, ...TRACK, '--rounds', 300, '--round-ms', 3_600_000);
  await until(async () => (await api('GET', '/api/status')).phase === 'running', 'the rounds');
  await api('POST', '/api/pace', { paused: true });
  expect(await ask('GET', '/api/state')).toMatchObject({ status: 409, json: { error: expect.stringContaining('paused') } });

  await api('POST', '/api/pace', { paused: false, roundMs: 5 });
  const states = [];
  while (states.at(-1)?.status !== 'completed') states.push(await api('GET', '/api/state'));
  expect(states.length).toBeGreaterThan(5);
  for (const { round, cost, imbalance, costBound } of states) {
    const [demand, allocation] = [round < 100 ? 11 : 22, rows[round].allocation.flat()];
    expect(imbalance).toBeCloseTo(Math.abs(allocation[0] + allocation[1] + allocation[2] - demand), 9);
    expect(Math.abs(cost - (6 * demand ** 2) / 11)).toBeLessThanOrEqual(costBound ?? Infinity);
  }
  expect((await rest()).cost).toBe(unwatched.cost);
  for (const { round, demand } of (await api('GET', '/api/telemetry')).news.samples) expect(demand).toEqual([round < 100 ? 11 : 22]);
});

test('a request that waits is held until there is news, and silent rounds are hardly probed', async () => {
  const { api, ask, ctl } = await serve(triangle(), ...TRACK, '--rounds', 1e9, '--round-ms', 1);
  await until(async () => (await api('GET', '/api/status')).round > 1100, 'a long silence');
  const before = await api('GET', '/api/telemetry');
  for (let polls = 0; polls < 5; polls++) await sleep(110).then(() => api('GET', '/api/telemetry?from=1000000'));
  // The silence may double once, which costs each of three agents a probe and a recall.
  expect((await api('GET', '/api/telemetry')).frames.telemetry - before.frames.telemetry).toBeLessThanOrEqual(12);

  await api('POST', '/api/pace', { paused: true });
  const { version } = await sleep(250).then(() => api('GET', '/api/telemetry'));
  const held = api('GET', `/api/telemetry?seen=${version}&wait=25`);
  expect(await Promise.race([held, sleep(700, 'held')])).toBe('held');
  await ctl('resume');
  expect((await held).news.status.paused).toBe(false);
  expect((await ask('GET', '/api/telemetry?wait=soon')).status).toBe(400);
});

test('the time to solve leaves out the time at rest', async () => {
  const swarm = await serve(triangle());
  const first = await swarm.rest();
  await sleep(3000);
  await swarm.ctl('stop');
  await swarm.ended;
  expect(JSON.parse(readFileSync(join(swarm.dir, 'result.json'), 'utf8')).seconds.solve - first.seconds.solve).toBeLessThan(2);
});
