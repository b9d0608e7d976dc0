import { carve } from '../../math/vector.js';
import type { Copies } from '../codecs/codec.js';

/**
 * Z, kept by link and in resource units: a round adds gain · a_ij (ŝ_i − ŝ_j) to the flow from i to j.
 *
 * While neither price changes, rounds only add up their weights, and `flush` multiplies once. Both ends
 * of a link multiply the same numbers, so their flows cancel exactly. Flush before either price changes.
 */
export class Flows {
  private readonly flows: Float64Array;
  /** Σ increment × its age in the averaging window, from which the window's mean flow follows. */
  private readonly moments: Float64Array;
  private readonly atWindowStart: Float64Array;
  private readonly pendingWeights: Float64Array;
  private readonly pendingMoments: Float64Array;

  constructor(
    private readonly copies: Copies,
    private readonly dimension: number,
    initial: readonly ArrayLike<number>[],
    private gain: number,
    private readonly averaged: boolean,
  ) {
    const size = initial.length * dimension;
    const windowSize = averaged ? size : 0;
    [this.pendingWeights, this.pendingMoments, this.flows, this.moments, this.atWindowStart] = carve([
      initial.length,
      initial.length,
      size,
      windowSize,
      windowSize,
    ]);
    initial.forEach((flow, link) => this.flows.set(flow, link * dimension));
    if (averaged) this.renewWindow();
  }

  /** Books one round on a link. A negative weight takes it back. */
  add(link: number, weight: number, windowAge: number): void {
    this.pendingWeights[link] += weight;
    this.pendingMoments[link] += weight * windowAge;
  }

  flush(link: number): void {
    const share = this.gain * this.pendingWeights[link];
    if (share === 0) return;
    const { said, heard } = this.copies;
    const { flows, moments, dimension } = this;
    const at = link * dimension;
    const from = link * said.length;
    for (let d = 0; d < dimension; d++) flows[at + d] += share * (said[d] - heard[from + d]);
    if (this.averaged) {
      const moment = this.gain * this.pendingMoments[link];
      for (let d = 0; d < dimension; d++) moments[at + d] += moment * (said[d] - heard[from + d]);
    }
    this.pendingWeights[link] = this.pendingMoments[link] = 0;
  }

  flushAll(): void {
    for (let link = 0; link < this.pendingWeights.length; link++) this.flush(link);
  }

  setGain(gain: number): void {
    if (gain !== this.gain) this.flushAll();
    this.gain = gain;
  }

  /** Leaves the pending rounds pending, so that looking changes no later bit. */
  of(link: number): number[] {
    const { said, heard } = this.copies;
    const share = this.gain * this.pendingWeights[link];
    return Array.from(
      { length: this.dimension },
      (_, d) => this.flows[link * this.dimension + d] + share * (said[d] - heard[link * said.length + d]),
    );
  }

  /** Writes Σ_j flow_ij. */
  total(out: Float64Array): void {
    this.flushAll();
    out.fill(0);
    for (let at = 0; at < this.flows.length; at++) out[at % this.dimension] += this.flows[at];
  }

  /** The root of Σ_j ‖change of flow_ij in this window‖² / a_ij. */
  movement(weights: readonly number[]): number {
    this.flushAll();
    let squares = 0;
    for (let at = 0; at < this.atWindowStart.length; at++) {
      const weight = weights[Math.floor(at / this.dimension)];
      if (weight > 0) squares += (this.flows[at] - this.atWindowStart[at]) ** 2 / weight;
    }
    return Math.sqrt(squares);
  }

  restartAtMean(rounds: number): void {
    this.flushAll();
    for (let at = 0; at < this.moments.length; at++) this.flows[at] -= this.moments[at] / rounds;
  }

  renewWindow(): void {
    this.flushAll();
    this.moments.fill(0);
    this.atWindowStart.set(this.flows);
  }
}
