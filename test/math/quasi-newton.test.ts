import { expect, test } from 'vitest';
import { ascend } from '../../src/math/quasi-newton.js';
import { norm } from '../../src/math/vector.js';

function evaluationsUntilFlat(gradientAt, start, most) {
  const ascent = ascend(start, (gradient) => gradient);
  for (let count = 1, { value } = ascent.next(); count <= most; count++) {
    const gradient = gradientAt(value);
    if (norm(gradient) < 1e-10) return count;
    ({ value } = ascent.next(gradient));
  }
  return Infinity;
}

test('a quadratic takes about as many evaluations as it has coordinates', () => {
  const gradientAt = (x) => x.map((entry, d) => d + 1 - 3 * entry + (x[d - 1] ?? 0) + (x[d + 1] ?? 0));
  expect(evaluationsUntilFlat(gradientAt, new Float64Array(10), 100)).toBeLessThanOrEqual(16);
});

test('a slope that stays the same for a million first steps is crossed in a few dozen', () => {
  expect(evaluationsUntilFlat((x) => x.map((entry) => 1 - Math.max(0, entry - 1e6)), Float64Array.of(0), 100)).toBeLessThanOrEqual(40);
});
