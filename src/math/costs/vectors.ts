import type { Limits, Numbers } from './cost.js';

export function vectorOf(numbers: Numbers, dimension: number): Float64Array {
  return typeof numbers === 'number' ? new Float64Array(dimension).fill(numbers) : Float64Array.from(numbers);
}

export function clamp(x: number, min: number, max: number): number {
  return x <= min ? min : x >= max ? max : x;
}

/** Whether no limit holds coordinate j of x. */
export function isFree(x: Float64Array, j: number, limits: Limits): boolean {
  return x[j] > limits.min[j] && x[j] < limits.max[j];
}

export function largestMagnitude(x: ArrayLike<number>): number {
  let largest = 0;
  for (let j = 0; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]));
  return largest;
}
