import { linkKey } from '../../math/graph.js';
import { largest } from '../../math/vector.js';
import { InputError, RunError } from '../../output/errors.js';
import { type Fault, isDeparture } from '../faults/index.js';
import { type Message, PROTOCOL_VERSION, type Stamp } from '../messages.js';
import { DEFAULT_TIMING, type Timing } from '../timing.js';
import { Violation } from '../violation.js';
import { countFirings } from '../window.js';
import { EpochHandshake } from './epoch-handshake.js';
import { Epoch, type EpochOwner } from './epoch.js';
import { FaultInjector } from './fault-injector.js';
import { type FaultEntry, isStrike, type Strike } from './fault-schedule.js';
import { Group } from './group.js';
import type { CoordinatorEffects, Timer } from './host.js';
import { Pacing } from './pacing.js';
import { Poll } from './poll.js';
import type { Leaving, Member } from './roster.js';
import { RunEnding } from './run-ending.js';
import { EPOCHS_PER_SYNC, type Phase, SwarmState } from './state.js';
import type { Supervisor } from './supervisor.js';

/** One failure is reported by several agents; this long lets them share one regrouping. */
const REGROUP_DELAY_MS = 5;
/** The first epoch waits longer for its links, since every process is still starting. */
const FIRST_GRACE_FACTOR = 4;
/** A link's key has twenty bits for each end. */
const MAX_MEMBERS = 2 ** 20;

export interface CoordinatorOptions {
  /** Stay up after converging, and wake when something changes. */
  serve?: boolean;
  roundMs?: number;
  timing: Timing;
}

/**
 * The coordinator, without I/O or a clock. It has one answer to every surprise, be it a lost link, a restarted
 * agent, a newcomer or a change of demand: stop the epoch, halt the agents, and start another.
 */
export class CoordinatorProtocol<State extends SwarmState> {
  readonly pacing: Pacing;

  private readonly handshake: EpochHandshake;
  private readonly poll: Poll;
  private readonly runEnding: RunEnding;
  private readonly injector: FaultInjector;
  private readonly invited = new Set<string>();
  /** While assembling, those who have yet to say hello. */
  private readonly expected: Set<Member>;
  private align: Stamp | undefined;
  private syncedEpoch = -Infinity;
  private probes = 0;
  /** The problem with which the run began is behind it. A run that is resumed counts as that far. */
  private established: boolean;

  private readonly owner: EpochOwner;

  constructor(
    readonly state: State,
    private readonly supervisor: Supervisor,
    private readonly host: CoordinatorEffects,
    private readonly options: CoordinatorOptions,
  ) {
    this.established = state.epochNumber > 0;
    this.pacing = new Pacing(options.roundMs ?? 0, host);
    this.handshake = new EpochHandshake(state.roster, host);
    this.poll = new Poll(state.roster, host);
    this.runEnding = new RunEnding(state, supervisor, this.poll, host, options.serve ?? false, () => this.regroup());
    this.injector = new FaultInjector(state, host);
    this.owner = {
      poll: this.poll,
      nextStrikeRound: () => state.faults.nextStrike()?.fault.from ?? Infinity,
      strike: () => this.strike(state.faults.nextStrike()!),
      onSplit: (islands) => this.runEnding.onSplit(islands),
      onRegroup: (changed) => {
        // Where nothing has changed or gone wrong, it does not count as a regrouping.
        if (!changed) state.regroupings--;
        this.regroup();
      },
      onFalseLinks: (links) => this.quarantine(links),
      onRest: (rest) => {
        this.established = true;
        this.runEnding.onRest(rest);
      },
    };
    this.expected = new Set(state.roster.present);
    for (const member of this.expected) this.awaitReturn(member);
    // A new run waits for everyone, however late. One that is resumed may have lost some for good.
    if (this.established) host.setTimer('regroup', FIRST_GRACE_FACTOR * options.timing.graceMs);
  }

  get phase(): Phase {
    return this.state.phase;
  }

  /** The index that `admit` will give this agent, or the message with which to turn it away. */
  receive(id: string, hello: Message<'hello'>): number | Message<'refuse' | 'bye'> {
    const { version } = hello;
    const { roster } = this.state;
    const member = roster.find(id);
    const refuse = (reason: string): Message<'refuse'> => ({ kind: 'refuse', reason });
    if (version !== PROTOCOL_VERSION)
      return refuse(`it speaks protocol ${version} and the coordinator ${PROTOCOL_VERSION}; install the same allot on both`);
    const reason = this.supervisor.refusalOf(id, hello, member);
    if (reason) return refuse(reason);
    if (!member && roster.members.length >= MAX_MEMBERS) return refuse('the swarm is full');
    if (member?.left?.reason === 'announced' && !this.invited.has(id) && !this.state.faults.awaitsReturn(id))
      return { kind: 'bye', reason: 'it has left this run; `allot ctl invite` lets it back in' };
    if (this.state.isOver) return { kind: 'bye', reason: 'the run is over' };
    return member?.index ?? roster.members.length;
  }

