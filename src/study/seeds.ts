import { isDeepStrictEqual } from 'node:util';
import { isRandom } from '../protocol/faults/index.js';
import type { Scenario } from '../solver/settings.js';

export interface Seeded {
  scenarios: Scenario[];
  /** What differs from one seed to the next. Empty if nothing does, and there is then one scenario. */
  changes: string[];
}

/** A fixed order of graphs is the same under every seed, so it is replaced by random switching among the graphs that it uses. */
function withRandomSwitching(scenario: Scenario): Scenario {
  const { graphs, switching } = scenario.topology;
  const used = switching.type === 'sequence' ? graphs.filter((_, graph) => switching.sequence.includes(graph)) : graphs;
  return used.length > 1 ? { ...scenario, topology: { graphs: used, switching: { type: 'random', dwell: switching.dwell } } } : scenario;
}

/** The scenario as it is, then under the seeds that follow its own. `reseed` reads it anew, which redraws random graphs. */
export async function seeded(
  first: Scenario,
  count: number,
  reseed = async (seed: number): Promise<Scenario> => ({ ...first, seed }),
): Promise<Seeded> {
  const further: Scenario[] = [];
  for (let offset = 1; offset < count; offset++) further.push(await reseed(first.seed + offset));
  if (further.length === 0) return { scenarios: [first], changes: [] };

  const changes: string[] = [];
  if (further.some(({ topology }) => !isDeepStrictEqual(topology.graphs, first.topology.graphs))) changes.push('the random graph');
  if (withRandomSwitching(first) !== first) {
    changes.push(`the order of the graphs${first.topology.switching.type === 'random' ? '' : " (the scenario's own first, then random)"}`);
  }
  if (first.faults.some(isRandom)) changes.push('which links are lost when');
  return { scenarios: changes.length > 0 ? [first, ...further.map(withRandomSwitching)] : [first], changes };
}
