import { coupled } from './coupled.js';
import { type FullMethod, METHOD_DEFAULTS, withDefaults } from './defaults.js';
import { gradient } from './gradient.js';
import { passivity } from './passivity.js';
import { primalDual } from './primal-dual.js';
import { proximal } from './proximal/method.js';
import { pushSum } from './push-sum/method.js';

/** The methods that users can name. Their order is on the wire, so a new one goes last. */
export const namedMethods = {
  gradient: withDefaults(gradient),
  proximal: withDefaults({ ...proximal, defensible: true }),
  'primal-dual': withDefaults(primalDual),
  passivity: withDefaults(passivity),
  'push-sum': withDefaults(pushSum),
};

/** `coupled` is what `gradient` becomes on `disagreement` costs. `module` is a user's as those see it who do not load it. */
export const methods: Record<keyof typeof namedMethods | 'coupled' | 'module', Omit<FullMethod, 'begin'>> = {
  ...namedMethods,
  coupled: withDefaults(coupled),
  module: METHOD_DEFAULTS,
};

export type RecursionName = keyof typeof methods;
