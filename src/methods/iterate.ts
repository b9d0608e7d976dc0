import { exp2 } from '../math/portable.js';
import { carve, distance, largest, norm, sum } from '../math/vector.js';
import { RunError } from '../output/errors.js';
import { type Form, type Problem, withinLimits } from '../problem/form.js';
import { Exchange } from '../protocol/agent/exchange.js';
import type { Iteration } from '../protocol/agent/solver.js';
import type { Message } from '../protocol/messages.js';
import { checkDimension } from '../protocol/violation.js';
import type { Payload } from '../protocol/wire/fields.js';
import { type Agent, type Recursion, type Tuning, updateShare } from './method.js';
import { type MethodStart, order, type Order, report, type Sample, samples } from './payloads.js';
import { reportOf } from './report.js';
import type { Rules } from './rules.js';
import { SignalRows } from './signal-rows.js';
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
  readonly impurity?: () => Error;
  readonly takeSamples?: () => Payload[];
  /** Is shown each round that is really run, before X moves on. */
  history: { record(iterate: Iterate): void } | undefined;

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
    const { problem, form } = origin;
    const { method, trigger, triggerName, owners } = rules;
    const count = links.length;
    const rows = (this.rows = new SignalRows(problem, form, count));
    const { coupling } = rows;
    const { demand } = coupling ?? problem;
    const m = demand.length;
    const width = m * method.signalVectors;
    const ownState = method.stateSize(m, count) + ((coupling ?? problem.cost).stateSize ?? 0);
    const lengths = [trigger.stateSize ?? TRIGGER_STATE_SIZE, width, problem.demand.length, coupling ? m : 0, m, count * m, ownState];
    this.state = new Float64Array(sum(lengths));
    const [triggerState, signal, allocation, coupled, share, flows, state] = carve(lengths, this.state);
    const { said, heard, weights } = (this.exchange = new Exchange(width, m, count, codec, rows.carried));
    const carried = rows.carried && new Uint8Array(count * m);
    rows.carried?.forEach((entries, link) => entries.forEach((d) => (carried![link * m + d] = 1)));
    const fullWeights = links.map((link) => largest(link.weights));
    const { cost, limits } = problem;
    const resource = coupling ? coupled : allocation;
    const own = { count, weights, fullWeights, heard, flows, carried };
    this.agent = { cost, limits, coupling, demand, allocation, resource, share, signal, said, links: own, state };
    this.flows = flows;
    this.round = this.firstRound = round;
    if (owners.length > 0) this.impurity = () => impurityOf(owners, this.round);
    if (start.traced) [this.samples, this.takeSamples] = [[], () => this.packSamples()];

    this.trigger = trigger.create(triggerState, parameters, method.errorShare);
    this.triggerState = triggerState;
    if (origin.trigger?.name === triggerName && origin.trigger.state.length === triggerState.length) triggerState.set(origin.trigger.state);

    origin.flows.forEach((flow, link) => flows.set(rows.amountsIn(flow), link * m));
    // Both ends drop the flow of a row that no longer lives on their link, so no resource is lost.
    carried?.forEach((lives, at) => (flows[at] = lives ? flows[at] : 0));
    updateShare(this.agent);
    const warm = origin.price !== undefined;
    allocation.set(withinLimits(problem, (!warm && form?.start) || origin.allocation));
    if (warm) signal.set(rows.pricesIn(origin.price!));
    coupling?.place(allocation, share, resource);
    this.resumesAt = warm ? round : undefined;
    checkDimension(rows.blockCount, start.priceOctaves);
    const first = { step: start.step, warm, tuning: this.byRow(start.tuning), priceOctaves: rows.spread(start.priceOctaves) };
    this.recursion = method.begin(this.agent, first, {});
    this.exchange.error = norm(signal);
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
    const { agent, exchange, trigger, round } = this;
    this.samples?.push({ round, fired: fires, eta: this.eta, allocation: agent.allocation.slice() });
    if (!fires) return;
    // A swarm that resumes may be near its optimum, and rounding its first prices would move it away.
    const { error } = exchange;
    const precision = trigger.precision?.(error) ?? precisionFor(error, trigger.threshold(round));
    exchange.say(agent.signal, round === this.resumesAt ? 0 : this.leeway * precision);
  }

  advance(ahead: boolean): boolean {
    if (!ahead) this.history?.record(this);
    const moved = this.recursion.advance() !== false;
    this.round++;
    if (moved) this.trigger.observe?.(this.exchange.observation());
    const fires = moved ? this.consultTrigger() : this.trigger.threshold(this.round) < 0;
    if (!ahead) this.recursion.record?.();
    return fires;
  }

  report(lookBack: number): Payload {
    return report.pack(reportOf(this, lookBack));
  }

  steer(payload: Payload, close: () => boolean): boolean {
    const { tuning, dropFlows, keep } = order.unpack(payload);
    const byRow = this.byRow(tuning);
    if (keep) this.best = this.audited;
    this.audited = { allocation: this.agent.allocation.slice(), price: this.price.slice() };
    const fires = close();
    if (dropFlows) this.flows.fill(0);
    if (!byRow) return fires;
    this.recursion.tune?.(byRow);
    if (byRow.caution !== undefined) this.leeway = exp2(-byRow.caution);
    const firesNow = this.consultTrigger();
    if (!byRow.unitShifts) return firesNow;
    this.exchange.forget();
    this.resumesAt = this.round;
    return true;
  }

  savedFlows(): number[][] {
    const m = this.agent.share.length;
    return Array.from({ length: this.agent.links.count }, (_, link) => this.rows.amountsOut(this.flows.subarray(link * m, (link + 1) * m)));
  }

  /** Ends the iteration, since the rest of its state no longer fits. */
  returnToBest(): void {
    this.returned = this.best;
    if (this.best) this.agent.allocation.set(this.best.allocation);
  }

  private byRow(tuning: Order['tuning']): Tuning | undefined {
    const { rows, start } = this;
    checkDimension(start.oneStep ? 1 : rows.blockCount, tuning?.stepShifts);
    checkDimension(rows.blockCount, tuning?.unitShifts);
    if (rows.blockCount === 1 && !tuning?.unitShifts) return tuning;
    return tuning && { ...tuning, stepShifts: rows.spread(tuning.stepShifts), unitShifts: rows.spread(tuning.unitShifts) };
  }

  private packSamples(): Payload[] {
    const perFrame = Math.ceil(SAMPLE_NUMBERS_PER_FRAME / (this.agent.allocation.length + 3));
    const frames: Payload[] = [];
    while (this.samples!.length > 0) frames.push(samples.pack({ rounds: this.samples!.splice(0, perFrame) }));
    return frames;
  }

  /** Written so that NaN fires, and so surfaces in an open round. */
  private consultTrigger(): boolean {
    const { exchange, agent } = this;
    const threshold = this.trigger.threshold(this.round) * (this.rules.triggerName === 'adaptive' ? this.leeway : 1);
    const error = (exchange.error = distance(agent.signal, agent.said));
    return threshold < 0 || !(error < threshold || error <= ROUNDING * exchange.saidNorm);
  }
}

function impurityOf(owners: readonly string[], round: number): Error {
  const cure = 'Keep all that changes in its `state`, or export `pure = false` to run in lock-step.';
  return new RunError(`${owners.join(', or ')}: it is not pure, since round ${round} differs from the look ahead. ${cure}`);
}
