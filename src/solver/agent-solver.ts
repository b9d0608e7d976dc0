import { methods, type RecursionName } from '../methods/index.js';
import { Iterate } from '../methods/iterate.js';
import type { ModulesQuestion, Scales } from '../methods/payloads.js';
import { costOf, residualsOf } from '../methods/report.js';
import { describeModules, rulesOf } from '../methods/rules.js';
import { scalesOf } from '../methods/scales.js';
import type { ProblemSource } from '../methods/tracking/moving-problem.js';
import { typicalCompliance } from '../methods/tracking/step.js';
import { MODELS } from '../models/index.js';
import { type Requirements, sharedRowsOf } from '../models/layout.js';
import { introduction } from '../models/model.js';
import { placeIn } from '../models/placement.js';
import { COLLECT } from '../models/totals.js';
import { InputError } from '../output/errors.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { ownPriceOf, type Problem } from '../problem/form.js';
import type { AgentEffects } from '../protocol/agent/host.js';
import type { AgentSolver, Iteration, Position } from '../protocol/agent/solver.js';
import { type Masks, TERM_BYTES } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import type { AnswerOf, QuestionOf } from '../protocol/topic.js';
import { insist } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { finite } from '../protocol/wire/level.js';
import { CERTIFICATE_HANDLERS, type EpochContext, resultOf } from './answers.js';
import { afterChange, afterWelcome, inForce, inPeriod, type OwnerState } from './changes.js';
import { type AgentHistory, CHARTED_COORDINATES, CHARTED_UNIT, chartedOf } from './history.js';
import { firstMemory, type Holding, type Memory, memoryOf, problemOf } from './memory.js';
import { hasSameTerms, OwnTimetable } from './own-timetable.js';
import { description, epochPlan, haltQuestion, history, type Masked, outcome, snapshot, terms } from './payloads.js';
import type { AgentSpec } from './settings.js';

/** What an agent asks of the world beyond the protocol's needs. */
export interface AgentHost extends AgentEffects {
  /** Absent where nobody can come to watch, as in the simulator. */
  readonly history?: AgentHistory;
  onOptimum?(allocation: number[], price: number[]): void;
}

/** The solver's part of an agent's checkpoint. */
export interface SavedSolver extends OwnerState {
  /** Why the swarm takes no demand from this agent, which it must know for a change that comes before the welcome. */
  noDemand?: string;
  memory: Memory;
}

/** The method and its step must also suit the limits and costs that events bring. */
function allowFor(scales: Scales, later: Scales): void {
  if (scales.shape === 'smooth') scales.shape = later.shape;
  scales.lipschitz = scales.shape === 'smooth' ? Math.max(scales.lipschitz!, later.lipschitz!) : undefined;
  scales.oneStep ??= later.oneStep;
}

/** Holds one agent's problem, turns it into the one form, and runs a method on it. */
export class OwnSolver implements AgentSolver {
  state: OwnerState;
  /** Set during the rounds. */
  context: EpochContext | undefined;
  private problem: Problem;
  /** Current only while there is no `context`. */
  private memory: Memory;
  private model = MODELS[0];
  private requirements: Requirements | undefined;
  private noDemand: string | undefined;
  private askedOfModules: ModulesQuestion | undefined;
  private timetable: OwnTimetable;
  private tracked = false;
  private seed = 0;
  /** The round in which the last epoch stopped. Current only while there is no `context`. */
  private lastRound = -1;
  /** The rounds have yet to take in the owner's latest change. */
  private changeWaits = false;

  constructor(
    readonly slice: Holding,
    private readonly host: AgentHost,
    restored?: SavedSolver,
  ) {
    this.state = restored ?? { holding: slice, period: 0 };
    this.noDemand = restored?.noDemand;
    this.timetable = new OwnTimetable(slice);
    this.problem = problemOf(this.state.holding);
    this.memory = restored?.memory ?? firstMemory(slice, this.problem);
  }

  /** The slice as it stands, with any change and the demand of the present period or round. */
  get held(): Holding {
    if (this.tracked && this.context) this.catchUp(this.context.iterate.round);
    return this.state.holding;
  }

  save(): SavedSolver {
    const holding = this.held;
    return { ...this.state, holding, noDemand: this.noDemand, memory: this.remember() };
  }

