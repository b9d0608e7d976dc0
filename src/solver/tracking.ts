import type { Proof } from '../certificate/certifier.js';
import { NEGLIGIBLE } from '../certificate/rows.js';
import { log2 } from '../math/portable.js';
import { largest, sum } from '../math/vector.js';
import { methods } from '../methods/index.js';
import { CHANGED_BYTES, type MethodStart, type Order, order, PINNED_HIGH, PINNED_LOW } from '../methods/payloads.js';
import { meanStep } from '../methods/plan.js';
import { TurnTiming } from '../methods/proximal/turn-timing.js';
import { type Residual, residualOf } from '../methods/residual.js';
import { DEFAULT_MAX_ROUNDS } from '../methods/settings.js';
import { type Finding, StoppingRule, TOLERANCE_FACTOR } from '../methods/stopping-rule.js';
import { TRACKING } from '../methods/tracking/settings.js';
import { trackingStep } from '../methods/tracking/step.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Audit, Decision } from '../protocol/coordinator/supervisor.js';
import { sumTerms } from '../protocol/masked-sum.js';
import type { Status } from '../protocol/settings.js';
import { MAX_WINDOW_ROUNDS } from '../protocol/window.js';
import type { Payload } from '../protocol/wire/fields.js';
import { coarse } from '../protocol/wire/level.js';
import { MAX_ROUNDS_APART } from './solving.js';
import { EpochSteering } from './steering.js';

type Tuning = NonNullable<Order['tuning']>;

const NO_LIMIT: Tuning = { turns: Number.MAX_SAFE_INTEGER };

/**
 * Steers a swarm that follows its changes. It is mostly left alone, with a fixed step: an audit falls only after many broadcasts,
 * or to see whether it has come to rest. If it does not settle by itself, it is solved to within its band, as any swarm would be.
 */
export class TrackingSteering extends EpochSteering {
  residual: Residual | undefined;
  private readonly tuned: boolean;
  private readonly flat: boolean;
  private readonly ownShifts: Float64Array;
  /** The round of the last change that is known of, be it yet to come. */
  private changedAt: number;
  private dueRound = Infinity;
  /** Since the last audit that was due. */
  private broadcasts = 0;
  private changed = false;
  private drifts = false;
  private releasedAt = this.group.firstRound;
  /** How many audits in a row have found the swarm calm, or restless with no change to explain it. */
  private streaks = { calm: 0, restless: 0 };
  /** Set while it is steered as for solving. */
  private solving: { timing: TurnTiming; rule: StoppingRule; keepsStep: boolean; repairedAt?: number } | undefined;
  private short = false;
  private proof: Proof | undefined;
  private priceLimit = 0;

  constructor(...parts: ConstructorParameters<typeof EpochSteering>) {
    super(...parts);
    const { plan, group, setup, state } = this;
    this.tuned = methods[plan.method].tuned ?? false;
    const compliances = setup.descriptions.flatMap(({ compliance }) => compliance ?? []);
    const { flat, factor } = trackingStep(
      compliances,
      (plan.step * 4 * sum(group.links.map(({ weights }) => largest(weights)))) / group.members.length,
    );
    this.flat = this.tuned && flat;
    // The step of a grid's areas is already set by their metric.
    const shift = this.tuned && !plan.stepGiven && !state.settings.byAreas ? Math.round(4 * log2(factor)) : 0;
    plan.stepShifts.set(plan.firstStepShifts.map((first) => first + shift));
    // An owner may bring limits at any time.
    plan.limited = true;
    this.ownShifts = plan.stepShifts.slice();
    this.changedAt = largest([group.firstRound, state.faults.lastMove, ...setup.descriptions.flatMap(({ changes = [] }) => changes)]);
    this.poll(group.firstRound);
  }

  get step(): number {
    return meanStep(this.plan);
  }

  /** A window of rounds is told of late, so the audit is put that far ahead in every `sync` mode. */
  onRound(round: number, broadcasts: number): void {
    const { usual, short } = TRACKING.broadcastsPerAudit;
    this.broadcasts += broadcasts;
    if (this.broadcasts >= (this.short ? short : usual) * this.group.members.length)
      this.dueRound = Math.min(this.dueRound, round + MAX_WINDOW_ROUNDS);
  }

  protected get opening(): Pick<MethodStart, 'tuning' | 'tracking'> {
    const { plan, ownShifts } = this;
    return {
      tuning: this.tuned && ownShifts.some(Boolean) ? { ...NO_LIMIT, stepShifts: ownShifts } : undefined,
      tracking: { band: this.band, leastPrice: TRACKING.leastPrice * plan.priceScale, damps: this.flat || undefined },
    };
  }

  protected due(limit: number): number {
    return this.solving?.timing.due(limit) ?? this.dueRound;
  }

