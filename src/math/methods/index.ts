import { coupled } from './coupled.js';
import { gradient } from './gradient.js';
import { passivity } from './passivity.js';
import { primalDual } from './primal-dual.js';
import { proximal } from './proximal.js';

export const methods = { gradient, proximal, 'primal-dual': primalDual, passivity, coupled };

/** `coupled` is what `gradient` becomes on `disagreement` costs; users never name it. */
export type Recursion = keyof typeof methods;
