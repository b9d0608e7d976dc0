/**
 * A cold start: Mehrotra's predictor and corrector, with x strictly within its bounds. It takes a few dozen factorisations
 * however many bounds come to bind, where the method of multipliers would take about one for each.
 */
import { carve, clamp } from '../../math/vector.js';
import type { Iterates, Program } from './program.js';
import { PROGRAM } from './settings.js';

/** The diagonal that holds a variable whose bounds all but meet. */
const HELD = 1e20;
const NARROW = 1e-9;

/** Overwrites the point with one near the optimum, if there is any. `scale` is the size of the prices. */
export function startInside(program: Program, point: Iterates, scale: number): void {
  const { min, max, curvature, saddle } = program;
  const { x, y, z } = point;
  const { first, last, steps, toBoundary } = PROGRAM.interior;
  const n = x.length;
  const isHeld = (j: number): boolean => max[j] - min[j] < NARROW;
  // Each bound is its variable j, or ~j for a lower one.
  const bounds = Int32Array.from(
    [...x.keys()].flatMap((j) => (isHeld(j) ? [] : [j, ~j].filter((b) => Number.isFinite((b < 0 ? min : max)[j])))),
  );
  const [variables, sides] = [bounds.map((b) => (b < 0 ? ~b : b)), bounds.map((b) => (b < 0 ? -1 : 1))];
  const count = bounds.length;
  const [slacks, duals, targets, dualSteps, diagonal, residuals, step] = carve([count, count, count, count, n, n + y.length, n + y.length]);
  for (let j = 0; j < n; j++) x[j] = clamp(0, min[j] + Math.min(1, (max[j] - min[j]) / 2), max[j] - Math.min(1, (max[j] - min[j]) / 2));
  y.fill(0);
  variables.forEach((j, b) => (duals[b] = (first * scale) / (slacks[b] = sides[b] > 0 ? max[j] - x[j] : x[j] - min[j])));

  /** The Newton step towards slack × dual = target. Returns how far it can go. */
  const aim = (): number => {
    step.set(residuals);
    for (let b = 0; b < count; b++) step[variables[b]] -= (sides[b] * targets[b]) / slacks[b];
    saddle.solve(step);
    let steepest = toBoundary;
    for (let b = 0; b < count; b++) {
      const closing = (sides[b] * step[variables[b]]) / slacks[b];
      dualSteps[b] = targets[b] / slacks[b] + duals[b] * (closing - 1);
      steepest = Math.max(steepest, closing, -dualSteps[b] / duals[b]);
    }
    return toBoundary / steepest;
  };
  const gapAt = (length: number): number => {
    let gap = 0;
    for (let b = 0; b < count; b++) gap += (slacks[b] - length * sides[b] * step[variables[b]]) * (duals[b] + length * dualSteps[b]);
    return gap / count;
  };

  for (let taken = 0, gap = first * scale; taken < steps && gap > last * scale; taken++) {
    program.residuals(point, residuals);
    for (let j = 0; j < n; j++) diagonal[j] = isHeld(j) ? HELD : curvature[j] + (PROGRAM.damping * scale) / 100;
    for (let b = 0; b < count; b++) diagonal[variables[b]] += duals[b] / slacks[b];
    saddle.factorise(diagonal, PROGRAM.give / scale / 10);
    targets.fill(0);
    const centre = gap * Math.min(1, gapAt(aim()) / gap) ** 2;
    for (let b = 0; b < count; b++) targets[b] = centre + sides[b] * step[variables[b]] * dualSteps[b];
    const length = aim();
    if (!(length > 0)) break;
    gap = gapAt(length);
    for (let j = 0; j < n; j++) x[j] += length * step[j];
    for (let r = 0; r < y.length; r++) y[r] -= length * step[n + r];
    for (let b = 0; b < count; b++) {
      slacks[b] -= length * sides[b] * step[variables[b]];
      duals[b] += length * dualSteps[b];
    }
  }
  program.residuals(point, residuals);
  for (let j = 0; j < n; j++) z[j] = isHeld(j) ? residuals[j] : 0;
  for (let b = 0; b < count; b++) z[variables[b]] += sides[b] * duals[b];
}
