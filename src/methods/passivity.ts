/**
 * A reconstruction, from its abstract alone, of the passivity-based method of Li, Su and Liu
 * (arXiv:2003.01933), applied to the dual. It needs strong convexity. With d = b = h:
 *
 *     X = (∇g)⁻¹(s),   s⁺ = s − d (X − C + w + b r),   w⁺ = w + d b r,  w the sum of the flows
 *
 * On a directed graph r is over the links that lead in. The flows then cancel only over the whole swarm, and only if it is balanced.
 * The coupling must also make up for each agent's shortage of passivity, l², so there b = h is small, and d keeps its usual value.
 */
import { relativeTrigger } from './triggers/adaptive.js';
import { distance } from '../math/vector.js';
import { finiteGradient } from './finite-gradient.js';
import { type BuiltInMethod, moveFlows, updateShare } from './method.js';

/** A proximal term this weak vanishes in rounding, which leaves the inverse of the gradient. */
const UNBOUNDED_REACH = 1e18;

const USUAL_STEP = 0.3;

export const passivity: BuiltInMethod = {
  reconstruction: true,
  graphs: 'balanced',
  errorShare: 0.2,
  trigger: (state, _, errorShare) => relativeTrigger(state, errorShare),
  firstStep({ directed, lipschitz, ownStep, meanDegree }) {
    const steepness = lipschitz || 1 / ownStep;
    return { step: directed ? Math.min(USUAL_STEP, 1 / (steepness * steepness * meanDegree)) : USUAL_STEP };
  },

  begin(agent, { step: b, warm, directed }) {
    const h = directed ? USUAL_STEP : b;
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
        moveFlows(agent, h * b, r);
        for (let d = 0; d < s.length; d++) s[d] -= h * (X[d] - v[d] + b * r[d]);
        updateShare(agent);
        cost.prox(s, demand, reach, limits, X);
      },
      // Where the cost is flat or nearly so, the weak term is what holds X, and agreeing prices would prove nothing without this.
      slack: () => distance(X, demand) / UNBOUNDED_REACH,
    };
  },
};
