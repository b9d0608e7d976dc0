import { log } from './portable.js';

function mix(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

/**
 * A uniform draw from [0, 1) that depends on its arguments alone, so that separate
 * processes agree on it for any round without sharing a generator's state.
 */
export function draw(seed: number, stream: number, index: number): number {
  return (mix(mix(mix(seed + 0x9e3779b9) + stream) + index) >>> 0) / 2 ** 32;
}

/** A seeded stream of uniform draws from [0, 1). */
export function seededRandom(seed: number, stream = 0): () => number {
  let index = 0;
  return () => draw(seed, stream, index++);
}

/** A draw from the standard normal distribution, by Marsaglia's polar method. */
export function gaussian(random: () => number): number {
  for (;;) {
    const [x, y] = [2 * random() - 1, 2 * random() - 1];
    const square = x * x + y * y;
    if (square > 0 && square < 1) return x * Math.sqrt((-2 * log(square)) / square);
  }
}

/** A digest of the numbers other than 0, which is the same for `values` and, with the other `sign`, for their negatives. */
export function digestOfNumbers(seed: number, values: Float64Array, sign: number, from = 0, to = values.length): number {
  let digest = mix(seed);
  for (let at = from; at < to; at++) {
    if (values[at] === 0) continue;
    DOUBLE.setFloat64(0, sign * values[at]);
    digest = mix(mix(digest + DOUBLE.getInt32(0)) + DOUBLE.getInt32(4));
  }
  return digest >>> 0;
}

const DOUBLE = new DataView(new ArrayBuffer(8));
