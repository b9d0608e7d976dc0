/**
 * The paper's eqs. (3) and (4), with φ(k) = ρ β^k / (1 + ‖r(k−1)‖):
 *
 *     broadcast when e ≥ θ η(k) + c β^k + φ(k);   η(k+1) = (1 − τ) η(k) + c β^k + φ(k) − e
 */
import type { BuiltInTrigger, TriggerFactory } from './trigger.js';

const ETA = 0;
const DECAY = 1;
const PHI = 2;

const create: TriggerFactory = (state, { theta, tau, beta, c, rho, eta0 }) => {
  state.set([eta0, 1, rho]);
  return {
    threshold: () => theta * state[ETA] + c * state[DECAY] + state[PHI],
    observe({ error, pullNorm }) {
      // The floor matters only for error that a codec or rounding leaves: the paper's rule keeps η above 0.
      state[ETA] = Math.max(0, (1 - tau) * state[ETA] + c * state[DECAY] + state[PHI] - error);
      state[DECAY] *= beta;
      state[PHI] = (rho * state[DECAY]) / (1 + pullNorm);
    },
    eta: () => state[ETA],
  };
};

export const dynamic: BuiltInTrigger = { create, fromPaper: true, needsFastDecay: true };
