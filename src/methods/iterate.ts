import type { Coupling } from '../problem/coupling.js';
import { linkKey } from '../math/graph.js';
import { type Agent, type Problem, type Recursion, updateShare } from './method.js';
import { graphAt, Schedule } from '../math/schedule.js';
import { precisionFor, type Trigger, TRIGGER_STATE_SIZE, type TriggerParameters } from './triggers/trigger.js';
import { carve, distance, largest, norm, sum } from '../math/vector.js';
import { RunError } from '../output/errors.js';
import { OVERFLOW } from '../problem/level.js';
import type { Message, Sample } from '../protocol/messages.js';
import { Exchange } from '../protocol/agent/exchange.js';
import type { Rules } from './rules.js';

/** An error this small beside the signal is rounding, and is not worth a broadcast. */
const ROUNDING = 1e-14;

/** Holds the state during a look ahead. That never yields, so all the agents of a simulation can share it. */
let savedState = new Float64Array(0);

export interface TriggerMemory {
  name: string;
  state: number[];
}

interface Snapshot {
  allocation: Float64Array;
  price: Float64Array;
}

export interface Origin {
  index: number;
  allocation: ArrayLike<number>;
  /** Absent before the first round of all. */
  price?: ArrayLike<number>;
  trigger?: TriggerMemory;
  /** By link of the plan. */
  flows: ArrayLike<number>[];
  coupling?: Coupling;
}

/**
 * One agent's iteration during one epoch, in which its links and the rules for them are fixed.
 *
 * A round is `open` (decide, broadcast), the exchange of prices, and `close` (move to the next X).
 * A round in which nothing is sent or heard needs only the schedule, so the agent can run it late
 * (`coastTo`) or ahead of time (`silentRounds`), with the very arithmetic of lock-step.
 */
export class Iterate {
  readonly agent: Agent;
  readonly recursion: Recursion;
  readonly exchange: Exchange;
  /** By link, the last closed round in which it was up. */
  readonly lastUp: Float64Array;
  /** Rounds not yet reported, if a trace was asked for. */
  readonly samples: Sample[] | undefined;
  /** The round that is open, or else the next to open. */
  round: number;
  /** Whether the trigger holds in `round`. */
  fires = true;
  /** Is shown each round that is really run, before X moves on. */
  history: { record(iterate: Iterate): void } | undefined;

  private readonly trigger: Trigger;
  private readonly triggerState: Float64Array;
  private readonly schedule: Schedule;
  /** All that a silent round changes. The trigger's part comes first. */
  private readonly state: Float64Array;
  private readonly flowsBeforeLastRound: Float64Array;
  /** A round in which prices that are already good are told afresh. */
  private resumesAt: number | undefined;
  /** The round up to which the agent last looked ahead, and whether the trigger held in it. */
  private foreseenRound = -1;
  private foreseenFiring = false;
  /** The allocation and price at the last audit, and at the one that the coordinator called the best. */
  private audited: Snapshot | undefined;
  private best: Snapshot | undefined;
  private returned: Snapshot | undefined;

  constructor(
    readonly problem: Problem,
    parameters: TriggerParameters,
    readonly plan: Message<'start'>,
    origin: Origin,
    private readonly rules: Rules,
  ) {
    const { links, graphCount, outages = [] } = plan;
    const { method, trigger, triggerName } = rules;
    const { coupling } = origin;
    const whitening = coupling?.whitening;
    const { demand } = coupling ?? problem;
    const m = demand.length;
    const width = m * method.signalVectors;
    const count = links.length;
    const changing = [
      trigger.stateSize ?? TRIGGER_STATE_SIZE,
      width,
      problem.demand.length,
      coupling ? m : 0,
      m,
      count * m,
      method.stateSize(m, count) + ((coupling ?? problem.cost).stateSize ?? 0),
    ];
    const [block, said, heard, weights, lastUp, flowsBefore] = carve([sum(changing), width, count * width, count, count, count * m]);
    const [triggerState, signal, allocation, coupled, share, flows, state] = carve(changing, block);
    const fullWeights = links.map((link) => largest(link.weights));
    const { cost, limits } = problem;
    const resource = coupling ? coupled : allocation;
    this.agent = {
      cost,
      limits,
      coupling,
      demand,
      allocation,
      resource,
      share,
      signal,
      said,
      links: { count, weights, fullWeights, heard, flows },
      state,
    };
    this.exchange = new Exchange(said, this.agent.links, m, plan.codec);
    this.state = block;
    this.lastUp = lastUp.fill(-1);
    this.flowsBeforeLastRound = flowsBefore;
    this.round = plan.round;
    this.samples = plan.traced ? [] : undefined;
    this.schedule = new Schedule(
      links.map((link) => ({
        key: linkKey(origin.index, link.peer),
        weights: link.weights,
        outages: (link.outages ?? []).map((o) => outages[o]),
      })),
      graphCount,
    );

    this.trigger = trigger.create(triggerState, parameters, method.errorShare);
    this.triggerState = triggerState;
    if (origin.trigger?.name === triggerName && origin.trigger.state.length === triggerState.length) triggerState.set(origin.trigger.state);

    origin.flows.forEach((flow, link) => flows.set(whitening?.whiten(flow) ?? Array.from(flow).slice(0, m), link * m));
    updateShare(this.agent);
    allocation.set(origin.allocation);
    const warm = origin.price !== undefined;
    if (warm) signal.set(whitening?.signalPrices(origin.price!) ?? Array.from(origin.price!).slice(0, m));
    else coupling?.suggestStart?.(allocation);
    coupling?.place(allocation, share, resource);
    this.resumesAt = warm ? plan.round : undefined;
    this.recursion = method.begin(this.agent, { step: plan.step, warm, tuning: plan.tuning, priceOctaves: plan.priceOctaves }, {});
    this.exchange.error = norm(signal);
  }

