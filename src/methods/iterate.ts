import { exp2 } from '../math/portable.js';
import { carve, distance, largest, norm, sum } from '../math/vector.js';
import { RunError } from '../output/errors.js';
import { type Form, type Problem, withinLimits } from '../problem/form.js';
import { Exchange } from '../protocol/agent/exchange.js';
import type { Iteration } from '../protocol/agent/solver.js';
import type { Masks } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import { checkDimension } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { coarse, fine, finite } from '../protocol/wire/level.js';
import { contextOf, type Identity } from './context.js';
import { type Agent, type Recursion, type Tuning, updateShare } from './method.js';
import { CHANGED_BYTES, type MethodStart, order, type Order, report, type Report, type Sample, samples } from './payloads.js';
import { PUSH_SUM } from './push-sum/settings.js';
import { reportOf } from './report.js';
import type { Rules } from './rules.js';
import { boundOf } from './scales.js';
import { SignalRows } from './signal-rows.js';
import type { ProblemSource } from './tracking/moving-problem.js';
import { TRACKING } from './tracking/settings.js';
import { type Sizes, Tracker } from './tracking/tracker.js';
import { precisionFor, type Trigger, TRIGGER_STATE_SIZE, type TriggerParameters } from './triggers/trigger.js';

/** An error this small beside the signal is rounding, and is not worth a broadcast. */
const ROUNDING = 1e-14;
const SAMPLE_NUMBERS_PER_FRAME = 16_384;

export interface TriggerMemory {
  name: string;
  state: number[];
}

/** What an epoch starts from. Prices and flows are by the ids of the rows. */
export interface Origin {
  problem: Problem;
  form?: Form;
  allocation: ArrayLike<number>;
  /** Absent before the first round of all. */
  price?: ArrayLike<number>;
  trigger?: TriggerMemory;
  /** By link of the start. */
  flows: ArrayLike<number>[];
  /** For tracking: the problem in each round, and the masks that hide whether it has changed. */
  source: ProblemSource;
  masks: Masks;
  identity: Identity;
}

interface Snapshot {
  allocation: Float64Array;
  price: Float64Array;
}

/** A method's recursion and a trigger, as the protocol runs them for one epoch. */
export class Iterate implements Iteration {
  round: number;
  readonly firstRound: number;
  /** The trigger's part comes first. */
  readonly state: Float64Array;
  readonly flows: Float64Array;
  readonly exchange: Exchange;
  readonly agent: Agent;
  readonly recursion: Recursion;
  readonly rows: SignalRows;
  /** As it stands. Only under tracking does it ever differ from the origin's. */
  readonly problem: Problem;
  readonly impurity?: () => Error;
  readonly takeSamples?: () => Payload[];
  /** Is shown each round that is really run, before X moves on. */
  history: { record(iterate: Iterate): void } | undefined;

  /** Under tracking, is asked at the end of each checked round for a change that the owner has made. */
  takeChange: ((round: number) => ProblemSource | undefined) | undefined;
  private readonly tracker: Tracker | undefined;
  private readonly keepsFlows: boolean;
  private readonly trigger: Trigger;
  private readonly triggerState: Float64Array;
  /** Rounds not yet reported, if a trace was asked for. */
  private readonly samples: Sample[] | undefined;
  /** The share of the usual errors that broadcasts may leave. */
  private leeway = 1;
  /** A round in which prices that are already good are told afresh. */
  private resumesAt: number | undefined;
  /** The point at the last audit, the one that the coordinator called the best, and that one once the agent has returned to it. */
  private audited: Snapshot | undefined;
  private best: Snapshot | undefined;
  private returned: Snapshot | undefined;

