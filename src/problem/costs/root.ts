/** A nondecreasing function of one number. It may jump, and may be infinite at the ends of its domain. */
export interface MonotoneFunction {
  at(x: number): number;
}

const GROWTH = 8;

/**
 * Where f changes sign within [min, max], to the last bit, or the limit at which it still has not.
 * f is evaluated only within the limits, and at most a few times as far from `start` as the
 * answer or `stride` (which must be positive), so a cost that overflows far away does no harm.
 */
export function findRoot(f: MonotoneFunction, start: number, atStart: number, stride: number, min: number, max: number): number {
  const up = atStart < 0;
  const limit = up ? max : min;
  let near = start;
  let atNear = atStart;
  while (atNear !== 0 && near !== limit) {
    const far = up ? Math.min(near + stride, max) : Math.max(near - stride, min);
    if (!Number.isFinite(far)) return far;
    const atFar = f.at(far);
    if (up ? atFar > 0 : atFar < 0) return up ? refine(f, near, atNear, far, atFar) : refine(f, far, atFar, near, atNear);
    near = far;
    atNear = atFar;
    stride *= GROWTH;
  }
  return near;
}

/** Secant steps for as long as they shrink fast, and bisection otherwise. Invariant: f(low) < 0 < f(high). */
function refine(f: MonotoneFunction, low: number, atLow: number, high: number, atHigh: number): number {
  const lowIsBetter = -atLow < atHigh;
  let last = lowIsBetter ? low : high;
  let atLast = lowIsBetter ? atLow : atHigh;
  let before = lowIsBetter ? high : low;
  let atBefore = lowIsBetter ? atHigh : atLow;
  let lastMove = Infinity;
  let moveBefore = Infinity;
  for (;;) {
    const middle = split(low, high);
    if (!(middle > low && middle < high)) return -atLow < atHigh ? low : high;

    // A move of at least one bit steps over a root that has been found, which closes the bracket.
    const secant = Math.abs((last - before) * (atLast / (atLast - atBefore)));
    const move = Math.max(secant, Number.EPSILON * Math.abs(last));
    let next = atLast < 0 ? last + move : last - move;
    if (!(next > low && next < high && move < moveBefore / 2 && Number.isFinite(atBefore))) next = middle;

    const atNext = f.at(next);
    if (atNext === 0) return next;
    if (atNext < 0) {
      low = next;
      atLow = atNext;
    } else {
      high = next;
      atHigh = atNext;
    }
    moveBefore = lastMove;
    lastMove = Math.abs(next - last);
    before = last;
    atBefore = atLast;
    last = next;
    atLast = atNext;
  }
}

/** Halves a bracket by order of magnitude while its ends differ in that, so no scale is slower than another. */
function split(low: number, high: number): number {
  if (low < 0 && high > 0) return 0;
  if (low < 0) return -split(-high, -low);
  if (low === 0) return high / 256;
  return high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : low + (high - low) / 2;
}
