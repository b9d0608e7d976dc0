import type { Grant, Message, PriceMessage } from '../messages.js';
import { insist, Violation } from '../violation.js';
import { firingBytes, markFired } from '../window.js';
import type { AgentEffects, Outlet } from './host.js';
import type { RoundRunner } from './round-runner.js';
import { isLive } from './settlement.js';

/** Looking ahead is wasted past the next wake-up, so its length follows the recent gaps between wake-ups. */
const MIN_LOOK_AHEAD = 8;
const MAX_LOOK_AHEAD = 4096;
const LOOK_AHEAD_PER_GAP = 4;

/** What a neighbour sends in a round: its price, or within a window `done`, to say that none is coming. */
type Word = PriceMessage | Message<'done'>;
const NOTHING: Word = { kind: 'done', promise: 0 };

/**
 * An agent's side of the round protocol, for one epoch. A round that is ticked is the only one in flight in the swarm. In a granted
 * window each round waits for a word on every link that is up, so the two ends of a link are at most one of its turns apart.
 */
export class Rounds {
  private phase: 'waiting' | 'open' | 'checked' | 'stuck' = 'waiting';
  /** Words may overtake the tick, so they wait here, by link, until their round is known. */
  private readonly inbox: (Word | undefined)[];
  /** By link, the word of a neighbour that is a turn ahead. */
  private readonly following: (Word | undefined)[] | undefined;
  /** In ascending order. */
  private readonly peers: number[];
  /** By link; undefined where the link is dead, or has lost the connection on which the epoch began. */
  private readonly outlets: (Outlet | undefined)[];
  private readonly done: Message<'done'> = { kind: 'done', promise: 0 };
  /** Whether the coordinator grants windows, where others tick each round. */
  private readonly windowed: boolean;
  private window: (Grant & { first: number; firings: Uint8Array }) | undefined;
  /** How many words the open round still waits for. */
  private missing = 0;
  /** Negative unless the open round is a checked one. */
  private lookBack = -1;
  private lastTicked: number;
  private recentGap = 0;

  constructor(
    readonly runner: RoundRunner,
    private readonly host: AgentEffects,
  ) {
    this.peers = runner.start.links.map((link) => link.peer);
    this.outlets = runner.start.links.map((link) => (isLive(link) ? host.outletTo(link.peer) : undefined));
    this.inbox = this.peers.map(() => undefined);
    this.windowed = runner.start.windowed === true;
    this.following = this.windowed ? this.inbox.slice() : undefined;
    this.lastTicked = runner.round - 1;
  }

  tick({ expected, skip, graph }: Message<'tick' | 'check'>, lookBack: number): void {
    const { runner, inbox } = this;
    insist(this.phase === 'waiting' && !this.windowed, 'a tick came before the last round ended');
    insist(graph < runner.start.graphCount && skip <= MAX_LOOK_AHEAD, 'a tick is out of range');
    this.lastTicked += skip + 1;
    this.recentGap = Math.max(skip, (3 * this.recentGap) >> 2);
    insist(runner.coastTo(this.lastTicked), 'a tick skipped a promised broadcast');
    this.lookBack = lookBack;
    this.missing = expected;
    for (let link = 0; link < inbox.length; link++) if (inbox[link]) this.missing--;
    this.open(graph);
    this.runOn();
  }

  grant({ rounds, lookBack, graphs }: Grant): void {
    const { start, round } = this.runner;
    insist(this.phase === 'waiting' && this.windowed, 'a grant came before the last window ended');
    insist(!graphs || (graphs.length === rounds && graphs.every((graph) => graph < start.graphCount)), 'a grant is out of range');
    this.window = { rounds, lookBack, graphs, first: round, firings: new Uint8Array(firingBytes(rounds)) };
    this.openInWindow();
    this.runOn();
  }

  /** Gives up the rest of a window, and tells of the broadcasts so far. */
  cutShort(): void {
    if (!this.window) return;
    this.phase = 'stuck';
    this.host.send({ kind: 'ran', firings: this.endWindow()! });
  }

  lose(peer: number): void {
    const link = this.linkTo(peer);
    if (link >= 0) this.outlets[link] = undefined;
  }

  receive(peer: number, word: Word): void {
    const link = this.linkTo(peer);
    if (link < 0 || !this.outlets[link]) return;
    insist(this.windowed || word.kind !== 'done', 'a neighbour may send only prices and flows');
    if (this.inbox[link]) {
      insist(this.following !== undefined && !this.following[link], 'a second price came in one round');
      this.following[link] = word;
      return;
    }
    this.inbox[link] = word;
    if (this.phase !== 'open' || !this.belongsToRound(link)) return;
    this.missing--;
    this.runOn();
  }

