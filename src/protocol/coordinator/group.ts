import { components, DisjointSets, linkKey, strongComponents } from '../../math/graph.js';
import { graphAt, type Outage, Schedule } from '../../math/schedule.js';
import { largest } from '../../math/vector.js';
import type { LinkDistortion } from '../faults/kind.js';
import type { Message, PlannedLink, Settlement } from '../messages.js';
import type { SwarmSettings } from '../settings.js';
import type { FaultSchedule } from './fault-schedule.js';
import { cuttable, type Quarantined } from './quarantine.js';
import { reconcile } from './reconcile.js';
import type { Member, Roster, UnionLink } from './roster.js';

export interface GroupLink extends UnionLink {
  /** Both ends hold a connection. A dead link has no weight in any graph. */
  live: boolean;
  settlement: [Settlement, Settlement];
  outages: Outage[];
  /** It carries false data, and is kept because the swarm needs it. */
  unchecked: boolean;
}

/** The links that were up lately. */
export interface Connectivity {
  /** How many rounds one must look back for them to connect the members, as far as they can be. */
  lookBack: number;
  /** The most hops from the first member to any other; Infinity if some cannot be reached. */
  hops: number;
}

/** What the schedule leaves of the swarm from some round to the last. */
export interface Prospects {
  /** The links that will be up again, and the number of pieces into which they divide all the indices. */
  usable: number[];
  pieces: number;
  islands: Member[][];
}

/** What a group is formed from. */
interface Circumstances {
  roster: Roster;
  faults: FaultSchedule;
  settings: SwarmSettings;
  quarantined: readonly Quarantined[];
}

/** The swarm's members and links as they stand for one epoch. */
export class Group {
  /** Those who take part: present, online and halted. */
  readonly members: Member[];
  readonly links: GroupLink[];
  /** By agent, its links' positions in `links`, in the order of its plan. */
  readonly linksOf: number[][];
  readonly schedule: Schedule;
  readonly graphCount: number;
  /** Those that are in force or to come. */
  readonly distortions: LinkDistortion[];
  private readonly roster: Roster;
  private readonly settings: SwarmSettings;
  private readonly attacked: boolean;
  private readonly lastUp: number[];
  private scannedTo: number;
  /** The rounds in which an outage begins, which are the only ones in which a link can go down for good. */
  private readonly outageStarts: number[];
  /** By how many of those have passed. */
  private readonly prospects: Prospects[] = [];

  /** With `keepsLinks`, none is cut for carrying false data. */
  constructor(
    { roster, faults, settings, quarantined }: Circumstances,
    readonly firstRound: number,
    readonly lastRound: number,
    keepsLinks: boolean,
  ) {
    [this.roster, this.settings] = [roster, settings];
    const outages = faults.outages(firstRound);
    const suspects = quarantined.map(({ link: [a, b] }) => linkKey(roster.find(a)!.index, roster.find(b)!.index));
    this.attacked = faults.attackers(firstRound).length > 0;
    this.distortions = faults.distortions(firstRound);
    this.members = roster.present.filter((member) => member.halted);
    this.graphCount = roster.graphs.length;
    this.linksOf = roster.members.map(() => []);
    const all = roster.links.map(({ a, b, key, weights, ways }): GroupLink => {
      const [from, to] = [roster.members[a], roster.members[b]];
      const live = isConnected(from, to);
      return {
        a,
        b,
        key,
        ways,
        live,
        unchecked: suspects.includes(key),
        weights: live ? weights : weights.map(() => 0),
        settlement: reconcile(from.halted?.stamp, to.halted?.stamp, live),
        outages: outages.filter(({ covers }) => covers(from.id, to.id)).map(({ outage }) => outage),
      };
    });
    const whole = new Schedule(all, this.graphCount);
    const lastStart = Math.max(firstRound, largest(outages.map(({ outage }) => outage.from)));
    const lasting = (link: number): boolean => !whole.staysDown(link, lastStart, lastRound, settings.topology.switching);
    const cut =
      keepsLinks || suspects.length === 0
        ? undefined
        : cuttable(
            roster.members.length,
            all.filter((_, link) => lasting(link)),
            suspects,
          );
    this.links = all.filter(({ key }) => !cut?.has(key));
    this.links.forEach(({ a, b }, position) => [a, b].forEach((end) => this.linksOf[end].push(position)));
    this.schedule = new Schedule(this.links, this.graphCount, this.sampling);
    this.lastUp = this.links.map(() => -1);
    this.scannedTo = firstRound - 1;
    this.outageStarts = outages.map(({ outage }) => outage.from);
  }

  /** δ(k). */
  graphAt(round: number): number {
    return graphAt(this.settings.topology.switching, this.graphCount, this.settings.seed, round);
  }

  /** Whether a link carries a price in this round. `directed` is twice its position, plus 1 for the way from b to a. */
  carries(directed: number, round: number, graph: number): boolean {
    return this.schedule.weight(directed >> 1, round, graph) > 0 && this.links[directed >> 1].ways?.[directed & 1][graph] !== 0;
  }

