import { isModule } from '../src/problem/costs/user-module.js';
import type { AgentCheckpoint } from '../src/solver/agent-machine.js';
import type { AgentChanges } from './amend.js';

/** How long an owner's answer is held back, so that it can still be a refusal. */
const VERDICT_WAIT_MS = 3000;

export interface Change {
  changes: AgentChanges;
  remote: boolean;
  /** Set while the owner still waits for its answer. */
  answer?: (refusal?: Error) => void;
}

/**
 * The changes that an agent with a module cost has taken since its last optimum. A module may fail wherever the rounds
 * lead it, so such a change is known to be good only once the swarm has solved it.
 */
export class Probation {
  readonly changes: Change[] = [];

  /** `before` is the agent as it was ahead of the first of them. */
  constructor(readonly before: AgentCheckpoint | undefined) {}

  pass(): void {
    for (const change of this.changes) change.answer?.();
  }

  /** The latest change that brought a module is the likeliest cause, and failing that the latest of all. */
  get suspect(): Change {
    return this.changes.findLast(({ changes }) => isModule(changes.cost)) ?? this.changes.at(-1)!;
  }
}

/** Settles when the change is answered, or after a while: a swarm that is slow or paused must not hold up an owner. */
export function verdictOn(change: Change): Promise<void> {
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => change.answer!(), VERDICT_WAIT_MS);
    change.answer = (refusal) => {
      clearTimeout(deadline);
      change.answer = undefined;
      if (refusal) reject(refusal);
      else resolve();
    };
  });
}
