import { InputError } from '../output/errors.js';
import type { Limits } from '../problem/costs/cost.js';
import { largestMagnitude } from '../math/vector.js';
import { seededRandom } from '../math/random.js';
import { checkGradient } from './check-gradient.js';
import { show, type UserFunctions } from './user-functions.js';

const PROBES = 4;
/** Gradients that differ by less than this, relatively, are not told apart. */
const GRADIENT_NOISE = 1e-7;

interface Probe {
  x: Float64Array;
  gradient: Float64Array;
}

/** Tries the user's functions against each other at a few points of `box`. A failure proves a mistake; a pass does not prove that there is none. */
export function checkModule(user: UserFunctions, lipschitz: number, box: Limits): void {
  const random = seededRandom(1);
  const widths = box.max.map((max, j) => max - box.min[j]);
  const randomPoint = (): Float64Array => box.min.map((min, j) => min + (0.1 + 0.8 * random()) * widths[j]);
  const probes = Array.from({ length: PROBES }, () => probe(user, randomPoint()));
  for (const [index, here] of probes.entries()) {
    user.value(here.x);
    for (const [j, width] of widths.entries()) if (width > 0) checkGradient(user, here.x, j, width);
    // Steps along the axes find a concave coordinate that the others would hide.
    const alongAxes = Array.from(widths, (width, j) => probe(user, here.x.with(j, here.x[j] + 0.09 * width)));
    for (const there of [...probes.slice(0, index), ...alongAxes]) checkPair(user, lipschitz, here, there);
  }
  if (user.hasProx) for (const here of probes) checkProx(user, here, largestMagnitude(widths));
}

function probe(user: UserFunctions, x: Float64Array): Probe {
  const gradient = new Float64Array(x.length);
  user.gradient(x, gradient);
  return { x, gradient };
}

function checkPair(user: UserFunctions, lipschitz: number, from: Probe, to: Probe): void {
  const move = to.x.map((at, j) => at - from.x[j]);
  const change = to.gradient.map((slope, j) => slope - from.gradient[j]);
  const noise = to.gradient.map((slope, j) => GRADIENT_NOISE * (Math.abs(slope) + Math.abs(from.gradient[j])));
  const between = (): string => `between ${show(from.x)} and ${show(to.x)}`;
  if (move.reduce((sum, step, j) => sum + step * change[j] + Math.abs(step) * noise[j], 0) < 0) {
    throw new InputError(
      `${user.owner}: the cost is not convex, since its gradient falls ${between()}. ` +
        'Set limits within which it is convex; to maximise a utility, return its negative.',
    );
  }
  const rate = (Math.hypot(...change) - Math.hypot(...noise)) / Math.hypot(...move);
  if (rate > 1.001 * lipschitz) {
    throw new InputError(
      `${user.owner}: lipschitz is ${lipschitz}, but the gradient changes at the rate ${rate.toPrecision(4)} ${between()}. ` +
        'Raise lipschitz, or remove it.',
    );
  }
}

/** For any step, x is the prox of x + step · gradient(x). */
function checkProx(user: UserFunctions, { x, gradient }: Probe, width: number): void {
  const step = width / largestMagnitude(gradient);
  if (!(step > 0 && step < Infinity)) return;
  const point = x.map((at, j) => at + step * gradient[j]);
  const result = new Float64Array(x.length);
  user.prox(point, step, result);
  if (result.every((at, j) => Math.abs(at - x[j]) <= 1e-4 * width + 1e-12 * Math.abs(x[j]))) return;
  throw new InputError(
    `${user.owner}: prox of ${show(point)} with step ${step} is ${show(result)}, but by the gradient it is ${show(x)}. ` +
      'Return the argmin of value(x) + ‖x − point‖² / (2 step), or remove prox.',
  );
}
