/** One agent's problem as a function of the round: its events, and its profile where that is spread over the rounds. */

import { atPeriod, type ProblemSpec } from './spec.js';

const DEFAULT_PERIOD_ROUNDS = 200;

/** A period lasts `periodRounds`, or else the periods share the run's `rounds`. A `smooth` demand goes straight from each to the next. */
export interface Spreading {
  periodRounds?: number;
  rounds?: number;
  smooth?: boolean;
}

interface DemandChange {
  round: number;
  demand: number[];
  /** By round, up to the next change. */
  slope?: number[];
}

/** The limits and the cost from a round on. */
export type Terms = { round: number } & Pick<ProblemSpec, 'min' | 'max' | 'cost'>;

/** The position of the last entry at or before `round`, or −1. */
function latest(entries: readonly { round: number }[], round: number): number {
  let [low, high] = [-1, entries.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (entries[middle].round <= round) low = middle;
    else high = middle - 1;
  }
  return low;
}

export const roundsOfPeriod = ({ periodRounds, rounds }: Spreading, periods: number): number =>
  periodRounds ?? (rounds === undefined ? DEFAULT_PERIOD_ROUNDS : rounds / periods);

function spread(spec: ProblemSpec, spreading: Spreading): DemandChange[] {
  const { profile = [] } = spec;
  const length = roundsOfPeriod(spreading, profile.length);
  const steps = profile.map((_, period) => ({ round: Math.ceil(period * length), demand: atPeriod(spec, period).demand }));
  return steps.map(({ round, demand }, period): DemandChange => {
    const next = steps[period + 1];
    if (!spreading.smooth || !(next?.round > round)) return { round, demand };
    const slope = demand.map((amount, d) => (next.demand[d] - amount) / (next.round - round));
    return { round, demand, slope: slope.some(Boolean) ? slope : undefined };
  });
}

export function termsOf(spec: ProblemSpec): Terms[] {
  let { min, max, cost } = spec;
  return (spec.events ?? [])
    .filter((event) => event.min ?? event.max ?? event.cost)
    .map((event) => {
      ({ min = min, max = max, cost = cost } = event);
      return { round: event.round, min, max, cost };
    });
}

export class Timetable {
  readonly terms: Terms[];
  private readonly demands: DemandChange[];

  /** Without `spreading` a profile is no part of it, since its periods are solved in turn. An event comes after a period of the same round. */
  constructor(spec: ProblemSpec, spreading?: Spreading) {
    const events = (spec.events ?? []).flatMap(({ round, demand }) => (demand ? [{ round, demand }] : []));
    this.demands = [...(spreading ? spread(spec, spreading) : []), ...events].sort((a, b) => a.round - b.round);
    this.terms = termsOf(spec);
  }

  /** −1 if nothing ever changes. */
  get lastRound(): number {
    return Math.max(this.demands.at(-1)?.round ?? -1, this.terms.at(-1)?.round ?? -1);
  }

  /** Undefined unless the demand was set after round `since`. */
  demandAt(round: number, since = -1): number[] | undefined {
    const change = this.demands[latest(this.demands, round)];
    if (!(change?.round > since)) return undefined;
    const { demand, slope } = change;
    return slope ? demand.map((amount, d) => amount + slope[d] * (round - change.round)) : demand;
  }

  /** A position in `terms`, or −1. */
  termsAt(round: number): number {
    return latest(this.terms, round);
  }

  /** The first round after this one in which the problem may differ. */
  nextAfter(round: number): number {
    const at = latest(this.demands, round);
    if (this.demands[at]?.slope) return round + 1;
    return Math.min(this.demands[at + 1]?.round ?? Infinity, this.terms[this.termsAt(round) + 1]?.round ?? Infinity);
  }

  /** The problem in that round, with nothing more to come. */
  specAt<Spec extends ProblemSpec>(spec: Spec, round: number, since?: number): Spec {
    const { min, max, cost } = this.terms[this.termsAt(round)] ?? spec;
    return { ...spec, demand: this.demandAt(round, since) ?? spec.demand, min, max, cost, events: undefined, profile: undefined };
  }
}
