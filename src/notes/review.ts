/** What the command that holds the whole problem adds to the swarm's result. */
import type { Result } from '../solver/result.js';
import { atPeriod, type Scenario } from '../protocol/settings.js';
import { verify } from '../verify/verify.js';
import { withNotes } from './notes.js';

/** `scenario` has the agents as they are at the end, and `inPeriod` gives one as it was in a period. */
export async function review(result: Result, scenario: Scenario, verifies = false, inPeriod = atPeriod): Promise<Result> {
  const { agents, stop } = scenario;
  const noted = await withNotes(result, agents, scenario, inPeriod);
  return verifies ? { ...noted, verification: await verify(agents, result, stop.tolerance, scenario, inPeriod) } : noted;
}
