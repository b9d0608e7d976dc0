/** Modes and methods side by side, each stopped at the same true error. docs/studies.md gives the method. */
import { InputError } from '../errors.js';
import type { Algorithm, Result } from '../protocol/result.js';
import type { MethodName, Scenario } from '../protocol/settings.js';
import { type ByClass, TRAFFIC_CLASSES } from '../protocol/traffic.js';
import { simulateScenario } from '../sim/simulate.js';
import { type Approach, approach, type ErrorPoint, type Goal, stopIfAborted, stoppingAt, type Verdict } from './approach.js';
import { roundsFor } from './follow.js';
import { median } from './median.js';
import { firstChoice, firstPeriodOf, inMode, isRival, type Mode, MODES, obstacleTo } from './modes.js';
import type { Seeded } from './seeds.js';
import { sweepStep, withStep } from './step-sweep.js';
import { errorDefinition, type Truth, truthOf } from './truth.js';

const COMPARISON_VERSION = 1;
/** Unless told otherwise, no run does more work than this, nor takes more than PATIENCE times the baseline's rounds. */
const MAX_WORK = 5e6;
const PATIENCE = 10;
const LEAST_ROUNDS = 1000;
/** A step at the edge of stability on one seed may be past it on another, and then the next best is taken. */
const MAX_STEPS_ON_ALL_SEEDS = 3;

type Solver = (scenario: Scenario, options: { signal?: AbortSignal }) => Promise<Result>;

export interface CompareOptions {
  target: number;
  /** The baseline must come first. */
  modes?: readonly Mode[];
  /** The last round in which a run may arrive. */
  maxRounds?: number;
  /** Bounds the work of one run where `maxRounds` is absent. */
  work?: number;
  /** Runs the second pass on real processes, in place of the simulator. */
  solve?: Solver;
  signal?: AbortSignal;
  onMode?: (mode: Mode) => void;
}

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

export interface Row {
  id: string;
  label: string;
  reconstruction: boolean;
  /** `reached` only if every seed did; otherwise that of the first that did not, after which no more are tried. */
  verdict: Verdict;
  reason?: string;
  /** Each figure's median over the seeds, so the classes need not add up to the total. */
  median?: Measurement;
  trials: Trial[];
  /** On the first seed, best first. A null step is the swarm's own. Runs were given up once they had spent more than the best before them. */
  sweep?: { step: number | null; verdict: Verdict; rounds: number }[];
  /** The true error on the first seed, thinned. */
  curve: ErrorPoint[];
}

export interface Comparison {
  version: typeof COMPARISON_VERSION;
  name: string;
  agents: number;
  method: MethodName;
  target: number;
  errorDefinition: string;
  accounting: Result['accounting'];
  seeds: number[];
  seedChanges: string[];
  /** The last round in which a row after the baseline could arrive. */
  maxRounds: number;
  rows: Row[];
  notes: string[];
}

/** A profile has no one round at which it is solved, and a rival's step means nothing to the other rows. */
function comparable(scenario: Scenario): Scenario {
  const { method, step, ...wire } = scenario.algorithm;
  return { ...firstPeriodOf(scenario), algorithm: isRival(method) ? { ...wire, method: 'auto' } : scenario.algorithm };
}

/** The second pass: untraced, and ended in the round of arrival. Its own allocation must bear the first pass out. */
async function measure(
  scenario: Scenario,
  found: Approach,
  { truth, target, signal }: Goal,
  solve: Solver = simulateScenario,
): Promise<Trial> {
  const { seed, agents } = scenario;
  if (found.verdict !== 'reached') return { seed, verdict: found.verdict, reason: found.reason };
  const result = await solve(stoppingAt(scenario, target, Math.max(1, found.end.round)), { signal });
  stopIfAborted(signal);
  const { rounds, broadcasts, bytes, frames, seconds, algorithm } = result;
  const byId = new Map(result.agents.map(({ id, allocation }) => [id, allocation]));
  const error = truth(rounds).error(agents.map(({ id }) => byId.get(id) ?? null));
  if (error <= target)
    return { seed, verdict: 'reached', measured: { rounds, broadcasts, bytes, frames, seconds, error, algorithm: algorithm! } };
  return {
    seed,
    verdict: 'not-reached',
    reason: `the measured run left the simulated path, and ended at an error of ${error.toExponential(1)}`,
  };
}

