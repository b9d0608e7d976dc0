import type { Certificate } from '../certificate/optimality.js';
import { type AuditTiming, ForecastTiming } from '../methods/audit-timing.js';
import { BestPoint } from '../methods/best-point.js';
import { methods } from '../methods/index.js';
import { type MethodStart, order } from '../methods/payloads.js';
import { TurnTiming } from '../methods/proximal/turn-timing.js';
import { Recentring } from '../methods/push-sum/recentring.js';
import type { Residual } from '../methods/residual.js';
import { DEFAULT_MAX_ROUNDS } from '../methods/settings.js';
import { type Finding, ROUNDING_LEVEL, StoppingRule } from '../methods/stopping-rule.js';
import type { Judge } from '../models/model.js';
import type { Collected } from '../models/totals.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Audit, Decision } from '../protocol/coordinator/supervisor.js';
import { OVERFLOW } from '../protocol/wire/level.js';
import { CHANGES_NAMED } from './own-timetable.js';
import type { Description } from './payloads.js';
import { EpochSteering, type Examined } from './steering.js';

/** Islands may not be able to meet their own demand, so they get this many rounds to come to rest. */
export const MAX_ROUNDS_APART = 2000;
/** The true imbalance is this many times what the shares show only if rounding has eaten into the flows. */
const LOST_RESOURCE = 10;
const OUT_OF_BOUNDS = 'The method has left an allocation outside its limits, or where its cost is not finite. Keep X within `limits`.';
/** On the way to a given round, a tuned method is steered until it is this near its optimum. */
const FINEST_TOLERANCE = 1e-13;

const JUDGING = {
  /** A model's judge is asked once the residual foretells this many times the allowed error. */
  foretold: 2,
  /** Each time that the epoch's age has grown by this factor, the error counts as no more than a `hopeful` share of the residual. */
  growth: 1.5,
  hopeful: 1e-2,
  /** A proof of infeasibility is then sought, unless the residual has fallen to this share. */
  progress: 0.6,
  /** After so many turns, both are then asked for whatever the residual says. */
  patience: 200,
};

const NOTHING: Collected = { members: [], results: [], rows: [] };

/** Decides after each audit of an epoch whether to go on, and how, or to ask for a verdict. */
export class SolvingSteering extends EpochSteering {
  private readonly stoppingRule: StoppingRule;
  private readonly timing: AuditTiming;
  private readonly bestPoint = new BestPoint();
  /** The round in which some agent's problem next changes. */
  private readonly nextChange: number;
  /** The problem is yet to change, or the run has a round to reach, so no verdict may end it. */
  private readonly runsOn: boolean;
  /** It has nothing more to do until then, and is left alone. */
  private idle: boolean;
  private audit!: Audit;
  private repaired = false;
  /** When the next look falls, the residual at the last, and the error that a model's judge last found for each unit of residual. */
  private readonly judged = { dueTurns: 0, residual: 0, errorPerResidual: 1 };

  constructor(...parts: ConstructorParameters<typeof EpochSteering>) {
    super(...parts);
    const { state, group, plan, setup, finalRound } = this;
    const { tuned = false } = methods[plan.method];
    // An agent whose named changes are all past was far behind, and is asked again at once.
    const nextOf = ({ changes = [] }: Description): number =>
      changes.find((round) => round > group.firstRound) ?? (changes.length === CHANGES_NAMED ? group.firstRound + 1 : Infinity);
    this.nextChange = setup.descriptions.reduce((next, own) => Math.min(next, nextOf(own)), Infinity);
    this.runsOn = Math.min(this.nextChange, finalRound) < Infinity || state.faults.lastMove > group.firstRound;
    const recentres = plan.method === 'push-sum';
    this.idle = this.runsOn && !tuned && !recentres;
    const stop = finalRound < Infinity ? { tolerance: FINEST_TOLERANCE, maxRounds: DEFAULT_MAX_ROUNDS } : state.settings.stop;
    this.stoppingRule = new StoppingRule(plan, stop, state.model.extend !== undefined);
    if (recentres) this.timing = new Recentring(group, plan);
    else if (tuned) this.timing = new TurnTiming(group, plan, group.firstRound, !!state.model.judge);
    else this.timing = new ForecastTiming(plan.step, group.firstRound, group.members.length);
  }

  get step(): number {
    return this.timing.step;
  }

  get residual(): Residual | undefined {
    return this.stoppingRule.residual;
  }

  protected get opening(): Pick<MethodStart, 'tuning'> {
    return { tuning: this.timing.firstTuning };
  }

  protected due(limit: number): number {
    return Math.min(this.idle ? Infinity : this.timing.due(limit), this.nextChange - 1);
  }

