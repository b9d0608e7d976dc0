/** Finds the step at which a method reaches the target with the fewest bytes. */
import type { Scenario } from '../solver/settings.js';
import { firstChoice } from './modes.js';
import type { Budget, TargetRun } from './run-to-target.js';

/** Steps are `first` × 2^exponent. Nearest first, since an early success cuts every later run short. */
const COARSE_EXPONENTS = [0, 1, 2, -1, 3, -2, 4, -3, 5, -4, -5, -6];
const MAX_EXPONENT = 24;
const REFINEMENTS = [1, 1 / 2, 1 / 4, 1 / 8];
const MAX_MOVES = 12;
/** The coarse search gets this share of the rounds; all are spent only on its best step and those beside it. */
const SCREENING_SHARE = 1 / 5;

export interface SweptStep {
  /** Undefined for the step that the swarm takes when left to itself. */
  step: number | undefined;
  found: TargetRun;
}

/** Runs a scenario until it arrives or has spent the budget. */
export type Attempt = (scenario: Scenario, budget: Required<Budget>) => Promise<TargetRun>;

export function withStep(scenario: Scenario, step: number | undefined): Scenario {
  return step === undefined ? scenario : { ...scenario, algorithm: { ...scenario.algorithm, step } };
}

/** The worst error in the last quarter, since a single point of an oscillation may be low by chance. */
function lateError({ verdict, curve, end }: TargetRun): number {
  const late = curve.filter(({ round }) => round >= 0.75 * end.round).map(({ value }) => value);
  return verdict === 'not-reached' && late.length > 0 ? Math.max(...late) : Number.MAX_VALUE;
}

function bestFirst({ found: a }: SweptStep, { found: b }: SweptStep): number {
  const [aReached, bReached] = [a.verdict === 'reached', b.verdict === 'reached'];
  if (aReached !== bReached) return aReached ? -1 : 1;
  return aReached ? a.end.bytes - b.end.bytes : lateError(a) - lateError(b);
}

/** Every step tried, best first. Each run is given up once it has sent more than the best before it, or than the budget. */
export async function sweepStep(scenario: Scenario, budget: Budget, run: Attempt): Promise<SweptStep[]> {
  const { step: first } = await firstChoice(scenario);
  const { maxBytes: bytesToBeat = Infinity } = budget;
  const tried = new Map<number, SweptStep>();
  const best = (): [number, SweptStep] => [...tried].sort(([, a], [, b]) => bestFirst(a, b))[0];
  const hasReached = (): boolean => tried.size > 0 && best()[1].found.verdict === 'reached';
  const attempt = async (exponent: number, maxRounds = budget.maxRounds): Promise<void> => {
    // Three digits, so that the step as printed repeats the run.
    const step = exponent === 0 ? undefined : Number((first * 2 ** exponent).toPrecision(3));
    const maxBytes = Math.min(bytesToBeat, hasReached() ? best()[1].found.end.bytes : Infinity);
    tried.set(exponent, { step, found: await run(withStep(scenario, step), { maxRounds, maxBytes }) });
  };

  // A bound on bytes keeps every run short. Then none is screened, and the step with the least error is refined even if none arrived.
  const screened = bytesToBeat === Infinity;
  const screeningRounds = Math.ceil((screened ? SCREENING_SHARE : 1) * budget.maxRounds);
  for (const exponent of COARSE_EXPONENTS) await attempt(exponent, screeningRounds);
  // A badly scaled problem can have its steps far outside the coarse search.
  while (!hasReached()) {
    const [exponent, { found }] = best();
    const [lowest, highest] = [Math.min(...tried.keys()), Math.max(...tried.keys())];
    const next = found.verdict !== 'not-reached' || exponent === lowest ? lowest - 2 : exponent === highest ? highest + 2 : Infinity;
    if (Math.abs(next) > MAX_EXPONENT) break;
    await attempt(next, screeningRounds);
  }
  if (screened && !hasReached()) {
    const [promising] = best();
    const finalists = [promising, promising + 1 / 2, promising - 1];
    for (const exponent of finalists) await attempt(exponent);
    // If all fail, a run that had all its rounds comes first, since its reason is the one shown.
    if (!hasReached()) return [...new Set([...finalists.map((exponent) => tried.get(exponent)!).sort(bestFirst), ...tried.values()])];
  }
  for (const stride of REFINEMENTS) {
    for (let moves = 0; moves < MAX_MOVES; moves++) {
      const [centre] = best();
      for (const exponent of [centre + stride, centre - stride]) if (!tried.has(exponent)) await attempt(exponent);
      if (best()[0] === centre) break;
    }
  }
  return [...tried.values()].sort(bestFirst);
}
