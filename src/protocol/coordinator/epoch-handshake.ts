import type { Message, Peer, Stamp } from '../messages.js';
import type { Payload } from '../wire/fields.js';
import { type Group, isConnected } from './group.js';
import type { CoordinatorEffects } from './host.js';
import type { Member, Roster } from './roster.js';

/** Halts the agents into a new epoch and waits for their answers, and for links and agents that may yet come back. */
export class EpochHandshake {
  private unanswered = Infinity;
  private graceOver = false;
  /** Those the last epoch already did without. */
  private excusedLinks = new Set<number>();
  private excusedMembers = new Set<Member>();

  constructor(
    private readonly roster: Roster,
    private readonly host: CoordinatorEffects,
  ) {}

  /** Forgets every answer. Nothing is ready until the next `halt`. */
  reset(): void {
    this.unanswered = Infinity;
    this.host.setTimer('grace');
    for (const member of this.roster.members) member.halted = undefined;
  }

  halt(epoch: number, period: number, align: Stamp | undefined, graceMs: number, question: Payload): void {
    const neighbours = this.roster.members.map((): Member[] => []);
    for (const { a, b } of this.roster.links) {
      neighbours[a].push(this.roster.members[b]);
      neighbours[b].push(this.roster.members[a]);
    }
    const online = this.roster.present.filter((member) => member.online);
    this.unanswered = online.length;
    this.graceOver = false;
    this.host.setTimer('grace', graceMs);
    for (const member of online)
      this.host.send(member.index, {
        kind: 'halt',
        epoch,
        period,
        align,
        question,
        peers: this.newPeers(member, neighbours[member.index]),
      });
  }

  /** Ends the rounds and the links of a member that has left for a while. It first runs the silent rounds that it owes. */
  standDown(member: Member, { epochNumber: epoch, round, period }: { epochNumber: number; round: number; period: number }): void {
    member.peersSent = undefined;
    this.host.send(member.index, { kind: 'halt', epoch, period, peers: [], align: { epoch, round }, question: [] });
  }

  hear(member: Member, halted: Message<'halted'>): void {
    if (!member.halted) this.unanswered--;
    member.halted = halted;
  }

  endGrace(): void {
    this.graceOver = true;
  }

  get ready(): boolean {
    if (this.unanswered > 0) return false;
    if (this.graceOver) return true;
    const { members, present, links } = this.roster;
    const awaited = ({ a, b, key }: (typeof links)[number]): boolean =>
      !!members[a].halted && !!members[b].halted && !isConnected(members[a], members[b]) && !this.excusedLinks.has(key);
    return present.every((member) => member.online || this.excusedMembers.has(member)) && !links.some(awaited);
  }

  /** Notes what this epoch does without, so that the next does not wait for it again. */
  excuse(group: Group): void {
    const { members, present } = this.roster;
    this.host.setTimer('grace');
    this.excusedMembers = new Set(present.filter((member) => !member.halted));
    this.excusedLinks = new Set(
      group.links.filter(({ a, b, live }) => !live && members[a].halted && members[b].halted).map(({ key }) => key),
    );
  }

  /** The lower index dials, so only it is told an address. Undefined if the member already has this list. */
  private newPeers(member: Member, neighbours: Member[]): Peer[] | undefined {
    const peers = neighbours.map(({ index, id, contact }) => {
      const address = index > member.index ? contact : undefined;
      return { index, id, port: address?.port, host: address?.host };
    });
    const signature = JSON.stringify(peers);
    if (signature === member.peersSent) return undefined;
    member.peersSent = signature;
    return peers.map((peer) => ({ ...peer, sealedKey: this.host.sealedLinkKey(member.id, peer.id) }));
  }
}
