import { InputError, RunError } from '../../errors.js';
import type { EigenvalueSolver } from '../../math/spectrum.js';
import { type Message, PROTOCOL_VERSION, type Stamp } from '../messages.js';
import type { Solution, Status } from '../result.js';
import type { Fault, RunSettings } from '../settings.js';
import { DEFAULT_TIMING, type Timing } from '../timing.js';
import { insist, Violation } from '../violation.js';
import { choose } from './choice.js';
import { Epoch, type EpochOwner } from './epoch.js';
import { type FaultEntry, isStrike, type Strike } from './fault-book.js';
import type { CoordinatorHost, Timer } from './host.js';
import { Muster } from './muster.js';
import { Network } from './network.js';
import { Poll } from './poll.js';
import type { Leaving, Member } from './roster.js';
import { Saboteur } from './saboteur.js';
import { type CoordinatorCheckpoint, RunState } from './state.js';
import { Throttle } from './throttle.js';
import { TraceAssembler } from './trace.js';

/** One failure is reported by several agents; this long lets them share one regrouping. */
const REGROUP_DELAY_MS = 5;
/** How long an interrupted run waits for each of its last steps. */
const INTERRUPT_DEADLINE_MS = 1500;
/** The first epoch waits longer for its links, since every process is still starting. */
const FIRST_GRACE_FACTOR = 4;
const MAX_MEMBERS = 2 ** 20;

export interface CoordinatorOptions {
  /** Stay up after converging, and wake when something changes. */
  serve?: boolean;
  roundMs?: number;
  timing: Timing;
  eigenvalues?: EigenvalueSolver;
}

export type Phase = 'assembling' | 'regrouping' | 'running' | 'resting' | 'ending' | 'ended';

/**
 * The coordinator, without I/O or a clock. It has one answer to every surprise, be it a lost link, a restarted
 * agent, a newcomer or a change of demand: stop the epoch, muster the agents, and start another.
 */
export class CoordinatorMachine {
  readonly state: RunState;
  readonly throttle: Throttle;
  phase: Phase = 'assembling';

  private readonly muster: Muster;
  private readonly saboteur: Saboteur;
  private readonly trace: TraceAssembler | undefined;
  private readonly invited = new Set<string>();
  private poll: Poll | undefined;
  private align: Stamp | undefined;
  /** Set once the run must end, with this status, as soon as it can. */
  private verdict: Status | undefined;
  private periodRipe = true;
  private periodCount = 0;
  private helloCount = 0;

  constructor(
    private readonly settings: RunSettings,
    saved: CoordinatorCheckpoint,
    private readonly host: CoordinatorHost,
    private readonly options: CoordinatorOptions,
  ) {
    this.state = new RunState(saved, settings);
    this.throttle = new Throttle(options.roundMs ?? 0, host);
    this.muster = new Muster(this.state.roster, host);
    this.saboteur = new Saboteur(this.state.roster, host);
    this.trace = host.onTrace && new TraceAssembler(this.state.roster.members, (row) => host.onTrace!(row));
    for (const member of this.state.roster.present) this.awaitReturn(member);
    // A new run waits for everyone, however late. One that is resumed may have lost some for good.
    if (saved.epoch > 0) host.setTimer('regroup', FIRST_GRACE_FACTOR * options.timing.graceMs);
  }

  /** The index that `admit` will give this agent, or the message with which to turn it away. */
  receive(id: string, { version, dimension }: Message<'hello'>): number | Message<'refuse' | 'bye'> {
    const { roster } = this.state;
    const member = roster.find(id);
    if (version !== PROTOCOL_VERSION) return { kind: 'refuse', reason: `it speaks protocol ${version} and the coordinator ${PROTOCOL_VERSION}; install the same version of allot on both` };
    if (dimension !== this.settings.dimension) return { kind: 'refuse', reason: `its demand has ${dimension} coordinates and the swarm's ${this.settings.dimension}; make them equal` };
    if (!member && roster.members.length >= MAX_MEMBERS) return { kind: 'refuse', reason: 'the swarm is full' };
    if (member?.left?.reason === 'announced' && !this.invited.has(id)) return { kind: 'bye', reason: 'it has left this run; `allot ctl invite` lets it back in' };
    if (this.phase === 'ended' || (this.phase === 'ending' && (!member || member.left))) return { kind: 'bye', reason: 'the run is over' };
    return member?.index ?? roster.members.length;
  }

