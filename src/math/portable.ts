/**
 * Powers and logarithms that give the same bits on every JavaScript engine.
 *
 * The results of `**`, `Math.exp` and their kin differ between versions of Node in the last place. Both ends of a link
 * must compute the same numbers, so these use only +, −, × and ÷. They are accurate to a few units in the last place.
 */

const MIN_OCTAVE = -1074;
const MAX_OCTAVE = 1023;
const OCTAVES = new Float64Array(MAX_OCTAVE - MIN_OCTAVE + 1);
OCTAVES[0] = Number.MIN_VALUE;
for (let at = 1; at < OCTAVES.length; at++) OCTAVES[at] = 2 * OCTAVES[at - 1];

/** The nearest doubles to 2^0, 2^¼, 2^½ and 2^¾. */
const QUARTER_OCTAVES = [1, 1.189207115002721, Math.SQRT2, 1.681792830507429];

/** ln 2 in two parts. The first has so few bits that its product with a number of octaves is exact. */
const LN2_HIGH = 2977044471 / 2 ** 32;
const LN2_LOW = 1.9082149292705877e-10;

/** 1/2!, 1/3!, … and 1/3, 1/5, …: enough terms of each series for the ranges below. */
const EXP_TERMS = new Float64Array(13);
for (let at = 0, factorial = 1; at < EXP_TERMS.length; at++) EXP_TERMS[at] = 1 / (factorial *= at + 2);
const LOG_TERMS = Float64Array.from({ length: 11 }, (_, at) => 1 / (2 * at + 3));

const bits = new DataView(new ArrayBuffer(8));

function polynomial(terms: Float64Array, x: number): number {
  let total = 0;
  for (let at = terms.length - 1; at >= 0; at--) total = total * x + terms[at];
  return total;
}

/** e^x − 1, for |x| ≤ ½ ln 2. */
function expm1NearZero(x: number): number {
  return x + x * x * polynomial(EXP_TERMS, x);
}

/** ln(1 + x), for 1 + x between √½ and √2. It is 2 artanh(s), and 2s = x − sx. */
function log1pNearZero(x: number): number {
  const s = x / (2 + x);
  return x - s * (x - 2 * s * s * polynomial(LOG_TERMS, s * s));
}

/** x · 2^octaves, for x near 1. It takes two steps, since 2^octaves alone may be out of range when the product is not. */
function shifted(x: number, octaves: number): number {
  const half = octaves >> 1;
  return x * OCTAVES[half - MIN_OCTAVE] * OCTAVES[octaves - half - MIN_OCTAVE];
}

/** The whole number n for which x / 2^n lies between √½ and √2, for a finite x > 0. */
function nearestOctave(x: number): number {
  if (x < 2 ** -1000) return nearestOctave(x * 2 ** 100) - 100;
  bits.setFloat64(0, x);
  const below = (bits.getUint16(0) >> 4) - 1023;
  return x > Math.SQRT2 * OCTAVES[below - MIN_OCTAVE] ? below + 1 : below;
}

/** The logarithm, in any base, of an x that is not a finite number above 0. */
function logAtEdge(x: number): number {
  return x === 0 ? -Infinity : x > 0 ? Infinity : NaN;
}

/** 2^x. It is exact for whole x, and correctly rounded for quarters. */
export function exp2(x: number): number {
  if (!(Math.abs(x) < 1100)) return x < 0 ? 0 : x * Infinity;
  const quarters = Math.round(4 * x);
  const near = QUARTER_OCTAVES[quarters & 3];
  const rest = x - quarters / 4;
  return shifted(rest === 0 ? near : near + near * expm1NearZero(rest * Math.LN2), quarters >> 2);
}

export function exp(x: number): number {
  if (!(Math.abs(x) < 750)) return x < 0 ? 0 : x * Infinity;
  const octaves = Math.round(x * Math.LOG2E);
  return shifted(1 + expm1NearZero(x - octaves * LN2_HIGH - octaves * LN2_LOW), octaves);
}

/** It is exact for powers of two. */
export function log2(x: number): number {
  if (!(x > 0 && x < Infinity)) return logAtEdge(x);
  const octaves = nearestOctave(x);
  return octaves + log1pNearZero(shifted(x, -octaves) - 1) * Math.LOG2E;
}

export function log(x: number): number {
  if (!(x > 0 && x < Infinity)) return logAtEdge(x);
  const octaves = nearestOctave(x);
  return octaves * LN2_HIGH + (octaves * LN2_LOW + log1pNearZero(shifted(x, -octaves) - 1));
}

/** ln(1 + x), which keeps its digits where x is small. */
export function log1p(x: number): number {
  return Math.abs(x) < 0.25 ? log1pNearZero(x) : log(1 + x);
}

/** base^count, for a whole count ≥ 0. The error grows with the count, by up to one unit in the last place for each factor. */
export function power(base: number, count: number): number {
  let product = 1;
  for (let left = count, factor = base; left >= 1; left = Math.floor(left / 2), factor *= factor) if (left % 2 === 1) product *= factor;
  return product;
}