  protected *steer(audit: Audit): Inquiry<Decision> {
    const { round, last, apartFor } = audit;
    if (round >= this.finalRound) return yield* this.complete(audit);
    if (round + 1 >= this.nextChange && !last) return { regroup: true, changed: true };
    if (this.idle && last) return { rest: yield* this.conclude(apartFor === undefined ? 'max-rounds' : 'partitioned') };
    const decision = this.idle ? undefined : yield* this.judge(audit);
    if (decision && !('rest' in decision && this.runsOn && !last && !decision.rest.fatal)) return decision;
    const status = decision?.rest.status;
    if (status === 'infeasible') this.log('warn', 'the demand cannot be met', { round });
    this.idle = true;
    return { order: () => [] };
  }

  private *complete(audit: Audit): Inquiry<Decision> {
    if (this.state.model.judge) return { rest: yield* this.measure(audit, 'completed') };
    const point = yield* this.collect();
    return this.rest({ status: 'completed', shortfall: point.shortfall?.some(Boolean) ? point.shortfall : undefined }, point);
  }

  private *judge(audit: Audit): Inquiry<Decision> {
    const { stoppingRule, timing, reports } = this;
    const { round, connectivity, apartFor, last } = (this.audit = audit);
    const due = timing.due(round) <= round;
    if (!due && !last) return { order: () => order.pack({ keep: this.noteBest(Infinity) }) };

    this.state.model.observe?.((id, d) => (reports.get(id)?.free ? reports.get(id)!.free![d] > 0 : reports.get(id)?.pinned === 0));
    const finding = stoppingRule.assess(this.inOrder, apartFor === undefined ? connectivity.hops : Infinity, timing.turns);
    const { judge } = this.state.model;
    if (judge && apartFor === undefined && this.isComplete) return yield* this.consult(judge, finding);
    if (finding === 'diverged') return yield* this.onRunaway();
    if (apartFor !== undefined && !last && (stoppingRule.isSettled(this.inOrder) || apartFor >= MAX_ROUNDS_APART))
      return this.rest({ status: 'partitioned' }, NOTHING);
    return yield* finding === 'unfinished' || (!due && finding !== 'limits') ? this.goOn() : this.examine(finding);
  }

  /** Each question costs as much as many rounds do, so it is put only when it may well end the run. */
  private *consult(judge: Judge, finding: Finding): Inquiry<Decision> {
    const { stoppingRule, judged } = this;
    const [{ turns }, { allowed }, { value: residual }] = [this.timing, this.certifier, this.residual!];
    const ends = finding === 'stalled' || finding === 'diverged';
    const routine = turns >= judged.dueTurns;
    const anyway = ends || this.audit.last || (routine && turns > JUDGING.patience);
    const stuck = anyway || (routine && !(residual < JUDGING.progress * judged.residual));
    if (routine) [judged.dueTurns, judged.residual] = [JUDGING.growth * turns, residual];
    const foretold = (routine ? Math.min(JUDGING.hopeful, judged.errorPerResidual) : judged.errorPerResidual) * residual;
    const assessment = anyway || !(foretold > JUDGING.foretold * allowed) ? yield* judge.assess(allowed) : undefined;
    if (assessment && assessment.error <= allowed)
      return this.rest({ status: 'converged', ...assessment.findings, ...(yield* judge.describe()) }, yield* this.collect());
    const proof = (stuck ? yield* judge.proveInfeasible() : undefined) ?? assessment?.runaway;
    if (proof) return this.rest(proof, yield* this.collect());
    if (!assessment) return yield* this.goOn();
    judged.errorPerResidual = assessment.error / residual || 1;
    stoppingRule.onRefuted(assessment.error, turns);
    if (!ends || !this.repaired) return yield* this.goOn(ends);
    const reason = this.reasonOfStall({ ...assessment, mayBeUnbounded: false });
    return this.rest(
      finding === 'diverged' ? { status: finding } : { status: 'stalled', ...assessment.findings, reason },
      yield* this.collect(),
    );
  }

  /** A step that the coordinator chose may have grown too long, which starting over cures. */
  private *onRunaway(): Inquiry<Decision> {
    const { certifier, plan } = this;
    const point = yield* this.collect();
    const proof = point.rows.length > 0 && ((yield* certifier.proveInfeasible(point)) ?? (yield* certifier.proveUnbounded(point)));
    if (proof || !methods[plan.method].tuned || plan.stepGiven) return this.rest(proof || { status: 'diverged' }, point);
    return yield* this.repaired ? this.giveUp(point) : this.goOn(true);
  }

