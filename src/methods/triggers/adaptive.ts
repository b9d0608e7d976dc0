/**
 * Broadcast when e ≥ min(σ · rms_j ‖ŝ_i − ŝ_j‖, E (1 + k/K)⁻⁴).
 *
 * The first term has no units and does the work; σ is the method's. The second is summable, which is all that the
 * paper's proof asks of a trigger; E is the largest price or gap seen in the first rounds after arming.
 */
import { type BuiltInTrigger, type Observation, precisionFor, type Trigger } from './trigger.js';

const ARMING_ROUNDS = 100;
const CAP_ROUNDS = 1000;

const GAP = 0;
const SCALE = 1;
const AGE = 2;

class AdaptiveTrigger implements Trigger {
  constructor(
    private readonly state: Float64Array,
    private readonly sigma: number,
  ) {}

  private cap(): number {
    const growth = (1 + this.state[AGE] / CAP_ROUNDS) * (1 + this.state[AGE] / CAP_ROUNDS);
    return this.state[SCALE] / (growth * growth);
  }

  threshold(): number {
    return Math.min(this.sigma * this.state[GAP], this.cap());
  }

  observe({ neighbourGap, saidNorm }: Observation): void {
    const { state } = this;
    if (neighbourGap >= 0) state[GAP] = neighbourGap;
    if (state[AGE]++ < ARMING_ROUNDS) state[SCALE] = Math.max(state[SCALE], neighbourGap, saidNorm);
  }

  precision(error: number): number {
    const precision = precisionFor(error, this.threshold());
    return this.state[AGE] < ARMING_ROUNDS ? precision : Math.min(precision, this.cap());
  }
}

export const adaptive: BuiltInTrigger = { create: (state, _, errorShare) => new AdaptiveTrigger(state, errorShare), rearms: true };

/** The first term alone, which carries no guarantee. */
export function relativeTrigger(state: Float64Array, sigma: number): Trigger {
  return {
    threshold: () => sigma * state[GAP],
    observe({ neighbourGap }) {
      if (neighbourGap >= 0) state[GAP] = neighbourGap;
    },
  };
}
