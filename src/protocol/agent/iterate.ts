import type { Cost, Limits } from '../../math/costs/cost.js';
import { methods } from '../../math/methods/index.js';
import type { Local, Method, Problem } from '../../math/methods/method.js';
import { graphAt, linkKey, Schedule } from '../../math/schedule.js';
import { triggers } from '../../math/triggers/index.js';
import { type Observation, type Trigger, TRIGGER_STATE_SIZE, type TriggerParameters } from '../../math/triggers/trigger.js';
import { carve, distance, largest, norm, sum } from '../../math/vector.js';
import type { Codec, Copies } from '../codecs/codec.js';
import { codecs } from '../codecs/index.js';
import type { Message, PriceMessage, Sample } from '../messages.js';
import type { TriggerName } from '../settings.js';
import { Flows } from './flows.js';

/** An error this small beside the signal is rounding, and is not worth a broadcast. */
const ROUNDING = 1e-14;
/** Far beyond any real problem, and small enough that its square is still finite. */
export const OVERFLOW = 1e100;

export interface TriggerMemory {
  name: TriggerName;
  state: number[];
}

export interface Origin {
  index: number;
  allocation: ArrayLike<number>;
  /** Absent before the first round of all. */
  price?: ArrayLike<number>;
  trigger?: TriggerMemory;
  /** By link of the plan. */
  flows: ArrayLike<number>[];
}

/**
 * One agent's iteration during one epoch, in which its links and the rules for them are fixed.
 *
 * A round is `open` (decide, broadcast), `hear` from those who sent, and `close` (move to the next X).
 * A round in which nothing is sent or heard needs only the schedule, so the agent can run it late
 * (`coastTo`) or ahead of time (`silentRounds`), with the very arithmetic of lock-step.
 */
export class Iterate implements Local, Copies, Observation {
  readonly cost: Cost;
  readonly limits: Limits;
  readonly demand: Float64Array;
  readonly signal: Float64Array;
  readonly allocation: Float64Array;
  readonly anchor: Float64Array;
  readonly outflow: Float64Array;
  readonly scratch: Float64Array;
  readonly pull: Float64Array;
  readonly said: Float64Array;
  readonly heard: Float64Array;
  readonly told: (Float64Array | undefined)[];
  /** The a_ij from which `pull` was last summed. */
  readonly weights: Float64Array;
  /** By link, the last closed round in which it was up. */
  readonly lastUp: Float64Array;
  readonly priceAtWindowStart: Float64Array;
  readonly largestDegree: number;
  readonly method: Method;
  readonly flows: Flows;
  /** Rounds not yet reported, if a trace was asked for. */
  readonly samples: Sample[] | undefined;
  step: number;
  degree = 0;
  error = 0;
  saidNorm = 0;
  pullNorm = 0;
  neighbourGap = -1;
  /** The round that is open, or else the next to open. */
  round: number;
  /** Whether the trigger holds in `round`. */
  fires = true;

  private readonly trigger: Trigger;
  private readonly codec: Codec;
  private readonly schedule: Schedule;
  /** All that a silent round changes, and a place to keep it while looking ahead. */
  private readonly state: Float64Array;
  private readonly savedState: Float64Array;
  private readonly priceSum: Float64Array;
  /** Vectors that `told` has done with. */
  private readonly spareCopies: Float64Array[] = [];
  private readonly warm: boolean;
  private gain: number;
  private damping = 1;
  private graph = 0;
  private windowAge = 0;
  private pullIsCurrent = false;