  private *examine(finding: Finding): Inquiry<Decision> {
    const { certifier } = this;
    const point = yield* this.collect();
    const stalled = finding === 'stalled';
    const proof =
      (yield* certifier.proveInfeasible(point, finding === 'climbing' || stalled ? certifier.climbOf(point) : undefined)) ??
      (finding === 'growing' || stalled ? yield* certifier.proveUnbounded(point) : undefined);
    if (proof) return this.rest(proof, point);
    if (finding !== 'climbing' && !this.audit.last && point.changeRows?.(finding === 'limits', this.timing.turns)) return { regroup: true };
    if (!(finding === 'near' || stalled) || point.incomplete) return yield* this.goOn();
    return this.runsOn && !this.audit.last ? this.rest({ status: 'completed' }, point) : yield* this.certify(point);
  }

  private *certify(point: Examined): Inquiry<Decision> {
    const { certifier, stoppingRule, timing } = this;
    // Where rows are added, each time takes a new epoch, so the earlier ones count towards the run's length too.
    const length = timing.turns + (point.changeRows ? this.group.firstRound : 0);
    const certificate = yield* certifier.certify(point, this.residual!.spread, length);
    const { error, imbalance, balance, climb, mayBeUnbounded } = certificate;
    if (error <= certifier.allowed) return yield* this.converge(point, certificate);
    const proof = (yield* certifier.proveInfeasible(point, climb)) ?? (mayBeUnbounded ? yield* certifier.proveUnbounded(point) : undefined);
    if (proof) return this.rest(proof, point);
    stoppingRule.onRefuted(error, timing.turns);
    const stalled = stoppingRule.hasStalled(timing.turns);
    const lost = balance > certifier.allowed && imbalance > LOST_RESOURCE * this.residual!.imbalance;
    const curable = error > ROUNDING_LEVEL && (lost || (stalled && methods[this.plan.method].tuned));
    if (curable && !this.repaired) return yield* this.goOn(true);
    return yield* stalled ? this.giveUp(point) : this.goOn();
  }

  private *converge(point: Examined, { prices, costBound, costEstimate, priceChosen }: Certificate): Inquiry<Decision> {
    const described = point.describe && (yield* point.describe(prices));
    return this.rest({ status: 'converged', prices, priceChosen, costBound, costEstimate, ...described }, point);
  }

  /** Ends with the best point that the epoch had, and with what can be proved of it. */
  private *giveUp(latest: Examined): Inquiry<Decision> {
    const { certifier } = this;
    const { value, spread } = this.residual!;
    const best = this.bestPoint.betterThan(value);
    const point = best ? yield* this.collect(best.usage, true) : latest;
    if (point.rows.length === 0) return this.rest({ status: 'diverged' }, point);
    const certificate = yield* certifier.certify(point, best?.spread ?? spread, this.timing.turns, true);
    if (certificate.error <= certifier.allowed && !point.incomplete) return yield* this.converge(point, certificate);
    const { costBound, costEstimate } = certificate;
    return this.rest({ status: 'stalled', costBound, costEstimate, reason: this.reasonOfStall(certificate) }, point);
  }

  private reasonOfStall({ error, worst, mayBeUnbounded }: Pick<Certificate, 'error' | 'worst' | 'mayBeUnbounded'>): string {
    const { method, trigger, stepGiven } = this.plan;
    if (method === 'module' && error >= OVERFLOW && !mayBeUnbounded) return OUT_OF_BOUNDS;
    const cure =
      error < ROUNDING_LEVEL
        ? `That is rounding; use a tolerance above ${this.state.settings.stop.tolerance}.`
        : stepGiven || trigger === 'module' || !methods[method].tuned
          ? 'Try the default method, step and trigger.'
          : 'Check that every cost is convex and that the problem has an optimum, or use a larger tolerance.';
    const off = error < OVERFLOW ? `with ${worst} off by up to ${error.toPrecision(2)} of its size` : `with no bound on ${worst}`;
    return `The swarm has stopped making progress, ${off}. ${cure}`;
  }

  /** Large flows lose precision, so to `repair` the swarm is to drop them and start over. */
  private *goOn(repair = false): Inquiry<Decision> {
    const { stoppingRule, timing } = this;
    const { round, connectivity, apartFor, last } = this.audit;
    if (last) return { rest: yield* this.conclude(apartFor === undefined ? 'max-rounds' : 'partitioned') };
    if (repair) {
      this.repaired = true;
      stoppingRule.beginAnew(timing.turns);
      this.log('info', 'starting over, with the flows dropped', { round });
    }
    const { value: residual, lean } = this.residual!;
    const reading = { round, residual, lean, target: stoppingRule.target, connectivity, audits: this.inOrder, anew: repair };
    const keep = this.noteBest(apartFor === undefined ? residual : Infinity);
    return { order: () => order.pack({ tuning: timing.next(reading), centre: timing.centre, keep, dropFlows: repair || undefined }) };
  }

  private noteBest(residual: number): true | undefined {
    return this.bestPoint.note({ residual, spread: this.residual?.spread ?? 0, usage: this.usage }) || undefined;
  }
}