  /** Rounds under way keep the old problem, since promises were made on it. Returns whether they can take it in at their next audit. */
  change(holding: Holding, unseen?: Holding): boolean {
    if (this.noDemand && !holding.spec.grid && holding.spec.demand.some(Boolean))
      throw new InputError(`agent ${JSON.stringify(holding.spec.id)}: it cannot be given a demand, since ${this.noDemand}`);
    const { state, context } = this;
    if (holding.spec.area && !hasSameTerms(state.holding.spec, holding.spec))
      throw new InputError(`agent ${JSON.stringify(holding.spec.id)}: it holds an area, so only its demand can change`);
    const marks = this.timetable.marksOf(state.holding, holding, context?.iterate.round ?? this.lastRound);
    this.commit({ ...afterChange(state, holding, unseen), ...marks });
    this.changeWaits = true;
    // Other methods have a step that rests on the costs, and may not be able to respect limits.
    const suits = (method: RecursionName): boolean => methods[method].tuned || hasSameTerms(state.holding.spec, holding.spec);
    return this.tracked && context !== undefined && suits(context.iterate.start.method);
  }

  introduce(): Pick<Message<'hello'>, 'dimension' | 'introduction'> {
    const { uses = {}, grid, area, demand, profile, cost } = this.spec;
    const own = {
      uses: Object.keys(uses),
      grid: !!grid,
      idle: !profile && !demand.some(Boolean),
      coupled: isCoupled(cost) || undefined,
      area: area && true,
    };
    const plain = own.uses.length === 0 && !own.grid && !own.idle && !own.coupled && !area;
    return { dimension: demand.length, introduction: plain ? undefined : introduction.pack(own) };
  }

  welcome(payload: Payload, { sameRun, known, fresh }: Parameters<AgentSolver['welcome']>[1]): void {
    const { model, requirements, timed, seed = 0 } = terms.unpack(payload);
    this.seed = seed;
    insist(model < MODELS.length, 'a welcome names an unknown model');
    [this.model, this.requirements] = [MODELS[model], requirements];
    this.noDemand =
      this.model.noDemand ?? (requirements?.balanced === false ? 'this problem has no demand, and nothing balances' : undefined);
    const state = afterWelcome(this.state, this.slice, sameRun, fresh);
    if (!known) [this.context, this.timetable, this.tracked] = [undefined, new OwnTimetable(this.slice, timed), timed?.tracked ?? false];
    if (!sameRun) this.lastRound = -1;
    if (!sameRun) this.memory = firstMemory(state.holding, problemOf(state.holding));
    // A new run's number is synced too, or after a loss of power the agent would take this run for another fresh one.
    this.commit(sameRun ? state : { ...state });
    if (!known) this.host.history?.clear();
  }

  halt(period: number, question: Payload, rewind: boolean): void {
    this.memory = this.remember();
    this.lastRound = this.context?.iterate.round ?? this.lastRound;
    this.context = undefined;
    ({ modules: this.askedOfModules, origin: this.timetable.origin } = haltQuestion.unpack(question));
    this.hold(rewind && !this.timetable.isEmpty ? { holding: this.slice, period } : inPeriod(this.state, period));
    // An epoch that ends for an event stops one round short of it.
    if (this.lastRound >= 0) this.catchUp(this.lastRound + (this.tracked ? 0 : 1));
    if (rewind) this.memory = firstMemory(this.state.holding, this.problem);
  }

  describe(): Payload {
    const { spec, requirements } = this;
    const scales = this.model.scalesOf?.(spec) ?? scalesOf(spec, this.problem, requirements && sharedRowsOf(spec, requirements));
    for (const later of this.timetable.laterHoldings) allowFor(scales, scalesOf(later.spec, problemOf(later)));
    scales.modules = describeModules(this.askedOfModules, this.slice.modules ?? {}, scales);
    return description.pack({
      scales,
      periods: this.timetable.isEmpty ? (spec.profile?.length ?? 0) : 0,
      changes: this.timetable.changesAfter(Math.max(this.lastRound, this.timetable.origin)),
      amended: this.state.amended || undefined,
      uses: requirements?.constraints.flatMap(({ name }, position) => (Object.hasOwn(spec.uses ?? {}, name) ? [position] : [])),
      compliance: this.tracked ? typicalCompliance(this.problem) : undefined,
      outline: this.model.outlineOf?.(spec) ?? [],
    });
  }

  begin(start: Message<'start'>, flows: ArrayLike<number>[], masks: Masks, place: Position): Iteration {
    const { method, placement = { sharers: 1 }, model } = epochPlan.unpack(start.plan);
    const source = this.sourceFrom(start.round);
    this.catchUp(start.round);
    this.commit(inForce(this.state));
    const { spec, problem, requirements } = this;
    const places = new Map(requirements?.constraints.map(({ name }, position) => [name, placeIn(placement, position)]));
    const form = this.model.formOf(
      spec,
      sharedRowsOf(spec, requirements, (name) => places.get(name)!),
      model,
    );
    const origin = { problem, form, ...this.memory, flows, source, masks, identity: { id: spec.id, seed: this.seed, ...place } };
    const iterate = new Iterate(origin, spec.trigger, start, method, rulesOf(method, this.slice.modules ?? {}, start.sampling?.every));
    if (method.tracking) iterate.takeChange = (round) => (this.changeWaits ? this.sourceFrom(round) : undefined);
    iterate.history = this.host.history;
    this.context = { spec, iterate, masks };
    return iterate;
  }