  constructor(
    problem: Problem,
    parameters: TriggerParameters,
    readonly plan: Message<'start'>,
    origin: Origin,
  ) {
    const { links, graphCount, outages = [] } = plan;
    this.cost = problem.cost;
    this.limits = problem.limits;
    this.method = methods[plan.method];
    this.round = plan.round;
    this.step = plan.step;
    this.gain = this.method.flowGain(plan.step);
    this.samples = plan.traced ? [] : undefined;

    const m = problem.demand.length;
    const width = m * this.method.signalVectors;
    const averaged = plan.method === 'proximal';
    const changing = [TRIGGER_STATE_SIZE, width, m, m, m, m * this.method.scratchVectors];
    const byLink = [links.length, links.length, links.length * width];
    [
      this.state,
      this.savedState,
      this.demand,
      this.pull,
      this.said,
      this.priceSum,
      this.priceAtWindowStart,
      this.weights,
      this.lastUp,
      this.heard,
    ] = carve([sum(changing), sum(changing), m, width, width, averaged ? m : 0, averaged ? m : 0, ...byLink]);
    const [triggerState, ...vectors] = carve(changing, this.state);
    [this.signal, this.allocation, this.anchor, this.outflow, this.scratch] = vectors;

    const scheduled = links.map((link) => ({
      key: linkKey(origin.index, link.peer),
      weights: link.weights,
      outages: (link.outages ?? []).map((o) => outages[o]),
    }));
    this.schedule = new Schedule(scheduled, graphCount);
    this.largestDegree = largest(Array.from({ length: graphCount }, (_, graph) => sum(links.map((link) => link.weights[graph])))) || 1;
    this.told = links.map(() => undefined);
    this.lastUp.fill(-1);
    this.codec = new codecs[plan.codec](this);
    const ownTrigger = plan.trigger === 'periodic' ? undefined : this.method.trigger;
    this.trigger = (ownTrigger ?? triggers[plan.trigger])(triggerState, parameters);
    if (origin.trigger?.name === plan.trigger) triggerState.set(origin.trigger.state);

    this.flows = new Flows(this, m, origin.flows, this.gain, averaged);
    this.flows.total(this.outflow);
    this.demand.set(problem.demand);
    this.anchor.set(this.demand.map((demand, d) => demand - this.outflow[d]));
    this.allocation.set(origin.allocation);
    if (origin.price) this.signal.set(origin.price);
    this.warm = origin.price !== undefined;
    this.method.begin(this, this.warm);
    if (averaged) this.priceAtWindowStart.set(this.signal);
    this.error = norm(this.signal);
  }

  /** The signal is no larger than this sum, both of whose terms are at hand. */
  get overflowed(): boolean {
    return !(this.error + this.saidNorm < OVERFLOW);
  }

  get eta(): number {
    return this.trigger.eta?.() ?? this.trigger.threshold();
  }

  /** The paper's triggers run on through a regrouping, as its k does. Any other is re-armed. */
  get triggerMemory(): TriggerMemory | undefined {
    const { trigger: name } = this.plan;
    return name === 'static' || name === 'dynamic' ? { name, state: [...this.state.subarray(0, TRIGGER_STATE_SIZE)] } : undefined;
  }

  /** Steps 1 and 2. `graph` is δ(k) as the coordinator sent it, for a plan that has no rule for δ. */
  open(graph: number): void {
    this.graph = this.graphOf(this.round, graph);
    this.samples?.push({ round: this.round, fired: this.fires, eta: this.eta, allocation: this.allocation.slice() });
    if (!this.fires) return;
    this.flows.flushAll();
    for (let link = 0; link < this.told.length; link++) if (!this.told[link] && this.weightNow(link) === 0) this.leaveBehind(link);
    // Coarse first words would shake a swarm that is already near its optimum.
    const resuming = this.warm && this.round === this.plan.round;
    this.error = this.codec.say(this.signal, resuming ? 0 : this.trigger.precision(this.error));
    this.pullIsCurrent = false;
  }

  weightNow(link: number): number {
    return this.schedule.weight(link, this.round, this.graph);
  }

  /** What to send on a link in the open round: this round's broadcast, or one that it missed while down. */
  messageFor(link: number): PriceMessage | undefined {
    const copy = this.told[link];
    if (!copy) return this.fires ? this.codec.broadcast : undefined;
    if (this.weightNow(link) === 0) return undefined;
    const message = this.codec.catchUp(link);
    this.spareCopies.push(copy);
    this.told[link] = undefined;
    return message;
  }

  hear(link: number, message: PriceMessage): void {
    this.flows.flush(link);
    this.codec.decode(link, message);
    this.pullIsCurrent = false;
  }

  /** Steps 3 to 5. */
  close(): void {
    const { weights, priceSum, round } = this;
    this.advance(this.graph);
    for (let link = 0; link < weights.length; link++) {
      if (weights[link] === 0) continue;
      this.flows.add(link, weights[link], this.windowAge);
      this.lastUp[link] = round;
    }
    for (let d = 0; d < priceSum.length; d++) priceSum[d] += this.signal[d];
    this.windowAge++;
  }

