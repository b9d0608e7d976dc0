import fc from 'fast-check';
import { Matrix, SingularValueDecomposition, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import type { Branch, GridSpec } from '../../src/problem/grid.js';
import { PowerFlow, SingularGrid } from '../../src/models/grid/power-flow.js';

const gridOf = (ids: number[], branches: Branch[]): GridSpec => ({ buses: ids.map((id) => ({ id, load: 0 })), branches, generators: [] });
const line = (from: number, to: number, susceptance: number, shift = 0): Branch => ({ from, to, susceptance, shift });
const near = (values: number[], digits = 9): unknown[] => values.map((value): unknown => expect.closeTo(value, digits));
const flowsOf = (grid: GridSpec, injections: number[]): number[] => [...new PowerFlow(grid).flows(Float64Array.from(injections))];

test('in a triangle of equal lines, two thirds take the direct way', () => {
  const grid = gridOf([7, 3, 5], [line(7, 3, 10), line(3, 5, 10), line(7, 5, 10)]);
  expect(flowsOf(grid, [90, 0, -90])).toEqual(near([30, 30, 60]));
  expect([...new PowerFlow(grid).shiftFactors(2)]).toEqual(near([0, -1 / 3, -2 / 3]));
});

test('parallel branches share by susceptance, and a phase shift drives a flow round them', () => {
  expect(flowsOf(gridOf([1, 2], [line(1, 2, 300), line(2, 1, 100)]), [40, -40])).toEqual(near([30, -10]));
  // The two in series have a susceptance of 75.
  expect(flowsOf(gridOf([1, 2], [line(1, 2, 300, 0.1), line(1, 2, 100)]), [0, 0])).toEqual(near([-7.5, 7.5]));
});

test("a branch out of service parts islands, and each one's mismatch goes to its first bus", () => {
  const grid = gridOf([1, 2, 3, 4, 5], [line(1, 3, 5), line(3, 2, 0, 0.3), line(2, 4, 8)]);
  const { islandCount, islandOf } = new PowerFlow(grid);
  expect([islandCount, ...islandOf]).toEqual([3, 0, 1, 0, 1, 2]);
  expect(flowsOf(grid, [0, 99, -10, 4, 6])).toEqual(near([10, 0, -4]));
});

test('series capacitors that leave only zeros on the diagonal are no obstacle', () => {
  // The way through buses 2 and 3 has the reactance 0.1 − 0.1 + 0.1.
  expect(flowsOf(gridOf([1, 2, 3], [line(1, 2, 10), line(2, 3, -10), line(3, 1, 10)]), [-6, 6, 0])).toEqual(near([0, 6, 6]));
});

test('a loop with no reactance in all is singular', () => {
  expect(() => new PowerFlow(gridOf([1, 2, 3], [line(1, 2, 1 / 0.1), line(2, 3, 1 / 0.2), line(3, 1, -1 / 0.3)]))).toThrow(SingularGrid);
});

test('flows and shift factors are those of a dense solve', () => {
  const susceptance = fc.integer({ min: -8, max: 30 }).filter((value) => value !== 0);
  const draw = fc.record({ from: fc.nat(99), to: fc.nat(99), susceptance, shift: fc.constantFrom(0, 0, 0.05, -0.2) });
  fc.assert(
    fc.property(fc.array(draw, { minLength: 2, maxLength: 40 }), fc.integer({ min: 2, max: 20 }), (drawn, most) => {
      const count = Math.min(most, drawn.length + 1);
      // The first branches make a tree.
      const branches = drawn.map((branch, k) =>
        k + 1 < count
          ? { ...branch, from: k + 1, to: branch.to % (k + 1) }
          : { ...branch, from: branch.from % count, to: branch.to % count },
      );
      const ids = Array.from({ length: count }, (_, id) => id);
      const incidence = new Matrix(branches.map(({ from, to }) => ids.slice(1).map((id) => Number(id === from) - Number(id === to))));
      const weighted = Matrix.diag(branches.map((branch) => branch.susceptance)).mmul(incidence);
      const laplacian = incidence.transpose().mmul(weighted);
      fc.pre(Math.min(...new SingularValueDecomposition(laplacian).diagonal) > 1e-2);
      const factors = solve(laplacian, weighted.transpose()).transpose();
      const injections = ids.map((id) => 50 * Math.sin(id + drawn.length));
      const driven = Matrix.columnVector(branches.map((branch) => branch.susceptance * branch.shift));
      const flows = factors.mmul(Matrix.columnVector(injections.slice(1)).add(incidence.transpose().mmul(driven))).sub(driven);

      const grid = gridOf(ids, branches);
      expect(flowsOf(grid, injections)).toEqual(near(flows.to1DArray(), 6));
      const powerFlow = new PowerFlow(grid);
      branches.forEach((_, branch) => expect([...powerFlow.shiftFactors(branch)]).toEqual(near([0, ...factors.getRow(branch)], 7)));
    }),
    { numRuns: 60 },
  );
});