  admit(id: string, { pid, host, port }: Message<'hello'>): void {
    const { roster, run } = this.state;
    const known = roster.find(id);
    const member = known && !known.left ? known : roster.join(id);
    if (member !== known || this.invited.delete(id)) this.host.log('info', 'agent joined', { agent: id });
    Object.assign(member, { online: true, contact: { pid, host, port }, peersSent: undefined });
    this.host.setTimer(`gone ${member.index}`);
    const { heartbeatMs } = this.options.timing;
    this.host.send(member.index, { kind: 'welcome', run, index: member.index, heartbeatMs: heartbeatMs === DEFAULT_TIMING.heartbeatMs ? undefined : heartbeatMs });
    this.saboteur.onConnected(id);
    // The count only spares a large swarm a scan per hello.
    if (this.phase !== 'assembling' || ++this.helloCount >= roster.members.length || this.state.epochNumber > 0) this.regroupIfAssembled();
  }

  onDown(agent: number): void {
    const member = this.state.roster.members[agent];
    member.online = false;
    if (member.left || this.phase === 'ended') return;
    this.host.log('warn', 'agent out of reach', { agent: member.id });
    this.awaitReturn(member);
    if (this.phase === 'ending') this.poll?.excuse(member);
    else if (this.phase !== 'assembling') this.regroup();
  }

  onMessage(agent: number, message: Message): void {
    const member = this.state.roster.members[agent];
    // What an agent sent before it saw the latest halt belongs to an epoch that has stopped.
    const epoch = member.status && this.state.epoch;
    switch (message.kind) {
      case 'done':
        return epoch?.onDone(agent, message.promise);
      case 'audit':
        return epoch?.onAudit(agent, message);
      case 'status':
        return this.onStatus(member, message);
      case 'result':
        return this.onResult(member, message);
      case 'tally':
        member.tallies = message.links;
        if (member.left) this.host.send(agent, { kind: 'bye' });
        return this.poll?.answer === 'tally' ? this.poll.excuse(member) : undefined;
      case 'samples':
        return this.trace?.add(agent, message.rows);
      case 'snapshot':
        member.snapshot = message;
        member.tallies = message.links;
        return;
      case 'leave':
        return this.dismiss(member, 'announced');
      case 'overflow':
        return epoch ? this.endNow('diverged') : undefined;
      case 'failure':
        return this.fail(new RunError(message.reason));
      default:
        throw new Violation(`an agent may not send ${message.kind}`);
    }
  }

  onTimer(timer: Timer): void {
    const [name, number] = timer.split(' ');
    if (this.phase === 'ended') return;
    if (name === 'pace') {
      this.throttle.wake();
      this.state.epoch?.proceed();
    } else if (name === 'regroup') this.halt();
    else if (name === 'grace') {
      this.muster.endGrace();
      this.startIfReady();
    } else if (name === 'period') {
      this.periodRipe = true;
      this.enterNextPeriod();
    } else if (name === 'partition') this.onPartitionLasting();
    else if (name === 'deadline') this.onDeadline();
    else if (name === 'gone') this.dismiss(this.state.roster.members[Number(number)], 'gone');
    else this.state.faults.heal(Number(number), this.state.round);
  }

  /** Ends the run in good order, with what there is. */
  interrupt(): void {
    if (this.phase === 'ended') return;
    this.host.setTimer('deadline', INTERRUPT_DEADLINE_MS);
    if (this.phase === 'resting' && this.options.serve && this.state.solution && !this.hasNextPeriod) this.finish(this.state.solution, true);
    else this.end('interrupted');
  }