  /** The signal is no larger than this sum, both of whose terms are at hand. */
  get overflowed(): boolean {
    return !(this.exchange.error + this.exchange.saidNorm < OVERFLOW);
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

  /** Steps 1 and 2. `graph` is δ(k) as the coordinator sent it, for a plan that has no rule for δ. */
  open(graph: number): void {
    const { agent, exchange } = this;
    this.weighLinks(graph);
    this.samples?.push({ round: this.round, fired: this.fires, eta: this.eta, allocation: agent.allocation.slice() });
    if (!this.fires) return;
    // A swarm that resumes may be near its optimum, and rounding its first prices would move it away.
    exchange.say(agent.signal, this.round === this.resumesAt ? 0 : this.precision(exchange.error));
  }

  /** Steps 3 to 5. */
  close(): void {
    const { weights, flows } = this.agent.links;
    for (let link = 0; link < weights.length; link++) if (weights[link] > 0) this.lastUp[link] = this.round;
    this.flowsBeforeLastRound.set(flows);
    this.history?.record(this);
    this.advance();
    this.recursion.record?.();
  }

  /** Runs the silent rounds before `round`. False if the agent was due to broadcast in one of them. */
  coastTo(round: number): boolean {
    while (this.round < round && !this.fires) {
      this.open(0);
      this.close();
      if (this.rules.owners.length > 0) this.checkPromise();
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
    const { round, state, exchange } = this;
    const { error } = exchange;
    if (savedState.length < state.length) savedState = new Float64Array(state.length);
    savedState.set(state);
    try {
      while (!this.fires && this.round < round + horizon) {
        this.weighLinks(0);
        this.advance();
      }
    } catch {
      // A user's cost failed on a path that may never be taken. If it is, the failure comes again for real.
    }
    const promise = 2 * (this.round - round) + (this.fires ? 0 : 1);
    this.foreseenRound = this.round;
    this.foreseenFiring = this.fires;
    for (let at = 0; at < state.length; at++) state[at] = savedState[at];
    this.round = round;
    this.fires = false;
    exchange.error = error;
    return promise;
  }

  /** Closes a checked round, then applies what the coordinator decided for the whole swarm. */
  steer({ tuning, dropFlows, cut, keep }: Message<'steer'>): void {
    if (keep) this.best = this.audited;
    this.audited = { allocation: this.agent.allocation.slice(), price: this.price.slice() };
    this.close();
    if (dropFlows) this.agent.links.flows.fill(0);
    if (tuning) {
      this.recursion.tune?.(tuning);
      this.consultTrigger();
    }
    if (tuning?.unitShifts) {
      this.exchange.forget();
      this.fires = true;
      this.resumesAt = this.round;
    }
    if (cut) this.schedule.setCut(cut);
  }

  /** Ends the iteration, since the rest of its state no longer fits. */
  returnToBest(): void {
    this.returned = this.best;
    if (this.best) this.agent.allocation.set(this.best.allocation);
  }

  /** Takes the round just closed out of the flows, because a neighbour may never close it. Ends the iteration. */
  retractLastRound(): void {
    this.round--;
    this.agent.links.flows.set(this.flowsBeforeLastRound);
  }

  private precision(error: number): number {
    return this.trigger.precision?.(error) ?? precisionFor(error, this.trigger.threshold(this.round));
  }

  /** The neighbours count on what was promised, and would wait for ever for a broadcast that does not come. */
  private checkPromise(): void {
    if (this.round > this.foreseenRound || this.fires === (this.foreseenFiring && this.round === this.foreseenRound)) return;
    const cure = 'Keep all that changes in its `state`, or export `pure = false` to run in lock-step.';
    throw new RunError(
      `${this.rules.owners.join(', or ')}: it is not pure, since round ${this.round} differs from the look ahead. ${cure}`,
    );
  }

  private weighLinks(sentGraph: number): void {
    const { switching, graphCount, links } = this.plan;
    const graph = switching ? graphAt(switching, graphCount, switching.seed, this.round) : sentGraph;
    for (let link = 0; link < links.length; link++) this.exchange.setWeight(link, this.schedule.weight(link, this.round, graph));
  }

  private advance(): void {
    const moved = this.recursion.advance() !== false;
    this.round++;
    if (moved) {
      this.trigger.observe?.(this.exchange.observation());
      this.consultTrigger();
    } else this.fires = this.trigger.threshold(this.round) < 0;
  }

  /** Written so that NaN fires, and so surfaces in an open round. */
  private consultTrigger(): void {
    const { exchange, agent } = this;
    const threshold = this.trigger.threshold(this.round);
    const error = (exchange.error = distance(agent.signal, agent.said));
    this.fires = threshold < 0 || !(error < threshold || error <= ROUNDING * exchange.saidNorm);
  }
}
