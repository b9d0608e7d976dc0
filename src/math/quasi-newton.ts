/**
 * Maximises a concave function from its gradients alone, by L-BFGS (Nocedal and Wright, Numerical Optimization, 7.2).
 *
 * Each gradient is dear, so a line search ends by interpolating between the gradients that it has. On a quadratic that is
 * exact, and the method is then conjugate gradients with one evaluation a step.
 */
import { clamp, dot } from './vector.js';

const SETTINGS = {
  /** How many past steps shape the direction. */
  memory: 100,
  /** A line search ends where its slope is between these multiples of the first. */
  slopeLeft: { least: -2, most: 0.45 },
  /** The most by which a step grows while the slope does not fall. */
  growth: 16,
  maxTrials: 24,
  /** A slope may rise by this share through rounding alone. */
  rise: 0.01,
  /** An interpolated gradient whose square is this share of the last is mostly error, so it is evaluated. */
  vanished: 1e-8,
};

type Preconditioner = (gradient: Float64Array) => Float64Array;

/** Yields each point whose gradient it needs. It returns only where it finds no way up. */
export type Ascent = Generator<Float64Array, void, Float64Array>;

interface Step {
  move: Float64Array;
  /** By how much the gradient fell. */
  fall: Float64Array;
}

interface Trial {
  length: number;
  slope: number;
  gradient: Float64Array;
}

const plus = (a: Float64Array, factor: number, b: Float64Array): Float64Array => a.map((entry, d) => entry + factor * b[d]);

function directionOf(gradient: Float64Array, steps: readonly Step[], precondition: Preconditioner): Float64Array {
  const weights: number[] = [];
  let direction = gradient;
  for (let k = steps.length - 1; k >= 0; k--) {
    weights[k] = dot(steps[k].move, direction) / dot(steps[k].move, steps[k].fall);
    direction = plus(direction, -weights[k], steps[k].fall);
  }
  const last = steps.at(-1);
  const scale = last ? dot(last.move, last.fall) / dot(last.fall, precondition(last.fall)) : 1;
  direction = precondition(direction).map((entry) => scale * entry);
  steps.forEach(({ move, fall }, k) => (direction = plus(direction, weights[k] - dot(fall, direction) / dot(move, fall), move)));
  return direction;
}

function* searchLine(point: Float64Array, direction: Float64Array, first: Trial): Generator<Float64Array, Trial, Float64Array> {
  const { slopeLeft, growth, maxTrials } = SETTINGS;
  let low = first;
  let high: Trial | undefined;
  for (let count = 1, length = 1; ; count++) {
    const gradient = yield plus(point, length, direction);
    const trial = { length, slope: dot(gradient, direction), gradient };
    const other = trial.slope > 0 ? (high ?? low) : low;
    // The slope is 0 at this share of the way to the other trial, if it is linear between them.
    const share = trial.slope / (trial.slope - other.slope);
    const root = length + share * (other.length - length);
    if (trial.slope >= slopeLeft.least * first.slope && trial.slope <= slopeLeft.most * first.slope)
      return Math.abs(share) < 1 ? { length: root, slope: 0, gradient: plus(gradient, share, plus(other.gradient, -1, gradient)) } : trial;
    // The slope of a concave function never rises, so if it has, the first gradient was a poor interpolation.
    if (count === maxTrials || trial.slope > (1 + SETTINGS.rise) * first.slope) return trial;
    // Where the slope has a kink, the line through two trials on one side of it finds the root, and halving the bracket gets there.
    const sameSide = trial.slope > 0 ? low : high;
    const beyond = sameSide ? length + (trial.slope / (trial.slope - sameSide.slope)) * (sameSide.length - length) : root;
    if (trial.slope > 0) low = trial;
    else high = trial;
    if (high) length = beyond > low.length && beyond < high.length ? beyond : (low.length + high.length) / 2;
    else length = root > length ? clamp(root, length, growth * length) : growth * length;
  }
}

/** `precondition` multiplies by a guess at the inverse of the curvature. */
export function* ascend(start: Float64Array, precondition: Preconditioner): Ascent {
  let steps: Step[] = [];
  let point = start;
  let gradient = yield point;
  for (;;) {
    const direction = directionOf(gradient, steps, precondition);
    const slope = dot(gradient, direction);
    if (!(slope > 0)) return;
    const found = yield* searchLine(point, direction, { length: 0, slope, gradient });
    const step = { move: direction.map((entry) => found.length * entry), fall: plus(gradient, -1, found.gradient) };
    if (found.slope < slope && dot(step.move, step.fall) > 0) steps = [...steps.slice(1 - SETTINGS.memory), step];
    point = plus(point, 1, step.move);
    const vanished = dot(found.gradient, precondition(found.gradient)) < SETTINGS.vanished * dot(gradient, precondition(gradient));
    gradient = vanished && found.slope === 0 ? yield point : found.gradient;
  }
}
