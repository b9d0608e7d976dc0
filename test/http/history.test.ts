import { expect, test } from 'vitest';
import { ROUNDS_KEPT } from '../../coordinator/telemetry/firings.js';
import { History } from '../../coordinator/telemetry/history.js';
import { periodicBytesOf } from '../../coordinator/telemetry/traffic.js';
import { loadScenario } from '../../src/scenario/load.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { example } from '../support/shared.js';

const PERIODIC = { trigger: 'periodic', codec: 'f64', sync: 'lockstep' };
const HEARTBEAT_MS = 1500;

/** A simulated run, recorded from round `from` on, as by a coordinator that was restarted then. */
async function record(file, overrides, from = 0) {
  const clock = { now: 0 };
  const rows = [];
  let history;
  const swarm = await createSimSwarm(await loadScenario(example(file), { overrides }), {
    onRound(round, graph, fired) {
      history ??= new History(swarm.coordinator.machine.state, HEARTBEAT_MS, () => clock.now);
      if (round >= from) history.onRound(round, fired);
      rows[round] = { round, graph: graph + 1, fired: [...fired] };
    },
  });
  const result = swarm.resultOf(await swarm.run(), { startup: 0, solve: 0 });
  return { history, result, rows, clock };
}

test.each([
  ['paper.json', {}],
  ['paper.json', { linkLoss: 0.3 }],
  ['paper-dos.json', {}],
  ['paper-coupled.json', {}],
  ['small-grid.m', {}],
  ['day-ahead.yaml', {}],
])('the periodic estimate for %s %o is what a periodic run of as many rounds sends', async (file, overrides) => {
  const maxRounds = 60;
  const same = { ...overrides, maxRounds, tolerance: 1e-13 };
  const { history, result } = await record(file, same);
  const { result: periodic } = await record(file, { ...same, ...PERIODIC });
  expect([result.rounds, periodic.rounds]).toEqual([maxRounds, maxRounds]);
  const { data, control } = periodicBytesOf(history);
  // A one-dimensional price that happens to be whole packs shorter.
  if (file === 'small-grid.m') expect(Math.abs(data / periodic.bytes.data - 1)).toBeLessThan(0.02);
  else expect(data).toBe(periodic.bytes.data);
  // Audits vary in length, and are counted at a typical one.
  expect(Math.abs(control / periodic.bytes.control - 1)).toBeLessThan(0.05);
});

test('the estimate covers the rounds before a restart, and the history claims none of them', async () => {
  const whole = await record('paper.json', {});
  const { history, rows } = await record('paper.json', {}, 100);
  expect(periodicBytesOf(history).data).toBe(periodicBytesOf(whole.history).data);
  expect(history.roundsFrom(0, Infinity)).toEqual(rows.slice(100));
});

test('periodic is charged for heartbeats at rest: 12 bytes a beat on each of 12 links and 6 connections', async () => {
  const { history, clock } = await record('paper.json', {});
  const before = periodicBytesOf(history);
  clock.now += 4.5 * HEARTBEAT_MS;
  expect(periodicBytesOf(history)).toEqual({ data: before.data, control: before.control + 4 * 12 * 18 });
});

test('a long run keeps only its latest rounds, and a skipped round shows no older firing', async () => {
  const { history, result, rows } = await record('paper.json', { trigger: 'adaptive', step: 1e-4, maxRounds: ROUNDS_KEPT + 500 });
  const kept = history.roundsFrom(0, Infinity);
  expect(kept.map(({ round }) => round)).toEqual(Array.from({ length: ROUNDS_KEPT }, (_, at) => result.rounds + 1 - ROUNDS_KEPT + at));
  expect(kept.some(({ round }) => !rows[round] && rows[round - ROUNDS_KEPT]?.fired.length > 0)).toBe(true);
  expect(kept.map(({ fired }) => fired)).toEqual(kept.map(({ round }) => rows[round]?.fired ?? []));
});
