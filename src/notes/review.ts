/** What the command that holds the whole problem adds to the swarm's result. */
import { atPeriod } from '../problem/spec.js';
import type { Result } from '../solver/result.js';
import { agentsAt, type InPeriod, type Scenario } from '../solver/settings.js';
import { verify } from '../verify/verify.js';
import { withNotes } from './notes.js';

/** `scenario` has the agents as they are at the end, and `inPeriod` gives one as it was in a period. */
export async function review(result: Result, scenario: Scenario, verifies = false, inPeriod: InPeriod = atPeriod): Promise<Result> {
  const { stop } = scenario;
  const agents = agentsAt(scenario, result.rounds);
  const checked = verifies ? { ...result, verification: await verify(agents, result, stop.tolerance, scenario, inPeriod) } : result;
  return withNotes(checked, agents, scenario, inPeriod);
}