  addFault(fault: Fault): FaultEntry {
    const entry = this.state.faults.add(fault);
    if (!isStrike(entry)) this.regroupIfBegun();
    else if (fault.from <= this.state.round) this.strike(entry);
    this.host.store(true);
    return entry;
  }

  /** Ends one fault, or all that have begun. It waits for no one. */
  heal(id?: number): FaultEntry[] {
    const healed = this.state.faults.heal(id, this.state.round);
    for (const entry of healed) if (isStrike(entry) && entry.struck && entry.fault.type !== 'leave') this.saboteur.heal(entry.id, entry.fault);
    if (!healed.every(isStrike)) this.regroupIfBegun();
    this.host.store(true);
    return healed;
  }

  /** Lets an agent that announced its departure come back. */
  invite(id: string): void {
    this.invited.add(id);
  }

  dismiss(member: Member, reason: Leaving['reason']): void {
    if (member.left || this.phase === 'ending' || this.phase === 'ended') return;
    this.host.log('warn', reason === 'gone' ? 'agent declared gone' : 'agent left', { agent: member.id });
    this.host.setTimer(`gone ${member.index}`);
    this.state.roster.leave(member, { round: this.state.round, reason });
    this.helloCount++;
    if (member.online) this.host.send(member.index, { kind: 'count', last: true });
    this.regroupIfAssembled();
    this.host.store(true);
  }

  setPace({ paused = this.throttle.paused, steps = 0, roundMs = this.throttle.roundMs }: { paused?: boolean; steps?: number; roundMs?: number }): void {
    this.throttle.pause(paused || steps > 0, steps);
    this.throttle.roundMs = roundMs;
    this.onTimer('pace');
  }

  /** Asks every agent for a snapshot, which lands on its member. It changes no iterate. */
  probe(): void {
    for (const { index, online, status } of this.state.roster.present) {
      if (online) this.host.send(index, { kind: 'probe', round: status && this.phase === 'running' ? this.state.round : 0 });
    }
  }

  private readonly owner: EpochOwner = {
    nextStrikeRound: () => this.state.faults.nextStrike()?.fault.from ?? Infinity,
    strike: () => this.strike(this.state.faults.nextStrike()!),
    collect: (withRoom, then) => this.collect(withRoom, then),
    onSplit: (islands) => this.onSplit(islands),
    onRest: (status, shortfall) => this.onRest(status, shortfall),
  };

  private get hasNextPeriod(): boolean {
    return this.state.period + 1 < this.periodCount;
  }

  private awaitReturn({ index }: Member): void {
    const { goneSeconds } = this.settings.recovery;
    if (goneSeconds !== undefined) this.host.setTimer(`gone ${index}`, 1000 * goneSeconds);
  }

  private regroupIfAssembled(): void {
    if (this.phase !== 'assembling' || this.state.roster.present.every((member) => member.online)) this.regroup();
  }

  private regroupIfBegun(): void {
    if (this.phase !== 'assembling') this.regroup();
  }

  private regroup(): void {
    if (this.phase === 'ending' || this.phase === 'ended') return;
    if (this.verdict) return this.endNow(this.verdict);
    const { state } = this;
    if (this.phase === 'running' || this.phase === 'resting') this.align = state.epoch?.stop();
    this.phase = 'regrouping';
    this.poll = state.solution = undefined;
    state.epochNumber++;
    this.muster.reset();
    this.host.setTimer('regroup', REGROUP_DELAY_MS);
  }

  private halt(): void {
    if (this.phase === 'assembling') return this.regroup();
    if (this.phase !== 'regrouping') return;
    const { epochNumber, period, epoch } = this.state;
    // Stamps rest on no epoch number being used twice, even by a coordinator that is restarted.
    this.host.store(true);
    this.muster.halt(epochNumber, period, this.align, (epoch ? 1 : FIRST_GRACE_FACTOR) * this.options.timing.graceMs);
  }

