/** The first pass of a trial: a traced simulation that finds the round from which the true error stays within the target. */
import { InputError, RunError } from '../output/errors.js';
import type { Scenario } from '../solver/settings.js';
import { Envelope, type Point } from './envelope.js';
import { runTraced } from './traced-run.js';
import type { Truth } from './truth.js';

/** The swarm's own tolerance lies this far below the target, so that it does not stop before the error has been seen to stay there. */
const TOLERANCE_MARGIN = 100;
/** A run is watched for as long again as it took to arrive, and this many rounds more. */
const EXTRA_ROUNDS = 20;
/** A run has diverged once its error is this many times its first size. */
const DIVERGENCE_FACTOR = 1e9;

export type Verdict = 'reached' | 'not-reached' | 'diverged' | 'not-applicable' | 'failed';

/** The last round, and the most bytes, at which a run may arrive. */
export interface Budget {
  maxRounds: number;
  maxBytes?: number;
}

export interface Goal extends Budget {
  truth: Truth;
  target: number;
  signal?: AbortSignal;
}

export interface ErrorPoint extends Point {
  bytes: number;
}

export interface TargetRun {
  verdict: Verdict;
  /** Why not, unless it reached the target. */
  reason?: string;
  /** Where it arrived, or else where it was given up. */
  end: ErrorPoint;
  /** Up to `end`, thinned. */
  curve: ErrorPoint[];
}

/** Both passes need the same tolerance: it sets the rounds of the audits, and audits steer the proximal method. */
export function stoppingAt(scenario: Scenario, target: number, maxRounds: number): Scenario {
  return { ...scenario, stop: { tolerance: target / TOLERANCE_MARGIN, maxRounds } };
}

export function stopIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new RunError('Interrupted before the study was complete.');
}

export async function runToTarget(scenario: Scenario, { truth, target, maxRounds, maxBytes = Infinity, signal }: Goal): Promise<TargetRun> {
  const envelope = new Envelope<ErrorPoint>();
  let latest: ErrorPoint = { round: 0, value: NaN, bytes: 0 };
  let arrival: ErrorPoint | undefined;
  let ceiling = Infinity;
  const ending = (verdict: Verdict, reason?: string, end = latest): TargetRun => {
    const curve = [...envelope.points.filter(({ round }) => round < end.round), end].filter(({ value }) => Number.isFinite(value));
    return { verdict, reason, end, curve };
  };

  try {
    const { status } = await runTraced(stoppingAt(scenario, target, 2 * maxRounds + EXTRA_ROUNDS), {
      countBytes: true,
      onRow({ k, allocation, cost }, bytes) {
        latest = { round: k, value: truth(k).error(allocation, cost), bytes };
        envelope.add(latest);
        if (k === 0) ceiling = DIVERGENCE_FACTOR * Math.max(1, latest.value);
        arrival = latest.value <= target ? (arrival ?? latest) : undefined;
        if (signal?.aborted || latest.value > ceiling) return false;
        return arrival ? k < 2 * arrival.round + EXTRA_ROUNDS : k < maxRounds && bytes <= maxBytes;
      },
    });
    const where = `round ${latest.round.toLocaleString('en-US')}`;
    if (status === 'diverged' || latest.value > ceiling) return ending('diverged', `diverged by ${where}`);
    if (arrival) return ending('reached', undefined, arrival);
    const cause = status === 'interrupted' || status === 'max-rounds' ? 'given up' : `stopped as ${status}`;
    return ending(
      'not-reached',
      `${cause} in ${where}${Number.isFinite(latest.value) ? `, at an error of ${latest.value.toExponential(1)}` : ''}`,
    );
  } catch (error) {
    if (error instanceof InputError) return ending('not-applicable', error.message);
    // Such as a user's cost that was asked for a point outside its domain.
    if (error instanceof RunError) return ending('failed', error.message);
    throw error;
  } finally {
    stopIfAborted(signal);
  }
}
