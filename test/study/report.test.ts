import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { Envelope } from '../../src/study/envelope.js';
import { runReport } from '../../src/study/report/reports.js';
import { scaleOf } from '../../src/display/scale.js';
import { allot, scratch } from '../support/programs.js';
import { example, fixture } from '../support/shared.js';
import { DEMANDS, relativeError, saved, small, smallInput, smallOptimum, traced } from './support.js';

async function reportOn(scenario, options = {}, run = simulateScenario) {
  const result = await run(scenario);
  return { result, ...(await runReport(scenario, result, { compare: false, ...options })) };
}

const figureNames = (html) => [...html.matchAll(/<figure id="(.*?)"/g)].map(([, name]) => name);

function dataOf(html, name) {
  const [, text] = html.match(new RegExp(`<figure id="${name}" data-csv="([^"]*)"`));
  return parse(
    text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
    { columns: true, cast: true },
  );
}

test("the figures' data are the run's trace", async () => {
  const scenario = small({ algorithm: { trigger: 'dynamic', codec: 'f64' } });
  const { html, replay } = await reportOn(scenario, { compare: true });
  const { rows, result } = await traced(scenario);
  const of = (name, series, column) =>
    dataOf(html, name)
      .filter((line) => line.series === series)
      .map((line) => line[column]);
  expect(replay).toBe('matched');
  expect(figureNames(html)).toEqual([
    ...['schedule', 'graphs', 'switching', 'eta', 'states', 'cost', 'raster-dynamic', 'raster-static'],
    ...['prices', 'error', 'error-by-method', 'error-by-bytes'],
  ]);
  expect(of('states', 'b', 'allocation')).toEqual(rows.map(({ allocation }) => allocation[1][0]));
  expect(of('eta', 'c', 'η')).toEqual(rows.map(({ eta }) => eta[2]));
  expect(of('switching', 'graph', 'graph').slice(0, 4)).toEqual([1, 2, 1, 2]);
  expect(of('cost', 'swarm', 'cost').at(-1)).toBeCloseTo(result.cost, 10);
  expect(of('error', 'true error', 'true error')[0]).toBeCloseTo(relativeError(DEMANDS, smallOptimum()), 12);
  expect(dataOf(html, 'raster-dynamic').map((line) => [...'abcd'].filter((id) => line[id]))).toEqual(rows.map(({ fired }) => fired));
  expect(dataOf(html, 'raster-static')).not.toEqual(dataOf(html, 'raster-dynamic'));
});

test("a run with another trigger has none of the paper's figures, and no solid raster", async () => {
  const { html } = await reportOn(small({ topology: { graphs: ['ring'] }, algorithm: { trigger: 'periodic' } }));
  expect(figureNames(html)).toEqual(['schedule', 'states', 'cost', 'prices', 'error', 'error-by-bytes']);
});

test('a grid by areas that would take long to replay is drawn from its result alone', async () => {
  const scenario = await loadScenario(example('pypsa-day'));
  const result = await simulateScenario(scenario);
  const { html, replay } = await runReport({ ...scenario, dimension: 10_000 }, result, { period: 2 });
  expect([replay, figureNames(html).slice(0, 4)]).toEqual(['none', ['schedule', 'prices-by-period', 'storage', 'grid']]);
  expect(html).toContain('<option selected>2031-03-04 01:00:00</option>');
  await expect(runReport(scenario, result, { period: 7 })).rejects.toThrow('--period: there is no map of period 7; give one from 1 to 6');
});

test('the coupled cost is H(X) on the graph of the round', async () => {
  const { html } = await reportOn(small({}, () => ({ cost: { type: 'disagreement' } })));
  expect(dataOf(html, 'cost')[0].cost).toBe((3 - 1) ** 2 + (1 - 4) ** 2 + (4 - 2) ** 2 + (2 - 3) ** 2);
});

test("each period of a profile is held against that period's optimum", async () => {
  const scenario = small({ stop: { tolerance: 1e-4 } }, (i) => ({ profile: [1, 2, 0.5].map((scale) => scale * DEMANDS[i]) }));
  const { html, result, replay } = await reportOn(scenario);
  const errors = dataOf(html, 'error').map((line) => line['true error']);
  expect(replay).toBe('matched');
  expect(result.periods).toHaveLength(3);
  for (const { rounds } of result.periods) expect(errors[rounds]).toBeLessThan(1e-2);
  for (const { rounds } of result.periods.slice(0, -1)) expect(errors[rounds + 1]).toBeGreaterThan(10 * errors[rounds]);
  expect(errors.at(-1)).toBeCloseTo(
    relativeError(
      result.agents.flatMap(({ allocation }) => allocation),
      smallOptimum(undefined, 0.5),
    ),
    12,
  );
});

test.each([
  ['Infeasible.', () => loadScenario(fixture('awkward/demand-above-capacity.m'))],
  ['Diverged.', () => small({ algorithm: { step: 1e6 } })],
  ['Partitioned.', () => small({ faults: [{ type: 'partition', groups: [['a', 'b']], from: 2 }] })],
  ['Out of rounds.', () => small({ stop: { maxRounds: 1 } })],
  ['Left', () => small({ faults: [{ type: 'leave', agent: 'd', from: 5 }] })],
  ['a reconstruction', () => small({ algorithm: { method: 'passivity' } })],
  ['1 agent', () => resolveScenario({ agents: [{ cost: { type: 'quadratic', a: 1 }, demand: 1 }] })],
])('a page says "%s" and draws only numbers', async (words, make) => {
  const { html, replay } = await reportOn(await make(), { compare: true });
  expect(replay).toBe('matched');
  expect(html).toContain(words);
  expect(html).not.toMatch(/NaN|Infinity|undefined/);
});

