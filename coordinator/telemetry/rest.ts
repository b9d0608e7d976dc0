import { statusOf, type SwarmStatus } from '../../src/solver/view.js';
import type { Result } from '../../src/solver/result.js';
import type { CoordinatorRuntime } from '../runtime.js';
import type { Recaller } from './recaller.js';

/** A swarm is settled if nothing more will happen unless someone acts. In islands it has no result. */
export type Rest = { settled: false } | { settled: true; status: SwarmStatus; result: Result | null };

/** The result of this very rest. The last one stays available while the swarm works on the next, which under tracking is in the same epoch. */
function presentResult({ result, machine: { state } }: CoordinatorRuntime): Result | undefined {
  return result?.regroupings === Math.max(0, state.regroupings) && result.rounds === state.solution?.rounds ? result : undefined;
}

function isAtRest(runtime: CoordinatorRuntime): boolean {
  const { phase, status, members, links } = statusOf(runtime.machine);
  if (phase !== 'resting') return false;
  if (status !== 'partitioned') return presentResult(runtime) !== undefined;
  // Islands that come of a lost process or connection join again by themselves.
  return members.every(({ state }) => state !== 'offline') && links.every(({ state }) => state !== 'dead');
}

/** An agent accepts a change before the coordinator hears of it, so a rest counts only if it outlasts a question to every agent. */
export async function restOf(runtime: CoordinatorRuntime, recaller: Recaller): Promise<Rest> {
  const { state } = runtime.machine;
  const { epochNumber, rest } = state;
  const unchanged = (): boolean => state.epochNumber === epochNumber && state.rest === rest;
  const settled = isAtRest(runtime) && (await recaller.flush()) && unchanged() && isAtRest(runtime);
  return settled ? { settled, status: statusOf(runtime.machine), result: presentResult(runtime) ?? null } : { settled };
}