  /** An agent's own links and their faults, and nothing of anyone else's. */
  planFor(
    { index, id }: Member,
    lookahead: boolean,
  ): Pick<Message<'start'>, 'links' | 'outages' | 'graphCount' | 'switching' | 'sampling'> {
    const own = this.linksOf[index].map((position) => this.links[position]);
    const outages = [...new Set(own.flatMap((link) => link.outages))];
    const links = own.map(({ a, b, settlement, weights, outages: onLink, ways, unchecked }): PlannedLink => {
      const [peer, end] = a === index ? [b, 0] : [a, 1];
      const distortions = this.distortions.filter(({ covers }) => covers(this.roster.members[peer].id, id));
      return {
        peer,
        settlement: settlement[end],
        weights,
        outages: onLink.length > 0 ? onLink.map((outage) => outages.indexOf(outage)) : undefined,
        ways: ways && { inward: ways[1 - end], outward: ways[end] },
        distortions: distortions.length > 0 ? distortions.map(({ distortion }) => distortion) : undefined,
        unchecked: unchecked || undefined,
      };
    });
    const { topology, seed } = this.settings;
    const switching = lookahead ? { seed, ...topology.switching } : undefined;
    return { links, graphCount: this.graphCount, switching, sampling: this.sampling, outages: outages.length > 0 ? outages : undefined };
  }

  /** Call with rising rounds, and before any change of the attacker's cut. */
  connectivity(round: number): Connectivity {
    const { links, lastUp } = this;
    links.forEach(({ live }, link) => {
      let k = round;
      while (live && k > this.scannedTo && this.schedule.weight(link, k, this.graphAt(k)) === 0) k--;
      if (live && k > this.scannedTo) lastUp[link] = k;
    });
    this.scannedTo = round;
    const sets = new DisjointSets(this.linksOf.length);
    const newestFirst = links.map((_, link) => link).sort((x, y) => lastUp[y] - lastUp[x]);
    let since = round;
    for (const link of newestFirst) if (lastUp[link] >= 0 && sets.union(links[link].a, links[link].b)) since = lastUp[link];
    return { lookBack: round - since, hops: this.hopsOver((link) => lastUp[link] >= since) };
  }

  /** Whether all take part, and every link is up in every round. */
  get isSteady(): boolean {
    const steady = ({ live, outages, weights }: GroupLink): boolean =>
      live && outages.length === 0 && weights.every((weight) => weight > 0);
    return !this.attacked && this.distortions.length === 0 && this.members.length === this.presentCount && this.links.every(steady);
  }

  get presentCount(): number {
    return this.roster.present.length;
  }

  /** Whether every present agent takes part, and the links that hold a connection join them all. */
  get isWhole(): boolean {
    return this.members.length === this.presentCount && this.hopsOver((link) => this.links[link].live) < Infinity;
  }

  /** The groups of present agents that nothing scheduled will join again before the last round. */
  islands(round: number): Member[][] {
    return this.prospectsAt(round).islands;
  }

  prospectsAt(round: number): Prospects {
    let begun = 0;
    for (const from of this.outageStarts) if (from <= round) begun++;
    return (this.prospects[begun] ??= this.foresee(round));
  }

  private get sampling(): Message<'start'>['sampling'] {
    const { algorithm, topology, seed } = this.settings;
    return (algorithm.every ?? 1) > 1 ? { every: algorithm.every!, switching: { seed, ...topology.switching } } : undefined;
  }

  private foresee(round: number): Prospects {
    const { schedule, links, lastRound, linksOf, settings } = this;
    const usable = [...links.keys()].filter((link) => !schedule.staysDown(link, round, lastRound, settings.topology.switching));
    const joining = usable.map((link) => links[link]);
    // Nothing is known of the links among those out of reach, so they count as whole.
    const unknown = links.filter(({ a, b }) => !this.takesPart(a) && !this.takesPart(b));
    const groups = (some: GroupLink[]): number[][] =>
      this.roster.directed
        ? strongComponents(linksOf.length, some.flatMap(waysOf))
        : components(
            linksOf.length,
            some.map(({ a, b }) => [a, b] as const),
          );
    const islands = groups([...joining, ...unknown]).map((island) => island.map((index) => this.roster.members[index]));
    return { islands: islands.filter(([first]) => !first.left), pieces: groups(joining).length, usable };
  }

  private takesPart(index: number): boolean {
    return this.roster.members[index].halted !== undefined;
  }

  private hopsOver(usable: (link: number) => boolean): number {
    const queue = [this.members[0].index];
    const hops = this.linksOf.map(() => -1);
    hops[queue[0]] = 0;
    for (const agent of queue) {
      for (const link of this.linksOf[agent]) {
        const peer = this.links[link].a + this.links[link].b - agent;
        if (hops[peer] >= 0 || !usable(link)) continue;
        hops[peer] = hops[agent] + 1;
        queue.push(peer);
      }
    }
    return queue.length === this.members.length ? hops[queue[queue.length - 1]] : Infinity;
  }
}

const waysOf = ({ a, b, ways }: GroupLink): [number, number][] =>
  ways!.flatMap((weights, way): [number, number][] => (weights.some(Boolean) ? [way === 0 ? [a, b] : [b, a]] : []));

export function isConnected(a: Member, b: Member): boolean {
  return !!a.halted && !!b.halted && !a.halted.missing.includes(b.index) && !b.halted.missing.includes(a.index);
}
