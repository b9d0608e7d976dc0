import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { runToTarget, stoppingAt } from '../../src/study/run-to-target.js';
import { compareModes } from '../../src/study/compare.js';
import { formatComparison } from '../../src/study/comparison-text.js';
import { inMode, MODES } from '../../src/study/modes.js';
import { comparisonBlocks } from '../../src/study/report/comparison-blocks.js';
import { seeded } from '../../src/study/seeds.js';
import { withStep } from '../../src/study/step-sweep.js';
import { truthOf } from '../../src/study/truth.js';
import { allot, scratch } from '../support/programs.js';
import { example, fixture } from '../support/shared.js';
import { GRAPHS, relativeError, saved, small, smallInput, smallOptimum, traced } from './support.js';

const target = 1e-5;
const GRADIENT = { algorithm: { method: 'gradient' } };
const modesOf = (...ids) => MODES.filter(({ id }) => id === 'periodic' || ids.includes(id));
const compare = async (scenario, ids, options = {}) =>
  compareModes(await seeded(scenario, 1), { target, modes: modesOf(...ids), baseline: false, ...options });

describe('a full comparison', () => {
  let comparison;
  const row = (id) => comparison.rows.find((candidate) => candidate.id === id);
  beforeAll(async () => void (comparison = await compareModes(await seeded(small(GRADIENT), 3), { target })));

  test.each(MODES)('$id ends where its error, by a closed form, goes under the target for good', async (mode) => {
    const { measured } = row(mode.id).trials[0];
    const scenario = withStep(inMode(small(), mode, 'gradient'), measured.algorithm.step);
    const { rows } = await traced(stoppingAt(scenario, target, 5000));
    const lastAbove = rows.findLastIndex(({ allocation }) => relativeError(allocation.flat(), smallOptimum()) > target);
    expect(measured.rounds).toBe(lastAbove + 1);
    expect(measured.broadcasts).toBe(rows.slice(0, lastAbove + 2).flatMap(({ fired }) => fired).length);
    expect(measured.bytes).toEqual((await simulateScenario(stoppingAt(scenario, target, lastAbove + 1))).bytes);
    expect(measured.bytes.telemetry).toBe(0);
  });

  test("a curve's bytes leave out telemetry and only the last exchange", () => {
    const { curve, trials } = row('periodic');
    expect(curve.at(-1).bytes).toBeLessThan(trials[0].measured.bytes.total);
    expect(curve.at(-1).bytes).toBeGreaterThan(0.9 * trials[0].measured.bytes.total);
  });

  test('the best step is about as good as the best of a fine scan', async () => {
    const goal = { truth: await truthOf(small()), target, maxRounds: 300 };
    const scan = [];
    for (let step = 0.02; step < 1; step *= 1.07) scan.push(await runToTarget(withStep(inMode(small(), MODES[0], 'gradient'), step), goal));
    const fewest = Math.min(...scan.filter(({ verdict }) => verdict === 'reached').map(({ end }) => end.round));
    expect(row('periodic-best').sweep[0].rounds).toBeLessThanOrEqual(1.1 * fewest);
    expect(row('periodic-best').median.bytes.total).toBeLessThan(row('periodic').median.bytes.total);
  });

  test('figures are medians, so lookahead shows the rounds and broadcasts of lock-step', () => {
    const totals = row('periodic').trials.map(({ measured }) => measured.bytes.total);
    expect(row('periodic').median.bytes.total).toBe(totals.sort((a, b) => a - b)[1]);
    const { rounds, broadcasts } = row('quantized').median;
    expect(row('lookahead').median).toMatchObject({ rounds, broadcasts });
  });

  test('the baseline is a periodic run that its method and step repeat, and no periodic row beats it', async () => {
    const { method, step, trials, median } = comparison.baseline;
    const { rounds, bytes } = trials[0].measured;
    const periodic = { method, step: step ?? undefined, trigger: 'periodic', codec: 'f64', sync: 'lockstep' };
    const again = await simulateScenario(stoppingAt(small({ algorithm: periodic }), target, rounds));
    const allocation = again.agents.flatMap((agent) => agent.allocation);
    expect(again.bytes).toEqual(bytes);
    expect(relativeError(allocation, smallOptimum())).toBeLessThanOrEqual(target);
    expect(trials).toHaveLength(3);
    expect(median.bytes.total).toBeLessThanOrEqual(row('periodic-best').median.bytes.total);
  });

  test('the factors of the saving are ratios of rows, and multiply to the total', () => {
    const { baseline, saving } = comparison;
    const { method, trigger, codec, lookahead } = saving.factors;
    const bytes = (id) => row(id).median.bytes.total;
    expect(saving.total).toBe(baseline.median.bytes.total / bytes('lookahead'));
    expect([trigger, codec]).toEqual([bytes('periodic') / bytes('adaptive'), bytes('adaptive') / bytes('quantized')]);
    expect(method * trigger * codec * lookahead).toBeCloseTo(saving.total, 12);
    expect(saving.rounds).toBe(row('lookahead').median.rounds);
  });

  test('the table and the page give the saving over the baseline', () => {
    const total = comparison.saving.total.toPrecision(3);
    const text = formatComparison(comparison);
    expect(text).toMatch(/\n {2}best periodic \(.* 1\.00× /);
    expect(text).toMatch(new RegExp(`\\+ lookahead .* ${total}× `));
    for (const shown of [text, comparisonBlocks(comparison).text]) expect(shown).toContain(`The saving is ${total}×`);
  });

  test('the comparison methods are labelled as reconstructions', () => {
    expect(formatComparison(comparison)).toMatch(/primal-dual \(reconstruction\).*\n.*passivity \(reconstruction\)/);
  });
});

test('an error that dips under the target and comes back has not arrived', async () => {
  const truth = (round) => ({ error: () => (round === 3 || round >= 10 ? 0 : 1) });
  const { verdict, end } = await runToTarget(small(), { truth, target, maxRounds: 100 });
  expect([verdict, end.round]).toEqual(['reached', 10]);
});

describe('rows that do not arrive say why', () => {
  test('a step too large diverges, and the sweep still finds one', async () => {
    const { rows } = await compare(small({ algorithm: { step: 500 } }), ['periodic-best']);
    expect(rows.map(({ verdict }) => verdict)).toEqual(['diverged', 'reached']);
    expect(rows[0].median).toBeUndefined();
  });

  test('too few rounds', async () => {
    const comparison = await compare(small(), ['primal-dual'], { maxRounds: 5 });
    for (const { reason } of comparison.rows) expect(reason).toMatch(/given up in round 5, at an error of/);
  });

  test('a network that stays split', async () => {
    const { rows } = await compare(small({ faults: [{ type: 'partition', groups: [['a', 'b']], from: 2 }] }), []);
    expect(rows[0].reason).toMatch(/stopped as partitioned/);
  });

  test.each([
    ['flat.json', 'passivity', /strongly convex/],
    ['paper-coupled.json', 'primal-dual', /separable/],
  ])('%s and %s', async (file, id, why) => {
    const { rows } = await compare(await loadScenario(example(file)), [id], { target: 1e-2 });
    expect(rows.map(({ verdict }) => verdict)).toEqual(['reached', 'not-applicable']);
    expect(rows[1].reason).toMatch(why);
  });

  test('a measured run that does not bear the simulation out', async () => {
    const { rows } = await compare(small(), [], { solve: (scenario) => simulateScenario(withStep(scenario, 1e-3)) });
    expect(rows[0].reason).toMatch(/left the simulated path/);
  });
});

test('after a departure the target is the optimum of those who stay', async () => {
  const scenario = small({ ...GRADIENT, faults: [{ type: 'leave', agent: 'd', from: 5 }] });
  const { median } = (await compare(scenario, [])).rows[0];
  const { agents } = await simulateScenario(stoppingAt(inMode(scenario, MODES[0], 'gradient'), target, median.rounds));
  expect(
    relativeError(
      agents.flatMap(({ allocation }) => allocation),
      smallOptimum([0, 1, 2]),
    ),
  ).toBeCloseTo(median.error, 12);
});

test('among many optima, cost and balance both count', async () => {
  const agents = [1, 1, 5].map((b) => ({ cost: { type: 'linear', b }, demand: 2, min: 0, max: 10 }));
  const stage = (await truthOf(resolveScenario({ agents })))(0);
  expect(
    [
      [6, 0, 0],
      [1, 5, 0],
      [5, 0, 1],
      [1, 0, 1],
    ].map((x) => stage.error(x.map((value) => [value]))),
  ).toEqual([0, 0, 4 / 6, 4 / 6]);
});

describe('seeds', () => {
  test('a sequence gives way to random switching among the graphs that it uses', async () => {
    const first = small({
      topology: { graphs: [GRAPHS[0], 'star', GRAPHS[1]], switching: { type: 'sequence', sequence: [1, 3], dwell: 2 } },
    });
    const { scenarios } = await seeded(first, 2);
    expect(scenarios[0]).toBe(first);
    expect(scenarios[1]).toMatchObject({ seed: 2, topology: { graphs: small().topology.graphs, switching: { type: 'random', dwell: 2 } } });
  });

  test('one is enough where nothing is random', async () => {
    const topology = { graphs: ['ring'] };
    expect((await seeded(small({ topology }), 5)).scenarios).toHaveLength(1);
    expect((await seeded(small({ topology, faults: [{ type: 'link-loss', probability: 0.1 }] }), 5)).scenarios).toHaveLength(5);
  });
});

describe('allot compare', () => {
  const quick = ['--target', '1e-3', '--modes', 'lookahead'];

  test('--out keeps what it prints, a line of CSV for each mode and seed, and a page', async () => {
    const dir = scratch();
    const { code, stdout } = await allot('compare', saved(smallInput()), ...quick, '--seeds', 2, '--json', '--out', dir);
    expect(code).toBe(0);
    expect(readdirSync(dir).sort()).toEqual(['comparison.csv', 'comparison.json', 'comparison.txt', 'report.html']);
    expect(readFileSync(join(dir, 'comparison.json'), 'utf8')).toBe(stdout);
    const lines = parse(readFileSync(join(dir, 'comparison.csv')), { columns: true, cast: true });
    const expected = JSON.parse(stdout).rows.flatMap(({ id, trials }) =>
      trials.map(({ seed, measured }) => [id, seed, measured.bytes.total, 'computed']),
    );
    expect(lines.map((line) => [line.mode, line.seed, line.bytes_total, line.accounting])).toEqual(expected);
    expect(lines).toHaveLength(4);
  });

  test('--real measures the same runs on processes', async () => {
    const run = async (...flags) =>
      JSON.parse((await allot('compare', saved(smallInput()), ...quick, '--seeds', 1, '--json', ...flags)).stdout);
    const [computed, measured] = [await run(), await run('--real')];
    const path = ({ rows }) => rows.map(({ median }) => [median.rounds, median.broadcasts, median.error, median.bytes.data]);
    expect(measured.accounting).toBe('measured');
    expect(path(measured)).toEqual(path(computed));
  });

  test('exits with 3 if no row arrives', async () => {
    expect((await allot('compare', example('paper.json'), ...quick, '--max-rounds', 2)).code).toBe(3);
  });

  test.each([
    [[example('paper.json'), '--modes', 'fast'], /--modes: "fast" is unknown; choose from periodic/],
    [[example('paper.json'), '--target', '0'], /--target: must be a relative error/],
    [[fixture('awkward/demand-above-capacity.m')], /no optimum/],
  ])('refuses %j', async (args, message) => {
    const { code, stderr } = await allot('compare', ...args);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

test('on a directed graph, the reconstructions that cannot work there are named and the rest are compared', async () => {
  const reasonsOn = async (graph) => {
    const scenario = await loadScenario(example('rules/directed.yaml'), { overrides: { method: 'push-sum' } });
    const graphs = scenario.topology.graphs.map(graph);
    const { rows } = await compare({ ...scenario, topology: { ...scenario.topology, graphs } }, ['primal-dual', 'passivity']);
    return rows.map(({ verdict, reason }) => reason ?? verdict);
  };
  const oneWay = 'does not apply: it needs links that work both ways';
  expect(await reasonsOn((links) => links)).toEqual(['reached', oneWay, 'does not apply: it needs a balanced graph']);
  expect(await reasonsOn((links) => links.filter(([from, to]) => to !== 3 || from !== 0))).toEqual(['reached', oneWay, 'reached']);
});
