import type { Cost, Limits } from '../costs/cost.js';
import type { TriggerFactory } from '../triggers/trigger.js';

/** One agent's private problem. */
export interface Problem {
  readonly cost: Cost;
  readonly limits: Limits;
  readonly demand: Float64Array;
}

/** What a method reads and writes. Anything it carries from round to round lives in these vectors. */
export interface Local extends Problem {
  /** X. */
  readonly allocation: Float64Array;
  /** What the agent would broadcast: its price s, then whatever else the method shares. */
  readonly signal: Float64Array;
  /** The signal as last broadcast, ŝ. */
  readonly said: Float64Array;
  /** v, the agent's share of the resource: Σ v = Σ C in every round. */
  readonly anchor: Float64Array;
  /** The resource given away over all links, h Z(k). Kept in resource units so that h may change. */
  readonly outflow: Float64Array;
  /** r(k) = Σ a_ij (ŝ_i − ŝ_j) over the links that are up. */
  readonly pull: Float64Array;
  readonly scratch: Float64Array;
  /** h. */
  readonly step: number;
  /** Σ a_ij over the links that are up. */
  readonly degree: number;
  /** The most that `degree` can be, and above 0. */
  readonly largestDegree: number;
}

export interface Method {
  /** The lengths of `signal` and `scratch`, in multiples of the dimension. */
  readonly signalVectors: number;
  readonly scratchVectors: number;
  /** A rule of the method's own, which replaces every event trigger. */
  readonly trigger?: TriggerFactory;
  /** What one round adds to a link's flow, per unit of a_ij (ŝ_i − ŝ_j). */
  flowGain(step: number): number;
  /** Sets up the first round. `warm` says that allocation and price come from earlier rounds. */
  begin(local: Local, warm: boolean): void;
  /** From round k to k + 1, once `outflow` and `pull` include round k. */
  advance(local: Local): void;
  /** How far the price is from a subgradient at the allocation, for methods where they differ. */
  slack?(local: Local): number;
  /** Replaces the cost's own compliance. */
  readonly compliance?: number;
}

/** v = C − 2h Z(k) + h Z(k−1). */
export function updateAnchor({ anchor, demand, outflow, pull, step }: Local): void {
  for (let d = 0; d < anchor.length; d++) anchor[d] = demand[d] - outflow[d] - step * pull[d];
}
