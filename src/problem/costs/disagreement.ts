import { defineCost } from './kind.js';
import { Quadratic } from './quadratic.js';

/** The paper's example (16): squared distances to the neighbours' allocations. */
export const disagreement = defineCost({
  type: 'disagreement',
  keys: () => ({}),
  resolve({ type }, { min, max, fail }) {
    if (min.some(Number.isFinite) || max.some(Number.isFinite)) fail([], 'the cost "disagreement" takes no limits; remove min and max');
    return { type };
  },
  // An agent cannot evaluate it alone, so its own cost is zero and the coupled method computes the gradient.
  build: (_, { vector }) => new Quadratic(vector(0), vector(0), vector(0)),
});

/** Whether a cost depends on other agents' allocations. Then every agent must have it. */
export const isCoupled = (cost: { type: string } | undefined): boolean => cost?.type === disagreement.type;
