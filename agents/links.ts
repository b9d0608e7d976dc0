import type { Log } from '../src/log.js';
import type { Channel } from '../src/net/channel.js';
import type { Destination } from '../src/net/dial.js';
import { Impairment } from '../src/net/impairment.js';
import type { Key } from '../src/net/keys.js';
import { Ledger } from '../src/net/ledger.js';
import { NET_LIMITS } from '../src/net/limits.js';
import { Redialler } from '../src/net/redial.js';
import { startTimer } from '../src/net/timer.js';
import { hostAndPort, type Tls } from '../src/net/websocket.js';
import type { LinkTally, Message, Peer, Sabotage } from '../src/protocol/messages.js';
import type { Timing } from '../src/protocol/timing.js';

/** A neighbour may dial before the coordinator has told this agent of it. */
const INTRODUCTION_MS = 3000;
const INTRODUCTION_POLL_MS = 5;

export interface LinksOptions {
  timing: Timing;
  tls?: Tls;
  log: Log;
  onMessage(peer: number, message: Message): void;
  onChange(peer: number, connected: boolean): void;
}

interface Link {
  peer: Peer;
  key: Key;
  ledger: Ledger;
  impairment: Impairment;
  dialler: Redialler;
  channel?: Channel;
  /** The last failure that was logged, so that a long outage fills no log. */
  complaint?: string;
}

/** An agent's connections to its neighbours: dialled or accepted, authenticated, and redialled when lost. */
export class Links {
  private readonly links = new Map<number, Link>();
  private readonly ledgers = new Map<number, Ledger>();
  private ownIndex = -1;

  constructor(private readonly options: LinksOptions) {}

  /** Starts the counts of a run, from those that an earlier life stored. */
  resetTallies(tallies: readonly LinkTally[]): void {
    this.ledgers.clear();
    for (const { peer, counts } of tallies) this.ledgers.set(peer, new Ledger(counts));
  }

  tallies(): LinkTally[] {
    return [...this.ledgers].map(([peer, ledger]) => ({ peer, counts: ledger.sent }));
  }

  channelTo(peer: number): Channel | undefined {
    return this.links.get(peer)?.channel;
  }

  set(ownIndex: number, peers: readonly Peer[], keyOf: (peer: Peer) => Key): void {
    this.ownIndex = ownIndex;
    const wanted = new Set(peers.map(({ index }) => index));
    for (const [index, link] of this.links) if (!wanted.has(index)) this.remove(link);
    for (const peer of peers) {
      const link = this.links.get(peer.index) ?? this.add(peer, keyOf(peer));
      const moved = link.peer === peer || link.peer.host !== peer.host || link.peer.port !== peer.port;
      link.peer = peer;
      if (moved && !link.channel && peer.port !== undefined) link.dialler.restart();
    }
  }

  drop(peer: number, reason: string, blame: boolean): void {
    this.links.get(peer)?.channel?.close(reason, blame);
  }

  impair(order: Sabotage): void {
    if (order.type === 'heal') return this.links.forEach(({ impairment }) => impairment.heal(order.fault));
    if (order.type === 'reset') return this.drop(order.peer!, 'reset by order', false);
    this.links.get(order.peer!)?.impairment.add(order);
  }

  async keyFor(identity: string): Promise<Key | undefined> {
    if (!/^\d+$/.test(identity)) return undefined;
    const giveUpAt = performance.now() + INTRODUCTION_MS;
    while (!this.links.has(Number(identity)) && performance.now() < giveUpAt)
      await new Promise<void>((resolve) => startTimer(INTRODUCTION_POLL_MS, resolve));
    const link = this.links.get(Number(identity));
    // The lower index dials. Both ends hold the key, so this is what keeps one from posing as the other.
    return link && link.peer.index < this.ownIndex && !link.impairment.blocked ? link.key : undefined;
  }

  accept(channel: Channel, identity: string): void {
    const link = this.links.get(Number(identity));
    if (link) this.adopt(link, channel);
    else channel.close('it is no longer a neighbour');
  }

  private add(peer: Peer, key: Key): Link {
    const { timing, tls } = this.options;
    const ledger = this.ledgers.get(peer.index) ?? new Ledger();
    const dialler = new Redialler(() => this.destinationOf(link), {
      timing,
      tls,
      ledger,
      maxFrameBytes: NET_LIMITS.peerFrameBytes,
      onOpen: (channel) => this.adopt(link, channel),
      onFailure: (reason) => this.complain(link, 'cannot reach neighbour', reason),
    });
    const link: Link = { peer, key, ledger, dialler, impairment: new Impairment() };
    link.impairment.onHeal = () => link.channel?.release();
    this.ledgers.set(peer.index, ledger);
    this.links.set(peer.index, link);
    return link;
  }

  private remove(link: Link): void {
    const { channel } = link;
    this.links.delete(link.peer.index);
    link.dialler.stop();
    link.channel = undefined;
    channel?.close('it is no longer a neighbour');
  }

  private destinationOf({ peer: { host, port }, key, impairment }: Link): Destination | undefined {
    if (host === undefined || port === undefined || impairment.blocked) return undefined;
    return { url: `${this.options.tls?.cert ? 'wss' : 'ws'}://${hostAndPort(host, port)}`, identity: String(this.ownIndex), key };
  }

  private complain(link: Link, message: string, reason: string): void {
    if (link.complaint !== reason) this.options.log('warn', message, { neighbour: link.peer.id, reason });
    link.complaint = reason;
  }

  private adopt(link: Link, channel: Channel): void {
    const { index } = link.peer;
    if (link.channel) {
      link.channel.close('the neighbour connected anew');
      link.channel = undefined;
      this.options.onChange(index, false);
    }
    link.channel = channel;
    link.complaint = undefined;
    link.ledger.add(channel.meter);
    channel.impairment = link.impairment;
    channel.handler = {
      onMessage: (message) => this.options.onMessage(index, message),
      onClose: (reason, blame) => {
        if (link.channel !== channel) return;
        link.channel = undefined;
        if (blame) this.complain(link, 'closed the link to a neighbour', reason);
        this.options.onChange(index, false);
        if (index > this.ownIndex) link.dialler.start();
      },
    };
    this.options.onChange(index, true);
  }
}
