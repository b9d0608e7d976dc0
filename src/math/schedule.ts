/** Which links are up in which round. Any process that holds the same rules gets the same answer. */
import { draw } from './random.js';

/** The rule for δ(k). Graphs are numbered from 0 here, and from 1 wherever users see them. */
export interface SwitchingRule {
  type: 'sequence' | 'cyclic' | 'random';
  dwell: number;
  sequence?: number[];
}

const SWITCHING_STREAM = -1;
const MAX_PERIOD_SEARCHED = 100_000;

export function graphAt(rule: SwitchingRule, graphCount: number, seed: number, round: number): number {
  if (graphCount === 1) return 0;
  const turn = Math.floor(round / rule.dwell);
  if (rule.sequence) return rule.sequence[turn % rule.sequence.length];
  return rule.type === 'cyclic' ? turn % graphCount : Math.floor(draw(seed, SWITCHING_STREAM, turn) * graphCount);
}

/**
 * The one form of every announced fault. Within its window it is active for the first `downFor`
 * of every `period` rounds, and then takes a link down with `probability`, drawn anew every `length` rounds.
 */
export interface Outage {
  from: number;
  until?: number;
  period: number;
  downFor: number;
  probability: number;
  length: number;
  seed: number;
}

export interface ScheduledLink {
  /** The same number at both ends: see `linkKey`. */
  key: number;
  /** By graph; 0 where the graph lacks the link. */
  weights: readonly number[];
  outages: readonly Outage[];
}

function takesDown(outage: Outage, key: number, round: number): boolean {
  if (round < outage.from || round >= (outage.until ?? Infinity)) return false;
  if ((round - outage.from) % outage.period >= outage.downFor) return false;
  if (outage.probability >= 1) return true;
  const stream = key % 0x7fffffff;
  // Each link has its own phase, or all bursts would begin in the same rounds.
  const phase = outage.length > 1 ? Math.floor(draw(outage.seed, stream, -1) * outage.length) : 0;
  return draw(outage.seed, stream, Math.floor((round + phase) / outage.length)) < outage.probability;
}

/** Each link is used only in the first round, out of `every` so many, in which it is up. Finding that round takes the rule for δ. */
export interface Sampling {
  every: number;
  switching: SwitchingRule & { seed: number };
}

export class Schedule {
  private readonly weights: number[] = [];
  private readonly count: number;
  private readonly hasOutages: boolean;
  private cut: ReadonlySet<number> | undefined;

  constructor(
    private readonly links: readonly ScheduledLink[],
    private readonly graphCount: number,
    private readonly sampling?: Sampling,
  ) {
    this.count = links.length;
    for (let graph = 0; graph < graphCount; graph++) for (const link of links) this.weights.push(link.weights[graph]);
    this.hasOutages = links.some((link) => link.outages.length > 0);
  }

  /** True if nothing but δ decides which links are up. */
  get followsGraph(): boolean {
    return !this.hasOutages && this.cut === undefined && this.sampling === undefined;
  }

  get cutLinks(): ReadonlySet<number> | undefined {
    return this.cut;
  }

  /** Replaces the links, by position, that an attacker holds down. */
  setCut(links: readonly number[]): void {
    this.cut = links.length > 0 ? new Set(links) : undefined;
  }

  /** a_ij in this round: 0 if the link is down. `ignoresLoss` leaves out the outages that are drawn anew in every round. */
  weight(link: number, round: number, graph: number, ignoresLoss = false): number {
    const weight = this.weights[graph * this.count + link];
    if (weight === 0 || this.followsGraph) return weight;
    return this.isDown(link, round, ignoresLoss) || this.wasSampled(link, round, ignoresLoss) ? 0 : weight;
  }

  /** Whether a fault holds the link down. */
  isDown(link: number, round: number, ignoresLoss = false): boolean {
    if (this.cut?.has(link)) return true;
    const { key, outages } = this.links[link];
    for (const outage of outages) {
      if (!(ignoresLoss && outage.length === 1 && outage.probability < 1) && takesDown(outage, key, round)) return true;
    }
    return false;
  }

  private wasSampled(link: number, round: number, ignoresLoss: boolean): boolean {
    if (!this.sampling) return false;
    const { every, switching } = this.sampling;
    for (let k = round - (round % every); k < round; k++) {
      const graph = graphAt(switching, this.graphCount, switching.seed, k);
      if (this.weights[graph * this.count + link] > 0 && !this.isDown(link, k, ignoresLoss)) return true;
    }
    return false;
  }

  /** True if the link is down in every round from `round` to `lastRound`, whatever chance brings. */
  staysDown(link: number, round: number, lastRound: number, rule: SwitchingRule): boolean {
    const { key, weights, outages } = this.links[link];
    const sequence = rule.sequence ?? [...weights.keys()];
    if (sequence.every((graph) => weights[graph] === 0)) return true;
    const lasting = outages.filter((o) => o.from <= round && (o.until ?? Infinity) > lastRound && o.probability >= 1);
    if (lasting.length === 0 || lasting.some((o) => o.downFor >= o.period)) return lasting.length > 0;
    // Attacks can cover for each other, or strike just when the link's graph is active. That shows within their common period.
    const switches = rule.type !== 'random' && weights.includes(0);
    const period = lasting.reduce((common, o) => leastCommonMultiple(common, o.period), switches ? rule.dwell * sequence.length : 1);
    if (period > MAX_PERIOD_SEARCHED) return false;
    for (let k = round; k < round + period; k++) {
      const inGraph = !switches || weights[graphAt(rule, weights.length, 0, k)] > 0;
      if (inGraph && !lasting.some((o) => takesDown(o, key, k))) return false;
    }
    return true;
  }
}

function leastCommonMultiple(a: number, b: number): number {
  let [divisor, rest] = [a, b];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return (a / divisor) * b;
}