  override *decide(audit: Audit): Inquiry<Decision> {
    const tracked = this.inOrder.map((report) => report.tracked!);
    // The demands move, so they are added up anew each time, under new masks.
    this.totals = this.totalsWithin(tracked.map(({ bound }) => bound));
    const terms = tracked.map(({ changed }) => changed);
    const [changed, drifting] = this.group.isWhole ? sumTerms(terms, 1, CHANGED_BYTES) : [0, 0];
    this.changed ||= audit.woken || changed > 0;
    this.drifts ||= drifting > 0;
    return yield* super.decide(audit);
  }

  protected *steer(audit: Audit): Inquiry<Decision> {
    const { round, last, woken, apartFor, connectivity } = audit;
    const { inOrder: reports, plan, state, streaks } = this;
    if (round >= this.finalRound) return yield* this.comeToRest(audit, 'completed');
    // A serving swarm has all its rounds anew for each change.
    if (last && this.setup.serve && this.changedAt > this.group.firstRound) return { regroup: true };
    if (last) return { rest: yield* this.measure(audit, apartFor === undefined ? 'max-rounds' : 'partitioned') };
    const due = this.due(round) <= round;
    if (woken) {
      this.changedAt = Math.max(this.changedAt, round);
      this.poll(round);
    }
    if (!due) return { order: () => [] };

    const residual = (this.residual = residualOf(
      reports,
      Math.min(connectivity.hops, reports.length),
      plan,
      state.settings.stop.tolerance,
    ));
    const priceLimit = yield* this.watchLimits(round);
    const finding = this.assess(audit);
    if (finding === 'diverged' && this.finalRound === Infinity) return { rest: yield* this.conclude(finding) };
    const still = reports.every(({ tracked }) => tracked!.calm) && priceLimit === undefined && !woken;
    const inexact =
      still &&
      this.tuned &&
      !this.short &&
      apartFor === undefined &&
      residual.imbalance > TRACKING.inexact * this.band * Math.max(residual.volume, NEGLIGIBLE * plan.largestQuantity);
    const calm = still && !inexact;
    // Changes explain a swarm that keeps moving, unless it is far off.
    const follows = this.changed && !(residual.value > TRACKING.lost);
    streaks.calm = calm ? streaks.calm + 1 : 0;
    streaks.restless = calm || this.short || follows ? 0 : streaks.restless + 1;
    if (round >= this.changedAt && this.finalRound === Infinity && !woken) {
      // A link that stays down is released after two audits, and a third shows what that did.
      const settled = streaks.calm >= (this.group.isSteady ? 1 : 3) || (this.short && (!this.tuned || !!state.model.judge));
      if (apartFor !== undefined && (settled || apartFor >= MAX_ROUNDS_APART)) return { rest: yield* this.conclude('partitioned') };
      if (apartFor === undefined && (settled || finding === 'stalled'))
        return yield* this.comeToRest(audit, this.short ? 'infeasible' : settled ? 'completed' : 'stalled');
    }
    const done = finding === 'near' || finding === 'stalled' || finding === 'diverged' || this.short || (follows && this.group.isSteady);
    const solves = this.solving ? !done : this.tuned && (inexact || streaks.restless >= 2);
    return { order: () => this.orderAfter(audit, solves, priceLimit, inexact, solves && finding === 'start over') };
  }

  /** How the solving goes, if it is on. One that stalls or stays far off is started over once, with its flows dropped. */
  private assess({ apartFor, connectivity }: Audit): Finding | 'start over' | undefined {
    const { solving } = this;
    if (!solving) return undefined;
    const { turns } = solving.timing;
    const finding = solving.rule.assess(this.inOrder, apartFor === undefined ? connectivity.hops : Infinity, turns);
    const patience = TRACKING.lostTurns[solving.repairedAt === undefined ? 'first' : 'again'];
    const lost =
      apartFor === undefined && !this.changed && this.residual!.value > TRACKING.lost && turns > (solving.repairedAt ?? 0) + patience;
    if (!lost && finding !== 'stalled') return finding;
    if (solving.repairedAt !== undefined) return 'stalled';
    solving.rule.beginAnew((solving.repairedAt = turns));
    return 'start over';
  }

  private get band(): number {
    return this.state.settings.track!;
  }

  private *comeToRest(audit: Audit, status: Status): Inquiry<Decision> {
    const rest = yield* this.measure(audit, status);
    const resume = (): Payload => {
      if (audit.round >= this.finalRound) this.finalRound = Infinity;
      return this.orderAfter(audit, false);
    };
    // A shortfall that is too small to push every agent to its limit shows only now.
    if (rest.solution.shortfall && audit.round < this.finalRound) rest.status = rest.solution.status = 'infeasible';
    if (status === 'infeasible' && this.proof) rest.solution.reason = this.proof.reason;
    return { rest: this.setup.serve || audit.round < this.finalRound ? { ...rest, resume } : rest };
  }

