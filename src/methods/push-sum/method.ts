import { exp2 } from '../../math/portable.js';
import { carve, distance } from '../../math/vector.js';
import { checkDimension } from '../../protocol/violation.js';
import { finiteGradient } from '../finite-gradient.js';
import type { Agent, BuiltInMethod, Recursion, Start, Sums } from '../method.js';
import { PUSH_SUM } from './settings.js';

/**
 * Push-sum with running sums (after arXiv:1109.6392), and a proximal step against what the agent holds. Each agent holds
 * a pair (y, z), whose ratio is its price, and all share a centre p. With z and y in multiples of the penalty ρ = h:
 *
 *     at first   z = 1,   y = (C − X) / ρ + p
 *     send       each link that is up gets the share (y, z) / (out-degree + 1), added to its running sum S
 *     receive    (y, z) += each in-neighbour's S now − its S as last heard
 *     step       w = ρ y + X,   X = argmin over the limits of g(x) + (w − x)² / 2ρz,   y = (w − X) / ρ,   s = y / z
 *     recentre   y += p′ − p
 *
 * A message that is lost or late is made up by the next, so no resource is lost. Each link has a sum of its own, so that
 * nothing is sent into a link that stays down.
 */
class PushSum implements Recursion, Sums {
  readonly sums: Sums = this;
  /** y, and then z. */
  private readonly pair: Float64Array;
  private readonly centre: Float64Array;
  private readonly lastHeard: Float64Array;
  private readonly penalty: Float64Array;
  private readonly reach: Float64Array;
  private readonly own: Float64Array;
  private readonly anchor: Float64Array;

  constructor(
    private readonly agent: Agent,
    { step, warm, tuning }: Start,
  ) {
    const m = agent.allocation.length;
    [this.pair, this.centre, this.own, this.lastHeard] = carve([m + 1, m, m, agent.links.count * (m + 1)], agent.state);
    [this.penalty, this.reach, this.anchor] = carve([m, m, m]);
    const shifts = tuning?.stepShifts;
    for (let d = 0; d < m; d++) this.penalty[d] = step * exp2((shifts?.[d] ?? shifts?.[0] ?? 0) / 4);
    // The first centres may differ, since only their sum counts.
    if (warm) this.centre.set(agent.signal.subarray(0, m));
    else finiteGradient(agent, step, this.centre);
    this.restart();
  }

  restart(): void {
    const { demand, allocation: X, signal } = this.agent;
    signal.fill(0);
    this.lastHeard.fill(0);
    this.pair.set([...this.centre.map((p, d) => (demand[d] - X[d]) / this.penalty[d] + p), 1]);
    this.step();
  }

  push(outWeights: Float64Array): void {
    const { pair } = this;
    const { signal } = this.agent;
    if (pair.at(-1)! < PUSH_SUM.leastWeight) return;
    const parts = 1 + outWeights.reduce((count, weight) => count + Number(weight > 0), 0);
    for (let d = 0; d < pair.length; d++) {
      const share = pair[d] / parts;
      for (let link = 0, at = d; link < outWeights.length; link++, at += pair.length) {
        if (outWeights[link] === 0) continue;
        // A long sum rounds what is added to it, so just that much is taken away.
        const before = signal[at];
        signal[at] += share;
        pair[d] -= signal[at] - before;
      }
    }
  }

  advance(): void {
    const { pair, lastHeard } = this;
    const { heard, count } = this.agent.links;
    for (let link = 0; link < count; link++) {
      for (let d = 0, at = link * pair.length; d < pair.length; d++, at++) {
        const sum = heard[link * lastHeard.length + at];
        pair[d] += sum - lastHeard[at];
        lastHeard[at] = sum;
      }
    }
    this.step();
  }

  price(): Float64Array {
    return this.own;
  }

  audit(priceScale: number): { terms: number[]; distance: number } {
    return {
      terms: [...this.pair.subarray(0, -1).map((y) => y / priceScale), this.pair.at(-1)!],
      distance: Math.sqrt(this.weight) * distance(this.own, this.centre),
    };
  }

  recentre(centre: Float64Array): void {
    checkDimension(this.centre.length, centre);
    centre.forEach((p, d) => (this.pair[d] += p - this.centre[d]));
    this.centre.set(centre);
    this.step();
  }

  /** Only false data can bring z to 0 or below. */
  private get weight(): number {
    return Math.max(this.pair.at(-1)!, PUSH_SUM.leastWeight * PUSH_SUM.leastWeight);
  }

  private step(): void {
    const { pair, penalty, reach, anchor, own, centre, weight } = this;
    const { cost, limits, allocation: X, share } = this.agent;
    for (let d = 0; d < X.length; d++) [own[d], anchor[d], reach[d]] = [pair[d] / weight, X[d], penalty[d] * weight];
    cost.prox(own, anchor, reach, limits, X);
    for (let d = 0; d < X.length; d++) {
      pair[d] += (anchor[d] - X[d]) / penalty[d];
      own[d] = pair[d] / weight;
      // The shares add up to the demand, but for what is on its way.
      share[d] = X[d] + reach[d] * (own[d] - centre[d]);
    }
  }
}

export const pushSum: BuiltInMethod = {
  graphs: 'directed',
  sums: (dimension) => dimension + 1,
  codec: 'f64',
  stateSize: (dimension, links) => 2 * dimension + (dimension + 1) * (links + 1),
  firstStep: ({ ownStep }) => ({ step: PUSH_SUM.step * ownStep }),
  begin: (agent, start) => new PushSum(agent, start),
};