  admit(id: string, hello: Message<'hello'>): void {
    const { pid, host, port } = hello;
    const { roster, run } = this.state;
    const { heartbeatMs } = this.options.timing;
    const known = roster.find(id);
    const member = known && (!known.left || this.isAway(known)) ? known : this.join(id);
    Object.assign(member, { online: true, contact: { pid, host, port }, peersSent: undefined });
    this.host.setTimer(`gone ${member.index}`);
    const { terms, misfits } = this.supervisor.admit(member, hello);
    this.host.send(member.index, {
      kind: 'welcome',
      run,
      index: member.index,
      heartbeatMs: heartbeatMs === DEFAULT_TIMING.heartbeatMs ? undefined : heartbeatMs,
      terms,
      fresh: this.state.fresh || undefined,
      serving: this.options.serve || undefined,
    });
    for (const { member: misfit, reason } of misfits) {
      this.host.send(misfit.index, { kind: 'refuse', reason });
      this.dismiss(misfit, 'gone');
    }
    this.injector.onConnected(id);
    this.expected.delete(member);
    if (!member.left) this.regroupIfAssembled();
  }

  onDown(agent: number): void {
    const member = this.state.roster.members[agent];
    member.online = false;
    if (member.left || this.phase === 'ended') return;
    this.host.log('warn', 'agent out of reach', { agent: member.id });
    this.awaitReturn(member);
    this.expected.add(member);
    if (this.phase === 'ending') this.poll.excuse(member);
    else this.regroupIfAssembled();
  }

  onMessage(agent: number, message: Message): void {
    const member = this.state.roster.members[agent];
    // What an agent sent before it saw the latest halt belongs to an epoch that has stopped.
    const epoch = member.halted && this.state.epoch;
    switch (message.kind) {
      case 'done':
        return epoch?.onDone(agent, message);
      case 'audit':
        return epoch?.onAudit(member, message);
      case 'ran':
      case 'audited':
        member.broadcasts += countFirings(message.firings);
        return message.kind === 'ran' ? epoch?.onDone(agent, message) : epoch?.onAudit(member, message);
      case 'halted':
        return this.onHalted(member, message);
      case 'answer':
      case 'digests':
        return this.poll.onAnswer(member, message);
      case 'tally':
        member.tallies = message.links;
        return member.left && !this.isAway(member) ? this.host.send(agent, { kind: 'bye' }) : this.poll.onAnswer(member, message);
      case 'samples':
        return this.supervisor.hear(member, message);
      case 'snapshot':
        this.supervisor.hear(member, message);
        member.snapshot = message;
        member.tallies = message.links;
        return;
      case 'history':
        this.supervisor.hear(member, message);
        return void (member.history = message);
      case 'leave':
        return this.dismiss(member, 'announced');
      case 'wake':
        return epoch && this.onWake(epoch);
      case 'overflow':
        return epoch && this.runEnding.endNow('diverged');
      case 'failure':
        return this.onFailure(member, message);
      default:
        throw new Violation(`an agent may not send ${message.kind}`);
    }
  }

  onTimer(timer: Timer): void {
    const [name, number] = timer.split(' ');
    if (this.phase === 'ended') return;
    switch (name) {
      case 'pace':
        this.pacing.wake();
        return this.state.epoch?.proceed();
      case 'regroup':
        return this.phase === 'assembling' ? this.regroup() : this.halt();
      case 'grace':
        this.handshake.endGrace();
        return this.startIfReady();
      case 'period':
        return this.runEnding.onPeriodRipe();
      case 'partition':
        return this.runEnding.onPartitionLasting();
      case 'deadline':
        return this.runEnding.onDeadline();
      case 'gone':
        return this.dismiss(this.state.roster.members[Number(number)], 'gone');
      case 'expire':
        return this.state.faults.remove(Number(number));
    }
  }

  /** Ends the run in good order, with what there is. */
  interrupt(): void {
    this.runEnding.interrupt();
  }

  addFault(fault: Fault): FaultEntry {
    const entry = this.state.faults.add(fault);
    this.host.store(true);
    if (!isStrike(entry)) this.regroupIfAssembled();
    else if (fault.from <= this.state.round) this.strike(entry);
    return entry;
  }

