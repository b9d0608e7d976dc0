/** One run of a sweep. */
import { messageOf } from '../../output/errors.js';
import { simulateScenario } from '../../sim/simulate.js';
import type { Result } from '../../solver/result.js';
import type { Scenario } from '../../solver/settings.js';
import { runTraced } from '../traced-run.js';
import { runTracked } from '../tracking.js';
import { truthOf } from '../truth.js';
import type { Arrival, RunOutcome } from './row.js';

export interface Job {
  scenario: Scenario;
  targets: readonly number[];
}

export interface Answer {
  outcome: RunOutcome;
  warnings: string[];
}

/** A trace adds to the bytes, so this is a second pass along the same iterates. */
async function arrivalsOf({ scenario, targets }: Job, { periods, left }: Result): Promise<Pick<RunOutcome, 'arrivals' | 'reason'>> {
  const truth = await truthOf(scenario, { periods, left });
  let arrivals: (Arrival | null)[] = targets.map(() => null);
  if (!truth(Infinity).optimum) return { arrivals, reason: 'There is no true error, since the problem has no optimum.' };
  let broadcasts = 0;
  await runTraced(scenario, {
    onRow({ k, fired, allocation, cost }) {
      const error = truth(k).error(allocation, cost);
      broadcasts += fired.length;
      arrivals = targets.map((target, index) => (error <= target ? (arrivals[index] ?? { rounds: k, broadcasts }) : null));
      return true;
    },
  });
  return { arrivals };
}

export async function measure(job: Job): Promise<Answer> {
  const warnings: string[] = [];
  try {
    const result = await simulateScenario(job.scenario, { onLog: (level, message) => level === 'warn' && warnings.push(message) });
    const { status, rounds, broadcasts, bytes, cost, reason } = result;
    const arrivals = job.targets.length > 0 && (await arrivalsOf(job, result));
    const timed = status === 'completed' && job.scenario.stop.rounds !== undefined && !job.scenario.byAreas;
    const [, error = null] = timed ? await runTracked(job.scenario, await truthOf(job.scenario, result)) : [];
    const found = { ...(error !== null && { error }), ...arrivals, ...(reason && { reason }) };
    return { outcome: { status, rounds, broadcasts, bytes: bytes.total, cost, ...found }, warnings };
  } catch (error) {
    return { outcome: { status: 'failed', reason: messageOf(error) }, warnings };
  }
}
