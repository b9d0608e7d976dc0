/**
 * Halpern's iteration with restarts (Lu and Yang, arXiv:2407.16144), for rows that live on one link each. Turn k after a restart
 * is a whole reflection, which is then drawn back by 1 / (k + 1) towards where the restart was.
 *
 * Only two agents know such a row, so they can also give it a step of its own. Both compute the same bits, and send nothing for it.
 */
import { exp2, log2 } from '../../math/portable.js';
import { clamp, sum } from '../../math/vector.js';
import type { Admm } from './admm.js';
import { PROXIMAL } from './settings.js';

const { gain, memory, noise, spread } = PROXIMAL.anchored;

/** It changes only at a tuning, so lookahead has nothing to rewind. */
export class Anchors {
  /** By entry, the octaves by which its step is longer than its block's. */
  readonly octaves: Float64Array;
  private readonly mids: Float64Array;
  private readonly flows: Float64Array;
  /** By link, its turns since the restart plus those that it has left. NaN for one that has no anchor. */
  private readonly turns: Float64Array;

  /** `soleLinks` has, by entry, the one link on which it lives, or −1. */
  constructor(
    private readonly agent: Admm,
    private readonly soleLinks: Int32Array,
    private readonly turnsLeft: Float64Array,
  ) {
    [this.mids, this.flows, this.octaves] = [agent.mids.slice(), agent.mids.slice(), new Float64Array(soleLinks.length)];
    this.turns = turnsLeft.map(() => NaN);
  }

  holds(link: number): boolean {
    return this.turns[link] >= 0;
  }

  /** Call it after the link's turn. */
  draw(link: number): void {
    const { mids, links } = this.agent;
    const share = 1 / (1 + this.turns[link] - this.turnsLeft[link]);
    for (let at = link * this.octaves.length, end = at + this.octaves.length; at < end; at++) {
      mids[at] += share * (this.mids[at] - mids[at]);
      links.flows[at] += share * (this.flows[at] - links.flows[at]);
    }
  }

  /** Call it before each link is given this many turns. */
  grant(turns: number, startsOver: boolean): void {
    this.turns.forEach((_, link) => (this.turns[link] += startsOver ? NaN : turns - this.turnsLeft[link]));
    if (startsOver) this.octaves.fill(0);
  }

  /** Moves each step towards the one at which its row's price and flow would have travelled equally far. `change` is its block's, in octaves. */
  restart(change: (entry: number) => number): void {
    const { mids, links, penalty, heldWeights } = this.agent;
    const { octaves, soleLinks } = this;
    for (let link = 0; link < links.count; link++) {
      const entries = [...soleLinks.keys()].filter((d) => soleLinks[d] === link && this.holds(link));
      const travels = entries.map((d) => {
        const [at, reach] = [link * octaves.length + d, penalty[d] * links.fullWeights[link] * exp2(change(d) / gain / 2)];
        return [(mids[at] - this.mids[at]) ** 2 * reach, (links.flows[at] - this.flows[at]) ** 2 / reach];
      });
      const least = (noise * sum(travels.flat())) / entries.length;
      travels.forEach(([price, flow], k) => {
        octaves[entries[k]] = clamp(memory * octaves[entries[k]] + (gain * log2((flow + least) / (price + least)) || 0), -spread, spread);
      });
      this.turns[link] = heldWeights[link] > 0 ? this.turnsLeft[link] : NaN;
    }
    this.mids.set(mids);
    this.flows.set(links.flows);
  }
}
