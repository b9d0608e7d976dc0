import { Masks, SEED_BYTES } from '../masked-sum.js';
import { type Message, PROTOCOL_VERSION } from '../messages.js';
import { insist, Violation } from '../violation.js';
import type { AgentEffects } from './host.js';
import { RoundRunner } from './round-runner.js';
import { Rounds } from './rounds.js';
import { checkPlan, isLive, type LinkMemory, settledFlows } from './settlement.js';
import type { AgentSolver } from './solver.js';

/** Links come up in a rush; this long after one does, the agent reports those that are still missing. */
const REPORT_DELAY_MS = 500;

const NO_MEMORY: LinkMemory = { stamp: { epoch: 0, round: 0 }, flows: [] };

interface Neighbour {
  id: string;
  connected: boolean;
  /** The last `sync` on the present connection. */
  sync?: Message<'sync'>;
  /** The seed that this agent drew for the link's masks, if it has the lower index. */
  seed?: Uint8Array;
}

/**
 * An agent, without I/O or a clock. The coordinator `halt`s it into a new epoch, it answers `halted`,
 * and on `start` it settles its flows with its neighbours and runs rounds until the next halt.
 */
export class AgentProtocol {
  /** What a coordinator last told this life of the agent, if anything. */
  admission: 'outside' | 'welcome' | 'suspended' = 'outside';
  private run: number | undefined;
  private index = -1;
  private epoch = 0;
  /** Current only while there are no `rounds`. */
  private memory: LinkMemory;
  private neighbours = new Map<number, Neighbour>();
  /** Set from `start` until every live neighbour's `sync` is in. */
  private start: Message<'start'> | undefined;
  private rounds: Rounds | undefined;
  private reportDue = false;
  /** From a halt until the connection or the run ends. At other times an answer could be taken for a later epoch's. */
  private reporting = false;
  private leaving = false;
  private rewinding = false;

  constructor(
    private readonly solver: AgentSolver,
    private readonly host: AgentEffects,
    private readonly restored?: { run?: number; memory: LinkMemory },
  ) {
    this.memory = restored?.memory ?? NO_MEMORY;
  }

  /** The protocol's part of a checkpoint. */
  save(): { run?: number; memory: LinkMemory } {
    const { rounds, epoch } = this;
    const run = this.run ?? this.restored?.run;
    if (!rounds) return { run, memory: { stamp: this.memory.stamp, flows: this.memory.flows } };
    const { iteration, start } = rounds.runner;
    const flows = iteration.savedFlows();
    return { run, memory: { stamp: { epoch, round: iteration.round }, flows: start.links.map(({ peer }, link) => [peer, flows[link]]) } };
  }

  onCoordinatorUp(contact: { pid: number; port: number; host?: string }): void {
    this.reporting = false;
    const inRun = this.run !== undefined || undefined;
    this.host.send({ kind: 'hello', version: PROTOCOL_VERSION, ...this.solver.introduce(), ...contact, inRun, ofOtherVersions: [] });
    if (this.leaving) this.leave();
  }

  onCoordinatorMessage(message: Message): void {
    switch (message.kind) {
      case 'tick':
        return this.running().tick(message, -1);
      case 'check':
        return this.running().tick(message, message.lookBack);
      case 'grant':
        return this.running().grant(message);
      case 'order':
      case 'steer':
        return this.running().steer(message);
      case 'welcome':
        return this.onWelcome(message);
      case 'halt':
        return this.onHalt(message);
      case 'start':
        return this.onStart(message);
      case 'ask':
        this.rounds?.cutShort();
        return this.host.send({ kind: 'answer', ticket: message.ticket, answer: this.solver.answer(message.topic, message.question) });
      case 'probe':
        this.rounds?.catchUp(message.round);
        return this.host.send({ kind: 'snapshot', links: this.host.tallies(), snapshot: this.solver.snapshot(message.ticket) });
      case 'recall':
        return this.host.send({ kind: 'history', ticket: message.ticket, history: this.solver.recall(message) });
      case 'inspect':
        return this.host.send({ kind: 'digests', digests: this.running().runner.digests() });
      case 'rewind':
        return void (this.rewinding = true);
      case 'suspend':
        return void (this.admission = 'suspended');
      case 'inject':
        return this.host.inject(message);
      case 'count':
        return this.onCount(message);
      case 'bye':
        this.solver.end();
        return this.host.end(false, message.reason);
      case 'refuse':
        return this.host.end(true, message.reason);
      default:
        throw new Violation(`the coordinator may not send ${message.kind}`);
    }
  }

  /** Rounds begin only after each neighbour's `sync`, and so after every price of an earlier epoch. */
  onPeerMessage(peer: number, message: Message): void {
    if (message.kind === 'innovation' || message.kind === 'price' || message.kind === 'done') return this.rounds?.receive(peer, message);
    insist(message.kind === 'sync', 'a neighbour may send only prices and flows');
    insist(peer > this.index || message.seed?.length === SEED_BYTES, 'a sync lacks the seed of its masks');
    const neighbour = this.neighbours.get(peer);
    if (neighbour) neighbour.sync = message;
    this.beginIfSettled();
  }