  constructor(
    readonly origin: Origin,
    parameters: TriggerParameters,
    { round, links, codec }: Message<'start'>,
    readonly start: MethodStart,
    private readonly rules: Rules,
  ) {
    const { form } = origin;
    const { method, trigger, triggerName, owners } = rules;
    const count = links.length;
    const rows = (this.rows = new SignalRows(origin.problem, form, count, () => this.problem));
    const { coupling } = rows;
    const dimension = origin.problem.demand.length;
    const m = coupling?.demand.length ?? dimension;
    // With running sums, each link carries its own part of the signal. The warm price is handed over in it too.
    const part = method.sums?.(m);
    const width = part ? part * Math.max(1, count) : m * method.signalVectors;
    const entries = part ? links.map((_, link) => Array.from({ length: part }, (_, d) => link * part + d)) : rows.carried;
    const receives = owners.length > 0 || links.some(({ distortions }) => distortions);
    const ownState = method.stateSize(m, count) + ((coupling ?? origin.problem.cost).stateSize ?? 0);
    const lengths = [trigger.stateSize ?? TRIGGER_STATE_SIZE, width, dimension, coupling ? m : 0, m, count * m, ownState];
    const sizes: Sizes = [dimension, m, width, count];
    lengths.push(start.tracking ? Tracker.stateSize(sizes) : 0, receives ? Exchange.stateSize(width, links) : 0, owners.length > 0 ? 1 : 0);
    this.state = new Float64Array(sum(lengths));
    const [triggerState, signal, allocation, coupled, share, flows, state, tracked, received, draws] = carve(lengths, this.state);
    const carried = rows.carried && new Uint8Array(count * m);
    rows.carried?.forEach((entries, link) => entries.forEach((d) => (carried![link * m + d] = 1)));
    const tracker = (this.tracker =
      start.tracking && new Tracker(tracked, sizes, flows, start.tracking, !trigger.periodic, origin.source, round, carried));
    const problem = (this.problem = tracker?.problem ?? origin.problem);
    const { demand } = coupling ?? problem;
    const receiving = receives ? { state: received, index: origin.identity.index } : undefined;
    const { said, heard, weights } = (this.exchange = new Exchange(width, m, links, codec, {
      carried: entries,
      copies: tracker?.copies,
      receiving,
    }));
    const fullWeights = links.map((link) => largest(link.weights));
    const { cost, limits } = problem;
    const resource = coupling ? coupled : allocation;
    const { activeWeights = weights } = tracker ?? {};
    const shown = method.tuned ? { weights, activeWeights: tracker?.activeWeights } : { weights: activeWeights };
    const own = { count, ...shown, fullWeights, heard, flows, carried };
    this.agent = { cost, limits, coupling, demand, allocation, resource, share, signal, said, links: own, state };
    this.flows = flows;
    this.round = this.firstRound = round;
    if (owners.length > 0) this.impurity = () => impurityOf(owners, this.round);
    if (start.traced) [this.samples, this.takeSamples] = [[], () => this.packSamples()];

    // Built-in rules need no context, and a large simulation is the smaller without.
    const context = owners.length > 0 ? contextOf(origin.identity, this, this.exchange, draws) : undefined!;
    this.trigger = trigger.create(triggerState, parameters, method.errorShare, context);
    this.triggerState = triggerState;
    if (origin.trigger?.name === triggerName && origin.trigger.state.length === triggerState.length) triggerState.set(origin.trigger.state);

    // Flows that need not cancel link by link could not be settled, so they begin at 0 in every epoch.
    const directed = links.some(({ ways }) => ways);
    this.keepsFlows = !part && !directed;
    if (this.keepsFlows) origin.flows.forEach((flow, link) => flows.set(rows.amountsIn(flow), link * m));
    // Both ends drop the flow of a row that no longer lives on their link, so no resource is lost.
    carried?.forEach((lives, at) => (flows[at] = lives ? flows[at] : 0));
    updateShare(this.agent);
    const warm = origin.price !== undefined;
    allocation.set(withinLimits(problem, (!warm && form?.start) || origin.allocation));
    if (warm) signal.set(rows.pricesIn(origin.price!));
    coupling?.place(allocation, share, resource);
    this.resumesAt = warm ? round : undefined;
    checkDimension(rows.blockCount, start.priceOctaves);
    const first = { step: start.step, warm, directed, tuning: this.byRow(start.tuning), priceOctaves: rows.spread(start.priceOctaves) };
    this.recursion = method.begin(this.agent, first, {}, context);
    this.exchange.error = norm(signal);
    tracker?.setAids({ damps: start.tracking!.damps });
  }

  get price(): Float64Array {
    return this.returned?.price ?? this.recursion.price?.() ?? this.agent.signal.subarray(0, this.agent.share.length);
  }

  get eta(): number {
    return this.trigger.eta?.() ?? this.trigger.threshold(this.round);
  }

  get triggerMemory(): TriggerMemory | undefined {
    const { trigger, triggerName: name } = this.rules;
    return trigger.rearms ? undefined : { name, state: [...this.triggerState] };
  }

  open(fires: boolean): void {
    const { agent, round } = this;
    if (fires) this.broadcast();
    this.samples?.push({
      round,
      fired: fires,
      eta: this.eta,
      allocation: agent.allocation.slice(),
      cost: agent.coupling?.stepCost && finite(agent.coupling.stepCost()),
      price: this.price.map(finite),
      said: this.price.map((price, d) => finite(this.recursion.sums ? price : agent.said[d] * (this.recursion.priceUnit?.[d] ?? 1))),
    });
  }

  private broadcast(): void {
    const { agent, exchange, trigger, tracker, round } = this;
    this.recursion.sums?.push(exchange.outWeights);
    // A swarm that resumes may be near its optimum, and rounding its first prices would move it away.
    const { error } = exchange;
    const usual = trigger.precision?.(error) ?? precisionFor(error, trigger.threshold(round));
    const precision =
      tracker && !this.rules.trigger.periodic ? Math.max(usual, TRACKING.precision * tracker.bandAt(exchange.saidNorm)) : usual;
    exchange.say(agent.signal, round === this.resumesAt ? 0 : this.leeway * precision);
  }

