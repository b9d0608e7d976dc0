import type { BuiltInTrigger } from './trigger.js';

export const periodic: BuiltInTrigger = { periodic: true, rearms: true, create: () => ({ threshold: () => -1, eta: () => 0 }) };
