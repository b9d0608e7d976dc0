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

/** Adds to each term, or subtracts from it, the one in the same position. It goes byte by byte, which is much faster than BigInt. */
function addTerms(terms: Uint8Array, others: Uint8Array, sign: number, width: number): void {
  for (let start = 0; start < terms.length; start += width) {
    for (let at = start + width - 1, carry = 0; at >= start; at--, carry >>= 8) terms[at] = carry += terms[at] + sign * others[at];
  }
}

/** One mask must never hide two different numbers, so each use of the same seeds needs a `label` of its own. */
export function maskTerms(values: readonly number[], unit: number, seeds: readonly LinkSeed[], label = '', width = TERM_BYTES): Uint8Array {
  const terms = new Uint8Array(values.length * width);
  values.forEach((value, position) => {
    // A byte takes a whole number modulo 256, and one that is not finite as 0.
    for (let at = width - 1, rest = Math.round(value / unit); at >= 0; at--, rest = Math.floor(rest / 256))
      terms[position * width + at] = rest;
  });
  for (const { seed, adds } of seeds) {
    const masks = createHash('shake256', { outputLength: terms.length }).update(seed).update(`${unit} ${label}`).digest();
    addTerms(terms, masks, adds ? 1 : -1, width);
  }
  return terms;
}

/** The sums, position by position, of every agent's masked terms. */
export function sumTerms(masked: readonly Uint8Array[], unit: number, width = TERM_BYTES): number[] {
  const totals = Buffer.alloc(masked[0].length);
  for (const terms of masked) addTerms(totals, terms, 1, width);
  return Array.from({ length: totals.length / width }, (_, position) => {
    const total = BigInt(`0x${totals.toString('hex', position * width, (position + 1) * width)}`);
    return Number(BigInt.asIntN(8 * width, total)) * unit;
  });
}

/** One agent's masks for an epoch. All agents are asked the same questions, so they count their uses alike. */
export class Masks {
  private uses = 0;
  private readonly lastTickets = new Map<string, number>();

  constructor(private readonly seeds: readonly LinkSeed[]) {}

  hide(values: readonly number[], unit: number, width?: number): Uint8Array {
    return maskTerms(values, unit, this.seeds, `${this.uses++}`, width);
  }

  /** For questions that some agents may miss. Each of a `series` needs a higher ticket than the last, or it gets no answer. */
  hideOnce(values: readonly number[], unit: number, width: number, series: string, ticket: number): Uint8Array | undefined {
    if (ticket <= (this.lastTickets.get(series) ?? 0)) return undefined;
    this.lastTickets.set(series, ticket);
    return maskTerms(values, unit, this.seeds, `${series} ${ticket}`, width);
  }
}
