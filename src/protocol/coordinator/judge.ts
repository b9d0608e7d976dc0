import { weightedDegrees } from '../../math/spectrum.js';
import { clamp } from '../../math/vector.js';
import { PINNED_HIGH, PINNED_LOW } from '../agent/gauges.js';
import type { Gauges, Message } from '../messages.js';
import type { RunSettings } from '../settings.js';
import type { Choice } from './choice.js';
import type { Network, Reach } from './network.js';
import { errorOfTotals, type Residual, residualOf } from './residual.js';
import { Tuner } from './tuner.js';

/** Users are promised 10 × tolerance; the swarm stops when its bound is at half that. */
const TOLERANCE_FACTOR = 5;
/** An allocation this many times its first size is no longer on its way to an optimum. */
const RUNAWAY = 1e12;
/** In rounds. A restart leaves X and s unmatched for one round, so the least gap must be more. */
const AUDIT_GAP = { least: 4, usual: 12, most: 10_000 };
/** The tuner acts only at audits, so where there is one they thin out slowly: by this share of the epoch's age. */
const TUNED_GAP_SHARE = 0.06;

export type Finding = 'converged' | 'diverged' | 'pinned' | 'unfinished';

interface Reading {
  round: number;
  value: number;
}

/** Reads the audits of one epoch: says what they show, how to steer, and when the next is due. */
export class Judge {
  /** The round of the next audit. */
  due: number;
  residual: Residual | undefined;
  private target: number;
  private readonly tuner: Tuner | undefined;
  private readonly usualGap: number;
  private first: Reading | undefined;
  private previous: Reading | undefined;
  private reach: Reach = { lookBack: 0, hops: Infinity };
  private firstSize = 0;
  private capacityKnown = false;

  constructor(
    private readonly network: Network,
    private readonly choice: Choice,
    private readonly firstStep: number,
    private readonly settings: RunSettings,
  ) {
    const { members, links, linksOf, firstRound } = network;
    this.target = TOLERANCE_FACTOR * settings.stop.tolerance;
    if (choice.method === 'proximal') {
      const byGraph = settings.topology.graphs.map((_, graph) =>
        weightedDegrees(
          linksOf.length,
          links.map(({ a, b, weights }) => [a, b, weights[graph]] as const),
        ),
      );
      const degrees = members.map(({ index }) => byGraph.reduce((most, degree) => Math.max(most, degree[index]), 0) || 1);
      this.tuner = new Tuner(firstStep, choice.adaptable ? choice.step : undefined, degrees);
    }
    // One agent at the margin among n makes the prices swing with a period that grows as √n.
    this.usualGap = Math.round(AUDIT_GAP.usual + 2 * Math.sqrt(Math.min(members.length, 400)));
    this.due = firstRound + this.usualGap;
  }

  get step(): number {
    return this.tuner?.step ?? this.firstStep;
  }

  /** Whether each island on its own has come to rest. */
  isSettled(gauges: readonly Gauges[]): boolean {
    return this.measure(gauges, 1).value <= this.target;
  }

  assess(gauges: readonly Gauges[], reach: Reach): Finding {
    const { hops } = (this.reach = reach);
    const residual = (this.residual = this.measure(gauges, Math.min(hops, gauges.length)));
    this.firstSize ||= Math.max(residual.largestAllocation, this.choice.quantityScale);
    if (residual.largestAllocation > RUNAWAY * this.firstSize) return 'diverged';
    if (hops < Infinity && residual.value <= this.target) return 'converged';
    const pinned = [PINNED_HIGH, PINNED_LOW].some((side) => gauges.every((agent) => agent.pinned & side));
    if (!pinned || this.capacityKnown || hops === Infinity) return 'unfinished';
    this.capacityKnown = true;
    return 'pinned';
  }

  /** Whether results that passed the audit are accurate as totals too. If not, the next audit asks for more. */
  confirm(results: readonly Message<'result'>[]): boolean {
    const excess = errorOfTotals(results, this.residual!, this.settings.dimension) / (TOLERANCE_FACTOR * this.settings.stop.tolerance);
    if (excess > 1) this.target = this.residual!.value / (2 * excess);
    return excess <= 1;
  }

  /** Ends an audit that did not end the run. */
  advise(round: number, gauges: readonly Gauges[]): Message<'steer'> {
    const { lookBack, hops } = this.reach;
    const age = round + 1 - this.network.firstRound;
    const { value } = this.residual!;
    const longest = Math.max(this.usualGap, Math.min(AUDIT_GAP.most, this.tuner ? TUNED_GAP_SHARE * age : age));
    const rateSince = (then: Reading | undefined): number => (then ? Math.log(then.value / value) / (round - then.round) : 0);
    // One noisy reading must not put the next audit far beyond the finish.
    const rate = Math.max(rateSince(this.previous), rateSince(this.first));
    const forecast = rate > 0 && value > this.target ? 1 + (1.1 * Math.log(value / this.target)) / rate : Infinity;
    const wasSplit = hops === Infinity || lookBack > round - (this.previous?.round ?? this.network.firstRound);
    this.previous = { round, value };
    this.first ??= this.previous;
    this.due = round + Math.ceil(clamp(forecast, Math.max(AUDIT_GAP.least, longest / 16), longest));
    return this.tuner?.advise(age, gauges, wasSplit) ?? { kind: 'steer' };
  }

  private measure(gauges: readonly Gauges[], hops: number): Residual {
    return residualOf(gauges, hops, this.choice.priceScale, this.settings.stop.tolerance);
  }
}
