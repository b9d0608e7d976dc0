import assert from 'node:assert/strict';
import { loadCost } from '../../src/cost-loader/load.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { ownBreaches } from '../../src/verify/breaches.js';
import { formulate } from '../../src/verify/formulation.js';
import { LinearProgram } from '../../src/verify/linear-program.js';
import { drawAgent, drawsFrom } from '../support/horizon-problems.js';

const dot = (a, b) => a.reduce((sum, entry, t) => sum + entry * b[t], 0);

/**
 * By convexity, x is the minimum if no allowed schedule is cheaper along the objective's slopes at x. HiGHS looks for one.
 * An error in x shows in this to first order. `left` and `right` differ where x is at a kink.
 */
export function descent(spec, limits, x, left, right) {
  const steepest = Math.max(...left.map(Math.abs), ...right.map(Math.abs)) || 1;
  return LinearProgram.with(1, (program) => {
    const [columns] = formulate(program, { agents: [spec], balanced: false }).columns;
    const moves = columns.map((column, t) => {
      program.setBounds(column, limits.min[t], limits.max[t]);
      const [up, down] = [program.addColumn(0, Infinity), program.addColumn(0, Infinity)];
      program.addRow(x[t], x[t], [
        [column, 1],
        [up, -1],
        [down, 1],
      ]);
      program.setCost(up, (1e3 * right[t]) / steepest);
      program.setCost(down, (-1e3 * left[t]) / steepest);
      return [up, down];
    });
    const { values } = program.solve();
    return (
      dot(
        left,
        moves.map(([, down]) => values[down]),
      ) -
      dot(
        right,
        moves.map(([up]) => values[up]),
      )
    );
  });
}

/** One drawn agent's `prox` and `project`, at a drawn price, reach and box. */
export async function checkStep(seed, kind, tie, periods) {
  const draws = drawsFrom(seed);
  const { between, chance, pick, list } = draws;
  const { agent, schedule } = drawAgent(draws, { kind, tie, periods });
  const spec = resolveAgent({ ...agent, demand: schedule });
  const cost = await loadCost(spec);
  const radius = chance(0.3) ? between(0.1, 10) : Infinity;
  const limits = {
    min: Float64Array.from(schedule, (x, t) => Math.max(spec.min[t], x - radius)),
    max: Float64Array.from(schedule, (x, t) => Math.min(spec.max[t], x + radius)),
  };
  const [price, anchor] = [list(periods, -10, 60), list(periods, -40, 100)].map((values) => Float64Array.from(values));
  const [middle, spread] = pick([
    [0, 0],
    [0, 1],
    [2, 2],
    [12, 0],
    [6, 1],
    [-12, 0],
    [0, 12],
  ]);
  const reach = Float64Array.from(list(periods, middle - spread, middle + spread), (power) => 10 ** power);

  const judge = async (name, x, slopeOf, scale) => {
    const label = `${name} of seed ${seed}, ${kind}, ${tie}, ${periods} periods, reach 1e${middle}±${spread}`;
    assert.ok(
      x.every((amount, t) => amount >= limits.min[t] && amount <= limits.max[t]),
      `${label} is outside the box`,
    );
    for (const { what, share } of ownBreaches(spec, [...x], 1))
      assert.ok(share <= (tie === 'both' ? 1e-11 : 1e-13), `${label} breaks ${what} by ${share}`);
    const [below, above] = [-1e-9, 1e-9].map((nudge) => slopeOf(x.map((amount) => amount + nudge)));
    const [left, right] = [Math.min, Math.max].map((side) => below.map((slope, t) => side(slope, above[t])));
    const gain = (await descent(spec, limits, x, left, right)) / (scale * 100);
    assert.ok(gain <= 1e-9, `${label} can be bettered by ${gain}`);
  };

  const x = Float64Array.from(schedule);
  assert.ok(cost.prox(price, anchor, reach, limits, x), `the step of seed ${seed} did not finish`);
  const slopeOf = (at) => {
    const slopes = new Float64Array(periods);
    cost.gradient(at, slopes);
    return [...slopes].map((slope, t) => slope - price[t] + (at[t] - anchor[t]) / reach[t]);
  };
  await judge('prox', x, slopeOf, 50 + 100 / Math.min(...reach));

  const distance = pick([1, 1, 1e6, 1e14]);
  const far = anchor.map((amount) => amount * distance);
  const nearest = far.slice();
  assert.ok(cost.project(limits, nearest), `the projection of seed ${seed} did not finish`);
  await judge('projection', nearest, (at) => [...at].map((amount, t) => amount - far[t]), 100 * distance);

  const again = Float64Array.from(schedule);
  cost.prox(price, anchor, reach, limits, again);
  assert.deepEqual(again, x, `seed ${seed} gives other bits after other calls`);
}
