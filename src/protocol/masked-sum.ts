/**
 * Sums that the coordinator can read, of terms that it cannot.
 *
 * A term is a whole number of units, modulo 2^128 or, where fewer bytes will do, a smaller power of 256. The two ends of each link share a random seed, from which one adds
 * and the other subtracts the same mask. One masked term is therefore uniformly random, and their sum is exact.
 */
import { createHash } from 'node:crypto';
import { exp2, log2 } from '../math/portable.js';

export const SEED_BYTES = 16;
export const TERM_BYTES = 16;
const TERM_BITS = 8 * TERM_BYTES;

export interface LinkSeed {
  seed: Uint8Array;
  /** True at one end of the link, and false at the other. */
  adds: boolean;
}

/** The unit in which any sum up to `bound` fits. It is a power of two, so dividing by it is exact. */
export function unitFor(bound: number): number {
  return exp2(Math.ceil(log2(bound)) + 2 - TERM_BITS);
}

function read(terms: Uint8Array, position: number, width: number): bigint {
  let term = 0n;
  for (let at = position * width; at < (position + 1) * width; at++) term = (term << 8n) | BigInt(terms[at]);
  return term;
}

/** One mask must never hide two different numbers, so each use of the same seeds needs a `label` of its own. */
export function maskTerms(values: readonly number[], unit: number, seeds: readonly LinkSeed[], label = '', width = TERM_BYTES): Uint8Array {
  const terms = values.map((value) => BigInt(Number.isFinite(value / unit) ? Math.round(value / unit) : 0));
  for (const { seed, adds } of seeds) {
    const masks = createHash('shake256', { outputLength: terms.length * width })
      .update(seed)
      .update(`${unit} ${label}`)
      .digest();
    for (let position = 0; position < terms.length; position++) terms[position] += (adds ? 1n : -1n) * read(masks, position, width);
  }
  return Uint8Array.from({ length: terms.length * width }, (_, at) =>
    Number(BigInt.asUintN(8, terms[Math.floor(at / width)] >> BigInt(8 * (width - 1 - (at % width))))),
  );
}

/** The sums, position by position, of every agent's masked terms. */
export function sumTerms(masked: readonly Uint8Array[], unit: number, width = TERM_BYTES): number[] {
  return Array.from({ length: masked[0].length / width }, (_, position) => {
    const total = masked.reduce((sum, terms) => sum + read(terms, position, width), 0n);
    return Number(BigInt.asIntN(8 * width, total)) * unit;
  });
}

/** One agent's masks for an epoch. All agents are asked the same questions, so they count their uses alike. */
export class Masks {
  private uses = 0;

  constructor(private readonly seeds: readonly LinkSeed[]) {}

  hide(values: readonly number[], unit: number, width?: number): Uint8Array {
    return maskTerms(values, unit, this.seeds, `${this.uses++}`, width);
  }
}
