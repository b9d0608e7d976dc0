/**
 * The paper's recursion on its example (16), H = ½ Σ_i Σ_j ‖X_i − X_j‖², which is not separable.
 * The signal is (s, X), and s_i = 2 Σ a_ij (X_i − X̂_j) over the links of the round just ended.
 */
import { type Method, updateAnchor } from './method.js';

export const coupled: Method = {
  signalVectors: 2,
  scratchVectors: 0,
  // Neighbours compare X itself, so a gap in the signal is a gap in the allocation.
  compliance: 1,
  flowGain: (step) => step,

  begin({ allocation, anchor, signal }, warm) {
    if (warm) allocation.set(anchor);
    signal.fill(0).set(allocation, allocation.length);
  },

  advance(local) {
    const { allocation, anchor, signal, said, pull, degree } = local;
    const m = allocation.length;
    updateAnchor(local);
    for (let d = 0; d < m; d++) {
      signal[m + d] = allocation[d] = anchor[d];
      signal[d] = 2 * (degree * (allocation[d] - said[m + d]) + pull[m + d]);
    }
  },
};
