/**
 * ŝ is the signal rounded to a grid, and a message counts the grid steps from the receiver's copy.
 * Both ends round that copy to the new grid in the same way, so they agree to the bit, and a copy
 * that missed any number of versions catches up in one message. What rounding leaves stays in e = s − ŝ
 * and goes out with a later broadcast.
 *
 * The spacing is a power of two times the sender's first price, so the problem's units make no difference.
 */
import { clamp } from '../../math/vector.js';
import type { Message, PriceMessage } from '../messages.js';
import { insist } from '../violation.js';
import type { Codec, Copies } from './codec.js';

const MIN_EXPONENT = -500;
const MAX_EXPONENT = 700;
/** Keeps every spacing a normal number. Anything smaller is sent as zero. */
const SMALLEST_UNIT = 1e-100;
/** Keeps every count small enough to be recovered exactly from its multiple of the spacing. */
const FINEST_SHARE = 2 ** -49;
/** A lone count takes a whole byte however small it is, while a change of grid takes another. */
const FREE_SCALAR_BITS = 2;

const SPACINGS = new Float64Array(MAX_EXPONENT - MIN_EXPONENT + 1);
SPACINGS[-MIN_EXPONENT] = 1;
for (let e = 1 - MIN_EXPONENT; e < SPACINGS.length; e++) SPACINGS[e] = SPACINGS[e - 1] * 2;
for (let e = -1 - MIN_EXPONENT; e >= 0; e--) SPACINGS[e] = SPACINGS[e + 1] / 2;

const spacingOf = (unit: number, exponent: number): number => unit * SPACINGS[exponent - MIN_EXPONENT];
/** Math.round branches on its argument, which costs several times this in a loop over random data. */
const nearest = (x: number): number => Math.floor(x + 0.5);

function largestMagnitude(values: Float64Array): number {
  let most = 0;
  for (let d = 0; d < values.length; d++) if (Math.abs(values[d]) > most) most = Math.abs(values[d]);
  return most;
}

/** A link's outgoing message, with the grids on which the two copies last stood. A unit of 0 is not yet known. */
interface LinkState extends Message<'innovation'> {
  toldUnit: boolean;
  toldExponent: number;
  heardUnit: number;
  heardExponent: number;
}

export class QuantizedCodec implements Codec {
  private unit = 0;
  private exponent = 0;
  private readonly links: LinkState[];

  constructor(private readonly copies: Copies) {
    const width = copies.said.length;
    this.links = Array.from({ length: copies.told.length / width }, () => ({
      kind: 'innovation',
      values: new Float64Array(width),
      shift: 0,
      unit: undefined,
      toldUnit: false,
      toldExponent: 0,
      heardUnit: 0,
      heardExponent: 0,
    }));
  }

  say(signal: Float64Array, precision: number): void {
    const { said, told } = this.copies;
    const size = Math.max(largestMagnitude(signal), largestMagnitude(told));
    if (this.unit === 0 && size < SMALLEST_UNIT) return;
    this.unit ||= size;
    const coarsest = (2 * precision) / Math.sqrt(said.length);
    const finest = 2 * FINEST_SHARE * size;
    const freeBits = said.length === 1 ? FREE_SCALAR_BITS : 0;
    const held = spacingOf(this.unit, this.exponent);
    if (held > coarsest || held < finest || held * (2 << freeBits) <= coarsest) {
      const wanted = Math.max(coarsest / (freeBits > 0 ? 2 : 1), finest);
      this.exponent = clamp(Math.floor(Math.log2(wanted / this.unit)), MIN_EXPONENT, MAX_EXPONENT) | 0;
    }
    const spacing = spacingOf(this.unit, this.exponent);
    const perUnit = 1 / spacing;
    for (let d = 0; d < said.length; d++) said[d] = nearest(signal[d] * perUnit) * spacing;
  }

  encode(link: number): PriceMessage {
    const { said, told } = this.copies;
    const state = this.links[link];
    const { values } = state;
    if (this.unit === 0) return state;
    const perUnit = 1 / spacingOf(this.unit, this.exponent);
    for (let d = 0, at = link * said.length; d < said.length; d++, at++) {
      values[d] = nearest(said[d] * perUnit) - nearest(told[at] * perUnit);
      told[at] = said[d];
    }
    state.shift = this.exponent - state.toldExponent;
    state.unit = state.toldUnit ? undefined : this.unit;
    state.toldExponent = this.exponent;
    state.toldUnit = true;
    return state;
  }

  decode(link: number, message: PriceMessage): void {
    insist(message.kind === 'innovation', 'a price came in the wrong codec');
    const state = this.links[link];
    state.heardUnit = message.unit ?? state.heardUnit;
    state.heardExponent += message.shift;
    if (state.heardUnit === 0) return;
    const { heard } = this.copies;
    const { values } = message;
    const spacing = spacingOf(state.heardUnit, state.heardExponent);
    const perUnit = 1 / spacing;
    for (let d = 0, at = link * values.length; d < values.length; d++, at++) {
      const value = (nearest(heard[at] * perUnit) + values[d]) * spacing;
      insist(Number.isFinite(value), 'a quantized price is out of range');
      heard[at] = value;
    }
  }
}
