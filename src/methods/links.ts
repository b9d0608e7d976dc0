/** Which methods can work on which links. */

import { carve } from '../math/vector.js';
import { InputError } from '../output/errors.js';
import type { Link } from '../protocol/settings.js';
import { methods, type RecursionName } from './index.js';
import type { Method } from './method.js';
import type { Scales } from './payloads.js';
import type { MethodSettings, TriggerName } from './settings.js';

export interface LinkTraits {
  scales: readonly Scales[];
  /** How many indices there are, with those of agents who left. */
  size: number;
  graphs: readonly Link[][];
  underWay: boolean;
  /** Whether links are directed, whether they may lose or delay messages, and whether the swarm tracks. */
  directed?: boolean;
  unreliable?: boolean;
  tracks?: boolean;
}

type Chosen = { method: RecursionName; warning?: string };

export function isBalanced({ size, graphs }: Pick<LinkTraits, 'size' | 'graphs'>): boolean {
  return graphs.every((graph) => {
    const [surplus, volume] = carve([size, size]);
    for (const [from, to, weight] of graph)
      [surplus[from], surplus[to], volume[to]] = [surplus[from] + weight, surplus[to] - weight, volume[to] + weight];
    return surplus.every((amount, agent) => Math.abs(amount) <= 1e-12 * volume[agent]);
  });
}

/** What push-sum cannot do for this swarm, if anything. */
function limitOfPushSum({ scales, tracks }: LinkTraits, trigger: TriggerName): string | undefined {
  if (scales.some(({ shape }) => shape === 'linked')) return 'respect ramps, storage, shared constraints or a grid';
  if (scales.some(({ shape }) => shape === 'coupled')) return 'take disagreement costs';
  if (trigger === 'module') return 'take a trigger of your own, since it sends in every round';
  return tracks ? 'be used with --track' : undefined;
}

/**
 * `auto` takes push-sum where flows would not cancel. A method that the user names is refused on a graph that it cannot work on,
 * and is let run under lost or late messages, since that is an experiment. `ofModule` is what a user's method needs.
 */
export function suitLinks(
  chosen: Chosen,
  { method: asked, trigger }: MethodSettings['algorithm'],
  ofModule: Method['graphs'],
  swarm: LinkTraits,
): Chosen {
  const { directed, unreliable, underWay } = swarm;
  const limit = limitOfPushSum(swarm, trigger);
  if (chosen.method === 'push-sum' && limit) throw new InputError(`The push-sum method cannot ${limit}. Leave the method out.`);
  if (asked === 'auto' && (directed || unreliable) && !limit) return { method: 'push-sum' };
  if (asked === 'auto' && directed)
    throw new InputError(`A directed graph needs the push-sum method, which cannot ${limit}. Leave "directed" out.`);
  if (asked === 'auto' && unreliable)
    return { ...chosen, warning: `Lost or late messages need the push-sum method, which cannot ${limit}. The run may not converge.` };
  const needs = (chosen.method === 'module' ? ofModule : methods[chosen.method].graphs) ?? 'undirected';
  if (!directed || needs === 'directed' || (needs === 'balanced' && isBalanced(swarm))) return chosen;
  const lack =
    needs === 'balanced' ? "a balanced graph, in which each agent's weights in equal its weights out" : 'links that work both ways';
  const problem = `The ${chosen.method === 'module' ? 'method module' : `${chosen.method} method`} needs ${lack}`;
  if (underWay && !limit) return { method: 'push-sum', warning: `${problem}, so the swarm goes on with push-sum.` };
  throw new InputError(
    `${problem}. ${chosen.method === 'module' ? "Export graphs = 'directed' if it does not, or u" : 'U'}se --method push-sum.`,
  );
}
