import { expect, test } from 'vitest';
import { countsOf, isConverging, onRandomGraphs, sweepGraphsAndSteps } from '../../bench/paper/random-graphs.js';
import { ACCURACIES, sweep } from '../../bench/paper/sweep.js';
import { fitGeometric, linearRate, withoutStrongConvexity } from '../../bench/paper/theorems.js';
import { loadScenario } from '../../src/scenario/load.js';
import { example } from '../support/shared.js';
import { traced } from './support.js';

test("the sweep's counts are those of a plain trace, against the mean demand", async () => {
  const scenario = await loadScenario(example('paper.json'), { overrides: { tolerance: 1e-9 } });
  const outcomes = await sweep(scenario, { rho: [1, 10], start: ['demand'], beta: ['paper'] });
  const { rows } = await traced(scenario);
  const mean = scenario.agents[0].demand.map((_, d) => scenario.agents.reduce((total, { demand }) => total + demand[d] / 6, 0));
  const errors = rows.map(({ allocation }) => Math.hypot(...allocation.flatMap((x) => x.map((value, d) => value - mean[d]))));
  const expected = ACCURACIES.map((accuracy) => {
    const rounds = errors.findLastIndex((error) => error > accuracy) + 1;
    return { rounds, broadcasts: rows.slice(0, rounds + 1).flatMap(({ fired }) => fired).length };
  });
  const counts = (rho, trigger) => outcomes.filter((outcome) => outcome.rho === rho).map((outcome) => outcome[trigger]);
  expect(counts(1, 'dynamic')).toEqual(expected);
  expect(counts(10, 'dynamic')).not.toEqual(expected);
  expect(counts(1, 'static')).not.toEqual(expected);
});

test('on random graphs, the dynamic rule is counted in the rounds in which a plain trace of the static rule has 1,168 broadcasts', async () => {
  const load = (trigger) => loadScenario(example('paper.json'), { overrides: { trigger, tolerance: 1e-12, maxRounds: 400 } });
  const firings = async (trigger) =>
    (await traced(onRandomGraphs(await load(trigger), 1))).rows.flatMap(({ k, fired }) => fired.map(() => k));
  const round = (await firings('static'))[1167];
  const sameRounds = (await firings('dynamic')).filter((k) => k <= round).length;
  const trials = await sweepGraphsAndSteps(await load('dynamic'), 1);
  expect(trials.find(({ stepFactor }) => Math.abs(stepFactor - 1) < 1e-9).counts).toMatchObject({ round, sameRounds });
});

test('a rule that broadcast half as often would show, and a slowly growing error is no convergence', () => {
  const run = (perRound, rate) => Array.from({ length: 400 }, (_, k) => ({ broadcasts: perRound * (k + 1), error: rate ** k }));
  expect(countsOf(run(4, 0.99), run(2, 0.98))).toMatchObject({ round: 291, sameRounds: 584, sameErrorRatio: 292 / 1168 });
  expect(countsOf(run(2, 0.99), run(2, 0.99))).toBeNull();
  expect([0.999, 1.001].map((rate) => isConverging(run(6, rate)))).toEqual([true, false]);
});

test('the fit recovers a geometric sequence, and tells it from a sublinear one', () => {
  const fitOf = (value) => fitGeometric(Array.from({ length: 200 }, (_, k) => ({ round: k + 1, value: value(k + 1) })));
  expect(fitOf((k) => 3 * 0.9 ** k)).toEqual({
    scale: expect.closeTo(3, 9),
    rate: expect.closeTo(0.9, 9),
    determination: expect.closeTo(1, 9),
  });
  expect(fitOf((k) => 1 / k).determination).toBeLessThan(0.9);
});

test('Theorem 2: under strong convexity the error falls at a linear rate', async () => {
  const [, [, , , rate, determination]] = (await linearRate(await loadScenario(example('paper.json')))).table;
  expect(Number(rate)).toBeLessThan(1);
  expect(Number(determination)).toBeGreaterThan(0.999);
});

test('Theorem 1: it converges without', async () => {
  const { table } = await withoutStrongConvexity([
    await loadScenario(example('flat.json')),
    await loadScenario(example('paper-coupled.json')),
  ]);
  expect(table.slice(1).map((row) => row.at(-1))).toEqual([expect.stringMatching(/^\d/), expect.stringMatching(/^\d/)]);
});
