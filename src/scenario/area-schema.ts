/** The shape of an agent's `area`, whose keys src/problem/area.ts explains. What depends on other parts is checked in resolve-areas.ts. */
import { z } from 'zod';
import type { AreaSpec } from '../problem/area.js';
import { byName } from './constraint-schema.js';
import { LIMITS } from './limits.js';
import { boundedList, finite, list, nonNegative, pair, positive, record, whole } from './shapes.js';

const byPeriod = <T, U>(
  one: z.ZodType<T>,
  item: z.ZodType<U>,
  what: string,
  expected = `${what}, or a list of them by period`,
): z.ZodOptional<z.ZodType<T | U[]>> => z.union([one, list(item, expected, 1, LIMITS.dimension)], expected).optional();
const series = byPeriod(finite, finite, 'a finite number');
const unsigned = byPeriod(nonNegative, nonNegative, 'a number, 0 or more');
const efficiency = byPeriod(positive, positive, 'a number above 0');
const bound = byPeriod(finite, finite.nullable(), 'a finite number');
const number = finite.optional();

const NAME_RULE = `text of 1 to ${LIMITS.idLength} characters with no control characters`;
const NAME = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${LIMITS.idLength}}$`, 'u');
export const isName = (value: unknown): boolean => typeof value === 'string' && NAME.test(value);
export const name = z.custom<string>(isName, NAME_RULE).meta({ type: 'string' });
const bus = z
  .custom<number | string>((value) => Number.isInteger(value) || isName(value), "a bus's id, which is a whole number or a name")
  .meta({ type: ['string', 'integer'] });

const index = whole(0);
const range = { min: bound, max: bound };
const ends = { from: bus, to: bus, tie: record({ number: index, area: name }).optional() };
const unit = { index, id: name, bus, carrier: name.optional(), sign: number };
const ramp = record({ up: bound, down: bound, from: number }).optional();
const dispatchable = { ...range, constant: number, linear: series, quadratic: unsigned, ramp };

const branch = record({ index, id: name.optional(), ...ends, susceptance: finite, shift: series, limit: nonNegative.optional(), ...range });
const generator = record({
  ...unit,
  ...dispatchable,
  points: boundedList(pair(finite, 'a point [p, cost]'), 'points [p, cost]', 2, LIMITS.curvePoints).optional(),
  energy: record({ hours: series.unwrap(), min: number, max: number }).optional(),
  uses: byName(series.unwrap(), '{"co2": 0.9}').optional(),
});
const transfer = record({ index, id: name, ...ends, ...dispatchable, efficiency: series, loss: number });
const store = record({
  ...unit,
  hours: unsigned.unwrap(),
  retention: unsigned,
  initial: number,
  energy: record({ ...range, linear: series }),
  discharge: record({ ...range, linear: series, quadratic: unsigned, efficiency }),
  charge: record({ ...range, efficiency: unsigned }).optional(),
  net: record(range).optional(),
  inflow: unsigned,
  spillCost: series,
  uses: byName(finite, '{"co2": 0.9}').optional(),
});

export const areaSchema: z.ZodType<AreaSpec> = record({
  buses: boundedList(record({ index, id: bus, load: series.unwrap() }), 'buses, each {index, id, load}', 1, LIMITS.areaValues),
  branches: boundedList(branch, 'branches, each {index, from, to, susceptance}', 0, LIMITS.areaValues),
  generators: boundedList(generator, 'generators, each {index, id, bus}', 0, LIMITS.areaValues),
  transfers: boundedList(transfer, 'transfers, each {index, id, from, to}', 0, LIMITS.areaValues).optional(),
  stores: boundedList(store, 'stores, each {index, id, bus, hours, energy, discharge}', 0, LIMITS.areaValues).optional(),
});
