/**
 * Where each shared constraint lives. One that few agents use is kept to the links among them, and to the agents on the way
 * between them, so the others neither send nor store its prices.
 */
import { largest } from '../math/vector.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { Member } from '../protocol/coordinator/roster.js';
import { count, list, optional, struct, type ValueOf } from '../protocol/wire/fields.js';

/** A constraint is confined if that leaves out at least this share of the agents. */
const WORTH_CONFINING = 0.5;

/**
 * What one agent is told. `sharers` is how many share the slack of a constraint that lives everywhere. If some are confined,
 * `everywhere` lists the others by position, and `confined` those that this agent is on, with its links that carry them.
 */
export const placement = struct({
  sharers: count,
  everywhere: optional(list(count)),
  confined: optional(list(struct({ constraint: count, sharers: count, links: list(count) }))),
});

/** An agent's place in one constraint. With no `sharers` it takes none of the slack. */
export interface Place {
  sharers: number;
  links?: readonly number[];
}

export function placeIn({ sharers, everywhere, confined }: ValueOf<typeof placement>, constraint: number): Place {
  if (!everywhere || everywhere.includes(constraint)) return { sharers };
  return confined?.find((own) => own.constraint === constraint) ?? { sharers: 0, links: [] };
}

/** The users, at least one neighbour, and those on a shortest way from each user to the ones before it. Agents are given by index. */
function connect({ links, linksOf }: Group, users: readonly number[]): Set<number> {
  const neighboursOf = (agent: number): number[] => linksOf[agent].map((link) => links[link].a + links[link].b - agent);
  const joined = new Set([users[0]]);
  const wanted = new Set(users.length > 1 ? users : [...users, ...neighboursOf(users[0]).slice(0, 1)]);
  for (const user of wanted) {
    const cameFrom = new Map([[user, user]]);
    let met = user;
    for (met of cameFrom.keys()) {
      if (joined.has(met)) break;
      for (const next of neighboursOf(met)) if (!cameFrom.has(next)) cameFrom.set(next, met);
    }
    for (; met !== user; met = cameFrom.get(met)!) joined.add(met);
    joined.add(user);
  }
  return joined;
}

export class Placements {
  /** By constraint, the indices of the agents that it is confined to, if it is. */
  private readonly homes: (Set<number> | undefined)[];

  /** `users` are by constraint. A link that may go down could split a constraint from its users, so only a steady group confines any. */
  constructor(
    private readonly group: Group,
    users: readonly number[][],
    balanced: boolean,
    private readonly keeper: number | undefined,
  ) {
    const most = (1 - WORTH_CONFINING) * group.members.length;
    const confines = group.isWhole && group.isSteady;
    this.homes = users.map((own) => {
      const home = confines && own.length > 0 && own.length <= most ? connect(group, own) : undefined;
      return home && home.size <= most ? home : undefined;
    });
    // Every link must carry some row, so with no balance the most widely used constraint lives everywhere.
    const sizes = this.homes.map((home) => home?.size ?? Infinity);
    if (!balanced) this.homes[sizes.indexOf(largest(sizes))] = undefined;
  }

  /** The position of a member that knows this constraint's price. */
  tellerOf(constraint: number): number {
    return this.group.members.findIndex(({ index }) => this.homes[constraint]?.has(index) ?? true);
  }

  planFor({ index }: Member): ValueOf<typeof placement> | undefined {
    const { group, homes, keeper } = this;
    if (homes.length === 0) return undefined;
    const sharersOf = (agents: number, hasKeeper: boolean): number => (index === keeper ? 0 : agents - Number(hasKeeper));
    const sharers = sharersOf(group.presentCount, keeper !== undefined);
    if (!homes.some(Boolean)) return { sharers };
    const peers = group.linksOf[index].map((link) => group.links[link].a + group.links[link].b - index);
    const confined = homes.flatMap((home, constraint) => {
      if (!home?.has(index)) return [];
      return {
        constraint,
        sharers: sharersOf(home.size, home.has(keeper ?? -1)),
        links: [...peers.keys()].filter((link) => home.has(peers[link])),
      };
    });
    return { sharers, everywhere: [...homes.keys()].filter((constraint) => !homes[constraint]), confined };
  }
}
