/**
 * Could other graphs or another step explain the paper's counts? Its accuracy is not stated, so each setting is
 * taken to the round in which the static rule makes its 1,168th broadcast, and the dynamic rule is counted against that.
 */
import { components } from '../../src/math/graph.js';
import { seededRandom } from '../../src/math/random.js';
import { grouped } from '../../src/output/format.js';
import type { Link } from '../../src/protocol/settings.js';
import { csvText } from '../../src/scenario/csv.js';
import type { Scenario } from '../../src/solver/settings.js';
import { median } from '../../src/study/median.js';
import { firstChoice } from '../../src/study/modes.js';
import { runTraced } from '../../src/study/traced-run.js';
import { type FixedProblem, truthOf } from '../../src/study/truth.js';
import { PUBLISHED } from './sweep-tables.js';

const SEEDS = 20;
/** The paper switches at random among three connected graphs. */
const GRAPHS = 3;
/** Steps are multiples of the default, which is just under Theorem 1's bound for the graphs drawn. */
const FIRST_STEP_FACTOR = 0.5;
const STEP_GROWTH = Math.SQRT2;
/** About twice the rounds in which six agents make 1,168 broadcasts. */
const ROUNDS = 400;
/** A run ends at this ‖X − X*‖. Soon after it, rounding and not the trigger decides who broadcasts. */
const SOLVED = 1e-12;
const BLOWN_UP = 1e6;

/** A run after one of its rounds: the broadcasts so far, and ‖X − X*‖. */
export interface Progress {
  broadcasts: number;
  error: number;
}

export interface Counts {
  /** The round of the static rule's 1,168th broadcast, and that run's error then. */
  round: number;
  error: number;
  /** The dynamic rule's broadcasts up to and including that round. */
  sameRounds: number;
  /**
   * Dynamic over static, in the broadcasts with which each first has no more than that error. The static rule is
   * counted anew, since near instability the error comes in bursts and may have been lower long before that round.
   */
  sameErrorRatio: number;
}

export interface Trial {
  seed: number;
  stepFactor: number;
  /** Null if a run was solved too soon to be counted. */
  counts: Counts | null;
}

/** Every pair is linked with the same probability, itself drawn from 0.2 to 0.9. The draw is repeated until it is connected. */
function connectedGraph(size: number, random: () => number): Link[] {
  const probability = 0.2 + 0.7 * random();
  for (;;) {
    const links: Link[] = [];
    for (let a = 0; a < size; a++) for (let b = a + 1; b < size; b++) if (random() < probability) links.push([a, b, 1]);
    if (components(size, links).length === 1) return links;
  }
}

export function onRandomGraphs(scenario: Scenario, seed: number): Scenario {
  const random = seededRandom(seed);
  const graphs = Array.from({ length: GRAPHS }, () => connectedGraph(scenario.agents.length, random));
  return { ...scenario, seed, topology: { graphs, switching: { type: 'random', dwell: 1 } } };
}

async function progressOf(scenario: Scenario, problem: FixedProblem, trigger: 'static' | 'dynamic', step: number): Promise<Progress[]> {
  const run: Progress[] = [];
  let broadcasts = 0;
  await runTraced(
    { ...scenario, algorithm: { ...scenario.algorithm, trigger, step }, stop: { tolerance: Number.EPSILON, maxRounds: ROUNDS } },
    {
      onRow({ fired, allocation }) {
        const error = problem.distance(allocation);
        broadcasts += fired.length;
        run.push({ broadcasts, error });
        return error > SOLVED && error < BLOWN_UP;
      },
    },
  );
  return run;
}

/** It was solved, or its worst error is lower in the last quarter of the run than in the quarter before. */
export function isConverging(run: readonly Progress[]): boolean {
  if (run.at(-1)!.error <= SOLVED) return true;
  const quarter = Math.floor(run.length / 4);
  const worst = (part: readonly Progress[]): number => Math.max(...part.map(({ error }) => error));
  return worst(run.slice(-quarter)) < worst(run.slice(-2 * quarter, -quarter));
}

export function countsOf(fixed: readonly Progress[], dynamic: readonly Progress[]): Counts | null {
  const round = fixed.findIndex(({ broadcasts }) => broadcasts >= PUBLISHED.static);
  if (round < 0 || round >= dynamic.length || fixed[round].error <= SOLVED) return null;
  const { error } = fixed[round];
  const toReach = (run: readonly Progress[]): number => run.find((progress) => progress.error <= error)?.broadcasts ?? Infinity;
  return { round, error, sameRounds: dynamic[round].broadcasts, sameErrorRatio: toReach(dynamic) / toReach(fixed) };
}

/** For each seed the step grows until either rule no longer converges. */
export async function sweepGraphsAndSteps(example: Scenario, seeds = SEEDS): Promise<Trial[]> {
  // The optimum is the mean demand on any connected graph.
  const problem = (await truthOf(example))(0);
  const trials: Trial[] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const scenario = onRandomGraphs(example, seed);
    const { step } = await firstChoice(scenario);
    for (let stepFactor = FIRST_STEP_FACTOR; ; stepFactor *= STEP_GROWTH) {
      const fixed = await progressOf(scenario, problem, 'static', stepFactor * step);
      const dynamic = await progressOf(scenario, problem, 'dynamic', stepFactor * step);
      if (!isConverging(fixed) || !isConverging(dynamic)) break;
      trials.push({ seed, stepFactor, counts: countsOf(fixed, dynamic) });
    }
  }
  return trials;
}

/** A column for each form of the problem. */
export function trialsTable(byForm: Record<string, Trial[]>): string[][] {
  const counted = (trials: Trial[]): Counts[] => trials.flatMap(({ counts }) => counts ?? []);
  const spread = (trials: Trial[], key: keyof Counts, format: (value: number) => string): string => {
    const values = counted(trials).map((counts) => counts[key]);
    return [Math.min(...values), median(values), Math.max(...values)].map((value) => format(value)).join(' / ');
  };
  const row = (label: string, cell: (trials: Trial[]) => string): string[] => [label, ...Object.values(byForm).map(cell)];
  return [
    ['', ...Object.keys(byForm)],
    row('settings that converge', (trials) => String(trials.length)),
    row('largest step, times the default', (trials) => Math.max(...trials.map(({ stepFactor }) => stepFactor)).toFixed(1)),
    row('solved too soon to count', (trials) => String(trials.length - counted(trials).length)),
    row('dynamic broadcasts in the same rounds', (trials) => spread(trials, 'sameRounds', grouped)),
    row('dynamic over static, to the same error', (trials) => spread(trials, 'sameErrorRatio', (ratio) => ratio.toFixed(2))),
  ];
}

export function trialsCsv(byForm: Record<string, Trial[]>): string {
  const rows = Object.entries(byForm).flatMap(([form, trials]) =>
    trials.map(({ seed, stepFactor, counts }) => [
      form,
      seed,
      stepFactor,
      ...[counts?.round, counts?.error, counts?.sameRounds, counts?.sameErrorRatio].map((value) => value ?? ''),
    ]),
  );
  return csvText([['form', 'seed', 'step_factor', 'round', 'static_error', 'dynamic_in_same_rounds', 'ratio_to_same_error'], ...rows]);
}
