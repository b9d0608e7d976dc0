/**
 * Rice coding of whole numbers below 2^52 in magnitude. Six bits give k. Then each number, folded to be
 * positive, is its quotient by 2^k in unary (ones, then a zero) and k bits of remainder. Ones pad the last byte.
 */
import { exp2 } from '../../math/portable.js';
import { insist } from '../violation.js';
import { bytes, type Field, integer } from './fields.js';

const PARAMETER_BITS = 6;
const MAX_PARAMETER = 52;
const MAX_CODES = 1 << 16;

/** Without a branch, since the signs are as good as random. */
const fold = (code: number): number => 2 * Math.abs(code) - +(code < 0);
const unfold = (folded: number): number => (folded % 2 === 1 ? -(folded + 1) / 2 : folded / 2);

/** 2^k lies just below the mean, which keeps the unary parts to about two bits a number whatever the outliers. */
function parameterFor(codes: Float64Array): number {
  let total = 0;
  for (let d = 0; d < codes.length; d++) total += fold(codes[d]);
  let k = 0;
  for (let bound = 2 * codes.length; bound <= total && k < MAX_PARAMETER; bound *= 2) k++;
  return k;
}

export function riceSize(codes: Float64Array, k = parameterFor(codes)): number {
  const share = k < 31 ? 1 / (1 << k) : exp2(-k);
  let bits = PARAMETER_BITS + codes.length * (k + 1);
  for (let d = 0; d < codes.length; d++) bits += Math.floor(fold(codes[d]) * share);
  return Math.ceil(bits / 8);
}

function encode(codes: Float64Array): Uint8Array {
  const k = parameterFor(codes);
  const unit = exp2(k);
  const out = new Uint8Array(riceSize(codes, k)).fill(0xff);
  out[0] = (k << 2) | 3;
  let at = PARAMETER_BITS;
  for (let d = 0; d < codes.length; d++) {
    const folded = fold(codes[d]);
    const quotient = Math.floor(folded / unit);
    let remainder = folded - quotient * unit;
    at += quotient;
    // The terminating zero is written as the remainder's top bit, which is never set.
    for (let bit = unit; bit >= 1; bit /= 2, at++) {
      if (remainder >= bit) remainder -= bit;
      else out[at >> 3] &= ~(0x80 >> (at & 7));
    }
  }
  return out;
}

function decode(packed: Uint8Array): Float64Array {
  const k = packed[0] >> 2;
  insist(packed.length > 0 && k <= MAX_PARAMETER, 'a quantized price has a broken header');
  const end = packed.length * 8;
  const codes: number[] = [];
  for (let at = PARAMETER_BITS; ;) {
    let folded = 0;
    for (; at < end && packed[at >> 3] & (0x80 >> (at & 7)); at++) folded++;
    if (at === end) return new Float64Array(codes);
    insist(++at + k <= end && codes.length < MAX_CODES, 'a quantized price is cut short or too long');
    for (const stop = at + k; at < stop; at++) folded = 2 * folded + ((packed[at >> 3] >> (7 - (at & 7))) & 1);
    insist(folded <= Number.MAX_SAFE_INTEGER, 'a quantized price is out of range');
    codes.push(unfold(folded));
  }
}

const singleCode = integer(-(2 ** 52), 2 ** 52);

/** A list of one is a plain number. */
export const riceCodes: Field<Float64Array> = {
  pack: (codes) => (codes.length === 1 ? codes[0] : encode(codes)),
  unpack: (raw) => (typeof raw === 'number' ? Float64Array.of(singleCode.unpack(raw)) : decode(bytes.unpack(raw))),
};
