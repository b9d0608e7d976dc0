/** Typed fields that pack as positional MessagePack values and check everything they unpack. */
import { insist } from '../violation.js';

export interface Field<T> {
  pack(value: T): unknown;
  unpack(raw: unknown): T;
  /** The packed value that goes without saying at the end of a record, if that is not nil. */
  readonly implied?: number;
}

export type ValueOf<F> = F extends Field<infer T> ? T : never;
export type Shape = Record<string, Field<unknown>>;
type OptionalKeys<S extends Shape> = { [K in keyof S]: undefined extends ValueOf<S[K]> ? K : never }[keyof S];
export type Struct<S extends Shape> = { [K in Exclude<keyof S, OptionalKeys<S>>]: ValueOf<S[K]> } & {
  [K in OptionalKeys<S>]?: ValueOf<S[K]>;
};

function checked<T>(expected: string, accepts: (raw: unknown) => boolean): Field<T> {
  return {
    pack: (value) => value,
    unpack(raw) {
      insist(accepts(raw), expected);
      return raw as T;
    },
  };
}

export const real = checked<number>('a value is not a finite number', Number.isFinite);
export const positive = checked<number>('a value is not a positive number', (raw) => Number.isFinite(raw) && (raw as number) > 0);
export const text = checked<string>('a value is not text', (raw) => typeof raw === 'string');
export const bytes = checked<Uint8Array>('a value is not binary', (raw) => raw instanceof Uint8Array);

export function integer(min: number, max: number): Field<number> {
  return checked(
    `a value is not a whole number from ${min} to ${max}`,
    (raw) => Number.isInteger(raw) && (raw as number) >= min && (raw as number) <= max,
  );
}

export const count = integer(0, Number.MAX_SAFE_INTEGER);
export const flag = checked<boolean>('a value is not true or false', (raw) => typeof raw === 'boolean');

export function optional<T>(field: Field<T>): Field<T | undefined> {
  return {
    pack: (value) => (value === undefined ? null : field.pack(value)),
    unpack: (raw) => (raw === undefined || raw === null ? undefined : field.unpack(raw)),
  };
}

/** A number that takes no byte when it is 0 and last. */
export function orZero(field: Field<number>): Field<number> {
  return { implied: 0, pack: (value) => value, unpack: (raw) => (raw === undefined ? 0 : field.unpack(raw)) };
}

export function oneOf<const T extends readonly string[]>(names: T): Field<T[number]> {
  const position = integer(0, names.length - 1);
  return { pack: (name) => names.indexOf(name), unpack: (raw) => names[position.unpack(raw)] };
}

export function list<T>(item: Field<T>): Field<T[]> {
  return {
    pack: (values) => values.map((value) => item.pack(value)),
    unpack(raw) {
      insist(Array.isArray(raw), 'a value is not a list');
      return raw.map((value) => item.unpack(value));
    },
  };
}

/** What a solver has to say, as packed values. The protocol carries it unread, and its owner unpacks and checks it with a `Schema`. */
export type Payload = unknown[];

export interface Schema<T> extends Field<T> {
  pack(value: T): Payload;
}

/** A payload within a record. */
export const payload = checked<Payload>('a payload is not a list', Array.isArray);

/** A payload that ends a record. Its values follow the record's own, so it takes no byte of its own. */
export const rest: Field<Payload> = { ...payload };

/** Fields in order, without their names, and without the absent ones at the end. */
export function struct<S extends Shape>(shape: S): Schema<Struct<S>> {
  const names = Object.keys(shape);
  const fields = Object.values(shape);
  const implied = fields.map((field) => field.implied ?? null);
  const restName = fields.at(-1) === rest ? names.pop() : undefined;
  return {
    pack(value) {
      const packed = names.map((name, f) => fields[f].pack((value as Record<string, unknown>)[name]));
      const more = restName && (value as Record<string, Payload>)[restName];
      if (more && more.length > 0) return packed.concat(more);
      while (packed.length > 0 && packed[packed.length - 1] === implied[packed.length - 1]) packed.pop();
      return packed;
    },
    unpack(raw) {
      insist(Array.isArray(raw) && (raw.length <= names.length || restName !== undefined), 'a record has the wrong shape');
      const value: Record<string, unknown> = {};
      for (let f = 0; f < names.length; f++) value[names[f]] = fields[f].unpack(raw[f]);
      if (restName) value[restName] = raw.slice(names.length);
      return value as Struct<S>;
    },
  };
}

export function doublesIn(packed: Uint8Array): Float64Array {
  insist(packed.length % 8 === 0, 'a vector has a broken length');
  // Copied, because the frame's bytes need not be aligned. Node's pool is, and spares an allocation.
  const aligned = Buffer.allocUnsafe(packed.length);
  aligned.set(packed);
  const values = new Float64Array(aligned.buffer, aligned.byteOffset, aligned.length / 8);
  for (let d = 0; d < values.length; d++) insist(Number.isFinite(values[d]), 'a vector holds a number that is not finite');
  return values;
}

/** Little-endian doubles; a vector of one is a plain number. */
export const vector: Field<Float64Array> = {
  pack: (values) => (values.length === 1 ? values[0] : new Uint8Array(values.buffer, values.byteOffset, values.byteLength)),
  unpack: (raw) => (typeof raw === 'number' ? Float64Array.of(real.unpack(raw)) : doublesIn(bytes.unpack(raw))),
};
