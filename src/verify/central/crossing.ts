/**
 * Walks from `start` to where the nondecreasing f reaches 0, in strides that begin at `stride` and grow.
 * Returns a zero of f, or the first number at which f is positive, or else the limit at which the walk
 * ended. An infinite limit counts as reached beyond `farthest`.
 */
export function crossing(f: (x: number) => number, start: number, stride: number, min: number, max: number, farthest: number): number {
  let near = start;
  let atNear = f(start);
  const direction = atNear < 0 ? 1 : -1;
  const limit = direction > 0 ? max : min;
  for (let growth = 2; atNear !== 0 && near !== limit; growth *= 2) {
    if (Math.abs(near) > farthest && !Number.isFinite(limit)) return limit;
    const far = Math.min(Math.max(near + direction * stride, min), max);
    if (!Number.isFinite(far)) return far;
    const atFar = f(far);
    if (direction * atFar > 0) return direction > 0 ? narrow(f, near, atNear, far, atFar) : narrow(f, far, atFar, near, atNear);
    near = far;
    atNear = atFar;
    stride *= growth;
  }
  return near;
}

/** False position with the Illinois weights. It bisects whenever three steps have not halved the bracket. */
function narrow(f: (x: number) => number, low: number, atLow: number, high: number, atHigh: number): number {
  let lastSide = 0;
  let goal = (high - low) / 2;
  let tries = 0;
  for (;;) {
    const middle = midpoint(low, high);
    if (middle <= low || middle >= high) return high;
    const margin = Number.EPSILON * Math.min(Math.abs(low), Math.abs(high));
    const guess = Math.min(Math.max(low + (high - low) * (atLow / (atLow - atHigh)), low + margin), high - margin);
    const usable = tries < 3 && guess > low && guess < high && Number.isFinite(atHigh - atLow);
    const next = usable ? guess : middle;
    const atNext = f(next);
    if (atNext === 0) return next;
    if (atNext < 0) {
      if (lastSide < 0) atHigh /= 2;
      low = next;
      atLow = atNext;
    } else {
      if (lastSide > 0) atLow /= 2;
      high = next;
      atHigh = atNext;
    }
    lastSide = Math.sign(atNext);
    tries++;
    if (!usable || high - low <= goal) {
      goal = (high - low) / 2;
      tries = 0;
    }
  }
}

/** The middle by order of magnitude. A crossing at 0 is common, and plain halving would need a thousand steps for it. */
function midpoint(low: number, high: number): number {
  if (low < 0 && high > 0) return 0;
  const [small, large] = low < 0 ? [high, low] : [low, high];
  if (small === 0) return large * (Math.abs(large) > 1e-30 ? 1e-6 : 1e-60) || large / 2;
  return large / small > 4 ? small * Math.sqrt(Math.min(large / small, 1e300)) : low + (high - low) / 2;
}
