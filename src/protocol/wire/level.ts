/**
 * Magnitudes reach the coordinator as logarithms, rounded up.
 *
 * Sizes of private things (a price, a demand, an allocation) go as coarse levels, four to the octave: enough
 * to tell when to stop, while the values stay with the agent. Residuals are differences that fade to zero. They go
 * as fine levels, so that what the coordinator decides from them does not depend on the problem's units.
 */
import { exp2, log2 } from '../../math/portable.js';
import { clamp, norm } from '../../math/vector.js';
import { type Field, integer, optional } from './fields.js';
import { riceCodes } from './rice.js';

export type Level = number | undefined;

/** Far beyond any real problem, and small enough that its square is still finite. On the wire it stands for infinity. */
export const OVERFLOW = 1e100;

const MAX_OCTAVE = 400;

export interface Scale {
  readonly maxLevel: number;
  /** Undefined stands for zero. */
  toLevel(magnitude: number): Level;
  fromLevel(level: Level): number;
}

function scale(levelsPerOctave: number): Scale {
  const maxLevel = MAX_OCTAVE * levelsPerOctave;
  return {
    maxLevel,
    toLevel(magnitude) {
      const level = Math.ceil(levelsPerOctave * log2(magnitude)) + 0;
      if (level < -maxLevel) return undefined;
      return level < maxLevel ? level : maxLevel;
    },
    fromLevel: (level) => (level === undefined ? 0 : exp2(level / levelsPerOctave)),
  };
}

export const coarse = scale(4);
export const fine = scale(2 ** 16);
/** For a quotient, which has no units and so needs no more than this. */
export const ratio = scale(8);
/** One level to eight octaves, for a bound that need only be of the right order. */
export const rough = scale(1 / 8);

const fieldOf = ({ maxLevel }: Scale): Field<Level> => optional(integer(-maxLevel, maxLevel));
export const coarseLevel = fieldOf(coarse);
export const fineLevel = fieldOf(fine);
export const ratioLevel = fieldOf(ratio);
export const roughLevel = fieldOf(rough);
export const proportions = optional(riceCodes);

/**
 * Each entry against the vector's root mean square, in half octaves. They have no units, and are small whole
 * numbers that take a few bits each. The code 0 is kept for an entry of 0. A vector of one coordinate needs none.
 */
export function toProportions(magnitudes: Float64Array): Float64Array | undefined {
  if (magnitudes.length === 1) return undefined;
  const typical = norm(magnitudes) / Math.sqrt(magnitudes.length);
  const codes = new Float64Array(magnitudes.length);
  for (let d = 0; d < codes.length; d++) {
    const halfOctaves = Math.round(2 * log2(magnitudes[d] / typical));
    if (Number.isFinite(halfOctaves)) codes[d] = halfOctaves + (halfOctaves < 0 ? 0 : 1);
  }
  return codes;
}

const entryOf = (typical: number, code = 1): number => (code === 0 ? 0 : typical * exp2((code < 0 ? code : code - 1) / 2));

/** The entries of a vector whose norm is `whole`. */
export function fromProportions(whole: number, proportions: Float64Array | undefined, dimension: number): Float64Array {
  const typical = whole / Math.sqrt(dimension);
  return proportions?.map((code) => entryOf(typical, code)) ?? new Float64Array(dimension).fill(typical);
}

/** By coordinate, the sum of the squares of several vectors, each given by its norm and its proportions. */
export function squaresByCoordinate(vectors: readonly [number, Float64Array | undefined][], dimension: number): Float64Array {
  const squares = new Float64Array(dimension);
  for (const [whole, proportions] of vectors)
    for (let d = 0; d < dimension; d++) squares[d] += entryOf(whole / Math.sqrt(dimension), proportions?.[d]) ** 2;
  return squares;
}

/** A run that blew up is still reported, and only finite numbers may go on the wire. */
export function finite(x: number): number {
  return Number.isNaN(x) ? OVERFLOW : clamp(x, -OVERFLOW * OVERFLOW, OVERFLOW * OVERFLOW);
}
