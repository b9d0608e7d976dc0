/** Li, Shi, Qin, Wang, arXiv:2606.03277, eq. (2): X(k+1) = C − 2h Z(k) + h Z(k−1), s = ∇g(X). */
import { type Method, updateAnchor } from './method.js';

export const gradient: Method = {
  signalVectors: 1,
  scratchVectors: 0,
  flowGain: (step) => step,

  begin({ cost, allocation, anchor, signal }, warm) {
    if (warm) allocation.set(anchor);
    cost.gradient(allocation, signal);
  },

  advance(local) {
    const { cost, allocation, anchor, signal } = local;
    updateAnchor(local);
    allocation.set(anchor);
    cost.gradient(allocation, signal);
  },
};
