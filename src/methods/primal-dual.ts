/**
 * A reconstruction, from its abstract alone, of the event-triggered primal-dual method of Huang, Zeng,
 * Sun and Meng (arXiv:2210.14415). With the multiplier's sign turned so that it is a price s, and α = b = h:
 *
 *     X⁺ = X − α [2 (∇g(X) − s) − (∇g(X⁻) − s⁻)], projected on the limits
 *     s⁺ = s − α [2 (X − C) − (X⁻ − C) + w + b r],  w the sum of the flows
 */
import { geometricTrigger } from './triggers/static.js';
import { carve, clamp } from '../math/vector.js';
import { finiteGradient } from './finite-gradient.js';
import { type BuiltInMethod, moveFlows, updateShare } from './method.js';

export const primalDual: BuiltInMethod = {
  reconstruction: true,
  errorShare: 0,
  trigger: (state) => geometricTrigger(state, 1, 0.97),
  stateSize: (dimension) => 3 * dimension,
  firstStep: ({ lipschitz }) => ({ step: 0.2 / Math.max(1, lipschitz) }),

  begin(agent, { step: h, warm }) {
    const { limits, allocation: X, share: v, signal: s } = agent;
    const m = X.length;
    const [slope, forceBefore, xBefore] = carve([m, m, m], agent.state);
    const r = new Float64Array(m);
    if (!warm) s.fill(0);
    finiteGradient(agent, h, slope);
    for (let d = 0; d < m; d++) forceBefore[d] = slope[d] - s[d];
    xBefore.set(X);
    return {
      advance() {
        moveFlows(agent, h, r);
        updateShare(agent);
        for (let d = 0; d < m; d++) {
          const force = slope[d] - s[d];
          const x = X[d];
          X[d] = clamp(x - h * (2 * force - forceBefore[d]), limits.min[d], limits.max[d]);
          s[d] -= h * (2 * x - xBefore[d] - v[d] + h * r[d]);
          forceBefore[d] = force;
          xBefore[d] = x;
        }
        finiteGradient(agent, h, slope);
      },

      slack() {
        let squares = 0;
        X.forEach((x, d) => {
          const force = slope[d] - s[d];
          const held = force > 0 ? x <= limits.min[d] : x >= limits.max[d];
          if (!held) squares += force * force;
        });
        return Math.sqrt(squares);
      },
    };
  },
};
