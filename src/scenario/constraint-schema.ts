/** The schemas of ramps, storage and shared constraints. */
import { z } from 'zod';
import type { Numbers } from '../problem/costs/cost.js';
import { LIMITS } from './limits.js';
import { finite, flag, nonNegative, numberThat, record } from './shapes.js';
import { grouped } from './wording.js';

export const ramp = z.union(
  [nonNegative, record({ up: nonNegative.optional(), down: nonNegative.optional(), from: finite.optional() })],
  'a rate (a number, 0 or more), or {up, down, from}',
);

const efficiency = numberThat((value) => value > 0 && value <= 1, 'a number above 0 and at most 1', {
  exclusiveMinimum: 0,
  maximum: 1,
}).optional();

export const storage = record({
  capacity: nonNegative,
  initial: nonNegative,
  /** The least energy at the end. Default: `initial`. */
  final: nonNegative.optional(),
  chargeEfficiency: efficiency,
  dischargeEfficiency: efficiency,
});

const NAME = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${LIMITS.idLength}}$`, 'u');

/** Names are keys of plain objects, where one that every object inherits would be found in all of them. */
export function byName<T>(item: z.ZodType<T>, example: string): z.ZodType<Record<string, T>> {
  const isName = (name: string): boolean => NAME.test(name) && !(name in Object.prototype);
  const isTable = (value: unknown): value is object => typeof value === 'object' && value !== null && !Array.isArray(value);
  const names = `names of 1 to ${LIMITS.idLength} characters, none of them a word of JavaScript's such as __proto__ or constructor`;
  return z
    .custom<Record<string, unknown>>(isTable, `an object such as ${example}`)
    .refine((table) => Object.keys(table).length <= LIMITS.constraints, `an object of at most ${grouped(LIMITS.constraints)} names`)
    .refine((table) => Object.keys(table).every(isName), `keyed by ${names}`)
    .pipe(z.record(z.string(), item));
}

export interface ConstraintInput {
  min?: Numbers;
  max?: Numbers;
  /** Bound every coordinate's term on its own. Default: their sum. */
  each?: boolean;
}

export const usesOf = (numbers: z.ZodType<Numbers>): z.ZodType<Record<string, Numbers>> => byName(numbers, '{"co2": 0.9}');

export const constraintsOf = (numbers: z.ZodType<Numbers>): z.ZodType<Record<string, ConstraintInput>> =>
  byName(record({ min: numbers.optional(), max: numbers.optional(), each: flag.optional() }), '{"co2": {"max": 100}}');
