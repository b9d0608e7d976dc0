/** The higher of the two in the middle, so that it is a value that occurred. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
