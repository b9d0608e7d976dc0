/**
 * A reconstruction, from its abstract alone, of the passivity-based method of Li, Su and Liu
 * (arXiv:2003.01933), applied to the dual. It needs strong convexity. With d = b = h:
 *
 *     X = (∇g)⁻¹(s),   s⁺ = s − d (X − C + w + b r),   w⁺ = w + d b r,  w the sum of the flows
 */
import { relativeTrigger } from './triggers/adaptive.js';
import { distance } from '../math/vector.js';
import { finiteGradient } from './finite-gradient.js';
import { type BuiltInMethod, moveFlows, updateShare } from './method.js';

/** A proximal term this weak vanishes in rounding, which leaves the inverse of the gradient. */
const UNBOUNDED_REACH = 1e18;

export const passivity: BuiltInMethod = {
  reconstruction: true,
  errorShare: 0.2,
  trigger: (state, _, errorShare) => relativeTrigger(state, errorShare),
  firstStep: () => ({ step: 0.3 }),

  begin(agent, { step: h, warm }) {
    const { cost, limits, demand, allocation: X, share: v, signal: s } = agent;
    const r = new Float64Array(X.length);
    const reach = new Float64Array(X.length).fill(UNBOUNDED_REACH);
    if (!warm) {
      finiteGradient(agent, h, r);
      s.set(r);
    }
    cost.prox(s, demand, reach, limits, X);
    return {
      advance() {
        updateShare(agent);
        moveFlows(agent, h * h, r);
        for (let d = 0; d < s.length; d++) s[d] -= h * (X[d] - v[d] + h * r[d]);
        updateShare(agent);
        cost.prox(s, demand, reach, limits, X);
      },
      // Where the cost is flat or nearly so, the weak term is what holds X, and agreeing prices would prove nothing without this.
      slack: () => distance(X, demand) / UNBOUNDED_REACH,
    };
  },
};
