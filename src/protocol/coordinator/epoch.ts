import { Certifier, type Point, usageOf, type Verdict } from '../../certificate/certifier.js';
import { methods } from '../../methods/index.js';
import type { GridPlan, Message, Stamp } from '../messages.js';
import type { Status } from '../../solver/result.js';
import type { RunSettings } from '../settings.js';
import { checkDimension, insist } from '../violation.js';
import { aim, nextAim } from './attack.js';
import { type AuditTiming, ForecastTiming } from '../../methods/audit-timing.js';
import { BestPoint } from '../../methods/best-point.js';
import type { Choice } from '../../methods/plan.js';
import type { Attacker } from './fault-schedule.js';
import type { CoordinatorHost } from './host.js';
import type { LineWatch } from '../../models/grid/line-watch.js';
import type { Network, Reach } from './group.js';
import { RoundBarrier } from './round-barrier.js';
import type { RoundSync } from './round-sync.js';
import { RoundWindows } from './round-windows.js';
import type { Inquiry, Poll } from './poll.js';
import type { Member } from './roster.js';
import { type Finding, ROUNDING_LEVEL, StoppingRule } from '../../methods/stopping-rule.js';
import type { Pacing } from './pacing.js';
import { TurnTiming } from '../../methods/proximal/turn-timing.js';

/** Islands may not be able to meet their own demand, so they get this many rounds to come to rest. */
const MAX_ROUNDS_APART = 2000;
/** The true imbalance is this many times what the shares show only if rounding has eaten into the flows. */
const LOST_RESOURCE = 10;

/** What an epoch needs from the run around it. */
export interface EpochOwner {
  readonly poll: Poll;
  /** The round of the next scheduled strike, and striking it. That may stop the epoch. */
  nextStrikeRound(): number;
  strike(): void;
  /** The present agents' islands, if there is more than one. */
  onSplit(islands: Member[][] | undefined): void;
  /** The rows of a grid have changed, which takes a new epoch. */
  onRowsChanged(): void;
  /** No more rounds will be run. The members' results are in, unless the islands came to rest before the last round. */
  onRest(verdict: Verdict): void;
}

export interface EpochPlan {
  number: number;
  network: Network;
  choice: Choice;
  attackers: Attacker[];
  /** On a grid, the watched lines, and each present agent's part of them. */
  watch?: LineWatch;
  gridPlans?: Map<string, GridPlan>;
}

function timingOf({ network, choice }: EpochPlan): AuditTiming {
  if (!methods[choice.method].tuned) return new ForecastTiming(choice.step, network.firstRound, network.members.length);
  return new TurnTiming(network, choice);
}

function syncOf({ network, choice: { sync } }: EpochPlan, host: CoordinatorHost): RoundSync {
  return sync === 'neighbours' ? new RoundWindows(network, host) : new RoundBarrier(network, sync === 'lockstep', host);
}

/** The rounds between one regrouping and the next. */
export class Epoch {
  readonly network: Network;
  readonly stoppingRule: StoppingRule;
  readonly timing: AuditTiming;
  lastSteer: Message<'steer'> | undefined;
  private readonly certifier: Certifier;
  private readonly sync: RoundSync;
  private phase: 'rounds' | 'auditing' | 'deciding' | 'stopped' = 'rounds';
  private readonly audits = new Map<number, Message<'audit'>>();
  private reach: Reach = { lookBack: 0, hops: Infinity };
  private apartSince: number | undefined;
  private ending: Status | undefined;
  private repaired = false;
  private readonly bestPoint = new BestPoint();

  constructor(
    readonly plan: EpochPlan,
    private readonly settings: RunSettings,
    private readonly pacing: Pacing,
    private readonly owner: EpochOwner,
    private readonly host: CoordinatorHost,
  ) {
    this.network = plan.network;
    this.sync = syncOf(plan, host);
    this.stoppingRule = new StoppingRule(plan.choice, settings.stop, plan.watch !== undefined);
    this.timing = timingOf(plan);
    this.certifier = new Certifier(plan.network, plan.choice, settings, owner.poll, plan.watch);
  }

  get round(): number {
    return this.sync.round;
  }

  get furthestRound(): number {
    return this.sync.furthest;
  }

  /** A round that was opened and never closed keeps its number and its broadcasts; it only moved no flow. */
  get firstUnusedRound(): number {
    return Math.max(this.round, this.sync.lastOpened + 1);
  }

  get stopped(): boolean {
    return this.phase === 'stopped';
  }

  start(): void {
    const { network, choice } = this.plan;
    const { codec } = this.settings.algorithm;
    const traced = this.host.onTrace ? true : undefined;
    this.findIslands();
    for (const member of network.members) {
      this.host.send(member.index, {
        kind: 'start',
        round: this.round,
        method: choice.method,
        trigger: choice.trigger,
        codec,
        step: choice.step,
        tuning: this.timing.firstTuning,
        priceOctaves: choice.priceOctaves.some(Boolean) ? choice.priceOctaves.slice() : undefined,
        traced,
        oneStep: choice.oneStep || undefined,
        members: this.settings.constraints?.length ? network.presentCount : undefined,
        grid: this.plan.gridPlans?.get(member.id),
        windowed: this.sync instanceof RoundWindows || undefined,
        ...network.planFor(member),
      });
    }
  }

