export function norm(x: ArrayLike<number>, length = x.length): number {
  let sum = 0;
  for (let d = 0; d < length; d++) sum += x[d] * x[d];
  return Math.sqrt(sum);
}

/** ‖x − y‖, where y starts at `offset` in a longer array. */
export function distance(x: ArrayLike<number>, y: ArrayLike<number>, offset = 0): number {
  let sum = 0;
  for (let d = 0; d < x.length; d++) {
    const difference = x[d] - y[offset + d];
    sum += difference * difference;
  }
  return Math.sqrt(sum);
}

export function clamp(x: number, min: number, max: number): number {
  return x < min ? min : x > max ? max : x;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function largest(values: Iterable<number>): number {
  let most = 0;
  for (const value of values) if (value > most) most = value;
  return most;
}

export function largestMagnitude(x: ArrayLike<number>): number {
  let most = 0;
  for (let j = 0; j < x.length; j++) most = Math.max(most, Math.abs(x[j]));
  return most;
}

export function allFinite(x: ArrayLike<number>): boolean {
  for (let j = 0; j < x.length; j++) if (!Number.isFinite(x[j])) return false;
  return true;
}

export function sumVectors(vectors: Iterable<ArrayLike<number>>, dimension: number): number[] {
  const total = new Array<number>(dimension).fill(0);
  for (const vector of vectors) for (let d = 0; d < dimension; d++) total[d] += vector[d];
  return total;
}

/** Vectors of the given lengths, side by side in one buffer so that they share cache lines. */
export function carve(lengths: number[], block: Float64Array = new Float64Array(sum(lengths))): Float64Array[] {
  let offset = 0;
  return lengths.map((length) => block.subarray(offset, (offset += length)));
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let d = 0; d < a.length; d++) total += a[d] * b[d];
  return total;
}
