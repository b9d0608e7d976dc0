/** The baseline of every saving: the periodic run, in doubles and lock-step, with the fewest bytes over every method and step. */
import { type MethodName, METHODS } from '../methods/settings.js';
import { InputError, RunError } from '../output/errors.js';
import type { Scenario } from '../solver/settings.js';
import { firstChoice, isRival, MODES } from './modes.js';
import { type ComparisonRow, type Measurement, rowOf, type Solver } from './row.js';
import type { Goal } from './run-to-target.js';

const SWEPT_PERIODIC = MODES.find(({ id }) => id === 'periodic-best')!;

/** What the search found for one method. A run that sent more than the best before it was given up, as `not-reached`. */
export interface MethodSearch extends Pick<ComparisonRow, 'verdict' | 'reason' | 'sweep'> {
  method: MethodName;
}

export interface Baseline extends ComparisonRow {
  median: Measurement;
  method: MethodName;
  /** Null for the method's own step. */
  step: number | null;
  searched: MethodSearch[];
}

/** With no step, so that the method's own is among those tried. */
export function periodicWith(scenario: Scenario, method: MethodName): Scenario {
  const { trigger, codec, sync } = SWEPT_PERIODIC;
  return { ...scenario, algorithm: { method, trigger, codec, sync } };
}

/** Every method. The one that the swarm picks comes first, since its result then bounds the runs of the others. */
export const methodsFrom = (first: MethodName): MethodName[] => [first, ...METHODS.filter((method) => method !== first)];

/** Why the swarm cannot start with the scenario's method, if it cannot. */
export async function refusalOf(scenario: Scenario): Promise<string | undefined> {
  try {
    await firstChoice(scenario);
    return undefined;
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) return error.message;
    throw error;
  }
}

interface SearchOptions {
  solve?: Solver;
  onProgress?: (label: string) => void;
}

/** `known` is the table so far. Its periodic rows are candidates too, so none of them can beat the baseline. */
export async function findBaseline(
  scenarios: Scenario[],
  known: { method: MethodName; rows: readonly ComparisonRow[] },
  goal: Goal,
  { solve, onProgress }: SearchOptions = {},
): Promise<Baseline | null> {
  let best: Omit<Baseline, 'searched'> | undefined;
  const consider = (row: ComparisonRow, method: MethodName, givenStep?: number): void => {
    const { median } = row;
    if (median && (!best || median.bytes.total < best.median.bytes.total))
      best = { ...row, median, method, step: row.step ?? givenStep ?? null };
  };
  const givenStep = scenarios[0].algorithm.step;
  for (const row of known.rows) if (row.id === 'periodic' || row.id === SWEPT_PERIODIC.id) consider(row, known.method, givenStep);

  const sweep = async (method: MethodName): Promise<ComparisonRow | string> => {
    const done = method === known.method && givenStep === undefined && known.rows.find(({ id }) => id === SWEPT_PERIODIC.id);
    if (done) return done;
    onProgress?.(`best periodic run: ${method}`);
    const periodic = scenarios.map((scenario) => periodicWith(scenario, method));
    return (await refusalOf(periodic[0])) ?? rowOf(SWEPT_PERIODIC, periodic, { ...goal, maxBytes: best?.curve.at(-1)?.bytes }, solve);
  };
  const searched: MethodSearch[] = [];
  for (const method of methodsFrom(known.method)) {
    const found = await sweep(method);
    if (typeof found === 'string') {
      searched.push({ method, verdict: 'not-applicable', reason: found });
      continue;
    }
    searched.push({ method, verdict: found.verdict, reason: found.reason, sweep: found.sweep });
    consider(found, method);
  }
  if (!best) return null;
  return { ...best, id: 'baseline', label: `best periodic (${best.method})`, reconstruction: isRival(best.method), searched };
}
