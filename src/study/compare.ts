/** Modes and methods side by side, each stopped at the same true error. docs/studies.md gives the method. */
import type { MethodName } from '../methods/settings.js';
import { InputError } from '../output/errors.js';
import type { Result } from '../solver/result.js';
import { type Scenario, timedOf } from '../solver/settings.js';
import { ownModes, withUniqueIds } from './added-modes.js';
import { type Baseline, findBaseline } from './baseline.js';
import { firstChoice, firstPeriodOf, inMode, isRival, type Mode, MODES } from './modes.js';
import { type ComparisonRow, type Measurement, rowOf, type Solver } from './row.js';
import { type Saving, SAVING_MODES, savingOf } from './saving.js';
import type { Seeded } from './seeds.js';
import { roundsFor } from './traced-run.js';
import { compareTracking, TRACKING_ERROR, type TrackingOptions, type TrackingRow } from './tracking.js';
import { errorDefinition, type Truth, truthOf } from './truth.js';

const COMPARISON_VERSION = 1;
/** Unless told otherwise, no run does more work than this, nor takes more than ROUND_LIMIT_FACTOR times the first row's rounds. */
const MAX_WORK = 5e6;
const ROUND_LIMIT_FACTOR = 10;
const LEAST_ROUNDS = 1000;

interface ModesOptions {
  target: number;
  /** The first sets the round limit of the others. A trigger module of the scenario's own gets a row after them. */
  modes?: readonly Mode[];
  /** Whether to search for the best periodic run. Without it no saving is given. Default: true. */
  baseline?: boolean;
  /** The last round in which a run may arrive. */
  maxRounds?: number;
  /** Bounds the work of one run where `maxRounds` is absent. */
  work?: number;
  /** Runs the second pass on real processes, in place of the simulator. */
  solve?: Solver;
  signal?: AbortSignal;
  /** Told what is about to run. */
  onProgress?: (label: string) => void;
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
  /** The last round in which a row after the first could arrive. */
  maxRounds: number;
  rows: ComparisonRow[];
  /** Null if it was not searched for, or no periodic run arrived. */
  baseline: Baseline | null;
  /** Of the `lookahead` row over the baseline. Null if a run that it rests on is missing. */
  saving: Saving | null;
  notes: string[];
  /** Under `track`, the bands and the periodic rates. Each runs to `maxRounds`, so `target` is 0 and there are no `rows`. */
  tracking?: TrackingRow[];
}

/** Keeps only a profile's first period, since each period has its own optimum, and drops a step that was meant for a reconstruction. */
function comparable(scenario: Scenario): Scenario {
  const { method, step, ...wire } = scenario.algorithm;
  return { ...firstPeriodOf(scenario), algorithm: isRival(method) ? { ...wire, method: 'auto' } : scenario.algorithm };
}

/** The truth of a comparison, in which agents leave as scheduled. Undefined if the problem, as it ends, has no optimum. */
export async function comparisonTruth(scenario: Scenario): Promise<Truth | undefined> {
  const truth = await truthOf(scenario);
  return truth(Infinity).optimum && truth;
}

/** The factors need every mode between periodic and lookahead, so those that were left out of the table are run here. */
async function savingOver(baseline: Baseline, rows: ComparisonRow[], run: (mode: Mode) => Promise<ComparisonRow>): Promise<Saving | null> {
  if (!rows.some(({ id, median }) => id === SAVING_MODES.at(-1)!.id && median)) return null;
  const runs: Measurement[] = [];
  for (const mode of SAVING_MODES) {
    const { median } = rows.find(({ id }) => id === mode.id) ?? (await run(mode));
    if (!median) return null;
    runs.push(median);
  }
  return savingOf(baseline.median, runs);
}

/** Whether the problem goes by rounds, so that a run cannot be ended when it gets to a target. */
export const goesByRounds = (scenario: Scenario): boolean =>
  !!timedOf(scenario) || scenario.agents.some(({ events }) => events) || scenario.faults.some(({ type }) => type === 'rejoin');

export async function compareBands(scenario: Scenario, options?: TrackingOptions): Promise<Comparison> {
  const tracking = await compareTracking(scenario, options);
  const { name, agents, seed, stop, notes } = scenario;
  const { method } = await firstChoice(scenario);
  const runs = { accounting: 'computed' as const, seeds: [seed], seedChanges: [], maxRounds: stop.rounds! };
  const none = { target: 0, rows: [], baseline: null, saving: null };
  return {
    version: COMPARISON_VERSION,
    name,
    agents: agents.length,
    method,
    errorDefinition: TRACKING_ERROR,
    ...runs,
    ...none,
    notes,
    tracking,
  };
}

export async function compareModes({ scenarios: given, changes }: Seeded, options: ModesOptions): Promise<Comparison> {
  const { target, work = MAX_WORK, solve, signal, onProgress } = options;
  const scenarios = given.map(comparable);
  const [first] = scenarios;
  const modes = withUniqueIds([...(options.modes ?? MODES), ...ownModes(first)]);
  const truth = await comparisonTruth(first);
  if (!truth)
    throw new InputError(`${first.name}: the problem has no optimum, and so no true error. \`allot simulate --verify\` says why.`);
  const { method } = await firstChoice(first);

  let maxRounds = options.maxRounds ?? Math.min(first.stop.maxRounds, roundsFor(work, first));
  const run = (mode: Mode): Promise<ComparisonRow> => {
    onProgress?.(mode.label);
    const inThisMode = scenarios.map((scenario) => inMode(scenario, mode, method));
    return rowOf(mode, inThisMode, { truth, target, maxRounds, signal }, solve);
  };
  const rows = [await run(modes[0])];
  if (options.maxRounds === undefined) {
    const [{ trials, curve }] = rows;
    const firstRounds = Math.max(...trials.map(({ measured }) => measured?.rounds ?? curve.at(-1)?.round ?? 0));
    maxRounds = Math.min(maxRounds, Math.max(LEAST_ROUNDS, ROUND_LIMIT_FACTOR * firstRounds));
  }
  for (const mode of modes.slice(1)) rows.push(await run(mode));

  const goal = { truth, target, maxRounds, signal };
  const baseline = options.baseline === false ? null : await findBaseline(scenarios, { method, rows }, goal, { solve, onProgress });
  const saving = baseline && (await savingOver(baseline, rows, run));
  const hasProfile = given[0].agents.some(({ profile }) => profile);
  return {
    version: COMPARISON_VERSION,
    name: first.name,
    agents: first.agents.length,
    method,
    target,
    errorDefinition: errorDefinition(truth(Infinity).optimum!, first),
    accounting: solve ? 'measured' : 'computed',
    seeds: scenarios.map(({ seed }) => seed),
    seedChanges: changes,
    maxRounds,
    rows,
    baseline,
    saving,
    notes: [...(hasProfile ? ['Only the first period of the demand profile is compared.'] : []), ...first.notes],
  };
}
