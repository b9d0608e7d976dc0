import { carve, dot, norm, sum } from '../../math/vector.js';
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
  /** What `measure` last found, by coordinate. */
  private readonly heading: Float64Array;
  private readonly priceTravel: Float64Array;
  private readonly flowTravel: Float64Array;

  constructor(private readonly agent: Admm) {
    const { count, flows } = agent.links;
    const m = agent.share.length;
    const lengths = [flows.length, flows.length, flows.length, flows.length, count, count];
    [this.firstMids, this.firstFlows, this.midSums, this.flowSums, this.turns, this.speedSquares] = carve(lengths);
    [this.heading, this.priceTravel, this.flowTravel] = carve([m, m, m]);
    // A link's path begins after its first turn, since it has no mid-price before.
    this.turns.fill(-1);
  }

  add(link: number, speedSquare: number): void {
    const { mids, links, share } = this.agent;
    this.speedSquares[link] = speedSquare;
    if (this.turns[link]++ < 0) return this.beginPath(link);
    const { midSums, flowSums, firstMids, firstFlows } = this;
    for (let at = link * share.length, end = at + share.length; at < end; at++) {
      midSums[at] += mids[at] - firstMids[at];
      flowSums[at] += links.flows[at] - firstFlows[at];
    }
  }

  forget(link: number): void {
    this.turns[link] = -1;
    this.speedSquares[link] = 0;
  }

  restart(atMean: boolean): void {
    this.measure();
    this.lastHeading = this.heading.slice();
    const { mids, links, share } = this.agent;
    this.turns.forEach((turns, link) => {
      for (let at = link * share.length; atMean && turns > 0 && at < (link + 1) * share.length; at++) {
        mids[at] = this.firstMids[at] + this.midSums[at] / turns;
        links.flows[at] = this.firstFlows[at] + this.flowSums[at] / turns;
      }
      if (turns >= 0) this.beginPath(link);
    });
  }

  /** Its vectors are overwritten by the next call or restart. */
  motion(): Motion {
    this.measure();
    const { heading, lastHeading = heading, priceTravel, flowTravel } = this;
    const cosine = dot(heading, lastHeading) / (norm(heading) * norm(lastHeading));
    return { turned: cosine < PROXIMAL.sameWay, speed: Math.sqrt(sum(this.speedSquares)), priceTravel, flowTravel };
  }

  /** In the norm that the method contracts, where a flow counts as the price F / ρ. */
  private measure(): void {
    const { mids, links, heldWeights, penalty, priceUnit } = this.agent;
    for (let d = 0; d < penalty.length; d++) {
      let heading = 0;
      let priceSquares = 0;
      let flowSquares = 0;
      for (let link = 0, at = d; link < heldWeights.length; link++, at += penalty.length) {
        const weight = heldWeights[link];
        const price = mids[at] - this.firstMids[at];
        const flow = (links.flows[at] - this.firstFlows[at]) / (penalty[d] * priceUnit[d]);
        heading += weight * price;
        if (weight === 0) continue;
        priceSquares += weight * (price * price);
        flowSquares += (flow * flow) / weight;
      }
      this.heading[d] = heading;
      this.priceTravel[d] = Math.sqrt(priceSquares);
      this.flowTravel[d] = Math.sqrt(flowSquares);
    }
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
