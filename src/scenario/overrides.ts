import { z } from 'zod';
import type { Overrides } from '../solver/overrides.js';
import { locating } from './place.js';
import { settings } from './schema.js';
import { list, parse, record, share } from './shapes.js';

export type { Overrides };

const shape = { ...settings, linkLoss: share.optional(), faults: list(z.unknown(), 'a list of faults', 0).optional() };
const knownKeys = record(Object.fromEntries(Object.keys(shape).map((key) => [key, z.unknown().optional()])));

/** The faults are left to be checked against the agents and links. */
export function checkOverrides(overrides: Overrides): void {
  locating(undefined, {}, () => {
    const given = parse(knownKeys, overrides, ['overrides']);
    for (const [key, schema] of Object.entries(shape)) parse<unknown>(schema, given[key], [flagOf(key)]);
  });
}

export function flagOf(key: string): string {
  return key === 'faults' ? '--fault' : `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}
