import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { NewtonMatrix } from '../../src/local/newton-matrix.js';
import { SparseRows } from '../../src/math/sparse-rows.js';
import { times } from '../costs/support.js';
import { drawsFrom } from '../support/horizon-problems.js';

test.each([1, 2, 3, 4, 5, 6])('a Newton step is the one that a dense solver gives (%i)', (seed) => {
  const { list, chance, between, pick } = drawsFrom(seed);
  const [size, coupled] = [30, pick([0, 5, 30])];
  const rows = times(25, () => {
    const density = pick([0.05, 0.1, 0.1, 0.9]);
    const columns = times(size, (j) => size - 1 - j).filter(() => chance(density));
    return { columns, coefficients: list(columns.length, -1, 1), min: 0, max: 0 };
  });
  const matrix = new NewtonMatrix(new SparseRows(rows), size, coupled);
  for (let turn = 0; turn < 3; turn++) {
    const weights = Float64Array.from(rows, () => (chance(0.3) ? 0 : between(0, 1)));
    const dense = Matrix.eye(size).mul(0.5);
    const add = (i, j, amount) => dense.set(i, j, dense.get(i, j) + amount);
    rows.forEach(({ columns, coefficients: a }, r) =>
      columns.forEach((i, k) => columns.forEach((j, l) => add(i, j, weights[r] * a[k] * a[l]))),
    );
    matrix.reset(weights, 0.5);
    for (let i = 0; i < coupled; i++) {
      for (let j = 0; j < coupled; j++) add(i, j, 0.1);
      for (let j = 0; j <= i; j++) matrix.add(i, j, 0.1);
    }
    const [gradient, found] = [list(size, -1, 1), new Float64Array(size)];
    matrix.solve(Float64Array.from(gradient), found);
    const expected = solve(dense, Matrix.columnVector(gradient)).to1DArray();
    expect([...found]).toEqual(expected.map((entry) => expect.closeTo(-entry, 11)));
  }
});

test('a row over all 8,760 periods leaves the factor sparse, in whatever order the periods come', () => {
  const size = 8760;
  const period = (t) => (t * 4099) % size;
  const chain = times(size - 1, (t) => ({ columns: [period(t), period(t + 1)], coefficients: [-1, 1], min: 0, max: 0 }));
  const cap = { columns: times(size, period), coefficients: times(size, () => 1), min: 0, max: 0 };
  expect(new NewtonMatrix(new SparseRows([cap, ...chain]), size, 0).ldl.entries.length).toBe(3 * size);
});
