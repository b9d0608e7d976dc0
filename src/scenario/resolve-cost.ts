import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CostSpec, Numbers } from '../math/costs/cost.js';
import { convexCurve } from './convexity/curve.js';
import { convexMatrix } from './convexity/matrix.js';
import { convexPolynomial } from './convexity/polynomial.js';
import { checkLength, sized, type Dimension } from './dimension.js';
import type { CostInput } from './input.js';
import { LIMITS } from './limits.js';
import { fail, type Path } from './place.js';
import { describe, grouped } from './wording.js';

interface Setting {
  dimension: Dimension;
  min: number[];
  max: number[];
  baseDir: string;
}

/** Fills in a cost's defaults and checks that it is convex. */
export function resolveCost(cost: CostInput, { dimension, min, max, baseDir }: Setting, at: Path): CostSpec {
  const any = (key: string, value: Numbers): Numbers => sized(value, dimension, [...at, key]);
  const that = (holds: (entry: number) => boolean, cure: string) => (key: string, value: Numbers) => {
    const entries = Array.isArray(value) ? value : [value];
    const bad = entries.findIndex((entry) => !holds(entry));
    if (bad >= 0) fail(Array.isArray(value) ? [...at, key, bad] : [...at, key], `is ${entries[bad]}${cure}`);
    return any(key, value);
  };
  const convex = that((entry) => entry >= 0, ', so the cost is not convex; it must be 0 or more');
  const positive = that((entry) => entry > 0, '; it must be above 0');

  switch (cost.type) {
    case 'linear':
      return { type: 'quadratic', a: 0, b: any('b', cost.b), c: any('c', cost.c ?? 0) };
    case 'quadratic': {
      const { a, b = 0, c = 0, Q } = cost;
      if (a === undefined && !Q) fail([...at, 'a'], 'is missing; give a or a matrix Q, or use the type "linear"');
      const diagonal = { type: cost.type, a: convex('a', a ?? 0), b: any('b', b), c: any('c', c) };
      if (!Q) return diagonal;
      if (Q.length !== dimension.size)
        fail([...at, 'Q'], `has ${Q.length} rows, but ${dimension.reason}; Q needs a row and a column for each coordinate`);
      Q.forEach((row, index) => checkLength(row, dimension, [...at, 'Q', index]));
      return { ...diagonal, Q: convexMatrix(Q, [...at, 'Q']) };
    }
    case 'huber': {
      const { type, weight = 1, center = 0, delta = 1 } = cost;
      return { type, weight: convex('weight', weight), center: any('center', center), delta: positive('delta', delta) };
    }
    case 'softplus': {
      const { type, weight = 1, center = 0, sharpness = 1 } = cost;
      return { type, weight: convex('weight', weight), center: any('center', center), sharpness: positive('sharpness', sharpness) };
    }
    case 'polynomial':
      return { type: cost.type, coefficients: convexPolynomial(cost.coefficients, min, max, [...at, 'coefficients']) };
    case 'piecewise-linear':
      return { type: cost.type, points: convexCurve(cost.points, [...at, 'points']) };
    case 'disagreement':
      if (min.some(Number.isFinite) || max.some(Number.isFinite)) fail(at, 'the cost "disagreement" takes no limits; remove min and max');
      return { type: cost.type };
    case 'module': {
      const path = resolve(baseDir, cost.path);
      if (!isFile(path)) fail([...at, 'path'], `there is no file ${path}; give its path from the scenario's folder`);
      if (cost.options === undefined) return { type: cost.type, path };
      checkPlainData(cost.options, [...at, 'options']);
      return { type: cost.type, path, options: cost.options };
    }
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Options reach their agent as JSON, so whatever JSON would drop or change is refused. */
function checkPlainData(options: unknown, at: Path): void {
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