  /** Ends one fault, or all that have begun. It waits for no one. */
  heal(id?: number): FaultEntry[] {
    const { faults, round } = this.state;
    const healed = faults.prune(round).filter((entry) => (id === undefined ? entry.fault.from <= round : entry.id === id));
    for (const entry of healed) {
      faults.remove(entry.id);
      this.injector.heal(entry);
    }
    this.host.store(true);
    if (!healed.every(isStrike)) this.regroupIfAssembled();
    return healed;
  }

  /** Makes a serving swarm solve its problem from the start, and a profile from its first period. The rounds count on. */
  runAgain(): void {
    const { state } = this;
    for (const { index, online } of state.roster.present) if (online) this.host.send(index, { kind: 'rewind' });
    state.period = 0;
    state.firstRound = state.epoch?.firstUnusedRound ?? state.round;
    this.supervisor.beginPeriod();
    this.runEnding.beginPeriod();
    this.regroup();
  }

  /** Lets an agent that announced its departure come back. */
  invite(id: string): void {
    this.invited.add(id);
  }

  dismiss(member: Member, reason: Leaving['reason']): void {
    if (member.left || this.state.isOver) return;
    const loss = this.supervisor.lossOf(member);
    if (loss) return reason === 'gone' ? undefined : this.runEnding.fail(new RunError(loss));
    this.host.log('warn', reason === 'gone' ? 'agent declared gone' : 'agent left', { agent: member.id });
    this.host.setTimer(`gone ${member.index}`);
    this.state.roster.leave(member, { round: this.state.round, reason });
    this.invited.delete(member.id);
    this.expected.delete(member);
    this.host.store(true);
    // The probe makes it run, and so report, the silent rounds that it still owes the trace.
    if (this.supervisor.traces && member.halted) this.host.send(member.index, { kind: 'probe', round: this.state.round, ticket: 0 });
    if (member.online && this.isAway(member)) this.handshake.standDown(member, this.state);
    else if (member.online) this.host.send(member.index, { kind: 'count', last: true, outcome: [] });
    this.regroupIfAssembled();
  }

  setPace({
    paused = this.pacing.paused,
    steps = 0,
    roundMs = this.pacing.roundMs,
  }: {
    paused?: boolean;
    steps?: number;
    roundMs?: number;
  }): void {
    this.pacing.pause(paused || steps > 0, this.phase === 'resting' ? 0 : steps);
    this.pacing.roundMs = roundMs;
    this.onTimer('pace');
  }

  /** Asks every agent for a snapshot, which lands on its member. It changes no iterate. */
  probe(): void {
    const ticket = ++this.probes;
    for (const { index, online, halted } of this.state.roster.present) {
      if (online) this.host.send(index, { kind: 'probe', round: halted && this.phase === 'running' ? this.state.round : 0, ticket });
    }
  }

  /** The next epoch leaves the links out, and both ends drop their flows. In the run's last round they are only named. */
  private quarantine(links: readonly number[]): boolean {
    const { epoch, roster, quarantined, round, firstRound, settings } = this.state;
    for (const { a, b } of links.map((link) => epoch!.group.links[link])) {
      const link: [string, string] = [roster.members[a].id, roster.members[b].id];
      quarantined.push({ link, round, cut: false });
      this.host.log('warn', 'a link carries false data', { link, round });
    }
    const goesOn = round < epoch!.group.lastRound && round !== firstRound + (settings.stop.rounds ?? Infinity);
    if (goesOn) this.regroup();
    return goesOn;
  }

  private noteCuts({ links }: Group): void {
    const { roster, quarantined } = this.state;
    for (const entry of quarantined) {
      const key = linkKey(roster.find(entry.link[0])!.index, roster.find(entry.link[1])!.index);
      entry.cut = !links.some((link) => link.key === key);
    }
  }

  private onWake(epoch: Epoch): void {
    const { state } = this;
    epoch.requestAudit(true);
    if (state.phase !== 'resting') return;
    const resume = state.rest?.resume;
    if (!resume) return this.regroup();
    this.poll.cancel();
    state.rest = undefined;
    state.enter('running');
    epoch.resume(resume);
  }

  private join(id: string): Member {
    this.host.log('info', 'agent joined', { agent: id });
    const member = this.state.roster.join(id);
    this.host.store(true);
    return member;
  }

