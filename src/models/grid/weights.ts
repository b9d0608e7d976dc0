/**
 * Near the optimum only the generators off their limits and the lines with room can move, and there are about as many of them as
 * rows. The method is quickest when their columns are orthogonal, so those count in the Gram matrix, and the others barely do.
 */
import { norm, sum } from '../../math/vector.js';
import { Whitening } from '../../math/whitening.js';

/** Before anything is known of a line, this weight for its slack keeps parallel lines from making the matrix singular. */
const UNKNOWN_LINE = 0.01;
const HELD = { generator: 0.003, line: 0.001 };
/** A line with this share of its size to spare can move. */
const ROOM = 0.02;
const MISMATCH = 4;

/** By generator, from how often it was free, and then by line, from the share of its size that it has to spare. */
export function weightsOf(freeShares: readonly number[], rooms: readonly number[]): number[] {
  return [...freeShares.map((share) => share + HELD.generator), ...rooms.map((room) => (room > ROOM ? 1 : HELD.line))];
}

/** `factors` are the rows of A by generator, of which the first `islands` have no slack. Without weights all generators count alike. */
export function whiteningOf(factors: readonly number[][], islands: number, weights: readonly number[] = []): Whitening {
  const generators = factors[0]?.length ?? 0;
  const total = sum(Array.from({ length: generators }, (_, g) => weights[g] ?? 1)) || 1;
  return Whitening.of(factors.length, (r, c) => {
    const slack = r === c && r >= islands ? (weights[generators + r - islands] ?? UNKNOWN_LINE) : 0;
    return (factors[r].reduce((total, entry, g) => total + (weights[g] ?? 1) * entry * factors[c][g], 0) + slack) / total;
  });
}

/** The product of the mean stretches from each to the other is 1 where they differ only in scale. */
export function differMuch(a: Whitening, b: Whitening): boolean {
  const stretch = (from: Whitening, to: Whitening): number => {
    const column = (c: number): number[] => Array.from({ length: to.size }, (_, r) => (r < c ? 0 : to.at(r, c)));
    return sum(Array.from({ length: to.size }, (_, c) => norm(from.whiten(column(c))) ** 2)) / to.size;
  };
  return stretch(a, b) * stretch(b, a) >= MISMATCH;
}
