import { components, linkKey, strongComponents } from '../../math/graph.js';
import type { LinkTally, Message } from '../messages.js';
import type { Link } from '../settings.js';

/** How many links a newcomer gets. */
const JOINING_DEGREE = 3;

export interface Leaving {
  round: number;
  reason: 'announced' | 'gone';
}

/** What the coordinator keeps of an agent across its own restart. */
export interface MemberRecord {
  id: string;
  broadcasts: number;
  left?: Leaving;
  /** It was not on the roster with which the run began. */
  joined?: boolean;
  tallies: LinkTally[];
}

export interface Member extends MemberRecord {
  readonly index: number;
  online: boolean;
  contact?: { pid: number; host?: string; port: number };
  /** Its answer to the latest halt. */
  halted?: Message<'halted'>;
  /** The peer list that its present connection was last given. */
  peersSent?: string;
  snapshot?: Message<'snapshot'>;
  history?: Message<'history'>;
}

/** A link of any graph, with its weight in each. */
export interface UnionLink {
  a: number;
  b: number;
  key: number;
  weights: number[];
  /** In a directed topology, the weights from a to b and from b to a. `weights` has the larger of each pair. */
  ways?: [number[], number[]];
}

/** Who belongs to the swarm and who is linked to whom. An index is never reused, so flows keep their meaning. */
export class Roster {
  readonly members: Member[] = [];
  private readonly byId = new Map<string, Member>();
  private union: UnionLink[] | undefined;

  constructor(
    records: readonly MemberRecord[],
    /** With the links of those who left, who may come back. */
    readonly graphs: Link[][],
    readonly directed = false,
  ) {
    for (const record of records) this.add(record);
  }

  get present(): Member[] {
    return this.members.filter((member) => !member.left);
  }

  /** The links between present members, ordered so that each member meets its neighbours by index. */
  get links(): UnionLink[] {
    return (this.union ??= this.unite());
  }

  get presentGraphs(): Link[][] {
    return this.graphs.map((graph) => graph.filter(([a, b]) => !this.members[a].left && !this.members[b].left));
  }

  find(id: string): Member | undefined {
    return this.byId.get(id);
  }

  hasLink(a: string, b: string): boolean {
    const [from, to] = [this.find(a), this.find(b)];
    return !!from && !!to && this.links.some(({ key }) => key === linkKey(from.index, to.index));
  }

  /** Takes in a newcomer, or one who had left. */
  join(id: string): Member {
    const hosts = this.leastLinked(this.present);
    let member = this.find(id);
    if (member) member.left = undefined;
    else {
      member = this.add({ id, broadcasts: 0, joined: true, tallies: [] });
      for (const host of hosts.slice(0, JOINING_DEGREE)) this.link(host.index, member.index);
    }
    this.mend();
    return member;
  }

  leave(member: Member, leaving: Leaving): void {
    member.left = leaving;
    this.mend();
  }

  private add({ id, broadcasts, left, joined, tallies }: MemberRecord): Member {
    const member: Member = { id, broadcasts, left, joined, tallies, index: this.members.length, online: false };
    this.members.push(member);
    this.byId.set(member.id, member);
    return member;
  }

  private link(a: number, b: number): void {
    for (const graph of this.graphs) graph.push([a, b, 1], ...(this.directed ? [[b, a, 1] as Link] : []));
    this.union = undefined;
  }

  /** Joins the pieces that a departure left, since a missing member is no partition. */
  private mend(): void {
    this.union = undefined;
    const pieces = (this.directed ? strongComponents : components)(this.members.length, this.presentGraphs.flat()).filter(
      ([first]) => !this.members[first].left,
    );
    for (let p = 1; p < pieces.length; p++) {
      const [from, to] = [pieces[p - 1], pieces[p]].map((piece) => this.leastLinked(piece.map((index) => this.members[index]))[0]);
      this.link(from.index, to.index);
    }
  }

  private leastLinked(members: Member[]): Member[] {
    const degrees = this.members.map(() => 0);
    for (const { a, b } of this.links) for (const end of [a, b]) degrees[end]++;
    return members.toSorted((x, y) => degrees[x.index] - degrees[y.index]);
  }

  private unite(): UnionLink[] {
    const byKey = new Map<number, UnionLink>();
    this.presentGraphs.forEach((graph, g) => {
      for (const [a, b, weight] of graph) {
        const key = linkKey(a, b);
        if (!byKey.has(key)) byKey.set(key, { a: Math.min(a, b), b: Math.max(a, b), key, weights: this.graphs.map(() => 0) });
        const link = byKey.get(key)!;
        link.weights[g] = Math.max(link.weights[g], weight);
        if (this.directed) (link.ways ??= [this.graphs.map(() => 0), this.graphs.map(() => 0)])[a < b ? 0 : 1][g] = weight;
      }
    });
    return [...byKey.values()].sort((x, y) => x.key - y.key);
  }
}
