/**
 * Sums that the coordinator can read, of terms that it cannot.
 *
 * A term is a whole number of units, modulo 2^128. The two ends of each link share a random seed, from which one adds
 * and the other subtracts the same mask. One masked term is therefore uniformly random, and their sum is exact.
 */
// eslint-disable-next-line no-restricted-imports -- a hash does no I/O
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

function read(terms: Uint8Array, position: number): bigint {
  const view = new DataView(terms.buffer, terms.byteOffset + position * TERM_BYTES);
  return (view.getBigUint64(0) << 64n) | view.getBigUint64(8);
}

export function maskTerms(values: readonly number[], unit: number, seeds: readonly LinkSeed[], label = ''): Uint8Array {
  const terms = values.map((value) => BigInt(Number.isFinite(value / unit) ? Math.round(value / unit) : 0));
  for (const { seed, adds } of seeds) {
    // One mask must never hide two different numbers, so the unit and what the terms are of are part of it.
    const masks = createHash('shake256', { outputLength: terms.length * TERM_BYTES })
      .update(seed)
      .update(`${unit} ${label}`)
      .digest();
    for (let position = 0; position < terms.length; position++) terms[position] += (adds ? 1n : -1n) * read(masks, position);
  }
  const view = new DataView(new ArrayBuffer(terms.length * TERM_BYTES));
  terms.forEach((term, position) => {
    view.setBigUint64(position * TERM_BYTES, BigInt.asUintN(64, term >> 64n));
    view.setBigUint64(position * TERM_BYTES + 8, BigInt.asUintN(64, term));
  });
  return new Uint8Array(view.buffer);
}

/** The sums, position by position, of every agent's masked terms. */
export function sumTerms(masked: readonly Uint8Array[], unit: number): number[] {
  return Array.from({ length: masked[0].length / TERM_BYTES }, (_, position) => {
    const total = masked.reduce((sum, terms) => sum + read(terms, position), 0n);
    return Number(BigInt.asIntN(TERM_BITS, total)) * unit;
  });
}
