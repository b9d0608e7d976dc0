/** What a column of a table of plants can give. These are the names in `--columns`. */

/** By the power of the output that each multiplies. */
export const TERMS = ['constant', 'linear', 'quadratic', 'cubic'] as const;

export const AMOUNTS: readonly Field[] = ['min', 'max', 'demand', 'present', 'fixed-output'];
export const RAMPS: readonly Field[] = ['ramp', 'ramp-up', 'ramp-down'];

export const FIELDS = [
  'id',
  ...TERMS,
  'variable',
  'fuel-price',
  'heat-rate',
  'efficiency',
  'min',
  'max',
  'min-share',
  'max-share',
  'demand',
  'status',
  'outage',
  'present',
  'fixed-output',
  'ramp',
  'ramp-up',
  'ramp-down',
  'ramp-share',
  'ramp-up-share',
  'ramp-down-share',
  'count',
  'unused',
] as const;

export type Field = (typeof FIELDS)[number];

/** These may have several columns. */
export const REPEATABLE: readonly Field[] = ['variable', 'unused'];
