/** A frame is a run of MessagePack values: a header, 32 × code + sequence number, then the message's fields. */
import { Packr } from 'msgpackr/pack';
import { Unpackr } from 'msgpackr/unpack';
import { type Kind, type Message, MESSAGES } from '../messages.js';
import { CLASS_INDEX } from '../traffic.js';
import { insist } from '../violation.js';
import { type Field, type Shape, struct } from './fields.js';
import { riceSize } from './rice.js';
import { screen } from './screen.js';
import { packDoubles, packSmall, unpackDoubles, unpackSmall } from './shortcuts.js';

export const SEQUENCE_MODULUS = 32;

const packr = new Packr({ useRecords: false });
const unpackr = new Unpackr({ useRecords: false, structuredClone: false });

interface Layout {
  kind: Kind;
  code: number;
  classIndex: number;
  body: Field<object>;
}

const byCode: Layout[] = Object.entries(MESSAGES).map(([kind, { trafficClass, shape }], code) => ({
  kind: kind as Kind,
  code,
  classIndex: CLASS_INDEX[trafficClass],
  body: struct<Shape>(shape),
}));
const byKind = Object.fromEntries(byCode.map((layout) => [layout.kind, layout])) as Record<Kind, Layout>;

export function classIndexOf({ kind }: Message): number {
  // A look-up by name is slower than these comparisons, and they cover the messages of every round.
  if (kind === 'innovation' || kind === 'price') return CLASS_INDEX.data;
  return kind === 'tick' || kind === 'done' ? CLASS_INDEX.control : byKind[kind].classIndex;
}

const headerOf = ({ code }: Layout, sequence: number): number => code * SEQUENCE_MODULUS + (sequence % SEQUENCE_MODULUS);

export function encodeFrame(message: Message, sequence: number): Uint8Array {
  const price = message.kind === 'price' && packDoubles(headerOf(byKind.price, sequence), message.values);
  if (price) return price;
  const layout = byKind[message.kind];
  const values = layout.body.pack(message) as unknown[];
  values.unshift(headerOf(layout, sequence));
  // The array's own header is cut off: one byte for up to 15 values, and three for more.
  return packSmall(values) ?? packr.pack(values).subarray(values.length < 16 ? 1 : 3);
}

function unpack(frame: Uint8Array): unknown[] {
  screen(frame);
  return unpackr.unpackMultiple(frame) as unknown[];
}

/** Throws a Violation unless the frame is well formed and is the `sequence`th on its connection. */
export function decodeFrame(frame: Uint8Array, sequence: number): Message {
  insist(frame.length > 0, 'a frame is empty');
  const price = frame[0] === headerOf(byKind.price, sequence) && unpackDoubles(frame);
  if (price) return { kind: 'price', values: price };
  const values = unpackSmall(frame) ?? unpack(frame);
  const header = values.shift();
  insist(typeof header === 'number' && Number.isInteger(header), 'a frame has no header');
  const layout = byCode[Math.floor(header / SEQUENCE_MODULUS)];
  insist(layout !== undefined, 'a frame is of an unknown kind');
  insist(header % SEQUENCE_MODULUS === sequence % SEQUENCE_MODULUS, 'a frame is replayed or out of sequence');
  const message = layout.body.unpack(values) as { kind: Kind };
  message.kind = layout.kind;
  return message as Message;
}

function numberSize(value: number): number {
  if (!Number.isInteger(value) || value >= 2 ** 32 || value < -(2 ** 31)) return 9;
  if (value >= 0) return value < 128 ? 1 : value < 256 ? 2 : value < 65536 ? 3 : 5;
  return value >= -32 ? 1 : value >= -128 ? 2 : value >= -32768 ? 3 : 5;
}

const binarySize = (length: number): number => length + (length < 256 ? 2 : length < 65536 ? 3 : 5);
const sizeIfSet = (value: number): number => (value === 0 ? 0 : numberSize(value));

/** Of several packed values, one after the other. */
function packedSize(values: readonly unknown[]): number {
  let size = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (typeof value === 'number') size += numberSize(value);
    else if (value === null || typeof value === 'boolean') size++;
    else if (Array.isArray(value)) size += packedSize(value) + (value.length < 16 ? 1 : value.length < 65536 ? 3 : 5);
    else size += value instanceof Uint8Array ? binarySize(value.length) : packr.pack(value).length;
  }
  return size;
}

/** The length of `encodeFrame`'s result. The messages of every round are sized without being packed. */
export function frameSize(message: Message): number {
  switch (message.kind) {
    case 'innovation': {
      const { values, shift, unit } = message;
      const rest = unit === undefined ? sizeIfSet(shift) : numberSize(shift) + numberSize(unit);
      return 1 + (values.length === 1 ? numberSize(values[0]) : binarySize(riceSize(values))) + rest;
    }
    case 'price':
      return 1 + (message.values.length === 1 ? numberSize(message.values[0]) : binarySize(8 * message.values.length));
    case 'tick': {
      const { expected, skip, graph } = message;
      if (graph > 0) return 1 + numberSize(expected) + numberSize(skip) + numberSize(graph);
      return 1 + (skip > 0 ? numberSize(expected) + numberSize(skip) : sizeIfSet(expected));
    }
    case 'done':
      return 1 + sizeIfSet(message.promise);
    default: {
      const layout = byKind[message.kind];
      return numberSize(headerOf(layout, 0)) + packedSize(layout.body.pack(message) as unknown[]);
    }
  }
}
