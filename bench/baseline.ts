/** The benchmarks' baseline. Unlike in `allot compare`, every run goes on until the swarm stops by itself. */
import type { MethodName } from '../src/methods/settings.js';
import { RunError } from '../src/output/errors.js';
import { resolveScenario } from '../src/scenario/resolve.js';
import { toInput } from '../src/scenario/to-input.js';
import { createSimSwarm } from '../src/sim/simulate.js';
import type { Result } from '../src/solver/result.js';
import type { Scenario } from '../src/solver/settings.js';
import { methodsFrom, periodicWith, refusalOf } from '../src/study/baseline.js';
import { inMode } from '../src/study/modes.js';
import type { Verdict } from '../src/study/run-to-target.js';
import { factorText, type Saving, SAVING_FACTORS, SAVING_MODES, savingOf } from '../src/study/saving.js';
import { type Attempt, sweepStep, withStep } from '../src/study/step-sweep.js';
import { truthOf } from '../src/study/truth.js';
import { PROMISED } from '../src/verify/verify.js';

/** Counting a swarm's bytes costs about as much as a round. */
const ROUNDS_BETWEEN_COUNTS = 8;

/** `distance` is the number of periods left undone plus the worst true error. */
type Check = (result: Result) => { isOptimal: boolean; distance: number };

/** Holds results against the central solver. */
async function checkerFor(scenario: Scenario): Promise<Check> {
  const count = scenario.agents.find(({ profile }) => profile)?.profile?.length ?? 1;
  // As if each period took one round, so that its number finds its optimum.
  const optimumIn = await truthOf(scenario, { periods: Array.from({ length: count }, (_, rounds) => ({ rounds })) });
  return (result) => {
    const periods = result.periods?.length ? result.periods : [result];
    const errors = periods.map(({ agents }, period) => optimumIn(period).error(agents.map(({ allocation }) => allocation)));
    const distance = count - periods.length + Math.max(...errors);
    return { isOptimal: result.status === 'converged' && distance <= PROMISED * scenario.stop.tolerance, distance };
  };
}

async function simulateWithin(scenario: Scenario, maxBytes: number): Promise<Result> {
  const swarm = await createSimSwarm(scenario, {
    onRound(round) {
      if (round % ROUNDS_BETWEEN_COUNTS === 0 && swarm.bytesSoFar > maxBytes) swarm.coordinator.machine.interrupt();
    },
  });
  return swarm.resultOf(await swarm.run(), { startup: 0, solve: 0 });
}

/** The periodic run with the fewest bytes to the scenario's tolerance, among those that end at the optimum. */
async function bestPeriodic(scenario: Scenario, firstMethod: MethodName, check: Check): Promise<Scenario> {
  const attempt: Attempt = async (candidate, { maxRounds, maxBytes }) => {
    try {
      const result = await simulateWithin({ ...candidate, stop: { ...candidate.stop, maxRounds } }, maxBytes);
      const { isOptimal, distance } = check(result);
      const verdict: Verdict = isOptimal
        ? 'reached'
        : result.status === 'diverged' || !Number.isFinite(distance)
          ? 'diverged'
          : 'not-reached';
      const end = { round: result.rounds, bytes: result.bytes.total, value: distance };
      return { verdict, end, curve: [end] };
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      return { verdict: 'failed', end: { round: 0, bytes: 0, value: NaN }, curve: [] };
    }
  };

  let best: { scenario: Scenario; bytes: number } | undefined;
  for (const method of methodsFrom(firstMethod)) {
    const periodic = periodicWith(scenario, method);
    if (await refusalOf(periodic)) continue;
    const [{ step, found }] = await sweepStep(periodic, { maxRounds: scenario.stop.maxRounds, maxBytes: best?.bytes }, attempt);
    if (found.verdict === 'reached' && found.end.bytes < (best?.bytes ?? Infinity))
      best = { scenario: withStep(periodic, step), bytes: found.end.bytes };
  }
  if (!best) throw new RunError(`${scenario.name}: no periodic run reached the optimum, so there is no baseline.`);
  return best.scenario;
}

export function bestText({ algorithm: { method, step } }: Scenario): string {
  return `${method}, ${step ?? 'own step'}`;
}

/** The scenario as if its file had no `algorithm` block. */
export function withDefaults(scenario: Scenario): Scenario {
  return { ...scenario, algorithm: resolveScenario({ ...toInput(scenario), algorithm: undefined }).algorithm };
}

export interface Measured {
  /** The best periodic run, as a scenario. */
  best: Scenario;
  baseline: Result;
  defaults: Result;
  saving: Saving;
}

/** The defaults against the best periodic run. `solve` makes every run that a figure comes from, and each must end at the optimum. */
export async function againstBestPeriodic(given: Scenario, solve: (scenario: Scenario) => Promise<Result>): Promise<Measured> {
  const scenario = withDefaults(given);
  const check = await checkerFor(scenario);
  const solved = async (variant: Scenario): Promise<Result> => {
    const result = await solve(variant);
    const { isOptimal, distance } = check(result);
    if (isOptimal) return result;
    const settings = Object.values(variant.algorithm).join(', ');
    throw new RunError(`${scenario.name} (${settings}) ended as ${result.status} at an error of ${distance}, so its bytes do not count.`);
  };
  const defaults = await solved(scenario);
  const { method } = defaults.algorithm!;
  const best = await bestPeriodic(scenario, method, check);
  const baseline = await solved(best);
  const runs: Result[] = [];
  for (const mode of SAVING_MODES.slice(0, -1)) runs.push(await solved(inMode(scenario, mode, method)));
  return { best, baseline, defaults, saving: savingOf(baseline, [...runs, defaults]) };
}

export const SAVING_COLUMNS = ['saving', ...SAVING_FACTORS.map(({ label }) => label)];

export const savingCells = ({ total, factors }: Saving): string[] =>
  [total, ...SAVING_FACTORS.map(({ key }) => factors[key])].map(factorText);
