import { carve, distance, norm, sum } from '../../math/vector.js';
import type { Exchange } from '../../protocol/agent/exchange.js';
import type { Aids, MethodStart } from '../payloads.js';
import { MovingProblem, type ProblemSource } from './moving-problem.js';
import { TRACKING } from './settings.js';
import { Slopes } from './slopes.js';

/** The lengths of an agent's allocation, of its flow on a link and of its signal, and how many links it has. */
export type Sizes = [dimension: number, rows: number, width: number, links: number];

/** The places in `marks`: the problem's changes since the last audit, and the rounds since then. */
const CHANGES = 0;
const ROUNDS = 1;

/** The band while the coordinator has set it aside, in order to solve. It is not 0, since gaps are measured in it. */
const EXACT = 1e-100;

const lengthsOf = ([dimension, rows, width, links]: Sizes): number[] => [
  MovingProblem.stateSize(dimension),
  width * (links + 1),
  Slopes.stateSize(width, links + 1),
  Slopes.stateSize(rows, links),
  rows * links,
  width,
  2,
  links,
];

/**
 * What an agent adds to any method in order to follow a moving problem. With δ the band times the size of the price:
 *
 *     it broadcasts only when e ≥ δ, whatever its trigger would allow
 *     a link with ‖ŝ_i − ŝ_j‖ / 2 ≤ δ rests, and moves no flow
 *
 * Without the second rule, flows would go on adding up the small gaps that are left, and the swarm would never fall silent.
 * The coordinator may turn on two aids. Both ends of a link work them out from the broadcasts, to the same bits, so they take no bytes.
 *
 *     prediction   while demands drift, prices and flows drift with them, so each is given a slope
 *     damping      on flat costs the proximal method circles its optimum, so each flow is drawn towards its recent mean
 */
export class Tracker {
  readonly problem: MovingProblem;
  /** ŝ and what was heard. Prediction moves them, so lookahead must rewind them. */
  readonly copies: Float64Array;
  /** By link: its weight in this round, or 0 while it rests. */
  readonly activeWeights: Float64Array;
  private readonly priceSlopes: Slopes;
  private readonly flowSlopes: Slopes;
  private readonly meanFlows: Float64Array;
  private readonly lastSignal: Float64Array;
  private readonly marks: Float64Array;
  /** By link, half its gap in the latest round, in bands. */
  private readonly gaps: Float64Array;
  private aids: Aids = {};

  static stateSize = (sizes: Sizes): number => sum(lengthsOf(sizes));

  /** A periodic trigger is the rival, for which no link `rests`. */
  constructor(
    state: Float64Array,
    sizes: Sizes,
    private readonly flows: Float64Array,
    private readonly plan: NonNullable<MethodStart['tracking']>,
    private readonly rests: boolean,
    source: ProblemSource,
    round: number,
    /** See `Links`. The two ends of a link have only these entries in common. */
    private readonly carried?: Uint8Array,
  ) {
    const [, rows, width, links] = sizes;
    const [problem, copies, priceSlopes, flowSlopes, meanFlows, lastSignal, marks, gaps] = carve(lengthsOf(sizes), state);
    this.problem = new MovingProblem(problem, source, round);
    [this.copies, this.meanFlows, this.lastSignal, this.marks] = [copies, meanFlows, lastSignal, marks];
    [this.priceSlopes, this.flowSlopes] = [new Slopes(priceSlopes, copies, width), new Slopes(flowSlopes, flows, rows)];
    [this.activeWeights, this.gaps] = [new Float64Array(links), gaps];
  }

  /** δ. */
  bandAt(size: number): number {
    return (this.aids.exact ? EXACT : this.plan.band) * Math.max(size, this.plan.leastPrice);
  }

  /** An aid that is turned on starts from the prices and flows as they are. */
  setAids(aids: Aids): void {
    if (aids.predicts && !this.aids.predicts) for (const slopes of [this.priceSlopes, this.flowSlopes]) slopes.forget();
    if (aids.damps && !this.aids.damps) this.meanFlows.set(this.flows);
    this.aids = aids;
  }

  /** Call it before the step from `round` to the next. Returns whether that step has another problem. */
  prepare(exchange: Exchange, signal: Float64Array, round: number): boolean {
    const { weights } = exchange;
    const { gaps, marks, aids } = this;
    if (aids.predicts) this.flowSlopes.advance(TRACKING.prediction.flowGain, this.flowLimit);
    let turns = weights.length === 0;
    for (let link = 0; link < weights.length; link++) {
      gaps[link] = weights[link] > 0 ? this.gapOf(exchange, link) : 0;
      this.activeWeights[link] = gaps[link] > 1 || !this.rests ? weights[link] : 0;
      if (aids.damps && weights[link] > 0) this.damp(link);
      turns ||= weights[link] > 0;
    }
    if (turns) this.lastSignal.set(signal);
    const changed = this.problem.moveTo(round + 1);
    marks[CHANGES] += Number(changed);
    marks[ROUNDS]++;
    return changed;
  }

  /** Call it after that step. */
  predict(exchange: Exchange): void {
    if (!this.aids.predicts) return;
    this.priceSlopes.advance(1, this.priceLimit);
    exchange.onCopiesMoved();
  }

  /** Whether the agent's price stands still, and agrees with its neighbours' on the links that were up from round `since` on. */
  isCalm(exchange: Exchange, signal: Float64Array, since: number): boolean {
    const agrees = (link: number): boolean => !exchange.wasUp(link, since, true) || this.gapOf(exchange, link) <= 1;
    const band = this.bandAt(norm(signal));
    return (
      distance(signal, this.lastSignal) <= TRACKING.calm * band && exchange.error <= band && [...exchange.weights.keys()].every(agrees)
    );
  }

  /** Whether the problem has changed since this was last asked, and whether it drifts, each as 1 or 0. */
  takeChanges(): number[] {
    const [changes, rounds] = this.marks;
    this.marks.fill(0);
    return [Number(changes > 0), Number(changes > 2 && changes * TRACKING.driftRounds >= rounds)];
  }

  private readonly priceLimit = (_: number, price: Float64Array, departure: number): number => {
    const band = this.bandAt(norm(price));
    return departure > TRACKING.prediction.jump * band ? 0 : band;
  };

  private readonly flowLimit = (link: number): number => (this.gaps[link] > TRACKING.prediction.jump ? 0 : Infinity);

  private gapOf({ said, heard }: Exchange, link: number): number {
    let [gaps, sums] = [0, 0];
    for (let d = 0, at = link * said.length; d < said.length; d++, at++) {
      if (this.carried?.[at] === 0) continue;
      gaps += (said[d] - heard[at]) * (said[d] - heard[at]);
      sums += (said[d] + heard[at]) * (said[d] + heard[at]);
    }
    return Math.sqrt(gaps) / 2 / this.bandAt(Math.sqrt(sums) / 2);
  }

  private damp(link: number): void {
    const { flows, meanFlows } = this;
    const { turns, pull } = TRACKING.damping;
    const rows = flows.length / this.gaps.length;
    for (let at = link * rows; at < (link + 1) * rows; at++) {
      meanFlows[at] += (flows[at] - meanFlows[at]) / turns;
      flows[at] += pull * (meanFlows[at] - flows[at]);
    }
  }
}
