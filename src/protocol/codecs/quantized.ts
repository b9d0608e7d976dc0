/**
 * ŝ is the signal rounded to a grid whose spacing is a power of two, and a message counts the grid steps
 * from the receiver's copy. Both ends round that copy to the new grid, so the arithmetic is exact and a copy
 * that missed any number of versions catches up in one message. What rounding leaves stays in e = s − ŝ
 * and goes out with a later broadcast.
 */
import { carve, clamp } from '../../math/vector.js';
import type { Message, PriceMessage } from '../messages.js';
import { insist } from '../violation.js';
import type { Codec, Copies } from './codec.js';

const MIN_EXPONENT = -1000;
const MAX_EXPONENT = 400;
/** Keeps every count below 2^52. */
const FINEST_SHARE = 2 ** -50;
/** A lone count takes a whole byte however small it is, while a change of grid takes another. */
const FREE_SCALAR_BITS = 2;

const SPACINGS = new Float64Array(MAX_EXPONENT - MIN_EXPONENT + 1);
SPACINGS[-MIN_EXPONENT] = 1;
for (let e = 1 - MIN_EXPONENT; e < SPACINGS.length; e++) SPACINGS[e] = SPACINGS[e - 1] * 2;
for (let e = -1 - MIN_EXPONENT; e >= 0; e--) SPACINGS[e] = SPACINGS[e + 1] / 2;

const spacingOf = (exponent: number): number => SPACINGS[exponent - MIN_EXPONENT];
/** Math.round branches on its argument, which costs several times this in a loop over random data. */
const nearest = (x: number): number => Math.floor(x + 0.5);

function largestMagnitude(values: Float64Array): number {
  let most = 0;
  for (let d = 0; d < values.length; d++) if (Math.abs(values[d]) > most) most = Math.abs(values[d]);
  return most;
}

export class QuantizedCodec implements Codec {
  private exponent = 0;
  private readonly toldExponents: number[];
  private readonly heardExponents: number[];
  private readonly messages: Message<'innovation'>[];

  constructor(private readonly copies: Copies) {
    const width = copies.said.length;
    this.toldExponents = Array.from({ length: copies.told.length / width }, () => 0);
    this.heardExponents = [...this.toldExponents];
    this.messages = carve(this.toldExponents.map(() => width)).map((values) => ({ kind: 'innovation', values, shift: 0 }));
  }

  say(signal: Float64Array, precision: number): void {
    const { said, told } = this.copies;
    const coarsest = (2 * precision) / Math.sqrt(said.length);
    const finest = 2 * FINEST_SHARE * Math.max(largestMagnitude(signal), largestMagnitude(told));
    const freeBits = said.length === 1 ? FREE_SCALAR_BITS : 0;
    const held = spacingOf(this.exponent);
    if (held > coarsest || held < finest || held * (2 << freeBits) <= coarsest) {
      const wanted = Math.max(coarsest / (freeBits > 0 ? 2 : 1), finest);
      this.exponent = clamp(Math.floor(Math.log2(wanted)), MIN_EXPONENT, MAX_EXPONENT) | 0;
    }
    const spacing = spacingOf(this.exponent);
    const perUnit = 1 / spacing;
    for (let d = 0; d < said.length; d++) said[d] = nearest(signal[d] * perUnit) * spacing;
  }

  encode(link: number): PriceMessage {
    const { said, told } = this.copies;
    const message = this.messages[link];
    const { values } = message;
    const perUnit = 1 / spacingOf(this.exponent);
    for (let d = 0, at = link * said.length; d < said.length; d++, at++) {
      values[d] = said[d] * perUnit - nearest(told[at] * perUnit);
      told[at] = said[d];
    }
    message.shift = this.exponent - this.toldExponents[link];
    this.toldExponents[link] = this.exponent;
    return message;
  }

  decode(link: number, message: PriceMessage): void {
    insist(message.kind === 'innovation', 'a price came in the wrong codec');
    const exponent = this.heardExponents[link] + message.shift;
    insist(exponent >= MIN_EXPONENT && exponent <= MAX_EXPONENT, 'a quantized price is out of range');
    this.heardExponents[link] = exponent;
    const { heard } = this.copies;
    const { values } = message;
    const spacing = spacingOf(exponent);
    const perUnit = 1 / spacing;
    for (let d = 0, at = link * values.length; d < values.length; d++, at++) {
      const steps = nearest(heard[at] * perUnit) + values[d];
      insist(Math.abs(steps) <= Number.MAX_SAFE_INTEGER, 'a quantized price is out of range');
      heard[at] = steps * spacing;
    }
  }
}
