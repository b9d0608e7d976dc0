import { precisionFor, type TriggerFactory } from './trigger.js';

export const periodicTrigger: TriggerFactory = () => ({
  threshold: () => -1,
  observe() {},
  precision: (error) => precisionFor(error, 0),
  eta: () => 0,
});
