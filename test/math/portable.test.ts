import { describe, expect, test } from 'vitest';
import { exp, exp2, log, log1p, log2, power } from '../../src/math/portable.js';
import { seededRandom } from '../../src/math/random.js';

const EDGES = [0, Infinity, -Infinity, NaN, 1e308, -1e308];

function samples(draw) {
  const random = seededRandom(7);
  return Array.from({ length: 50_000 }, () => draw(random));
}

const anySize = (random) => (1 + random()) * exp2(Math.floor(2090 * random()) - 1070);
const nearZero = (random) => (2 * random() - 1) * exp2(-Math.floor(60 * random()));

describe('portable arithmetic', () => {
  test.each([
    ['exp2', exp2, (x) => 2 ** x, (random) => 2040 * random() - 1020],
    ['exp2 near 0', exp2, (x) => 2 ** x, nearZero],
    ['exp', exp, Math.exp, (random) => 1416 * random() - 707],
    ['exp near 0', exp, Math.exp, nearZero],
    ['log2', log2, Math.log2, anySize],
    ['log2 near 1', log2, Math.log2, (random) => 1 + nearZero(random)],
    ['log', log, Math.log, anySize],
    ['log near 1', log, Math.log, (random) => 1 + nearZero(random)],
    ['log1p', log1p, Math.log1p, anySize],
    ['log1p near 0', log1p, Math.log1p, nearZero],
  ])("%s agrees with the engine's own to a few units in the last place, and at the edges", (_, ours, theirs, draw) => {
    const wrong = samples(draw).filter((x) => !(Math.abs(ours(x) - theirs(x)) <= 3 * Number.EPSILON * Math.abs(theirs(x))));
    expect(wrong).toEqual([]);
    for (const x of EDGES.filter((edge) => edge !== 1e308 || theirs(edge) === Infinity)) expect(ours(x), String(x)).toBe(theirs(x));
  });

  test('every power of two is exact, both ways, and so is the operator', () => {
    for (let octave = -1074, exact = Number.MIN_VALUE; octave <= 1023; octave++, exact *= 2) {
      expect([exp2(octave), log2(exact)]).toEqual([exact, octave]);
      if (octave >= -1022) expect(2 ** octave).toBe(exact);
    }
    expect([exp2(1024), exp2(-1076), exp(710), exp(-746), exp(-745)]).toEqual([Infinity, 0, Infinity, 0, Number.MIN_VALUE]);
  });

  test('a square by the operator is the exactly rounded product', () => {
    expect(samples((random) => (random() + random() / 2 ** 32) * 1e3).filter((x) => x ** 2 !== x * x)).toEqual([]);
  });

  test.each([1, 2, 3])('2^(%i/4) is the nearest double', (quarters) => {
    const halfUnits = BigInt(exp2(quarters / 4) * 2 ** 53);
    const fourthPower = 1n << BigInt(4 * 53 + quarters);
    expect([(halfUnits - 1n) ** 4n < fourthPower, fourthPower < (halfUnits + 1n) ** 4n]).toEqual([true, true]);
  });

  test('whole powers', () => {
    expect([power(10, 0), power(10, 12), power(-3, 5), power(0.5, 2000)]).toEqual([1, 1e12, -243, 0]);
  });
});
