import type { Limits, Numbers } from './cost.js';

export function vectorOf(numbers: Numbers, dimension: number): Float64Array {
  return typeof numbers === 'number' ? new Float64Array(dimension).fill(numbers) : Float64Array.from(numbers);
}

/** Whether no limit holds coordinate j of x. */
export function isFree(x: Float64Array, j: number, limits: Limits): boolean {
  return x[j] > limits.min[j] && x[j] < limits.max[j];
}