  onPeerChange(peer: number, connected: boolean): void {
    const neighbour = this.neighbours.get(peer);
    if (!neighbour) return;
    neighbour.connected = connected;
    neighbour.sync = undefined;
    this.rounds?.lose(peer);
    if (!connected || this.missing().length === 0) return this.report();
    this.reportDue = true;
    this.host.setTimer(REPORT_DELAY_MS);
  }

  onTimer(): void {
    if (this.reportDue) this.report();
  }

  /** Announces the agent's departure, now or as soon as the coordinator can be reached. */
  leave(): void {
    this.leaving = true;
    this.host.send({ kind: 'leave' });
  }

  private running(): Rounds {
    insist(this.rounds !== undefined, 'a round began before the start');
    return this.rounds;
  }

  private missing(): number[] {
    return [...this.neighbours].filter(([, neighbour]) => !neighbour.connected).map(([peer]) => peer);
  }

  /** Asks for a checked round, after which the agent promises anew. Outside the rounds, the next start serves. */
  protected wake(): void {
    if (this.rounds) this.host.send({ kind: 'wake' });
  }

  /** Answers the last halt again, if it may. During the rounds that makes the swarm regroup. */
  protected report(): void {
    this.reportDue = false;
    if (!this.reporting) return;
    const description = this.solver.describe();
    this.host.send({ kind: 'halted', epoch: this.epoch, stamp: this.memory.stamp, missing: this.missing(), description });
  }

  private onWelcome({ run, index, terms, fresh = false }: Message<'welcome'>): void {
    this.admission = 'welcome';
    const sameRun = run === (this.run ?? this.restored?.run);
    const known = run === this.run;
    this.run = run;
    if (!known) this.rounds = this.start = undefined;
    if (!sameRun) this.memory = NO_MEMORY;
    this.solver.welcome(terms, { sameRun, known, fresh });
    if (known) return;
    this.index = index;
    this.epoch = 0;
    this.neighbours.clear();
    this.host.setPeers(index, []);
  }

  private onHalt({ epoch, period, peers, align, question }: Message<'halt'>): void {
    insist(this.run !== undefined, 'a halt came before the welcome');
    this.rounds?.cutShort();
    if (align?.epoch === this.epoch) this.rounds?.align(align.round);
    this.memory = this.rewinding ? NO_MEMORY : this.save().memory;
    this.rounds = this.start = undefined;
    this.epoch = epoch;
    this.reporting = true;
    this.solver.halt(period, question, this.rewinding);
    this.rewinding = false;
    if (peers) {
      this.neighbours = new Map(peers.map(({ index, id }) => [index, this.neighbours.get(index) ?? { id, connected: false }]));
      this.host.setPeers(this.index, peers);
    }
    // At first every link is missing, and saying so would only waste bytes.
    if (this.memory.stamp.epoch > 0 || this.missing().length === 0) return this.report();
    this.reportDue = true;
    this.host.setTimer(REPORT_DELAY_MS);
  }

  private onStart(start: Message<'start'>): void {
    insist(this.epoch > 0 && !this.rounds && !this.start, 'a start came without a halt');
    checkPlan(start, (peer) => this.neighbours.has(peer));
    this.start = start;
    const flows = new Map(this.memory.flows);
    for (const { peer, settlement } of start.links.filter(isLive)) {
      const flow = settlement === 'give' ? flows.get(peer) : undefined;
      const seed = (this.neighbours.get(peer)!.seed = peer > this.index ? this.host.randomBytes(SEED_BYTES) : undefined);
      this.host.outletTo(peer)?.send({ kind: 'sync', epoch: this.epoch, seed, flow: flow && Float64Array.from(flow) });
    }
    this.beginIfSettled();
  }

  /** Adopts all flows or none, so that the stamp always describes them. */
  private beginIfSettled(): void {
    const { start } = this;
    if (!start) return;
    // Backwards, since neighbours tend to answer in order and a hub would otherwise scan its links once for each.
    if (start.links.findLast((link) => isLive(link) && this.neighbours.get(link.peer)!.sync?.epoch !== this.epoch)) return;
    const flows = settledFlows(start.links, this.memory, (peer) => this.neighbours.get(peer)?.sync?.flow);
    const seeds = start.links.filter(isLive).map(({ peer }) => {
      const { seed, sync } = this.neighbours.get(peer)!;
      return { seed: seed ?? sync!.seed!, adds: peer > this.index };
    });
    const place = { index: this.index, neighbours: start.links.map(({ peer }) => this.neighbours.get(peer)!.id) };
    this.rounds = new Rounds(new RoundRunner(this.solver.begin(start, flows, new Masks(seeds), place), start, this.index), this.host);
    this.start = undefined;
    this.rounds.promise();
  }

  private onCount({ last, outcome }: Message<'count'>): void {
    if (last) {
      this.reporting = false;
      this.rounds?.cutShort();
    }
    this.host.store(true);
    this.host.send({ kind: 'tally', links: this.host.tallies() });
    this.solver.rest(outcome);
  }
}
