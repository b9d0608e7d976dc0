import { insist } from '../violation.js';

const MAX_DEPTH = 8;

/** How many bytes follow each MessagePack tag of fixed size that allot uses. */
const FIXED: Record<number, number> = { 0xc0: 0, 0xc2: 0, 0xc3: 0, 0xcb: 8, 0xcc: 1, 0xcd: 2, 0xce: 4, 0xd0: 1, 0xd1: 2, 0xd2: 4 };
/** How many bytes give the length of a string or binary, and of an array. */
const BLOB: Record<number, number> = { 0xc4: 1, 0xc5: 2, 0xc6: 4, 0xd9: 1, 0xda: 2, 0xdb: 4 };
const ARRAY: Record<number, number> = { 0xdc: 2, 0xdd: 4 };

function readLength(frame: Uint8Array, at: number, size: number): number {
  insist(at + size <= frame.length, 'a frame is cut short');
  let length = 0;
  for (let i = 0; i < size; i++) length = length * 256 + frame[at + i];
  return length;
}

function skipValue(frame: Uint8Array, at: number, depth: number): number {
  insist(at < frame.length, 'a frame is cut short');
  const tag = frame[at++];
  if (tag < 0x80 || tag >= 0xe0) return at;
  if (tag >= 0xa0 && tag < 0xc0) return at + tag - 0xa0;
  if (tag in FIXED) return at + FIXED[tag];
  if (tag in BLOB) return at + BLOB[tag] + readLength(frame, at, BLOB[tag]);
  const short = tag >= 0x90 && tag < 0xa0;
  insist(short || tag in ARRAY, 'a frame holds a map or an extension');
  insist(depth < MAX_DEPTH, 'a frame is nested too deeply');
  let items = short ? tag - 0x90 : readLength(frame, at, ARRAY[tag]);
  if (!short) at += ARRAY[tag];
  while (items-- > 0) at = skipValue(frame, at, depth + 1);
  return at;
}

/**
 * Lets through only numbers, text, binary and arrays whose lengths fit the frame. msgpackr would
 * also build regular expressions and cyclic objects, and allocate whatever a length claims.
 */
export function screen(frame: Uint8Array): void {
  let at = 0;
  while (at < frame.length) at = skipValue(frame, at, 0);
  insist(at === frame.length, 'a frame is cut short');
}
