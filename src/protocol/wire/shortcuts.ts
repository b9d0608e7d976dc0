/**
 * Direct routes, to the same bytes, for the two shapes of frame that need no encoding to speak of.
 * A process that has just been woken runs the general code from a cold cache, and that is a fifth of a lock-step round.
 */
import { doublesIn } from './fields.js';

const BIN_8 = 0xc4;
const BIN_16 = 0xc5;
const MAX_VALUES = 15;

/** In MessagePack a whole number below 128 is its own byte. */
export function packSmall(values: readonly unknown[]): Uint8Array | undefined {
  for (const value of values) if (typeof value !== 'number' || (value & 0x7f) !== value) return undefined;
  return new Uint8Array(values as number[]);
}

export function unpackSmall(frame: Uint8Array): number[] | undefined {
  if (frame.length > MAX_VALUES) return undefined;
  const values: number[] = [];
  for (let at = 0; at < frame.length; at++) {
    if (frame[at] >= 0x80) return undefined;
    values.push(frame[at]);
  }
  return values;
}

/** A one-byte header and a `bin` of doubles. */
export function packDoubles(header: number, values: Float64Array): Uint8Array | undefined {
  const size = values.byteLength;
  if (values.length === 1 || size >= 65536) return undefined;
  const start = size < 256 ? 3 : 4;
  const frame = Buffer.allocUnsafe(start + size);
  frame[0] = header;
  frame[1] = size < 256 ? BIN_8 : BIN_16;
  frame[2] = size >> 8;
  frame[start - 1] = size;
  frame.set(new Uint8Array(values.buffer, values.byteOffset, size), start);
  return frame;
}

export function unpackDoubles(frame: Uint8Array): Float64Array | undefined {
  if (frame[1] === BIN_8 && frame[2] === frame.length - 3) return doublesIn(frame.subarray(3));
  return frame[1] === BIN_16 && 256 * frame[2] + frame[3] === frame.length - 4 ? doublesIn(frame.subarray(4)) : undefined;
}