  /** Returns the stamp to which every member can bring its flows. */
  stop(): Stamp {
    this.phase = 'stopped';
    return { epoch: this.plan.number, round: this.round };
  }

  /** Comes to rest at the next round, whatever it shows. */
  end(status: Status): void {
    this.ending = status;
    this.proceed();
  }

  onDone(agent: number, answer: Message<'done' | 'ran'>): void {
    if (this.stopped) return;
    insist(this.phase === 'rounds', 'a checked round was ended without its audit');
    if (this.sync.hear(agent, answer)) this.proceed();
  }

  onAudit(agent: number, audit: Message<'audit'>): void {
    if (this.stopped) return;
    insist(this.phase === 'auditing', 'an audit came outside a checked round');
    checkDimension(this.plan.choice.stepShifts.length, audit.priceProportions, audit.flowProportions, audit.signalProportions);
    const last = this.sync.hear(agent, audit);
    this.audits.set(agent, audit);
    if (!last) return;
    this.phase = 'deciding';
    this.host.store(false);
    this.owner.poll.run(this.decide());
  }

  /** Opens the next rounds that have work in them, if nothing holds them back. */
  proceed(): void {
    const { sync, pacing, owner } = this;
    while (this.phase === 'rounds' && sync.awaited === 0 && (pacing.open || this.ending)) {
      const strikeRound = owner.nextStrikeRound();
      const latest = this.ending ? sync.round : Math.min(this.network.lastRound, nextAim(this.plan.attackers, sync.round) - 1);
      const checkRound = Math.min(latest, this.timing.due(latest));
      const limit = pacing.countsEveryRound ? sync.round : Math.min(checkRound, strikeRound);
      sync.skipSilence(limit);
      if (sync.round >= strikeRound && !this.ending) {
        sync.flush();
        owner.strike();
        continue;
      }
      pacing.pass();
      this.host.onOpen?.();
      const last = sync.reach(Math.min(limit, strikeRound - 1));
      if (last >= checkRound) {
        this.phase = 'auditing';
        this.reach = this.network.reach(last);
        // The gaps across a lasting cut never close, and would keep the islands from coming to rest.
        sync.open(last, Math.min(this.reach.lookBack, last - (this.apartSince ?? 0)));
      } else sync.open(last);
    }
    sync.flush();
  }

  private findIslands(): boolean {
    const islands = this.network.islands(this.round);
    const apart = islands.length > 1;
    this.apartSince = apart ? (this.apartSince ?? this.round) : undefined;
    this.owner.onSplit(apart ? islands : undefined);
    return apart;
  }

  get auditsInOrder(): Message<'audit'>[] {
    return this.network.members.map(({ index }) => this.audits.get(index)!);
  }

  private *decide(): Inquiry {
    const { stoppingRule, timing, round, auditsInOrder: audits } = this;
    const apart = this.findIslands();
    const due = timing.due(round) <= round;
    const outOfRounds = round >= this.network.lastRound;
    if (this.ending) return yield* this.collectAndRest(this.ending);
    if (!due && !outOfRounds) return this.steer();

    this.plan.watch?.observe(new Map(this.network.members.map(({ id }, position) => [id, audits[position].pinned === 0])));
    const finding = stoppingRule.assess(audits, apart ? Infinity : this.reach.hops, timing.turns);
    if (finding === 'diverged') yield* this.onRunaway();
    else if (apart && !outOfRounds && (stoppingRule.isSettled(audits) || round >= this.apartSince! + MAX_ROUNDS_APART))
      this.rest({ status: 'partitioned' });
    else if (finding === 'unfinished' || (!due && finding !== 'limits')) yield* this.goOn();
    else yield* this.examine(finding);
  }

  /** A step that the coordinator chose may have grown too long, which starting over cures. */
  private *onRunaway(): Inquiry {
    const { certifier, plan } = this;
    const point = yield* certifier.collect(usageOf(this.auditsInOrder));
    const proved = certifier.shortfallOf(point) ?? (yield* certifier.proveUnbounded(point));
    if (proved || !methods[plan.choice.method].tuned || plan.choice.stepGiven) this.rest(proved ?? certifier.verdict('diverged', point));
    else if (!this.repaired) yield* this.goOn(true);
    else yield* this.giveUp(point);
  }

