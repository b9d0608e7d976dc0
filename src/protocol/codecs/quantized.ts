/**
 * ŝ is the signal rounded to a lattice, and a message counts the lattice steps from the receiver's copy.
 * Both ends round that copy to the new lattice in the same way, so they agree to the bit, and a copy
 * that missed any number of versions catches up in one message. What rounding leaves stays in e = s − ŝ
 * and goes out with a later broadcast.
 *
 * The spacing is a power of two times the sender's first price, so the problem's units make no difference.
 */
import { exp2, log2 } from '../../math/portable.js';
import { clamp, largestMagnitude } from '../../math/vector.js';
import type { Message, PriceMessage } from '../messages.js';
import { insist } from '../violation.js';
import type { Codec, Copies } from './codec.js';

const MIN_EXPONENT = -500;
const MAX_EXPONENT = 700;
/** Keeps every spacing a normal number. Anything smaller is sent as zero. */
const SMALLEST_UNIT = 1e-100;
/** Keeps every count small enough to be recovered exactly from its multiple of the spacing. */
const FINEST_SHARE = 2 ** -49;
/** A lone count takes a whole byte however small it is, while a change of lattice takes another. */
const FREE_SCALAR_BITS = 2;

const SPACINGS = Float64Array.from({ length: MAX_EXPONENT - MIN_EXPONENT + 1 }, (_, at) => exp2(at + MIN_EXPONENT));

const spacingOf = (unit: number, exponent: number): number => unit * SPACINGS[exponent - MIN_EXPONENT];
/** Math.round branches on its argument, which takes several times this in a loop over random data. */
const nearest = (x: number): number => Math.floor(x + 0.5);

/** A copy's lattice. A unit of 0 is not yet known, and the copy is then all zeros. */
interface Lattice {
  unit: number;
  exponent: number;
}

const emptyMessage = (width: number): Message<'innovation'> => ({
  kind: 'innovation',
  values: new Float64Array(width),
  shift: 0,
  unit: undefined,
});

export class QuantizedCodec implements Codec {
  readonly broadcast: Message<'innovation'>;
  private unit = 0;
  private exponent = 0;
  /** By link: the lattice of what was heard, and for a link that has ever been left behind, the lattice of its copy. */
  private readonly heardLattices: Lattice[];
  private readonly laggards: (Lattice & { message: Message<'innovation'> })[] = [];

  constructor(private readonly copies: Copies) {
    this.broadcast = emptyMessage(copies.said.length);
    this.heardLattices = copies.told.map(() => ({ unit: 0, exponent: 0 }));
  }

  leaveBehind(link: number): void {
    const laggard = (this.laggards[link] ??= { unit: 0, exponent: 0, message: emptyMessage(this.copies.said.length) });
    laggard.unit = this.unit;
    laggard.exponent = this.exponent;
  }

  say(signal: Float64Array, precision: number): number {
    const { said, told } = this.copies;
    const { broadcast, unit, exponent } = this;
    let size = Math.max(largestMagnitude(signal), largestMagnitude(said));
    for (const copy of told) if (copy) size = Math.max(size, largestMagnitude(copy));
    if (unit === 0 && size < SMALLEST_UNIT) return 0;
    this.unit ||= size;
    this.chooseExponent(precision, size);
    this.describeLattice(broadcast, unit, exponent);

    const { values } = broadcast;
    const spacing = spacingOf(this.unit, this.exponent);
    const perUnit = 1 / spacing;
    let squares = 0;
    for (let d = 0; d < said.length; d++) {
      const steps = nearest(signal[d] * perUnit);
      values[d] = steps - nearest(said[d] * perUnit);
      said[d] = steps * spacing;
      squares += (signal[d] - said[d]) * (signal[d] - said[d]);
    }
    return Math.sqrt(squares);
  }

  catchUp(link: number): PriceMessage {
    const { said, told } = this.copies;
    const { message, unit, exponent } = this.laggards[link];
    if (this.unit === 0) return message;
    const copy = told[link]!;
    const perUnit = 1 / spacingOf(this.unit, this.exponent);
    for (let d = 0; d < said.length; d++) message.values[d] = nearest(said[d] * perUnit) - nearest(copy[d] * perUnit);
    this.describeLattice(message, unit, exponent);
    return message;
  }

  decode(link: number, message: PriceMessage): void {
    insist(message.kind === 'innovation', 'a price came in the wrong codec');
    const lattice = this.heardLattices[link];
    lattice.unit = message.unit ?? lattice.unit;
    lattice.exponent += message.shift;
    if (lattice.unit === 0) return;
    const { heard } = this.copies;
    const { values } = message;
    const spacing = spacingOf(lattice.unit, lattice.exponent);
    const perUnit = 1 / spacing;
    for (let d = 0, at = link * values.length; d < values.length; d++, at++) {
      const value = (nearest(heard[at] * perUnit) + values[d]) * spacing;
      insist(Number.isFinite(value), 'a quantized price is out of range');
      heard[at] = value;
    }
  }

  /** Keeps the present lattice while it will do, since a change takes a byte. */
  private chooseExponent(precision: number, size: number): void {
    const width = this.copies.said.length;
    const coarsest = (2 * precision) / Math.sqrt(width);
    const finest = 2 * FINEST_SHARE * size;
    const freeBits = width === 1 ? FREE_SCALAR_BITS : 0;
    const held = spacingOf(this.unit, this.exponent);
    if (held <= coarsest && held >= finest && held * (2 << freeBits) > coarsest) return;
    const wanted = Math.max(coarsest / (freeBits > 0 ? 2 : 1), finest);
    this.exponent = clamp(Math.floor(log2(wanted / this.unit)), MIN_EXPONENT, MAX_EXPONENT) | 0;
  }

  /** Tells a receiver whose copy is on the given lattice how to get to the present one. */
  private describeLattice(message: Message<'innovation'>, knownUnit: number, knownExponent: number): void {
    message.unit = knownUnit === 0 ? this.unit : undefined;
    message.shift = this.exponent - knownExponent;
  }
}
