import type { BuiltInTrigger } from './trigger.js';

/** Broadcasts in the rounds that `every` divides. */
export const periodicEvery = (every: number): BuiltInTrigger => ({
  periodic: true,
  rearms: true,
  create: () => ({ threshold: (k) => (k % every === 0 ? -1 : Infinity), eta: () => 0 }),
});

export const periodic = periodicEvery(1);
