import { Certifier } from '../certificate/certifier.js';
import { NEGLIGIBLE } from '../certificate/rows.js';
import { largest, sum } from '../math/vector.js';
import { methods } from '../methods/index.js';
import { CHANGED_BYTES, type MethodStart, type Report, report } from '../methods/payloads.js';
import type { MethodPlan } from '../methods/plan.js';
import { type Residual, residualOf } from '../methods/residual.js';
import { TOLERANCE_FACTOR } from '../methods/stopping-rule.js';
import type { ModelPoint } from '../models/model.js';
import { Placements } from '../models/placement.js';
import { type Collected, collectLoosely, Totals } from '../models/totals.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { CoordinatorEffects } from '../protocol/coordinator/host.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Member } from '../protocol/coordinator/roster.js';
import type { Audit, Decision, Steering } from '../protocol/coordinator/supervisor.js';
import type { Status, SyncName } from '../protocol/settings.js';
import { checkDimension, insist } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { type Level, rough } from '../protocol/wire/level.js';
import { type Description, epochPlan } from './payloads.js';
import type { MethodView, RunState, Solved, Verdict } from './state.js';

export interface EpochSetup {
  /** By member of the group. */
  descriptions: readonly Description[];
  /** The model's part of each agent's plan. */
  plans?: Map<string, Payload>;
  traced: boolean;
  serve?: boolean;
}

export type Examined = Collected & ModelPoint;

/** What every way of steering an epoch does: it hands out the plan, hears the audits, and asks the agents for their results. */
export abstract class EpochSteering implements Steering, MethodView {
  readonly sync: SyncName;
  readonly periods: number;
  abstract readonly step: number;
  abstract readonly residual: Residual | undefined;
  protected readonly certifier: Certifier;
  protected readonly reports = new Map<string, Report>();
  /** The round to which `rounds` asks the run to go. A serving swarm goes on past it as any other. */
  protected finalRound: number;
  protected totals: Totals;
  private readonly placements: Placements;

  constructor(
    protected readonly state: RunState,
    protected readonly group: Group,
    readonly plan: MethodPlan,
    protected readonly setup: EpochSetup,
    protected readonly log: CoordinatorEffects['log'],
  ) {
    const { settings, model, roster } = state;
    const { constraints = [], balanced = true, stop } = settings;
    const { descriptions } = setup;
    this.sync = plan.sync;
    this.periods = largest(descriptions.map(({ periods }) => periods));
    const finalRound = state.firstRound + (stop.rounds ?? Infinity);
    this.finalRound = setup.serve && group.firstRound > finalRound ? Infinity : finalRound;
    this.certifier = new Certifier(
      { ...plan, consensus: methods[plan.method].couplesNeighbours ?? false },
      TOLERANCE_FACTOR * stop.tolerance,
    );
    const users = constraints.map((): number[] => []);
    descriptions.forEach(({ uses = [] }, position) => uses.forEach((constraint) => users[constraint]?.push(group.members[position].index)));
    this.placements = new Placements(group, users, balanced, model.keeper && roster.find(model.keeper.id)?.index);
    this.totals = this.totalsWithin(descriptions.map(({ scales }) => scales.bound));
  }

  planFor(member: Member): Payload {
    const { method, trigger, step, priceOctaves, oneStep } = this.plan;
    const units = priceOctaves.some(Boolean) ? priceOctaves : undefined;
    const flags = { oneStep: oneStep || undefined, traced: this.setup.traced || undefined };
    return epochPlan.pack({
      method: { method, trigger, step, priceOctaves: units, ...flags, ...this.opening },
      placement: this.placements.planFor(member),
      model: this.setup.plans?.get(member.id) ?? [],
    });
  }

  /** With a link that the model needs down for good, the swarm counts as split there, whatever else joins it. */
  islands(round: number): Member[][] {
    const { group } = this;
    const islands = group.islands(round);
    const lost = this.state.model.judge?.neededLinks.find((link) => !group.prospectsAt(round).usable.includes(link));
    if (lost === undefined || islands.length > 1) return islands;
    return [true, false].map((side) => islands[0].filter(({ index }) => (index === group.links[lost].a) === side));
  }