  private *examine(finding: Finding): Inquiry {
    const { certifier } = this;
    const point = yield* certifier.collect(usageOf(this.auditsInOrder));
    const proved =
      certifier.shortfallOf(point) ??
      (finding === 'climbing' || finding === 'stalled' ? yield* certifier.proveInfeasible(point, certifier.climbOf(point)) : undefined) ??
      (finding === 'growing' || finding === 'stalled' ? yield* certifier.proveUnbounded(point) : undefined);
    if (proved) this.rest(proved);
    else if (finding !== 'climbing' && this.changesRows(point, finding)) this.owner.onRowsChanged();
    else if ((finding === 'near' || finding === 'stalled') && !point.survey?.answer.lines.length) yield* this.conclude(point);
    else yield* this.goOn();
  }

  /** On a grid, takes in the lines that overload, or else may whiten the rows anew. */
  private changesRows({ survey }: Point, finding: Finding): boolean {
    const { watch } = this.plan;
    if (!watch || !survey || this.round >= this.network.lastRound) return false;
    if (survey.answer.lines.length === 0) return finding === 'limits' && watch.reweigh(survey.answer, this.timing.turns);
    watch.add(survey.question, survey.answer);
    return true;
  }

  private *conclude(point: Point): Inquiry {
    const { certifier, stoppingRule, timing } = this;
    const certificate = yield* certifier.certify(point, stoppingRule.residual!.spread, timing.turns + (this.plan.watch ? this.network.firstRound : 0));
    const { error, imbalance, balance } = certificate;
    if (error <= certifier.allowed) return this.rest(yield* certifier.convergence(point, certificate));
    const proved =
      (yield* certifier.proveInfeasible(point, certificate.climb)) ??
      (certificate.mayBeUnbounded ? yield* certifier.proveUnbounded(point) : undefined);
    if (proved) return this.rest(proved);
    stoppingRule.onRefuted(certificate, timing.turns);
    const stalled = stoppingRule.hasStalled(timing.turns);
    const lost = balance > certifier.allowed && imbalance > LOST_RESOURCE * stoppingRule.residual!.imbalance;
    const curable = error > ROUNDING_LEVEL && (lost || (stalled && methods[this.plan.choice.method].tuned));
    if (curable && !this.repaired) yield* this.goOn(true);
    else if (stalled) yield* this.giveUp(point);
    else yield* this.goOn();
  }

  /** Ends with the best point that the epoch had, and with what can be proved of it. */
  private *giveUp(latest: Point): Inquiry {
    const { certifier, timing } = this;
    const { value, spread } = this.stoppingRule.residual!;
    const best = this.bestPoint.betterThan(value);
    const point = best ? yield* certifier.collect(best.usage, true) : latest;
    if (point.rows.length === 0) return this.rest(certifier.verdict('diverged', point));
    const certificate = yield* certifier.certify(point, best?.spread ?? spread, timing.turns, true);
    const converged = certificate.error <= certifier.allowed && !point.survey?.answer.lines.length;
    this.rest(converged ? yield* certifier.convergence(point, certificate) : certifier.stall(point, certificate));
  }

  /** Flows that were once huge keep too few digits to balance with. To `repair` the swarm is to drop them and start over. */
  private *goOn(repair = false): Inquiry {
    const { stoppingRule, timing, round, reach, auditsInOrder: audits } = this;
    if (round >= this.network.lastRound) return yield* this.collectAndRest(this.apartSince === undefined ? 'max-rounds' : 'partitioned');
    if (repair) {
      this.repaired = true;
      stoppingRule.beginAnew(timing.turns);
      this.host.log('info', 'starting over, with the flows dropped', { round });
    }
    this.steer(
      () => timing.next({ round, residual: stoppingRule.residual!.value, lean: stoppingRule.residual!.lean, target: stoppingRule.target, reach, audits, anew: repair }),
      repair,
    );
  }

  /** The tuning is worked out after the attacker has aimed, since it looks at the rounds to come. */
  private steer(tune?: () => Message<'steer'>['tuning'], repair = false): void {
    const { network, sync, plan } = this;
    const { carried } = sync.deliveries;
    const aiming = nextAim(plan.attackers, this.round) === this.round + 1;
    const cut = aiming ? aim(plan.attackers, this.round + 1, carried, network.schedule.cutLinks) : undefined;
    if (cut) {
      network.schedule.setCut(cut);
      carried.fill(0);
    }
    const { value = Infinity, spread = 0 } = (tune && this.apartSince === undefined && this.stoppingRule.residual) || {};
    const keep = this.bestPoint.note({ residual: value, spread, usage: usageOf(this.auditsInOrder) }) || undefined;
    const steer: Message<'steer'> = { kind: 'steer', tuning: tune?.(), dropFlows: repair || undefined, keep };
    this.lastSteer = steer;
    this.phase = 'rounds';
    sync.steer((agent) =>
      cut ? { ...steer, cut: network.linksOf[agent].flatMap((link, own) => (cut.includes(link) ? [own] : [])) } : steer,
    );
    this.proceed();
  }

  private *collectAndRest(status: Status): Inquiry {
    this.rest(this.certifier.verdict(status, yield* this.certifier.collect(usageOf(this.auditsInOrder))));
  }

  private rest(verdict: Verdict): void {
    this.phase = 'stopped';
    this.owner.onRest(verdict);
  }
}
