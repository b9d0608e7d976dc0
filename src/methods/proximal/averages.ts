import { carve, norm, sum } from '../../math/vector.js';
import type { Motion } from '../method.js';
import type { Admm } from './admm.js';
import { PROXIMAL } from './settings.js';

/** Each link's path since the last restart: where it began, and its mean. Both ends of a link get the same bits. */
export class Averages {
  private readonly firstMids: Float64Array;
  private readonly firstFlows: Float64Array;
  /** Sums of the distances from the first values, which keep more digits than sums of the values would. */
  private readonly midSums: Float64Array;
  private readonly flowSums: Float64Array;
  private readonly turns: Float64Array;
  private readonly speedSquares: Float64Array;
  /** How the mid-prices moved on the path before this one. */
  private lastHeading: Float64Array | undefined;

  constructor(private readonly agent: Admm) {
    const { count, flows } = agent.links;
    const lengths = [flows.length, flows.length, flows.length, flows.length, count, count];
    [this.firstMids, this.firstFlows, this.midSums, this.flowSums, this.turns, this.speedSquares] = carve(lengths);
    // A link's path begins after its first turn, since it has no mid-price before.
    this.turns.fill(-1);
  }

  add(link: number, speedSquare: number): void {
    const { mids, links, share } = this.agent;
    this.speedSquares[link] = speedSquare;
    if (this.turns[link]++ < 0) return this.beginPath(link);
    for (let at = link * share.length; at < (link + 1) * share.length; at++) {
      this.midSums[at] += mids[at] - this.firstMids[at];
      this.flowSums[at] += links.flows[at] - this.firstFlows[at];
    }
  }

  forget(link: number): void {
    this.turns[link] = -1;
    this.speedSquares[link] = 0;
  }

  restart(atMean: boolean): void {
    this.lastHeading = this.heading();
    const { mids, links, share } = this.agent;
    this.turns.forEach((turns, link) => {
      for (let at = link * share.length; atMean && turns > 0 && at < (link + 1) * share.length; at++) {
        mids[at] = this.firstMids[at] + this.midSums[at] / turns;
        links.flows[at] = this.firstFlows[at] + this.flowSums[at] / turns;
      }
      if (turns >= 0) this.beginPath(link);
    });
  }

  /** In the norm that the method contracts, where a flow counts as the price F / ρ. */
  motion(): Motion {
    const { mids, links, heldWeights, penalty, priceUnit } = this.agent;
    const m = penalty.length;
    const [priceSquares, flowSquares] = carve([m, m]);
    heldWeights.forEach((weight, link) => {
      for (let d = 0, at = link * m; weight > 0 && d < m; d++, at++) {
        priceSquares[d] += weight * (mids[at] - this.firstMids[at]) ** 2;
        flowSquares[d] += ((links.flows[at] - this.firstFlows[at]) / (penalty[d] * priceUnit[d])) ** 2 / weight;
      }
    });
    const [now, before = now] = [this.heading(), this.lastHeading];
    const cosine = now.reduce((total, entry, d) => total + entry * before[d], 0) / (norm(now) * norm(before));
    return {
      turned: cosine < PROXIMAL.sameWay,
      speed: Math.sqrt(sum(this.speedSquares)),
      priceTravel: priceSquares.map(Math.sqrt),
      flowTravel: flowSquares.map(Math.sqrt),
    };
  }

  private heading(): Float64Array {
    const { mids, heldWeights, penalty } = this.agent;
    const heading = new Float64Array(penalty.length);
    for (let at = 0; at < mids.length; at++)
      heading[at % heading.length] += heldWeights[Math.floor(at / heading.length)] * (mids[at] - this.firstMids[at]);
    return heading;
  }

  private beginPath(link: number): void {
    const { mids, links, share } = this.agent;
    this.turns[link] = 0;
    for (let at = link * share.length; at < (link + 1) * share.length; at++) {
      this.firstMids[at] = mids[at];
      this.firstFlows[at] = links.flows[at];
      this.midSums[at] = this.flowSums[at] = 0;
    }
  }
}
