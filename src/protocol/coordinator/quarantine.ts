import { DisjointSets } from '../../math/graph.js';
import { insist } from '../violation.js';
import type { Inquiry } from './poll.js';
import type { Member, UnionLink } from './roster.js';

/**
 * Where both ends of a link work out its flow from the same two prices, the flows cancel to the bit. A price that was changed
 * on the way breaks that, however slight the change, and the digests of the two ends then differ.
 */

/** A link that was found to carry false data. Unless the swarm needs it to stay connected, it is `cut`. */
export interface Quarantined {
  link: [string, string];
  round: number;
  cut: boolean;
}

/** The positions of the links whose ends hold flows that do not cancel. */
export function* findFalseLinks({
  members,
  links,
  linksOf,
}: {
  members: Member[];
  links: UnionLink[];
  linksOf: number[][];
}): Inquiry<number[]> {
  const answers = (yield {
    messageFor: () => ({ kind: 'inspect' }),
    read(message, { index }) {
      if (message.kind !== 'digests') return undefined;
      insist(message.digests.length === linksOf[index].length, 'the digests do not fit the links');
      return message.digests;
    },
  }) as number[][];
  const differences = links.map(() => 0);
  members.forEach(({ index }, position) => linksOf[index].forEach((link, own) => (differences[link] ^= answers[position][own])));
  return [...links.keys()].filter((link) => differences[link] !== 0);
}

/** Those of the `suspects` that can go, the earliest first, without splitting what the `usable` links join. All are given by key. */
export function cuttable(size: number, usable: readonly UnionLink[], suspects: readonly number[]): Set<number> {
  const joined = new DisjointSets(size);
  const byKey = new Map(usable.map((link) => [link.key, link]));
  for (const { a, b, key } of usable) if (!suspects.includes(key)) joined.union(a, b);
  return new Set(suspects.toReversed().filter((key) => !byKey.has(key) || !joined.union(byKey.get(key)!.a, byKey.get(key)!.b)));
}