  private onStatus(member: Member, status: Message<'status'>): void {
    if (status.epoch !== this.state.epochNumber || member.left || this.phase === 'assembling') return;
    if (this.phase !== 'regrouping') {
      this.host.log('info', 'agent reports a change', { agent: member.id, linksDown: status.missing.map((peer) => this.state.roster.members[peer]?.id) });
      return this.regroup();
    }
    this.muster.hear(member, status);
    this.startIfReady();
  }

  private startIfReady(): void {
    if (this.phase !== 'regrouping' || !this.muster.ready) return;
    const { state, settings, host } = this;
    const statuses = state.roster.present.flatMap((member) => member.status ?? []);
    if (statuses.length === 0) {
      if (state.roster.present.length > 0) this.onSplit([state.roster.present]);
      else if (!this.options.serve) this.fail(new RunError('Every agent has left, so there is nothing to solve.'));
      return;
    }
    const round = statuses.reduce((latest, { stamp }) => Math.max(latest, stamp.round), state.round);
    let choice;
    try {
      choice = choose(statuses.map((status) => status.profile), settings.algorithm, state.roster.members.length, state.roster.presentGraphs, this.options.eigenvalues);
    } catch (error) {
      if (error instanceof InputError) return this.fail(error);
      throw error;
    }
    const before = state.epoch;
    if (choice.warning && choice.warning !== before?.plan.choice.warning) host.log('warn', choice.warning);
    if (this.options.serve) state.firstRound = round;
    if (!before) this.beginPeriod();
    this.periodCount = statuses.reduce((most, { profile }) => Math.max(most, profile.periods), 0);

    const network = new Network(state.roster, state.faults.outages(round), settings, round);
    const step = before && before.plan.choice.step === choice.step ? before.judge.step : choice.step;
    const plan = { number: state.epochNumber, network, choice, step, attackers: state.faults.attackers(round), lastRound: state.firstRound + settings.stop.maxRounds };
    this.muster.excuse(network);
    this.trace?.begin(network);
    this.phase = 'running';
    state.regroupings++;
    state.epoch = new Epoch(plan, settings, this.throttle, this.owner, host);
    host.log('info', 'rounds begin', { round, agents: network.members.length, deadLinks: network.links.filter((link) => !link.live).length, method: choice.method, step });
    state.epoch.start();
  }

  private strike(entry: Strike): void {
    const { id, fault } = entry;
    const lasts = fault.type === 'black-hole' || fault.type === 'delay';
    entry.struck = true;
    if (!lasts) this.state.faults.heal(id, this.state.round);
    else if (fault.seconds !== undefined) this.host.setTimer(`expire ${id}`, 1000 * fault.seconds);
    // Stored first, or a coordinator that kills itself would do so after every restart.
    this.host.store(true);
    this.host.log('info', 'fault strikes', { fault });
    if (fault.type === 'leave') this.dismiss(this.state.roster.find(fault.agent)!, 'announced');
    else this.saboteur.strike(id, fault);
  }

  private onSplit(islands: Member[][] | undefined): void {
    const wasSplit = this.state.islands !== undefined;
    this.state.islands = islands;
    if (wasSplit === (islands !== undefined)) return;
    this.host.log(islands ? 'warn' : 'info', islands ? 'swarm is split' : 'swarm is whole again', { islands: islands?.map((island) => island.map(({ id }) => id)) });
    this.host.setTimer('partition', islands && !this.options.serve ? 1000 * this.settings.recovery.partitionSeconds : undefined);
  }

  private onPartitionLasting(): void {
    const { goneSeconds, partitionSeconds } = this.settings.recovery;
    const someMayGo = goneSeconds !== undefined && this.state.roster.present.some((member) => !member.online);
    const mayBeHealing = this.phase === 'regrouping' && this.state.roster.present.some((member) => member.online);
    if (someMayGo || mayBeHealing) this.host.setTimer('partition', Math.max(100, 100 * partitionSeconds));
    else this.end('partitioned');
  }

