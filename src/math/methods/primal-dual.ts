/**
 * A reconstruction, from its abstract alone, of the event-triggered primal-dual method of Huang, Zeng,
 * Sun and Meng (arXiv:2210.14415). With the multiplier's sign turned so that it is a price s, and α = b = h:
 *
 *     X⁺ = X − α [2 (∇g(X) − s) − (∇g(X⁻) − s⁻)], projected on the limits
 *     s⁺ = s − α [2 (X − C) − (X⁻ − C) + w + b r],  w the outflow
 */
import { geometricTrigger } from '../triggers/static.js';
import { clamp } from '../vector.js';
import { finiteGradient } from './finite-gradient.js';
import type { Method } from './method.js';

/** The scratch holds ∇g(X), then ∇g(X⁻) − s⁻, then X⁻. */
export const primalDual: Method = {
  signalVectors: 1,
  scratchVectors: 3,
  trigger: (state) => geometricTrigger(state, 1, 0.97),
  flowGain: (step) => step,

  begin(local, warm) {
    const { allocation, signal, scratch } = local;
    const m = allocation.length;
    if (!warm) signal.fill(0);
    finiteGradient(local, scratch.subarray(0, m));
    for (let d = 0; d < m; d++) scratch[m + d] = scratch[d] - signal[d];
    scratch.set(allocation, 2 * m);
  },

  advance(local) {
    const { limits, demand, allocation, anchor, signal, outflow, pull, scratch, step } = local;
    const m = allocation.length;
    for (let d = 0; d < m; d++) {
      const force = scratch[d] - signal[d];
      const x = allocation[d];
      anchor[d] = demand[d] - outflow[d];
      allocation[d] = clamp(x - step * (2 * force - scratch[m + d]), limits.min[d], limits.max[d]);
      signal[d] -= step * (2 * x - scratch[2 * m + d] - anchor[d] + step * pull[d]);
      scratch[m + d] = force;
      scratch[2 * m + d] = x;
    }
    finiteGradient(local, scratch.subarray(0, m));
  },

  slack({ limits, allocation, signal, scratch }) {
    let squares = 0;
    allocation.forEach((x, d) => {
      const force = scratch[d] - signal[d];
      const held = force > 0 ? x <= limits.min[d] : x >= limits.max[d];
      if (!held) squares += force * force;
    });
    return Math.sqrt(squares);
  },
};
