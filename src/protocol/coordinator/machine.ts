import { InputError, RunError } from '../../output/errors.js';
import type { EigenvalueSolver } from '../../math/spectrum.js';
import { isDeparture } from '../faults/index.js';
import { type Message, PROTOCOL_VERSION, type Stamp } from '../messages.js';
import type { Fault, RunSettings } from '../settings.js';
import { requirementsOf, rowCount } from '../../models/layout.js';
import { DEFAULT_TIMING, type Timing } from '../timing.js';
import { checkDimension, Violation } from '../violation.js';
import { countFirings } from '../window.js';
import { RunEnding } from './run-ending.js';
import { Epoch, type EpochOwner, type EpochPlan } from './epoch.js';
import { type FaultEntry, isStrike, type Strike } from './fault-schedule.js';
import type { CoordinatorHost, Timer } from './host.js';
import { EpochHandshake } from './epoch-handshake.js';
import { misfitOf } from './misfit.js';
import { planEpoch } from './plan-epoch.js';
import { Poll } from './poll.js';
import type { Leaving, Member } from './roster.js';
import { FaultInjector } from './fault-injector.js';
import { type CoordinatorCheckpoint, EPOCHS_PER_SYNC, type Phase, RunState } from './state.js';
import { modulesQuestion } from '../../methods/modules.js';
import { Pacing } from './pacing.js';
import { TraceAssembler } from '../../solver/trace.js';

export type { Phase };

/** One failure is reported by several agents; this long lets them share one regrouping. */
const REGROUP_DELAY_MS = 5;
/** The first epoch waits longer for its links, since every process is still starting. */
const FIRST_GRACE_FACTOR = 4;
/** A link's key has twenty bits for each end. */
const MAX_MEMBERS = 2 ** 20;
const OTHER_KIND = 'a disagreement cost is for every agent or none; give it the kind of cost that the swarm has';

export interface CoordinatorOptions {
  /** Stay up after converging, and wake when something changes. */
  serve?: boolean;
  roundMs?: number;
  timing: Timing;
  eigenvalues: EigenvalueSolver;
}

/**
 * The coordinator, without I/O or a clock. It has one answer to every surprise, be it a lost link, a restarted
 * agent, a newcomer or a change of demand: stop the epoch, halt the agents, and start another.
 */
export class CoordinatorMachine {
  readonly state: RunState;
  readonly pacing: Pacing;

  private readonly handshake: EpochHandshake;
  private readonly poll: Poll;
  private readonly runEnding: RunEnding;
  private readonly injector: FaultInjector;
  private readonly trace: TraceAssembler | undefined;
  private readonly invited = new Set<string>();
  /** While assembling, those who have yet to say hello. */
  private readonly expected: Set<Member>;
  private align: Stamp | undefined;
  private syncedEpoch = -Infinity;
  /** The problem with which the run began is behind it. A run that is resumed counts as that far. */
  private established: boolean;

  private readonly owner: EpochOwner;

  constructor(
    private readonly settings: RunSettings,
    saved: CoordinatorCheckpoint,
    private readonly host: CoordinatorHost,
    private readonly options: CoordinatorOptions,
  ) {
    const state = (this.state = new RunState(saved, settings));
    this.established = saved.epoch > 0;
    this.pacing = new Pacing(options.roundMs ?? 0, host);
    this.handshake = new EpochHandshake(state.roster, host);
    this.poll = new Poll(state.roster, settings, host);
    this.runEnding = new RunEnding(state, this.poll, host, options.serve ?? false, () => this.regroup());
    this.injector = new FaultInjector(state, host);
    this.owner = {
      poll: this.poll,
      nextStrikeRound: () => state.faults.nextStrike()?.fault.from ?? Infinity,
      strike: () => this.strike(state.faults.nextStrike()!),
      onSplit: (islands) => this.runEnding.onSplit(islands),
      onRowsChanged: () => {
        // Nothing went wrong, so it does not count as a regrouping.
        state.regroupings--;
        this.regroup();
      },
      onRest: (verdict) => {
        this.established = true;
        this.runEnding.onRest(verdict);
      },
    };
    this.trace = host.onTrace && new TraceAssembler(state.roster.members, (row) => host.onTrace!(row));
    this.expected = new Set(state.roster.present);
    for (const member of this.expected) this.awaitReturn(member);
    // A new run waits for everyone, however late. One that is resumed may have lost some for good.
    if (saved.epoch > 0) host.setTimer('regroup', FIRST_GRACE_FACTOR * options.timing.graceMs);
  }

