import { Certifier } from '../certificate/certifier.js';
import type { Certificate } from '../certificate/optimality.js';
import { largest, sum } from '../math/vector.js';
import { type AuditTiming, ForecastTiming } from '../methods/audit-timing.js';
import { BestPoint } from '../methods/best-point.js';
import { methods } from '../methods/index.js';
import { order, type Report, report } from '../methods/payloads.js';
import type { MethodPlan } from '../methods/plan.js';
import { TurnTiming } from '../methods/proximal/turn-timing.js';
import type { Residual } from '../methods/residual.js';
import { type Finding, ROUNDING_LEVEL, StoppingRule, TOLERANCE_FACTOR } from '../methods/stopping-rule.js';
import type { ModelPoint } from '../models/model.js';
import { Placements } from '../models/placement.js';
import { type Collected, Totals } from '../models/totals.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { CoordinatorEffects } from '../protocol/coordinator/host.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Member } from '../protocol/coordinator/roster.js';
import type { Audit, Decision, Steering } from '../protocol/coordinator/supervisor.js';
import type { Status, SyncName } from '../protocol/settings.js';
import { checkDimension } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { OVERFLOW, rough } from '../protocol/wire/level.js';
import { type Description, epochPlan } from './payloads.js';
import type { MethodView, RunState, Solved, Verdict } from './state.js';

/** Islands may not be able to meet their own demand, so they get this many rounds to come to rest. */
const MAX_ROUNDS_APART = 2000;
/** The true imbalance is this many times what the shares show only if rounding has eaten into the flows. */
const LOST_RESOURCE = 10;
const OUT_OF_BOUNDS = 'The method has left an allocation outside its limits, or where its cost is not finite. Keep X within `limits`.';
const NOTHING: Collected = { members: [], results: [], rows: [] };

export interface EpochSetup {
  /** By member of the group. */
  descriptions: readonly Description[];
  /** The model's part of each agent's plan. */
  plans?: Map<string, Payload>;
  traced: boolean;
  serve?: boolean;
}

type Examined = Collected & ModelPoint;

/** Decides after each audit of an epoch whether to go on, and how, or to ask for a verdict. */
export class EpochSteering implements Steering, MethodView {
  readonly sync: SyncName;
  readonly periods: number;
  private readonly stoppingRule: StoppingRule;
  private readonly timing: AuditTiming;
  private readonly certifier: Certifier;
  private readonly placements: Placements;
  private readonly totals: Totals;
  private readonly bestPoint = new BestPoint();
  private readonly reports = new Map<string, Report>();
  private audit!: Audit;
  private repaired = false;

  constructor(
    private readonly state: RunState,
    private readonly group: Group,
    readonly plan: MethodPlan,
    private readonly setup: EpochSetup,
    private readonly log: CoordinatorEffects['log'],
  ) {
    const { settings, model, roster } = state;
    const { constraints = [], balanced = true, stop } = settings;
    const { descriptions } = setup;
    const { tuned, couplesNeighbours: consensus = false } = methods[plan.method];
    this.sync = plan.sync;
    this.periods = largest(descriptions.map(({ periods }) => periods));
    this.stoppingRule = new StoppingRule(plan, stop, model.extend !== undefined);
    this.timing = tuned ? new TurnTiming(group, plan) : new ForecastTiming(plan.step, group.firstRound, group.members.length);
    this.certifier = new Certifier({ ...plan, consensus }, TOLERANCE_FACTOR * stop.tolerance);
    const users = constraints.map((): number[] => []);
    descriptions.forEach(({ uses = [] }, position) => uses.forEach((constraint) => users[constraint]?.push(group.members[position].index)));
    this.placements = new Placements(group, users, balanced, model.keeper && roster.find(model.keeper.id)?.index);
    const bound = sum(descriptions.map(({ scales }) => rough.fromLevel(scales.bound)));
    this.totals = new Totals(settings, group, this.placements, { ...plan, bound });
  }

  get step(): number {
    return this.timing.step;
  }

  get residual(): Residual | undefined {
    return this.stoppingRule.residual;
  }

  planFor(member: Member): Payload {
    const { method, trigger, step, priceOctaves, oneStep } = this.plan;
    const units = priceOctaves.some(Boolean) ? priceOctaves : undefined;
    const flags = { oneStep: oneStep || undefined, traced: this.setup.traced || undefined };
    return epochPlan.pack({
      method: { method, trigger, step, tuning: this.timing.firstTuning, priceOctaves: units, ...flags },
      placement: this.placements.planFor(member),
      model: this.setup.plans?.get(member.id) ?? [],
    });
  }

  nextAudit(limit: number): number {
    return this.timing.due(limit);
  }

  hear({ id }: Member, payload: Payload): void {
    const own = report.unpack(payload);
    checkDimension(this.plan.stepShifts.length, own.priceProportions, own.flowProportions, own.signalProportions);
    this.reports.set(id, own);
  }

  *decide(audit: Audit): Inquiry<Decision> {
    const { stoppingRule, timing, reports } = this;
    const { round, connectivity, apartFor, last } = (this.audit = audit);
    const due = timing.due(round) <= round;
    if (!due && !last) return { order: () => order.pack({ keep: this.noteBest(Infinity) }) };

    this.state.model.observe?.((id, d) => (reports.get(id)?.free ? reports.get(id)!.free![d] > 0 : reports.get(id)?.pinned === 0));
    const finding = stoppingRule.assess(this.inOrder, apartFor === undefined ? connectivity.hops : Infinity, timing.turns);
    if (finding === 'diverged') return yield* this.onRunaway();
    if (apartFor !== undefined && !last && (stoppingRule.isSettled(this.inOrder) || apartFor >= MAX_ROUNDS_APART))
      return this.rest({ status: 'partitioned' }, NOTHING);
    return yield* finding === 'unfinished' || (!due && finding !== 'limits') ? this.goOn() : this.examine(finding);
  }

  *conclude(status: Status): Inquiry<Solved> {
    return this.rest({ status }, yield* this.collect()).rest;
  }

  private get inOrder(): Report[] {
    return this.group.members.map(({ id }) => this.reports.get(id)!);
  }

  /** No less than any sum of the constraints' terms. */
  private get usage(): number {
    return this.state.settings.constraints?.length ? sum(this.inOrder.map(({ usage }) => rough.fromLevel(usage))) : 0;
  }

  private rest(verdict: Verdict, point: Collected): { rest: Solved } {
    return { rest: this.state.solve(verdict, point, this.setup.serve) };
  }

  private *collect(usage = this.usage, best?: true): Inquiry<Examined> {
    const { model } = this.state;
    const point = yield* this.totals.collect(usage, best);
    const ids = point.members.map(({ id }) => id);
    return model.extend && point.rows.length > 0 ? { ...point, ...(yield* model.extend(point, ids, this.certifier.allowed)) } : point;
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
    return yield* (finding === 'near' || stalled) && !point.incomplete ? this.certify(point) : this.goOn();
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

  private reasonOfStall({ error, worst, mayBeUnbounded }: Certificate): string {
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
    return { order: () => order.pack({ tuning: timing.next(reading), keep, dropFlows: repair || undefined }) };
  }

  private noteBest(residual: number): true | undefined {
    return this.bestPoint.note({ residual, spread: this.residual?.spread ?? 0, usage: this.usage }) || undefined;
  }
}