  /** Also sets the next audit. A slope could not be kept in step with a neighbour that misses a broadcast, so only a steady group predicts. */
  private orderAfter(audit: Audit, solves: boolean, priceLimit?: number, inexact = false, anew = false): Payload {
    const { group, plan } = this;
    const tuning = this.tuned ? { ...(solves ? this.solve(audit, inexact, anew) : this.leaveAlone(audit)), priceLimit } : undefined;
    // Nor could it between agents that are on different rows, or behind the receptions that a user's trigger is given.
    const predicts =
      this.drifts &&
      !this.state.settings.byAreas &&
      this.tuned &&
      group.isSteady &&
      !['periodic', 'module'].includes(plan.trigger) &&
      TRACKING.prediction.on;
    const aids = this.solving || this.short ? { exact: !!this.solving } : { predicts, damps: this.flat };
    [this.broadcasts, this.changed, this.drifts, this.dueRound] = [0, false, false, Infinity];
    this.poll(audit.round);
    return order.pack({ tuning, aids, dropFlows: anew || undefined });
  }

  /** A swarm that was `inexact` has a step that does not suit it, and keeps the one that solving finds. */
  private solve({ round, connectivity }: Audit, inexact: boolean, anew: boolean): Tuning {
    const { group, plan } = this;
    const { value: residual, lean } = this.residual!;
    if (this.solving) return this.solving.timing.next({ round, residual, lean, target: 0, connectivity, audits: this.inOrder, anew });
    const rule = new StoppingRule(plan, { tolerance: this.band / TOLERANCE_FACTOR, maxRounds: DEFAULT_MAX_ROUNDS }, false);
    // A step that is made for tracking is too long for solving.
    plan.stepShifts.set(plan.firstStepShifts);
    this.solving = { timing: new TurnTiming(group, plan, round + 1), rule, keepsStep: inexact };
    return { ...this.solving.timing.firstTuning, stepShifts: plan.stepShifts.slice(), restart: 'here', caution: TRACKING.caution };
  }

  private leaveAlone({ round, connectivity }: Audit): Tuning {
    const { solving, plan, group, changed, ownShifts } = this;
    if (solving?.keepsStep) ownShifts.set(plan.stepShifts);
    if (solving) this.streaks.restless = 0;
    this.solving = undefined;
    // The step that brought the swarm to rest is kept until a change wakes it anyway.
    const restores = changed && plan.stepShifts.some((shift, d) => shift !== ownShifts[d]);
    if (restores) plan.stepShifts.set(ownShifts);
    const release = !group.isSteady && connectivity.hops < Infinity && connectivity.lookBack < round - this.releasedAt;
    if (release) this.releasedAt = round;
    return { ...NO_LIMIT, release, restart: solving && 'here', caution: solving && 0, stepShifts: restores ? ownShifts : undefined };
  }

  /** Once nothing more is to come, audits look for the rest. Before that, only a link that may go down calls for them. */
  private poll(round: number): void {
    const { least, share } = TRACKING.poll;
    const next = Math.max(round, this.changedAt) + Math.ceil(Math.max(least, share * (round - this.changedAt)));
    if (this.finalRound === Infinity) this.dueRound = Math.min(this.dueRound, next);
    if (this.streaks.calm === 0 && (this.short || this.streaks.restless > 0))
      this.dueRound = Math.min(this.dueRound, round + 2 * MAX_WINDOW_ROUNDS);
  }

  /** Says when the demand passes what the agents can give, and when it is back. Returns a new limit for the prices, which would otherwise wind up. */
  private *watchLimits(round: number): Inquiry<number | undefined> {
    const reports = this.inOrder;
    const pinned = [PINNED_HIGH, PINNED_LOW].some((side) => reports.every((agent) => agent.pinned & side));
    const { shortfall } = pinned || this.short ? yield* this.collect() : { shortfall: undefined };
    const { judge } = this.state.model;
    // A proof holds until the problem changes.
    if (this.changed) this.proof = undefined;
    if (judge && this.isComplete) this.proof ??= yield* judge.proveInfeasible();
    const short = shortfall?.some(Boolean) ?? this.proof !== undefined;
    if (short !== this.short)
      this.log(short ? 'warn' : 'info', short ? 'the demand cannot be met' : 'the demand can be met again', { round });
    this.short = short;
    const dearest = largest([this.plan.priceScale, ...reports.map(({ marginal }) => coarse.fromLevel(marginal))]);
    const limit = short && this.tuned ? Math.max(this.priceLimit, TRACKING.priceLimit * dearest) : 0;
    return limit === this.priceLimit ? undefined : (this.priceLimit = limit);
  }
}