  /** Runs the silent rounds before `round`. False if the agent was due to broadcast in one of them. */
  coastTo(round: number): boolean {
    while (this.round < round && !this.fires) {
      this.open(0);
      this.close();
    }
    return this.round >= round;
  }

  /**
   * For how many rounds the trigger stays quiet if nothing is heard, looking at most `horizon` ahead.
   * Twice that number, plus one if the looking ended before the silence did.
   */
  silentRounds(horizon: number): number {
    if (this.fires) return 0;
    if (horizon === 0) return 1;
    const { round, error } = this;
    this.savedState.set(this.state);
    try {
      while (!this.fires && this.round < round + horizon) this.advance(this.graphOf(this.round, 0));
    } catch {
      // A user's cost failed on a path that may never be taken. If it is, the failure comes again for real.
    }
    const promise = 2 * (this.round - round) + (this.fires ? 0 : 1);
    this.state.set(this.savedState);
    this.round = round;
    this.error = error;
    this.fires = false;
    return promise;
  }

  /** Closes a checked round, then applies what the coordinator decided for the whole swarm. */
  steer({ averaging, step = this.step, damping = this.damping, cut }: Message<'steer'>): void {
    this.close();
    if (averaging && this.priceSum.length > 0) {
      if (averaging === 'restart') this.restartAtMean();
      this.flows.renewWindow();
      this.priceSum.fill(0);
      this.priceAtWindowStart.set(this.signal);
      this.windowAge = 0;
    }
    this.step = step;
    this.damping = damping;
    this.gain = damping * this.method.flowGain(step);
    this.flows.setGain(this.gain);
    if (cut) this.schedule.setCut(cut);
  }

  /** Takes the round just closed out of the flows, because a neighbour may never close it. Ends the iteration. */
  retractLastRound(): void {
    this.round--;
    for (let link = 0; link < this.weights.length; link++) this.flows.add(link, -this.weightNow(link), 0);
  }

  private leaveBehind(link: number): void {
    const copy = (this.told[link] = this.spareCopies.pop() ?? new Float64Array(this.said.length));
    copy.set(this.said);
    this.codec.leaveBehind(link);
  }

  private restartAtMean(): void {
    this.flows.restartAtMean(this.windowAge);
    this.flows.total(this.outflow);
    for (let d = 0; d < this.priceSum.length; d++) this.signal[d] = this.priceSum[d] / this.windowAge;
    this.consultTrigger();
  }

  private graphOf(round: number, sent: number): number {
    const { switching, graphCount } = this.plan;
    return switching ? graphAt(switching, graphCount, switching.seed, round) : sent;
  }

  private advance(graph: number): void {
    const { weights, outflow, pull, gain } = this;
    for (let link = 0; link < weights.length; link++) {
      const weight = this.schedule.weight(link, this.round, graph);
      if (weight !== weights[link]) this.pullIsCurrent = false;
      weights[link] = weight;
    }
    if (!this.pullIsCurrent) this.sumPull();
    for (let d = 0; d < outflow.length; d++) outflow[d] += gain * pull[d];
    this.trigger.observe(this);
    this.method.advance(this);
    this.round++;
    this.consultTrigger();
  }

  /** In the order of the plan, never of arrival, so that every run gives the same bits. */
  private sumPull(): void {
    const { weights, pull, said, heard } = this;
    const width = said.length;
    let degree = 0;
    let linksUp = 0;
    let squares = 0;
    for (let link = 0; link < weights.length; link++) {
      const weight = weights[link];
      if (weight === 0) continue;
      const first = linksUp++ === 0;
      degree += weight;
      for (let d = 0, at = link * width; d < width; d++) {
        const gap = said[d] - heard[at + d];
        pull[d] = (first ? 0 : pull[d]) + weight * gap;
        squares += gap * gap;
      }
    }
    if (linksUp === 0) pull.fill(0);
    this.degree = degree;
    this.saidNorm = norm(said);
    this.pullNorm = norm(pull, this.outflow.length);
    this.neighbourGap = linksUp > 0 ? Math.sqrt(squares / linksUp) : -1;
    this.pullIsCurrent = true;
  }

  /** Written so that NaN fires, and so surfaces in an open round. */
  private consultTrigger(): void {
    const threshold = this.trigger.threshold();
    const error = (this.error = distance(this.signal, this.said));
    this.fires = threshold < 0 || !(error < threshold || error <= ROUNDING * this.saidNorm);
  }
}
