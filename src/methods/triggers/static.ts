/** The paper's eq. (5): broadcast when e > c β^k. */
import type { BuiltInTrigger, Trigger } from './trigger.js';

export function geometricTrigger(state: Float64Array, first: number, ratio: number): Trigger {
  state[0] = first;
  return {
    threshold: () => state[0],
    observe() {
      state[0] *= ratio;
    },
  };
}

export const staticTrigger: BuiltInTrigger = { create: (state, { c, beta }) => geometricTrigger(state, c, beta), fromPaper: true };
