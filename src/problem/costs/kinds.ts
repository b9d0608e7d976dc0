/** Every cost, and nothing else. Keep them in alphabetical order, as messages list them: a module sorts its exports. */
export { disagreement } from './disagreement.js';
export { huber } from './huber.js';
export { linear } from './linear.js';
export { piecewiseLinear } from './piecewise-linear.js';
export { polynomial } from './polynomial.js';
export { quadratic } from './quadratic.js';
export { softplus } from './softplus.js';
export { userModule } from './user-module.js';