  nextAudit(limit: number): number {
    return this.state.enquirers.size > 0 ? 0 : Math.min(this.due(limit), this.finalRound);
  }

  hear({ id }: Member, payload: Payload): void {
    const own = report.unpack(payload);
    checkDimension(this.plan.stepShifts.length, own.priceProportions, own.flowProportions, own.signalProportions);
    insist(this.state.settings.track === undefined || own.tracked?.changed.length === 2 * CHANGED_BYTES, 'a report lacks its tracking');
    this.reports.set(id, own);
  }

  *decide(audit: Audit): Inquiry<Decision> {
    const { enquirers } = this.state;
    if (enquirers.size > 0) {
      const { solution } = yield* this.measure(audit, 'completed');
      for (const tell of enquirers) tell(solution);
      enquirers.clear();
    }
    return yield* this.steer(audit);
  }

  *conclude(status: Status): Inquiry<Solved> {
    return this.rest({ status }, yield* this.collect()).rest;
  }

  /** What this kind of steering adds to the start of the method. */
  protected abstract get opening(): Pick<MethodStart, 'tuning' | 'tracking'>;

  /** See `nextAudit`. */
  protected abstract due(limit: number): number;

  protected abstract steer(audit: Audit): Inquiry<Decision>;

  protected get inOrder(): Report[] {
    return this.group.members.map(({ id }) => this.reports.get(id)!);
  }

  protected get isComplete(): boolean {
    return this.group.members.length === this.group.presentCount;
  }

  /** No less than any sum of the constraints' terms. */
  protected get usage(): number {
    return this.state.settings.constraints?.length ? sum(this.inOrder.map(({ usage }) => rough.fromLevel(usage))) : 0;
  }

  /** `bounds` are those of the agents' demands. */
  protected totalsWithin(bounds: readonly Level[]): Totals {
    return new Totals(this.state.settings, this.group, this.placements, { ...this.plan, bound: sum(bounds.map(rough.fromLevel)) });
  }

  protected rest(verdict: Verdict, point: Collected): { rest: Solved } {
    return { rest: this.state.solve(verdict, point, this.setup.serve) };
  }

  protected *collect(usage = this.usage, best?: true): Inquiry<Examined> {
    const { model } = this.state;
    if (model.judge) return yield* collectLoosely(this.state.settings, this.group.members[0]);
    const point = yield* this.totals.collect(usage, best);
    const ids = point.members.map(({ id }) => id);
    return model.extend && point.rows.length > 0 ? { ...point, ...(yield* model.extend(point, ids, this.certifier.allowed)) } : point;
  }

  /** The swarm as it stands, with what can be proved of its distance from the optimum. It claims no more than that. */
  protected *measure({ connectivity }: Audit, status: Status): Inquiry<Solved> {
    const point = yield* this.collect();
    const { shortfall, rows, incomplete } = point;
    const { judge } = this.state.model;
    if (judge && this.isComplete)
      return this.rest({ status, ...(yield* judge.assess(this.certifier.allowed)).findings, ...(yield* judge.describe()) }, point).rest;
    if (shortfall?.some(Boolean)) return this.rest({ status, shortfall }, point).rest;
    if (rows.length === 0 || incomplete) return this.rest({ status }, point).rest;
    const { spread } = residualOf(
      this.inOrder,
      Math.min(connectivity.hops, this.group.members.length),
      this.plan,
      this.state.settings.stop.tolerance,
    );
    // Far from the optimum the spread is no reason to take a price for 0.
    const { costBound, costEstimate } = yield* this.certifier.certify(point, Math.min(spread, NEGLIGIBLE * this.plan.priceScale), 0, true);
    return this.rest({ status, costBound, costEstimate }, point).rest;
  }
}