describe('the replay is checked', () => {
  test('one bit of one allocation is a mismatch', async () => {
    const { html, replay } = await reportOn(small(), {}, async (scenario) => {
      const result = await simulateScenario(scenario);
      result.agents[2].allocation[0] *= 1 + Number.EPSILON;
      return result;
    });
    expect(replay).toBe('differs');
    expect(html).toMatch(/does not match the run.*the final allocations differ/);
  });

  test('an interrupted run is replayed as far as it went', async () => {
    const controller = new AbortController();
    const run = (scenario) =>
      simulateScenario(scenario, { signal: controller.signal, onRound: (round) => round >= 9 && controller.abort() });
    const { html, replay, result } = await reportOn(small(), {}, run);
    expect([result.status, replay]).toEqual(['interrupted', 'matched']);
    expect(dataOf(html, 'error').at(-1).round).toBe(result.rounds);
  });

  test('a replay that is cut short claims no match', async () => {
    const { html, replay } = await reportOn(small(), { maxRounds: 10 });
    expect(replay).toBe('cut');
    expect(dataOf(html, 'error').at(-1).round).toBe(10);
  });
});

describe('thinning', () => {
  test('a long run gives a small page whose raster still counts every broadcast', async () => {
    const { html, result } = await reportOn(await loadScenario(example('paper.json'), { overrides: { step: 0.003, tolerance: 1e-4 } }));
    const counted = dataOf(html, 'raster-dynamic').reduce((total, line) => total + line.a2, 0);
    expect(result.rounds).toBeGreaterThan(1500);
    expect(counted).toBe(result.agents[1].broadcasts);
    expect(html).toContain('Thinned');
    expect(html.length).toBeLessThan(1e6);
  });

  test('a big swarm gives a small page that says what it leaves out', async () => {
    const agents = Array.from({ length: 250 }, (_, i) => ({ cost: { type: 'quadratic', a: 1 + (i % 7) }, demand: 1 + (i % 5) }));
    const { html } = await reportOn(resolveScenario({ agents, stop: { maxRounds: 5 } }));
    for (const words of ['10 of 250 agents', '60 of 250 agents', '50 more are in result.json']) expect(html).toContain(words);
    expect(html.length).toBeLessThan(3e5);
  });

  test('an envelope keeps real points only, with both ends and any spike', () => {
    fc.assert(
      fc.property(fc.integer({ min: 3, max: 20_000 }), fc.nat(), fc.constantFrom(-9, 9), (length, at, spike) => {
        const valueAt = (round) => (round === at % length ? spike : Math.sin(round));
        const envelope = new Envelope();
        for (let round = 0; round < length; round++) envelope.add({ round, value: valueAt(round) });
        const { points } = envelope;
        expect(points.length).toBeLessThanOrEqual(430);
        expect(points.every(({ round, value }) => value === valueAt(round))).toBe(true);
        expect(points.map(({ round }) => round)).toEqual(expect.arrayContaining([0, at % length, length - 1]));
      }),
      { seed: 1 },
    );
  });
});

test('a scale holds its data and has a few distinct ticks, whatever the magnitudes', () => {
  const value = fc
    .tuple(fc.integer({ min: -999, max: 999 }), fc.integer({ min: -100, max: 100 }))
    .map(([digits, power]) => digits * 10 ** power);
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 3 }), fc.boolean(), (given, log) => {
      const values = log ? given.map((x) => Math.abs(x) || 1) : given;
      const { share, ticks } = scaleOf({ label: '', log }, values, 0.04);
      for (const x of [...values, ...ticks.map((tick) => tick.value)]) expect(Math.abs(share(x) - 0.5)).toBeLessThan(0.501);
      expect(new Set(ticks.map(({ text }) => text)).size).toBe(ticks.length);
      expect(ticks.length).toBeGreaterThanOrEqual(2);
      expect(ticks.length).toBeLessThanOrEqual(8);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

describe('allot report', () => {
  test('replays a run on real processes, and shows its measured bytes', async () => {
    const dir = scratch();
    const { bytes } = JSON.parse((await allot('run', saved(smallInput()), '--json', '--out', dir)).stdout);
    expect(await allot('report', dir, '--no-compare')).toMatchObject({ code: 0, stdout: `${join(dir, 'report.html')}\n`, stderr: '' });
    const html = readFileSync(join(dir, 'report.html'), 'utf8');
    for (const words of ['The run, as measured', 'The replay matches the run.', bytes.total.toLocaleString('en-US')])
      expect(html).toContain(words);
  });

  test('refuses a folder without a result, a damaged result, and an --out that is no page', async () => {
    const dir = scratch();
    expect(await allot('report', dir)).toMatchObject({ code: 2, stderr: expect.stringMatching(/result.json: there is no such file/) });
    writeFileSync(join(dir, 'result.json'), '{"version": 1}');
    expect(await allot('report', dir)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/result.json: status is not as allot writes it/),
    });
    expect(await allot('report', dir, '--out', join(dir, 'result.json'))).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--out:/),
    });
  });
});

test('a run that false data kept from the optimum is not repeated in every mode', async () => {
  const { result, html } = await reportOn(small({ faults: [{ type: 'noise', sigma: 0.1 }], stop: { maxRounds: 200 } }), { compare: true });
  expect([result.status, html]).toEqual(['max-rounds', expect.stringContaining('kept this run from the optimum')]);
});