  answer(topic: number, question: Payload): Payload {
    const { context } = this;
    if (topic === COLLECT.code) return COLLECT.answer.pack(this.collect(COLLECT.question.unpack(question)));
    insist(context !== undefined, 'a question came outside the rounds');
    const isAsked = ([code]: [number, unknown]): boolean => code === topic;
    const answer =
      CERTIFICATE_HANDLERS.find(isAsked)?.[1](question, context) ?? this.model.handlers?.find(isAsked)?.[1](question, context.spec);
    insist(answer !== undefined, 'a question is of an unknown kind');
    return answer;
  }

  snapshot(ticket: number): Payload {
    const iterate = this.context?.iterate;
    return snapshot.pack({
      allocation: Float64Array.from((iterate?.agent.allocation ?? this.memory.allocation).slice(0, CHARTED_COORDINATES), finite),
      cost: iterate ? finite(costOf(iterate)) : this.memory.cost,
      eta: finite(iterate?.eta ?? 0),
      residuals: iterate && iterate.round > iterate.firstRound && !iterate.recursion.sums ? residualsOf(iterate, 1, false) : undefined,
      masked: this.mask(iterate && [chartedOf(iterate)], 'probe', ticket),
    });
  }

  recall(rounds: Message<'recall'>): Payload {
    const entries = this.host.history?.select(rounds) ?? [];
    return history.pack({
      entries,
      masked: this.mask(
        entries.map(({ charted = [] }) => charted),
        'recall',
        rounds.ticket,
      ),
    });
  }

  rest(payload: Payload): void {
    const { optimal, price: chosen } = outcome.unpack(payload);
    // An optimum that was reached before the latest change is not the agent's.
    if (!optimal || !this.host.onOptimum || !this.context || this.changeWaits) return;
    const { allocation, price } = this.remember();
    const rows = this.context.iterate.origin.form?.rows;
    this.host.onOptimum(allocation, [
      ...(chosen ?? (rows ? ownPriceOf(rows, Float64Array.from(price!), allocation.length).price : price!)),
    ]);
  }

  end(): void {
    if (this.state.amended) this.commit({ ...this.state, ended: true });
  }

  private get spec(): AgentSpec {
    return this.state.holding.spec;
  }

  /** The owner's changes so far come into force in this round. */
  private sourceFrom(first: number): ProblemSource {
    const { timetable } = this;
    const state = (this.state = timetable.inForce(this.state, first));
    this.changeWaits = false;
    return (round) => ({ problem: problemOf(timetable.holdingAt(state, round)), until: timetable.nextAfter(round) });
  }

  private catchUp(round: number): void {
    const holding = this.timetable.holdingAt(this.state, round);
    if (holding !== this.state.holding) this.hold({ ...this.state, holding });
  }

  private mask(values: number[][] | undefined, series: string, ticket: number): Masked {
    const { context, tracked } = this;
    const terms = tracked && values?.length ? context?.masks.hideOnce(values.flat(), CHARTED_UNIT, TERM_BYTES, series, ticket) : undefined;
    return terms && { epoch: context!.iterate.firstRound, terms };
  }

  private remember(): Memory {
    return this.context ? memoryOf(this.context.iterate) : this.memory;
  }

  /** Where only one agent has a demand, that is no secret. Where nothing balances, nothing is in excess. */
  private collect(asked: QuestionOf<typeof COLLECT>): AnswerOf<typeof COLLECT> {
    if (asked.best) this.context?.iterate.returnToBest();
    const memory = this.remember();
    const share = this.requirements?.balanced === false ? memory.allocation : this.model.noDemand ? this.problem.demand : memory.anchor;
    return resultOf(asked, memory, share, this.context);
  }

  private hold(state: OwnerState): void {
    if (state.holding !== this.state.holding) this.problem = problemOf(state.holding);
    this.state = state;
  }

  /** Whatever touches an owner's changes is synced first, and does not happen if it cannot be. */
  private commit(state: OwnerState): void {
    const { state: before, problem } = this;
    this.hold(state);
    try {
      if (state !== before && (state.amended || before.amended)) this.host.store(true, true);
    } catch (error) {
      [this.state, this.problem] = [before, problem];
      throw error;
    }
  }
}
