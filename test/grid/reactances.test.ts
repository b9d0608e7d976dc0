/** Reactances of any size, against power flow in exact fractions. */
import { expect, test } from 'vitest';
import { MERGING } from '../../src/problem/grid.js';
import { PowerFlow, SingularGrid } from '../../src/models/grid/power-flow.js';
import { dice } from '../support/problems.js';

/** Every number that is drawn here is a whole multiple of 2^-100. */
const ONE = 2n ** 100n;
const whole = (x) => BigInt(x * 2 ** 100);

/** By Bareiss's elimination, which stays in whole numbers. */
function exactFlows({ buses, branches }, injections) {
  const n = buses.length - 1;
  const rows = injections.slice(1).map((amount) => [...new Array(n).fill(0n), whole(amount) * ONE]);
  for (const { from, to, susceptance, shift } of branches) {
    for (const [bus, other, sign] of [
      [from, to, 1n],
      [to, from, -1n],
    ]) {
      if (bus === 0) continue;
      rows[bus - 1][bus - 1] += whole(susceptance);
      if (other > 0) rows[bus - 1][other - 1] -= whole(susceptance);
      rows[bus - 1][n] += sign * whole(susceptance) * whole(shift);
    }
  }
  let pivot = 1n;
  for (let k = 0; k < n; k++) {
    const next = rows.findIndex((row, r) => r >= k && row[k] !== 0n);
    [rows[k], rows[next]] = [rows[next], rows[k]];
    rows.forEach((row, r) => r !== k && (rows[r] = row.map((entry, c) => (entry * rows[k][k] - row[k] * rows[k][c]) / pivot)));
    pivot = rows[k][k];
  }
  const angles = [0n, ...rows.map((row) => row[n])];
  return branches.map(
    ({ from, to, susceptance, shift }) =>
      Number((whole(susceptance) * (angles[from] - angles[to] - whole(shift) * pivot)) / pivot) / 2 ** 200,
  );
}

function drawGrid(d) {
  const count = d.whole(2, 9);
  const wild = d.between(0.1, 1);
  const branches = Array.from({ length: count - 1 + d.whole(0, count) }, (_, k) => {
    const [from, to] = k + 1 < count ? [k + 1, d.whole(0, k)] : [d.whole(0, count - 1), d.whole(0, count - 1)];
    const x = (d.chance(wild) ? d.logUniform(1e-13, 1e6) : d.between(0.01, 0.5)) * (d.chance(0.15) ? -1 : 1);
    const shift = Math.abs(x) > 1e-7 && d.chance(0.15) ? d.between(-0.2, 0.2) : 0;
    return d.chance(0.1) ? { from, to, susceptance: MERGING, shift: 0 } : { from, to, susceptance: 100 / x, shift };
  });
  return { buses: Array.from({ length: count }, (_, id) => ({ id, load: 0 })), branches, generators: [] };
}

test('flows and shift factors are exact to nine digits, for reactances from 0 to 1e6 and of either sign', () => {
  for (let seed = 0; seed < Number(process.env.ALLOT_DRAWS ?? 150); seed++) {
    const d = dice(seed);
    const grid = drawGrid(d);
    const powerFlow = new PowerFlow(grid);
    const injections = d.list(grid.buses.length, -100, 100);
    const exact = exactFlows(grid, injections);
    const size = Math.max(100, ...exact.map(Math.abs));
    const unshifted = exactFlows({ ...grid, branches: grid.branches.map((branch) => ({ ...branch, shift: 0 })) }, injections);
    powerFlow.flows(Float64Array.from(injections)).forEach((flow, branch) => {
      expect(Math.abs(flow - exact[branch]) / size, `flow of seed ${seed}`).toBeLessThan(1e-9);
      const byFactors = powerFlow.shiftFactors(branch).reduce((total, factor, bus) => total + factor * injections[bus], 0);
      expect(Math.abs(byFactors - unshifted[branch]) / size, `factors of seed ${seed}`).toBeLessThan(1e-9);
    });
  }
});

test.each([0, 1e-13, 1e-7])('a loop whose reactances cancel to %s is refused by its negative branch', (rest) => {
  const lines = [
    [0, 1, -0.5],
    [1, 2, 0.1],
    [2, 3, -0.3 + rest],
    [3, 1, 0.2],
  ];
  const branches = lines.map(([from, to, x]) => ({ from, to, susceptance: 100 / x }));
  const solve = () => new PowerFlow({ buses: [0, 1, 2, 3].map((id) => ({ id, load: 0 })), branches, generators: [] });
  expect(solve).toThrow(SingularGrid);
  expect(solve).toThrow(/^line 3 \(bus 2 to 3\) .*; correct the negative reactance/);
});
