import { expect, test } from 'vitest';
import { NUMBERS_KEPT, SampleStore } from '../../coordinator/telemetry/sample-store.js';
import { AgentHistory, HISTORY_ROWS } from '../../src/solver/history.js';
import type { Iterate } from '../../src/methods/iterate.js';

const ALL = { kind: 'recall', ticket: 0, from: 0, until: Infinity, stride: 1 } as const;

function historyOf(from: number, until: number, value: () => number = () => 1) {
  const history = new AgentHistory();
  const agent = { allocation: new Float64Array(24), cost: { value } };
  for (let round = from; round < until; round++)
    history.record({ round, eta: 1, agent, start: { method: 'proximal' } } as unknown as Iterate);
  return history.select(ALL);
}

test('a history stays bounded and spans the run, on rounds that a restarted agent keeps too', () => {
  const rows = historyOf(0, 100_000);
  expect(rows.map(({ round }) => round)).toEqual(Array.from({ length: 196 }, (_, row) => 512 * row));
  expect(rows[0].allocation).toHaveLength(8);
  expect(historyOf(0, HISTORY_ROWS)).toHaveLength(HISTORY_ROWS);
  expect(historyOf(90_001, 100_000)).toEqual(rows.filter(({ round }) => round > 90_000));
});

test('a cost that has no value leaves a hole, and ends no run', () => {
  const refuse = (): number => {
    throw new Error('outside the domain');
  };
  expect(historyOf(0, 1, refuse)).toMatchObject([{ round: 0, cost: undefined }]);
});

test('samples are thinned evenly, so that a long watch does not cost the next visitor the start', () => {
  const store = new SampleStore();
  const allocation = Array.from({ length: 100 }, () => [1, 2, 3, 4]);
  for (let round = 0; round <= 2000; round++) store.append({ round, afterGap: false, cost: 0, residual: null, eta: [], allocation });
  expect(500 * store.samples.length).toBeLessThanOrEqual(NUMBERS_KEPT);
  expect([store.samples[0].round, store.samples.at(-1)!.round]).toEqual([0, 2000]);
  expect(store.widestGapFrom(0)).toBeLessThan(50);
});
