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
