import { setTimeout as sleep } from 'node:timers/promises';
import type { TrueState } from '../../src/program/true-state.js';
import type { Solution } from '../../src/solver/result.js';
import { HttpError } from '../http/route.js';
import type { CoordinatorRuntime } from '../runtime.js';

/** Within the time that `allot ctl` gives a request. */
const PATIENCE_MS = 15_000;
const CHECK_EVERY_MS = 10;

/** Why no answer will come unless someone acts. */
function hindrance({ machine: { phase, pacing, state } }: CoordinatorRuntime): string | undefined {
  if (state.isOver) return 'The run is ending, and its result has its last state.';
  if (phase === 'resting' && !state.solution) return 'The swarm rests in islands, which have no common state. The status lists them.';
  if (phase !== 'resting' && pacing.paused && !pacing.open) return 'The swarm is paused, and its state is measured in a round. Resume it.';
}

/** How far the swarm is from its optimum. While rounds run, that takes an audit of the next one. */
export async function stateOf(runtime: CoordinatorRuntime): Promise<TrueState> {
  const { host, machine } = runtime;
  let found: Solution | undefined;
  const listener = (solution: Solution): void => void (found = solution);
  try {
    for (const giveUpAtMs = performance.now() + PATIENCE_MS; !found; await sleep(CHECK_EVERY_MS)) {
      const reason = hindrance(runtime);
      if (reason) throw new HttpError(409, reason);
      if (performance.now() > giveUpAtMs)
        throw new HttpError(503, `The swarm is ${machine.phase}, and has run no round to measure. Try again.`);
      // An audit that was under way, or an epoch that ends, may pass the question by.
      host.drive(() => machine.enquire(listener));
    }
  } finally {
    machine.state.enquirers.delete(listener);
  }
  const { rounds: round, status, cost, imbalance, costBound = null, costEstimate = null, shortfall = null, islands = null } = found;
  return { round, status: found === machine.state.solution ? status : null, cost, imbalance, costBound, costEstimate, shortfall, islands };
}
