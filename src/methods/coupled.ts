/**
 * The paper's recursion on its example (16), H = ½ Σ_i Σ_j ‖X_i − X_j‖², which is not separable.
 * The signal is (s, X), s_i = 2 Σ a_ij (X_i − X̂_j) over the links of the round just ended, and l = 2 λ_d.
 */
import { equation2, theorem1Step } from './gradient.js';
import type { BuiltInMethod } from './method.js';

export const coupled: BuiltInMethod = {
  signalVectors: 2,
  couplesNeighbours: true,
  defensible: true,

  firstStep({ spectralRadius, ownStep }) {
    const radius = spectralRadius();
    return theorem1Step(radius, 2 * radius, ownStep);
  },

  begin(agent, { step, warm }) {
    const { allocation: X, signal, links } = agent;
    const m = X.length;
    if (warm) X.set(agent.share);
    signal.fill(0).set(X, m);
    return {
      advance() {
        equation2(agent, step);
        signal.fill(0).set(X, m);
        for (let j = 0; j < links.count; j++) {
          for (let d = 0; d < m; d++) signal[d] += 2 * links.weights[j] * (X[d] - links.heard[(2 * j + 1) * m + d]);
        }
      },
    };
  },
};
