import { defineCost } from './kind.js';
import { quadratic } from './quadratic.js';

/** Σ (b x + c) by coordinate. It is stored as the `quadratic` with a = 0. */
export const linear = defineCost({
  type: 'linear',
  keys: ({ numbers }) => ({ b: numbers, c: numbers.optional() }),
  byCoordinate: true,
  resolve: ({ b, c }, check) => quadratic.resolve({ type: 'quadratic', a: 0, b, c }, check),
  build: quadratic.build,
});
