import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as MlMatrix from 'ml-matrix';
import type { Numbers } from '../problem/costs/cost.js';
import { type CostInput, costKindOf, type CostSpec } from '../problem/costs/index.js';
import { checkLength, sized, type Dimension } from './dimension.js';
import { LIMITS } from './limits.js';
import { fail, type Path } from './place.js';
import { describe, grouped } from './wording.js';

interface CostContext {
  dimension: Dimension;
  min: number[];
  max: number[];
  baseDir: string;
}

/** Has a cost fill in its defaults and check that it is convex. */
export function resolveCost(cost: CostInput, { dimension, min, max, baseDir }: CostContext, at: Path): CostSpec {
  const vector = (key: string, value: Numbers): Numbers => sized(value, dimension, [...at, key]);
  const vectorWhere = (holds: (entry: number) => boolean, cure: string) => (key: string, value: Numbers) => {
    const entries = Array.isArray(value) ? value : [value];
    const bad = entries.findIndex((entry) => !holds(entry));
    if (bad >= 0) fail(Array.isArray(value) ? [...at, key, bad] : [...at, key], `is ${entries[bad]}${cure}`);
    return vector(key, value);
  };

  return costKindOf(cost).resolve(cost, {
    min,
    max,
    fail: (path, detail) => fail([...at, ...path], detail),
    vector,
    positive: vectorWhere((entry) => entry > 0, '; it must be above 0'),
    convex: vectorWhere((entry) => entry >= 0, ', so the cost is not convex; it must be 0 or more'),
    square(key, rows) {
      if (rows.length !== dimension.size)
        fail([...at, key], `has ${rows.length} rows, but ${dimension.reason}; ${key} needs a row and a column for each coordinate`);
      rows.forEach((row, index) => checkLength(row, dimension, [...at, key, index]));
    },
    isPositiveDefinite,
    file(key, given) {
      const path = resolve(baseDir, given);
      return isFile(path) ? path : fail([...at, key], `there is no file ${path}; give its path from the scenario's folder`);
    },
    json: (key, value) => checkPlainData(value, [...at, key]),
  });
}

function isPositiveDefinite(matrix: number[][]): boolean {
  // Loaded here, since most scenarios have no matrix and every process would pay for it at start-up.
  const { CholeskyDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof MlMatrix;
  return new CholeskyDecomposition(matrix).isPositiveDefinite();
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Options reach their agent as JSON, so whatever JSON would drop or change is refused. */
export function checkPlainData(options: unknown, at: Path): void {
  let count = 0;
  const visit = (value: unknown, path: Path): void => {
    if (++count > LIMITS.optionValues)
      fail(at, `holds more than ${grouped(LIMITS.optionValues)} values; let the module read its data from a file`);
    if (path.length > LIMITS.nesting) fail(at, `is nested more than ${LIMITS.nesting} deep, or holds itself`);
    if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return;
    if (Array.isArray(value)) return value.forEach((item, index) => visit(item, [...path, index]));
    if (typeof value !== 'object' || ![Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      fail(path, `must be JSON data (finite numbers, text, lists and plain objects), not ${describe(value)}`);
    }
    for (const [key, item] of Object.entries(value)) if (item !== undefined) visit(item, [...path, key]);
  };
  visit(options, at);
}