async function onEverySeed(scenarios: Scenario[], first: Approach, goal: Goal, solve?: Solver): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const scenario of scenarios) {
    trials.push(await measure(scenario, trials.length === 0 ? first : await approach(scenario, goal), goal, solve));
    if (trials.at(-1)!.verdict !== 'reached') break;
  }
  return trials;
}

/** Figure by figure. One whole run would be of another seed in each row, and rows with the same iterates would then seem to differ. */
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

function summarise(trials: Trial[]): Pick<Row, 'verdict' | 'reason' | 'median' | 'trials'> {
  const { verdict, reason, seed } = trials.at(-1)!;
  if (verdict !== 'reached') return { verdict, reason: trials.length > 1 ? `on seed ${seed}, ${reason}` : reason, trials };
  return { verdict, median: medianOf(trials.map(({ measured }) => measured!)), trials };
}

async function rowOf(mode: Mode, scenarios: Scenario[], goal: Goal, solve?: Solver): Promise<Row> {
  const head = { id: mode.id, label: mode.label, reconstruction: mode.rival !== undefined };
  const [first] = scenarios;
  const obstacle = obstacleTo(mode, first);
  if (obstacle) return { ...head, verdict: 'not-applicable', reason: `does not apply: ${obstacle}`, trials: [], curve: [] };

  const steps = mode.swept
    ? await sweepStep(first, (await firstChoice(first)).step, goal)
    : [{ step: undefined, found: await approach(first, goal) }];
  const sweep = mode.swept
    ? steps.map(({ step, found }) => ({ step: step ?? null, verdict: found.verdict, rounds: found.end.round }))
    : undefined;
  const rows: Row[] = [];
  for (const { step, found } of steps.slice(0, MAX_STEPS_ON_ALL_SEEDS)) {
    if (rows.length > 0 && found.verdict !== 'reached') break;
    const trials = await onEverySeed(
      scenarios.map((scenario) => withStep(scenario, step)),
      found,
      goal,
      solve,
    );
    const row = { ...head, ...summarise(trials), sweep, curve: found.curve };
    if (row.verdict === 'reached') return row;
    rows.push(row);
  }
  return mode.swept ? { ...rows[0], reason: `at the best step found, ${rows[0].reason}` } : rows[0];
}

/** The truth of a comparison, in which agents leave as scheduled. Undefined if the problem, as it ends, has no optimum. */
export async function comparisonTruth(scenario: Scenario): Promise<Truth | undefined> {
  const left = scenario.faults.flatMap((fault) => (fault.type === 'leave' ? [{ id: fault.agent, round: fault.from }] : []));
  const truth = await truthOf(scenario, { left });
  return truth(Infinity).optimum && truth;
}

export async function compareModes({ scenarios: given, changes }: Seeded, options: CompareOptions): Promise<Comparison> {
  const { target, modes = MODES, work = MAX_WORK, solve, signal, onMode } = options;
  const scenarios = given.map(comparable);
  const [first] = scenarios;
  const truth = await comparisonTruth(first);
  if (!truth)
    throw new InputError(`${first.name}: the problem has no optimum, and so no true error. \`allot simulate --verify\` says why.`);
  const { method } = await firstChoice(first);

  let maxRounds = options.maxRounds ?? Math.min(first.stop.maxRounds, roundsFor(work, first));
  const rows: Row[] = [];
  for (const mode of modes) {
    onMode?.(mode);
    const row = await rowOf(
      mode,
      scenarios.map((scenario) => inMode(scenario, mode, method)),
      { truth, target, maxRounds, signal },
      solve,
    );
    if (rows.push(row) > 1 || options.maxRounds !== undefined) continue;
    const baselineRounds = Math.max(...row.trials.map(({ measured }) => measured?.rounds ?? row.curve.at(-1)?.round ?? 0));
    maxRounds = Math.min(maxRounds, Math.max(LEAST_ROUNDS, PATIENCE * baselineRounds));
  }
  const hasProfile = given[0].agents.some(({ profile }) => profile);
  return {
    version: COMPARISON_VERSION,
    name: first.name,
    agents: first.agents.length,
    method,
    target,
    errorDefinition: errorDefinition(truth(Infinity).optimum!),
    accounting: solve ? 'measured' : 'computed',
    seeds: scenarios.map(({ seed }) => seed),
    seedChanges: changes,
    maxRounds,
    rows,
    notes: [...(hasProfile ? ['Only the first period of the demand profile is compared.'] : []), ...first.notes],
  };
}
