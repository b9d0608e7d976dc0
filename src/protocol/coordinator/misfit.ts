import type { Message } from '../messages.js';
import type { RunSettings } from '../settings.js';
import type { LineWatch } from '../../models/grid/line-watch.js';

/** Why an agent's slice does not fit this problem, if it does not. To take it in would be to ignore a part of it in silence. */
export function misfitOf(
  id: string,
  ties: Message<'hello'>['ties'],
  settings: RunSettings,
  watch: LineWatch | undefined,
): string | undefined {
  const { uses = [], grid = false, idle = false } = ties ?? {};
  const { constraints = [], balanced = true, networkAgent } = settings;
  const unknown = uses.find((used) => !constraints.some(({ name }) => name === used));
  if (unknown !== undefined) return `it uses ${JSON.stringify(unknown)}, which is no constraint of this swarm; correct its slice`;
  if (grid !== (id === networkAgent))
    return grid ? 'it holds a grid, and is not the network agent of this swarm' : 'it is the network agent, and its slice has no grid';
  if (!idle && !balanced) return 'it has a demand, and nothing balances in this swarm; leave the demand out';
  if (!idle && watch && !grid) return "it has a demand, and on a grid the load is the network agent's; leave the demand out";
  return watch?.stranger([id]) === undefined ? undefined : 'the grid has no bus for it';
}