  /** One owner's mistake must not end a swarm that serves others. Any other failure is the whole run's. */
  private onFailure(member: Member, { reason, ofOwner, withdrawn }: Message<'failure'>): void {
    const goesOn = this.options.serve && ofOwner && (withdrawn || member.joined || this.established);
    if (!goesOn) return this.runEnding.fail(new RunError(reason));
    this.host.log('warn', withdrawn ? 'a change was refused' : 'an agent was refused', { agent: member.id, reason });
    // The demand of an agent on the roster still counts, so the swarm waits for it as for any that is out of reach.
    if (member.joined && !withdrawn) this.dismiss(member, 'gone');
  }

  private awaitReturn({ index }: Member): void {
    const { goneSeconds } = this.state.settings.recovery;
    if (goneSeconds !== undefined) this.host.setTimer(`gone ${index}`, 1000 * goneSeconds);
  }

  private strike(entry: Strike): void {
    if (!isDeparture(entry.fault)) return this.injector.strike(entry, entry.fault);
    this.state.faults.remove(entry.id);
    const member = this.state.roster.find(entry.fault.agent)!;
    if (entry.fault.type === 'leave' && !member.left) return this.dismiss(member, 'announced');
    if (entry.fault.type === 'rejoin' && member.left && !this.join(member.id).online) this.awaitReturn(member);
    // The epoch may have been waiting for this, even where it changes nothing.
    this.regroup();
  }

  /** It has left, and stays connected because it is scheduled to rejoin. */
  private isAway({ id, left }: Member): boolean {
    return left?.reason === 'announced' && this.state.faults.awaitsReturn(id);
  }

  private regroupIfAssembled(): void {
    if (this.phase !== 'assembling' || this.expected.size === 0) this.regroup();
  }

  private regroup(): void {
    const { state, runEnding } = this;
    if (state.isOver) return;
    if (runEnding.forcedStatus) return runEnding.endNow(runEnding.forcedStatus);
    if (state.phase === 'running' || state.phase === 'resting') this.align = state.epoch?.stop();
    state.enter('regrouping');
    state.rest = undefined;
    state.epochNumber++;
    this.poll.cancel();
    this.handshake.reset();
    this.host.setTimer('regroup', state.epoch ? REGROUP_DELAY_MS : 0);
  }

  private halt(): void {
    if (this.phase !== 'regrouping') return;
    const { epochNumber, period, epoch } = this.state;
    // Stamps rest on no epoch number being used twice, even by a coordinator that loses power.
    const sync = epochNumber > this.syncedEpoch + EPOCHS_PER_SYNC;
    this.host.store(true, sync);
    if (sync) this.syncedEpoch = epochNumber;
    const question = this.supervisor.haltQuestion();
    this.handshake.halt(epochNumber, period, this.align, (epoch ? 1 : FIRST_GRACE_FACTOR) * this.options.timing.graceMs, question);
  }

  private onHalted(member: Member, halted: Message<'halted'>): void {
    if (halted.epoch !== this.state.epochNumber || member.left || this.phase === 'assembling') return;
    if (this.phase !== 'regrouping') {
      this.host.log('info', 'agent reports a change', {
        agent: member.id,
        linksDown: halted.missing.map((peer) => this.state.roster.members[peer]?.id),
      });
      return this.regroup();
    }
    this.supervisor.hear(member, halted);
    this.handshake.hear(member, halted);
    this.startIfReady();
  }

  private startIfReady(): void {
    if (this.phase !== 'regrouping' || !this.handshake.ready) return;
    const { present } = this.state.roster;
    const { serve = false } = this.options;
    try {
      if (present.some((member) => member.halted)) this.start();
      else if (present.length > 0) this.runEnding.onSplit([present]);
      else if (!serve) this.runEnding.fail(new RunError('Every agent has left, so there is nothing to solve.'));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.runEnding.fail(error);
    }
  }

  /** A serving swarm gets `maxRounds` anew for each change. */
  private start(): void {
    const { state, host } = this;
    const { roster, faults, settings, epoch: before } = state;
    const stamps = roster.present.map(({ halted }) => halted?.stamp.round ?? 0);
    const round = Math.max(largest(stamps), before?.firstUnusedRound ?? state.round);
    const lastRound = (this.options.serve ? round : state.firstRound) + settings.stop.maxRounds;
    const group = new Group(state, round, lastRound, this.supervisor.needsAllLinks);
    this.noteCuts(group);
    const steering = this.supervisor.plan(group);
    if (!before) this.runEnding.beginPeriod();
    this.handshake.excuse(group);
    state.enter('running');
    state.regroupings++;
    state.epoch = new Epoch(state.epochNumber, group, steering, faults.attackers(round), this.pacing, this.owner, host);
    state.epoch.start(this.supervisor.conduct);
  }
}