  get phase(): Phase {
    return this.state.phase;
  }

  /** The index that `admit` will give this agent, or the message with which to turn it away. */
  receive(id: string, { version, dimension, ties, coupled = false }: Message<'hello'>): number | Message<'refuse' | 'bye'> {
    const { roster } = this.state;
    const member = roster.find(id);
    const refuse = (reason: string): Message<'refuse'> => ({ kind: 'refuse', reason });
    if (version !== PROTOCOL_VERSION)
      return refuse(`it speaks protocol ${version} and the coordinator ${PROTOCOL_VERSION}; install the same allot on both`);
    if (dimension !== this.settings.dimension)
      return refuse(`its demand has ${dimension} coordinates and the swarm's ${this.settings.dimension}; make them equal`);
    const misfit = misfitOf(id, ties, this.settings, this.state.watch);
    if (misfit) return refuse(misfit);
    // Before the first round, a roster that disagrees with itself is a mistake in the input, which ends the run.
    if (this.state.coupled === !coupled && (!member || member.joined || this.state.regroupings >= 0)) return refuse(OTHER_KIND);
    if (!member && roster.members.length >= MAX_MEMBERS) return refuse('the swarm is full');
    if (member?.left?.reason === 'announced' && !this.invited.has(id))
      return { kind: 'bye', reason: 'it has left this run; `allot ctl invite` lets it back in' };
    if (this.state.isOver) return { kind: 'bye', reason: 'the run is over' };
    return member?.index ?? roster.members.length;
  }

  admit(id: string, { pid, host, port, coupled = false }: Message<'hello'>): void {
    const { roster, run } = this.state;
    const { heartbeatMs } = this.options.timing;
    const known = roster.find(id);
    const member = known && !known.left ? known : this.join(id);
    Object.assign(member, { online: true, coupled, contact: { pid, host, port }, peersSent: undefined });
    this.host.setTimer(`gone ${member.index}`);
    this.host.send(member.index, {
      kind: 'welcome',
      run,
      index: member.index,
      heartbeatMs: heartbeatMs === DEFAULT_TIMING.heartbeatMs ? undefined : heartbeatMs,
      requirements: requirementsOf(this.settings),
      onGrid: this.state.watch && true,
      fresh: this.state.fresh || undefined,
      serving: this.options.serve || undefined,
    });
    if (!member.joined && this.state.coupled !== coupled) this.adoptKind(coupled);
    this.injector.onConnected(id);
    this.expected.delete(member);
    this.regroupIfAssembled();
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
      case 'ran':
      case 'audit':
        if (message.firings) member.broadcasts += countFirings(message.firings);
        return message.kind === 'ran' ? epoch?.onDone(agent, message) : epoch?.onAudit(agent, message);
      case 'halted':
        return this.onHalted(member, message);
      case 'result':
      case 'gap':
      case 'response':
      case 'supplied':
      case 'overloads':
      case 'description':
        return this.poll.onAnswer(member, message);
      case 'tally':
        member.tallies = message.links;
        return member.left ? this.host.send(agent, { kind: 'bye' }) : this.poll.onAnswer(member, message);
      case 'samples':
        return this.trace?.add(agent, message.rows);
      case 'snapshot':
        member.snapshot = message;
        member.tallies = message.links;
        return;
      case 'history':
        return void (member.history = message);
      case 'leave':
        return this.dismiss(member, 'announced');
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
    state.period = state.periods.length = 0;
    this.runEnding.beginPeriod();
    this.regroup();
  }

  /** Lets an agent that announced its departure come back. */
  invite(id: string): void {
    this.invited.add(id);
  }

  dismiss(member: Member, reason: Leaving['reason']): void {
    if (member.left || this.state.isOver) return;
    if (member.id === this.settings.networkAgent) {
      // Without it there would be no load, and the generators would agree on producing nothing.
      return reason === 'gone' ? undefined : this.runEnding.fail(new RunError('The network agent has left, and the grid with it.'));
    }
    this.host.log('warn', reason === 'gone' ? 'agent declared gone' : 'agent left', { agent: member.id });
    this.host.setTimer(`gone ${member.index}`);
    this.state.roster.leave(member, { round: this.state.round, reason });
    this.invited.delete(member.id);
    this.expected.delete(member);
    this.host.store(true);
    // The probe makes it run, and so report, the silent rounds that it still owes the trace.
    if (this.trace && member.halted) this.host.send(member.index, { kind: 'probe', round: this.state.round });
    if (member.online) this.host.send(member.index, { kind: 'count', last: true });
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
    for (const { index, online, halted } of this.state.roster.present) {
      if (online) this.host.send(index, { kind: 'probe', round: halted && this.phase === 'running' ? this.state.round : 0 });
    }
  }

