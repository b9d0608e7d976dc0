import { describe, expect, test } from 'vitest';
import { againstBestPeriodic } from '../../bench/baseline.js';
import { METHODS } from '../../src/methods/settings.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { compareModes } from '../../src/study/compare.js';
import { formatComparison } from '../../src/study/comparison-text.js';
import { MODES } from '../../src/study/modes.js';
import { runToTarget } from '../../src/study/run-to-target.js';
import { truthOf } from '../../src/study/truth.js';
import { DEMANDS, relativeError, small, smallOptimum } from './support.js';

const target = 1e-5;
const modes = MODES.filter(({ id }) => id === 'periodic' || id === 'lookahead');
const compare = (scenario, options = {}) => compareModes({ scenarios: [scenario], changes: [] }, { target, modes, ...options });

/** Periodic runs of every method, at its own step and on a grid that the sweep does not use. */
function scan(rest) {
  const steps = [undefined, ...Array.from({ length: 24 }, (_, index) => 0.03 * 1.2 ** index)];
  return METHODS.flatMap((method) =>
    steps.map((step) => small({ ...rest, algorithm: { method, step, trigger: 'periodic', codec: 'f64', sync: 'lockstep' } })),
  );
}

describe('the baseline of allot compare', () => {
  test('is about as good as the best of a scan of all methods, however poor the step of the scenario', async () => {
    const goal = { truth: await truthOf(small()), target, maxRounds: 120 };
    let fewest = Infinity;
    for (const scenario of scan()) {
      const { verdict, end } = await runToTarget(scenario, goal);
      if (verdict === 'reached') fewest = Math.min(fewest, end.bytes);
    }
    const { baseline, saving, rows } = await compare(small({ algorithm: { method: 'gradient', step: 0.02 } }));
    expect(fewest).toBeLessThan(Infinity);
    expect(baseline.curve.at(-1).bytes).toBeLessThanOrEqual(1.05 * fewest);
    expect(saving.factors.method).toBeLessThan(0.5);
    expect(rows.map(({ id }) => id)).toEqual(['periodic', 'lookahead']);
  });

  test('leaves out a method that does not apply, and says why', async () => {
    const { baseline } = await compare(small({}, () => ({ min: 0, max: 3 })));
    expect(baseline.searched.map(({ method }) => method).sort()).toEqual(METHODS.toSorted());
    expect(baseline.searched).toContainEqual({ method: 'gradient', verdict: 'not-applicable', reason: expect.stringMatching(/no limits/) });
    expect(baseline.method).not.toBe('gradient');
  });

  test('is absent, and so is every saving, where no periodic run arrives', async () => {
    const comparison = await compare(small(), { maxRounds: 2 });
    expect(comparison).toMatchObject({ baseline: null, saving: null });
    expect(formatComparison(comparison)).toContain('No saving is given');
  });
});

describe("the benchmarks' baseline", () => {
  const stop = { tolerance: target };
  const errorOf = ({ agents }, scale) =>
    relativeError(
      agents.flatMap(({ allocation }) => allocation),
      smallOptimum(undefined, scale),
    );

  test('is about as good as the best of a scan, among runs that stop by themselves at the optimum', async () => {
    let fewest = Infinity;
    for (const scenario of scan({ stop: { ...stop, maxRounds: 150 } })) {
      const result = await simulateScenario(scenario);
      if (result.status === 'converged' && errorOf(result) <= 10 * target) fewest = Math.min(fewest, result.bytes.total);
    }
    const { baseline, defaults, saving } = await againstBestPeriodic(small({ stop, algorithm: { step: 0.02 } }), simulateScenario);
    expect(fewest).toBeLessThan(Infinity);
    expect(baseline.algorithm).toMatchObject({ trigger: 'periodic', codec: 'f64', sync: 'lockstep' });
    expect(baseline.bytes.total).toBeLessThanOrEqual(1.1 * fewest);
    expect(errorOf(baseline)).toBeLessThanOrEqual(10 * target);
    expect(defaults.bytes).toEqual((await simulateScenario(small({ stop }))).bytes);
    expect(Object.values(saving.factors).reduce((a, b) => a * b)).toBeCloseTo(baseline.bytes.total / defaults.bytes.total, 12);
  });

  test('solves every period of a profile', async () => {
    const scales = [1, 2, 0.5];
    const scenario = small({ stop }, (i) => ({ profile: scales.map((scale) => scale * DEMANDS[i]) }));
    const { baseline } = await againstBestPeriodic(scenario, simulateScenario);
    scales.forEach((scale, period) => expect(errorOf(baseline.periods[period], scale)).toBeLessThanOrEqual(10 * target));
  });

  test('counts no run that claims to have converged away from the optimum', async () => {
    const lax = (scenario) => simulateScenario({ ...scenario, stop: { ...scenario.stop, tolerance: 0.1 } });
    await expect(againstBestPeriodic(small({ stop: { tolerance: 1e-12 } }), lax)).rejects.toThrow(/ended as converged at an error of/);
  });
});