  steer(message: Omit<Message<'steer'>, 'kind'>): void {
    insist(this.phase === 'checked', 'a steer came outside a checked round');
    this.runner.steer(message);
    if (!this.windowed) return this.promise();
    this.phase = 'waiting';
    if (message.grant) this.grant(message.grant);
  }

  /** Catches up to a round that the coordinator vouches for, without moving any later bit. */
  catchUp(round: number): void {
    if (this.phase === 'waiting') this.runner.coastTo(Math.min(round, this.runner.round + MAX_LOOK_AHEAD));
    this.sendSamples();
  }

  /** Brings the flows to the start of `round`, where the neighbours will leave theirs too. */
  align(round: number): void {
    if (this.phase === 'waiting' && this.runner.round === round + 1) this.runner.retractLastRound();
    else this.catchUp(round);
  }

  promise(): void {
    const rounds = this.runner.start.switching ? Math.min(MAX_LOOK_AHEAD, MIN_LOOK_AHEAD + LOOK_AHEAD_PER_GAP * this.recentGap) : 0;
    this.phase = 'waiting';
    this.sendSamples();
    this.done.promise = this.runner.silentRounds(rounds);
    this.host.send(this.done);
  }

  private linkTo(peer: number): number {
    const { peers } = this;
    let low = 0;
    for (let high = peers.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (peers[middle] < peer) low = middle + 1;
      else high = middle;
    }
    return peers[low] === peer ? low : -1;
  }

  /** In a window, a word on a link that is down is early, and waits for the link's next turn. */
  private belongsToRound(link: number): boolean {
    const { exchange } = this.runner;
    return !this.windowed || exchange.weights[link] > 0 || exchange.outWeights[link] > 0;
  }

  private open(graph: number): void {
    const { runner, outlets, windowed } = this;
    if (runner.exchange.overflowed) {
      this.phase = 'stuck';
      return this.host.send({ kind: 'overflow' });
    }
    runner.open(graph);
    for (let link = 0; link < outlets.length; link++) {
      const word = runner.exchange.messageFor(link, runner.fires) ?? (windowed && this.belongsToRound(link) && NOTHING);
      if (word) outlets[link]?.send(word);
    }
    this.phase = 'open';
  }

  private openInWindow(): void {
    const { runner, inbox } = this;
    const { first, rounds, lookBack = -1, graphs, firings } = this.window!;
    const offset = runner.round - first;
    this.open(graphs?.[offset] ?? 0);
    if (this.phase !== 'open') return;
    if (runner.fires) markFired(firings, offset);
    this.lookBack = offset === rounds - 1 ? lookBack : -1;
    this.missing = 0;
    for (let link = 0; link < inbox.length; link++) if (!inbox[link] && this.belongsToRound(link)) this.missing++;
  }

  private endWindow(): Uint8Array | undefined {
    const firings = this.window?.firings;
    this.window = undefined;
    this.sendSamples();
    return firings;
  }

  /** Ends the open round if it waits for nothing, and so on through the window. */
  private runOn(): void {
    const { runner, host, window } = this;
    while (this.phase === 'open' && this.missing <= 0 && this.hearAll()) {
      if (this.lookBack >= 0) {
        this.phase = 'checked';
        const firings = this.endWindow();
        const digest = runner.start.defended ? runner.digests().reduce((all, own) => all ^ own, 0) & 127 : undefined;
        const report = runner.iteration.report(this.lookBack);
        host.send(firings ? { kind: 'audited', firings, digest, report } : { kind: 'audit', digest, report });
        return host.store(false);
      }
      runner.close();
      if (!window) this.promise();
      else if (runner.round < window.first + window.rounds) this.openInWindow();
      else {
        this.phase = 'waiting';
        host.send({ kind: 'ran', firings: this.endWindow()! });
      }
    }
  }

  private hearAll(): boolean {
    const { inbox, following } = this;
    for (let link = 0; link < inbox.length; link++) {
      const word = inbox[link];
      if (!word || !this.belongsToRound(link)) continue;
      if (word.kind !== 'done' && !this.hear(link, word)) return false;
      inbox[link] = following?.[link];
      if (following) following[link] = undefined;
    }
    return true;
  }

  /** A bad price may be found while handling the coordinator's tick, so its sender is dropped by name. */
  private hear(link: number, message: PriceMessage): boolean {
    try {
      insist(this.missing === 0, 'more prices came than the coordinator announced');
      this.runner.exchange.hear(link, message);
      return true;
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      this.phase = 'stuck';
      this.host.dropPeer(this.peers[link], error.message);
      return false;
    }
  }

  private sendSamples(): void {
    for (const samples of this.runner.iteration.takeSamples?.() ?? []) this.host.send({ kind: 'samples', samples });
  }
}