  advance(ahead: boolean): boolean {
    if (!ahead) this.history?.record(this);
    const { tracker, exchange, agent } = this;
    exchange.deliver(this.round);
    const changed = tracker?.prepare(exchange, agent.signal, this.round);
    if (changed) agent.allocation.set(withinLimits(this.problem, agent.allocation));
    const moved = this.recursion.advance() !== false;
    if (changed && !moved) this.recursion.refresh?.();
    this.round++;
    if (moved) this.trigger.observe?.(exchange.observation());
    tracker?.predict(exchange);
    const fires = moved || changed ? this.consultTrigger() : this.trigger.threshold(this.round) < 0;
    if (!ahead) this.recursion.record?.();
    return fires;
  }

  report(lookBack: number): Payload {
    const { tracker, problem, agent } = this;
    this.exchange.deliver(this.round);
    const own = reportOf(this, lookBack);
    own.tracked = tracker && {
      calm: tracker.isCalm(this.exchange, agent.signal, this.round - lookBack),
      changed: this.origin.masks.hide(tracker.takeChanges(), 1, CHANGED_BYTES),
      bound: boundOf(problem),
    };
    return report.pack(this.recursion.sums ? Object.assign(own, this.reportOfSums(this.recursion.sums)) : own);
  }

  steer(payload: Payload, close: () => boolean): boolean {
    const { tuning, dropFlows, keep, aids, centre } = order.unpack(payload);
    const byRow = this.byRow(tuning);
    if (keep) this.best = this.audited;
    this.audited = { allocation: this.agent.allocation.slice(), price: this.price.slice() };
    const source = this.takeChange?.(this.round + 1);
    if (source) this.tracker!.problem.follow(source);
    const fires = close();
    const { sums } = this.recursion;
    if (dropFlows) this.flows.fill(0);
    if (dropFlows && sums) {
      sums.restart();
      this.exchange.forget();
    }
    if (centre) sums?.recentre(centre);
    if (byRow) this.recursion.tune?.(byRow);
    if (aids) this.tracker?.setAids(aids);
    if (!byRow) return fires;
    if (byRow.caution !== undefined) this.leeway = exp2(-byRow.caution);
    const firesNow = this.consultTrigger();
    if (!byRow.unitShifts) return firesNow;
    this.exchange.forget();
    this.resumesAt = this.round;
    return true;
  }

  savedFlows(): number[][] {
    const m = this.agent.share.length;
    return Array.from({ length: this.agent.links.count }, (_, link) =>
      this.keepsFlows ? this.rows.amountsOut(this.flows.subarray(link * m, (link + 1) * m)) : [],
    );
  }

  /** Ends the iteration, since the rest of its state no longer fits. */
  returnToBest(): void {
    this.returned = this.best;
    if (this.best) this.agent.allocation.set(this.best.allocation);
  }

  /** Running sums say nothing of how far prices agree, so their distance from the centre takes the place of the gaps. */
  private reportOfSums(running: NonNullable<Recursion['sums']>): Partial<Report> {
    const audit = running.audit(this.start.tuning?.priceScale ?? 1);
    const sums = this.origin.masks.hide(audit.terms, PUSH_SUM.unit);
    return { gap: fine.toLevel(audit.distance), error: undefined, price: coarse.toLevel(norm(this.price)), sums };
  }

  private byRow(tuning: Order['tuning']): Tuning | undefined {
    const { rows, start } = this;
    checkDimension(start.oneStep ? 1 : rows.blockCount, tuning?.stepShifts);
    checkDimension(rows.blockCount, tuning?.unitShifts);
    if (rows.blockCount === 1 && !tuning?.unitShifts) return tuning;
    return tuning && { ...tuning, stepShifts: rows.spread(tuning.stepShifts), unitShifts: rows.spread(tuning.unitShifts) };
  }

  private packSamples(): Payload[] {
    const perFrame = Math.ceil(SAMPLE_NUMBERS_PER_FRAME / (this.agent.allocation.length + 2 * this.agent.share.length + 3));
    const frames: Payload[] = [];
    while (this.samples!.length > 0) frames.push(samples.pack({ rounds: this.samples!.splice(0, perFrame) }));
    return frames;
  }

  /** Written so that NaN fires, and so surfaces in an open round. */
  private consultTrigger(): boolean {
    const { exchange, agent } = this;
    const own = this.trigger.threshold(this.round) * (this.rules.triggerName === 'adaptive' ? this.leeway : 1);
    const threshold = this.tracker && own >= 0 ? Math.max(own, this.tracker.bandAt(exchange.saidNorm)) : own;
    const error = (exchange.error = distance(agent.signal, agent.said));
    return threshold < 0 || !(error < threshold || error <= ROUNDING * exchange.saidNorm);
  }
}

function impurityOf(owners: readonly string[], round: number): Error {
  const cure = 'Keep all that changes in its `state`, or export `pure = false` to run in lock-step.';
  return new RunError(`${owners.join(', or ')}: it is not pure, since round ${round} differs from the look ahead. ${cure}`);
}
