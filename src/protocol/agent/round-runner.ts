import { linkKey } from '../../math/graph.js';
import { digestOfNumbers } from '../../math/random.js';
import { graphAt, Schedule } from '../../math/schedule.js';
import type { Message } from '../messages.js';
import type { Exchange } from './exchange.js';
import { isLive } from './settlement.js';
import type { Iteration } from './solver.js';

/** Holds the state during a look ahead. That never yields, so all the agents of a simulation can share it. */
let savedState = new Float64Array(0);

/**
 * Takes an iteration through the rounds of one epoch. A round is `open` (decide, broadcast), the exchange of prices, and `close`.
 * A round in which nothing is sent or heard needs only the schedule, so the agent can run it late (`coastTo`) or ahead of time
 * (`silentRounds`), with the very arithmetic of lock-step.
 */
export class RoundRunner {
  readonly exchange: Exchange;
  /** Whether the trigger holds in `round`. */
  fires = true;
  private readonly schedule: Schedule;
  private readonly flowsBeforeLastRound: Float64Array;
  /** The round up to which the agent last looked ahead, and whether the trigger held in it. */
  private foreseenRound = -1;
  private foreseenFiring = false;

  constructor(
    readonly iteration: Iteration,
    readonly start: Message<'start'>,
    private readonly index: number,
  ) {
    const { links, graphCount, outages = [] } = start;
    this.exchange = iteration.exchange;
    this.flowsBeforeLastRound = iteration.flows.slice();
    this.schedule = new Schedule(
      links.map((link) => ({
        key: linkKey(index, link.peer),
        weights: link.weights,
        outages: (link.outages ?? []).map((o) => outages[o]),
      })),
      graphCount,
      start.sampling,
    );
  }

  get round(): number {
    return this.iteration.round;
  }

  /** `graph` is δ(k) as the coordinator sent it, for a start that has no rule for δ. */
  open(graph: number): void {
    this.weighLinks(graph);
    this.iteration.open(this.fires);
  }

  close(): boolean {
    const { iteration } = this;
    this.exchange.markLinksUp(iteration.round);
    this.flowsBeforeLastRound.set(iteration.flows);
    return (this.fires = iteration.advance(false));
  }

  /** Runs the silent rounds before `round`. False if the agent was due to broadcast in one of them. */
  coastTo(round: number): boolean {
    while (this.round < round && !this.fires) {
      this.open(0);
      this.close();
      if (this.iteration.impurity) this.checkPromise();
    }
    return this.round >= round;
  }

  /**
   * For how many rounds the trigger stays quiet if nothing is heard, looking at most `rounds` ahead.
   * Twice that number, plus one if the looking ended before the silence did.
   */
  silentRounds(rounds: number): number {
    if (this.fires) return 0;
    if (rounds === 0) return 1;
    const { iteration, exchange } = this;
    const { round, state } = iteration;
    const { error } = exchange;
    if (savedState.length < state.length) savedState = new Float64Array(state.length);
    savedState.set(state);
    let fires = false;
    try {
      while (!fires && iteration.round < round + rounds) {
        this.weighLinks(0);
        fires = iteration.advance(true);
      }
    } catch {
      // A user's code failed on a path that may never be taken. If it is, the failure comes again for real.
    }
    this.foreseenRound = iteration.round;
    this.foreseenFiring = fires;
    for (let at = 0; at < state.length; at++) state[at] = savedState[at];
    iteration.round = round;
    exchange.error = error;
    return 2 * (this.foreseenRound - round) + (fires ? 0 : 1);
  }

  /** Closes a checked round, with what the coordinator decided for the whole swarm. */
  steer({ order, cut }: Pick<Message<'steer'>, 'order' | 'cut'>): void {
    this.fires = this.iteration.steer(order, () => this.close());
    if (cut) this.schedule.setCut(cut);
  }

  /** By link, a digest of its flow that is the same at both ends for as long as the two flows cancel. */
  digests(): number[] {
    const { iteration, index, start } = this;
    const length = iteration.flows.length / start.links.length;
    return start.links.map((planned, link) => {
      if (!isLive(planned) || planned.unchecked) return 0;
      return digestOfNumbers(
        linkKey(index, planned.peer),
        iteration.flows,
        index < planned.peer ? 1 : -1,
        link * length,
        (link + 1) * length,
      );
    });
  }

  /** Takes the round just closed out of the flows, because a neighbour may never close it. Ends the iteration. */
  retractLastRound(): void {
    this.iteration.round--;
    this.iteration.flows.set(this.flowsBeforeLastRound);
  }

  /** The neighbours count on what was promised, and would wait for ever for a broadcast that does not come. */
  private checkPromise(): void {
    if (this.round <= this.foreseenRound && this.fires !== (this.foreseenFiring && this.round === this.foreseenRound))
      throw this.iteration.impurity!();
  }

  private weighLinks(sentGraph: number): void {
    const { switching, graphCount, links } = this.start;
    const { round } = this.iteration;
    const graph = switching ? graphAt(switching, graphCount, switching.seed, round) : sentGraph;
    for (let link = 0; link < links.length; link++) {
      const weight = this.schedule.weight(link, round, graph);
      const { ways } = links[link];
      if (ways && weight > 0) this.exchange.setWeight(link, ways.inward[graph], ways.outward[graph]);
      else this.exchange.setWeight(link, weight);
    }
  }
}