  private join(id: string): Member {
    this.host.log('info', 'agent joined', { agent: id });
    const member = this.state.roster.join(id);
    this.host.store(true);
    return member;
  }

  /** Newcomers who came before anyone on the roster could not be checked at the door. */
  private adoptKind(coupled: boolean): void {
    this.state.coupled = coupled;
    for (const member of this.state.roster.present.filter((member) => member.joined && member.coupled === !coupled)) {
      this.host.send(member.index, { kind: 'refuse', reason: OTHER_KIND });
      this.dismiss(member, 'gone');
    }
  }

  /** One owner's cost must not end a swarm that serves others. Any other failure is the whole run's. */
  private onFailure(member: Member, { reason, ofCost, withdrawn }: Message<'failure'>): void {
    const goesOn = this.options.serve && ofCost && (withdrawn || member.joined || this.established);
    if (!goesOn) return this.runEnding.fail(new RunError(reason));
    this.host.log('warn', withdrawn ? 'a change was refused' : 'an agent was refused', { agent: member.id, reason });
    // The demand of an agent on the roster still counts, so the swarm waits for it as for any that is out of reach.
    if (member.joined && !withdrawn) this.dismiss(member, 'gone');
  }

  private awaitReturn({ index }: Member): void {
    const { goneSeconds } = this.settings.recovery;
    if (goneSeconds !== undefined) this.host.setTimer(`gone ${index}`, 1000 * goneSeconds);
  }

  private strike(entry: Strike): void {
    if (!isDeparture(entry.fault)) return this.injector.strike(entry, entry.fault);
    this.state.faults.remove(entry.id);
    this.dismiss(this.state.roster.find(entry.fault.agent)!, 'announced');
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
    state.solution = undefined;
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
    const modules = modulesQuestion(this.settings.algorithm, this.state.roster, this.options.eigenvalues);
    this.handshake.halt(epochNumber, period, this.align, (epoch ? 1 : FIRST_GRACE_FACTOR) * this.options.timing.graceMs, modules);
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
    checkDimension(rowCount(this.settings), halted.scales.priceProportions, halted.scales.quantityProportions);
    if (halted.grid && member.id === this.settings.networkAgent) this.state.watch!.learn(halted.grid);
    this.handshake.hear(member, halted);
    this.startIfReady();
  }

  private startIfReady(): void {
    if (this.phase !== 'regrouping' || !this.handshake.ready) return;
    const { present } = this.state.roster;
    const { serve = false, eigenvalues } = this.options;
    try {
      if (present.some((member) => member.halted)) this.start(planEpoch(this.state, serve, eigenvalues));
      else if (present.length > 0) this.runEnding.onSplit([present]);
      else if (!serve) this.runEnding.fail(new RunError('Every agent has left, so there is nothing to solve.'));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.runEnding.fail(error);
    }
  }

  private start(plan: EpochPlan): void {
    const { state, host } = this;
    const { network, choice } = plan;
    if (choice.warning && choice.warning !== state.epoch?.plan.choice.warning) host.log('warn', choice.warning);
    if (!state.epoch) this.runEnding.beginPeriod();
    this.runEnding.periodCount = network.members.reduce((most, { halted }) => Math.max(most, halted!.scales.periods), 0);
    this.handshake.excuse(network);
    this.trace?.begin(network);
    state.enter('running');
    state.regroupings++;
    // A period that is solved again may have another problem by now.
    state.periods.splice(state.period);
    state.epoch = new Epoch(plan, this.settings, this.pacing, this.owner, host);
    const deadLinks = network.links.filter((link) => !link.live).length;
    host.log('info', 'rounds begin', {
      round: network.firstRound,
      agents: network.members.length,
      deadLinks,
      method: choice.method,
      step: state.epoch.timing.step,
    });
    state.epoch.start();
  }
}