  private ask(answer: Poll['answer'], question: (first: boolean) => Message, then: () => void): void {
    const asked = this.state.roster.present.filter((member) => member.online);
    this.poll = new Poll(answer, asked, () => {
      this.poll = undefined;
      then();
    });
    asked.forEach(({ index }, position) => this.host.send(index, question(position === 0)));
    if (asked.length === 0) this.poll.close();
  }

  private collect(withRoom: boolean, then: (results: Message<'result'>[]) => void): void {
    const { present } = this.state.roster;
    for (const member of present) member.result = undefined;
    this.wantsRoom = withRoom;
    const question = (first: boolean): Message => ({ kind: 'collect', withPrice: first || undefined, withRoom: withRoom || undefined });
    this.ask('result', question, () => then(present.flatMap((member) => member.result ?? [])));
  }

  private wantsRoom = false;

  private onResult(member: Member, result: Message<'result'>): void {
    if (this.poll?.answer !== 'result') return;
    const { allocation, price, excess, roomAbove, roomBelow } = result;
    insist([allocation, price, excess, roomAbove, roomBelow].every((vector) => !vector || vector.length === this.settings.dimension), 'a result has the wrong dimension');
    insist(!this.wantsRoom || (!!roomAbove && !!roomBelow), 'a result lacks what was asked for');
    member.result = result;
    this.poll.excuse(member);
  }

  private onRest(status: Status, shortfall?: number[]): void {
    const { state } = this;
    const solution = state.solve(status, shortfall);
    const mustEnd = this.verdict !== undefined || status === 'diverged';
    this.phase = 'resting';
    this.host.log('info', 'rounds rest', { status, round: state.round, broadcasts: state.broadcasts });
    if (status === 'partitioned' && !mustEnd) return state.round >= state.epoch!.plan.lastRound && !this.options.serve ? this.finish(solution, true) : undefined;
    state.solution = solution;
    if (this.periodCount > 0 && status !== this.verdict) state.recordPeriod(solution);
    if (this.hasNextPeriod && !mustEnd) this.enterNextPeriod();
    else this.finish(solution, mustEnd || !this.options.serve);
  }

  private beginPeriod(): void {
    this.periodRipe = this.settings.periodSeconds === 0;
    if (!this.periodRipe) this.host.setTimer('period', 1000 * this.settings.periodSeconds);
  }

  private enterNextPeriod(): void {
    const { state } = this;
    if (this.phase !== 'resting' || !state.solution || !this.periodRipe || !this.hasNextPeriod) return;
    state.period++;
    state.firstRound = state.round;
    this.beginPeriod();
    this.regroup();
  }

  /** Ends at a checked round if rounds are running, so that the results belong together. */
  private end(status: Status): void {
    if (this.verdict || this.phase === 'ending') return;
    this.verdict = status;
    if (this.phase === 'running') this.state.epoch!.end(status);
    else this.endNow(status);
  }

  private endNow(status: Status): void {
    if (this.phase === 'ending' || this.phase === 'ended') return;
    this.verdict = status;
    this.phase = 'ending';
    this.state.epoch?.stop();
    this.collect(false, () => this.finish(this.state.solve(status), true));
  }

  private onDeadline(): void {
    this.host.setTimer('deadline', INTERRUPT_DEADLINE_MS);
    if (this.phase === 'ending') this.poll?.close();
    else this.endNow(this.verdict ?? 'interrupted');
  }

  private finish(solution: Solution, last: boolean): void {
    if (last) this.phase = 'ending';
    this.ask('tally', () => ({ kind: 'count', last, optimal: solution.status === 'converged' || undefined }), () => {
      if (last) this.phase = 'ended';
      this.host.report(this.state.outcome(solution), last);
    });
  }

  private fail(error: Error): void {
    if (this.phase === 'ended') return;
    this.phase = 'ended';
    this.state.epoch?.stop();
    this.host.fail(error);
  }
}
