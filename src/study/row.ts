/** One row of a comparison: a mode run to the target on every seed. */
import { type ByClass, TRAFFIC_CLASSES } from '../protocol/traffic.js';
import { simulateScenario } from '../sim/simulate.js';
import type { Algorithm, Result } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import { median } from './median.js';
import { type Mode, whyNotApplicable } from './modes.js';
import { type ErrorPoint, type Goal, runToTarget, stopIfAborted, stoppingAt, type TargetRun, type Verdict } from './run-to-target.js';
import { sweepStep, withStep } from './step-sweep.js';

/** A step at the edge of stability on one seed may be past it on another, and then the next best is taken. */
const MAX_STEPS_ON_ALL_SEEDS = 3;

export type Solver = (scenario: Scenario, options: { signal?: AbortSignal }) => Promise<Result>;

export interface Measurement {
  rounds: number;
  broadcasts: number;
  bytes: ByClass;
  frames: ByClass;
  seconds: Result['seconds'];
  /** The true error of the allocation with which the measured run ended. */
  error: number;
  algorithm: Algorithm;
}

export interface Trial {
  seed: number;
  verdict: Verdict;
  reason?: string;
  measured?: Measurement;
}

export interface ComparisonRow {
  id: string;
  label: string;
  reconstruction: boolean;
  /** `reached` only if every seed did; otherwise that of the first that did not, after which no more are tried. */
  verdict: Verdict;
  reason?: string;
  /** Each figure's median over the seeds, so the classes need not add up to the total. */
  median?: Measurement;
  trials: Trial[];
  /** The step that the sweep chose. Null where it is the swarm's own, or the row is not swept. */
  step?: number | null;
  /** On the first seed, best first. A null step is the swarm's own. Runs were given up once they had spent more than the best before them. */
  sweep?: { step: number | null; verdict: Verdict; rounds: number }[];
  /** The true error on the first seed, thinned. */
  curve: ErrorPoint[];
}

/** The second pass: untraced, and ended in the round of arrival. Its final allocation is checked against the optimum again. */
async function measure(
  scenario: Scenario,
  found: TargetRun,
  { truth, target, signal }: Goal,
  solve: Solver = simulateScenario,
): Promise<Trial> {
  const { seed, agents } = scenario;
  if (found.verdict !== 'reached') return { seed, verdict: found.verdict, reason: found.reason };
  const result = await solve(stoppingAt(scenario, target, Math.max(1, found.end.round)), { signal });
  stopIfAborted(signal);
  const { rounds, broadcasts, bytes, frames, seconds, algorithm } = result;
  const byId = new Map(result.agents.concat(result.networkAgent ?? []).map(({ id, allocation }) => [id, allocation]));
  const error = truth(rounds).error(
    agents.map(({ id }) => byId.get(id) ?? null),
    result.cost,
  );
  if (error <= target)
    return { seed, verdict: 'reached', measured: { rounds, broadcasts, bytes, frames, seconds, error, algorithm: algorithm! } };
  return {
    seed,
    verdict: 'not-reached',
    reason: `the measured run left the simulated path, and ended at an error of ${error.toExponential(1)}`,
  };
}

async function onEverySeed(scenarios: Scenario[], first: TargetRun, goal: Goal, solve?: Solver): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const scenario of scenarios) {
    trials.push(await measure(scenario, trials.length === 0 ? first : await runToTarget(scenario, goal), goal, solve));
    if (trials.at(-1)!.verdict !== 'reached') break;
  }
  return trials;
}

/** Each figure's own median. The median run could be of another seed in each row, so that equal iterates would seem to differ. */
function medianOf(runs: Measurement[]): Measurement {
  const of = (figure: (run: Measurement) => number): number => median(runs.map(figure));
  const byClass = (kind: 'bytes' | 'frames'): ByClass =>
    Object.fromEntries([...TRAFFIC_CLASSES, 'total' as const].map((name) => [name, of((run) => run[kind][name])])) as ByClass;
  return {
    rounds: of((run) => run.rounds),
    broadcasts: of((run) => run.broadcasts),
    bytes: byClass('bytes'),
    frames: byClass('frames'),
    seconds: { startup: of((run) => run.seconds.startup), solve: of((run) => run.seconds.solve) },
    error: of((run) => run.error),
    algorithm: { ...runs[0].algorithm, step: of((run) => run.algorithm.step) },
  };
}

function summarise(trials: Trial[]): Pick<ComparisonRow, 'verdict' | 'reason' | 'median' | 'trials'> {
  const { verdict, reason, seed } = trials.at(-1)!;
  if (verdict !== 'reached') return { verdict, reason: trials.length > 1 ? `on seed ${seed}, ${reason}` : reason, trials };
  return { verdict, median: medianOf(trials.map(({ measured }) => measured!)), trials };
}

/** `scenarios` are already in the mode, one to a seed. The bound on bytes holds for the first seed alone. */
export async function rowOf(mode: Mode, scenarios: Scenario[], goal: Goal, solve?: Solver): Promise<ComparisonRow> {
  const head = { id: mode.id, label: mode.label, reconstruction: mode.rival !== undefined };
  const [first] = scenarios;
  const mismatch = whyNotApplicable(mode, first);
  if (mismatch) return { ...head, verdict: 'not-applicable', reason: `does not apply: ${mismatch}`, trials: [], curve: [] };

  const steps = mode.swept
    ? await sweepStep(first, goal, (scenario, budget) => runToTarget(scenario, { ...goal, ...budget }))
    : [{ step: undefined, found: await runToTarget(first, goal) }];
  const sweep = mode.swept
    ? steps.map(({ step, found }) => ({ step: step ?? null, verdict: found.verdict, rounds: found.end.round }))
    : undefined;
  const rows: ComparisonRow[] = [];
  for (const { step, found } of steps.slice(0, MAX_STEPS_ON_ALL_SEEDS)) {
    if (rows.length > 0 && found.verdict !== 'reached') break;
    const trials = await onEverySeed(
      scenarios.map((scenario) => withStep(scenario, step)),
      found,
      { ...goal, maxBytes: Infinity },
      solve,
    );
    const row = { ...head, ...summarise(trials), step: step ?? null, sweep, curve: found.curve };
    if (row.verdict === 'reached') return row;
    rows.push(row);
  }
  return mode.swept ? { ...rows[0], reason: `at the best step found, ${rows[0].reason}` } : rows[0];
}
