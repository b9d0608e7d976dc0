/** Drawn steps, each judged by HiGHS. A check returns whether the step said that it finished, and throws if that was untrue. */
import assert from 'node:assert/strict';
import { loadCost } from '../../src/cost-loader/load.js';
import { SharedCoupling } from '../../src/local/shared-coupling.js';
import { StepSolver } from '../../src/local/step-solver.js';
import { newPull } from '../../src/local/horizon/marginals.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { ownBreaches } from '../../src/verify/breaches.js';
import { LinearProgram } from '../../src/verify/linear-program.js';
import { descent } from '../horizon/step-checks.js';
import { drawAgent, drawsFrom } from '../support/horizon-problems.js';

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const largest = (values) => Math.max(...values.map(Math.abs));

export async function loaded(agent, schedule) {
  const spec = resolveAgent({ ...agent, demand: schedule });
  return { spec, cost: await loadCost(spec), limits: { min: Float64Array.from(spec.min), max: Float64Array.from(spec.max) } };
}

function checkAllowed({ spec, limits }, x, label) {
  assert.ok(
    x.every((amount, t) => amount >= limits.min[t] && amount <= limits.max[t]),
    `${label} is outside the limits`,
  );
  for (const { what, share } of ownBreaches(spec, [...x], 1)) assert.ok(share <= 1e-11, `${label} breaks ${what} by ${share}`);
}

/** No allowed schedule within 100 of x may be cheaper along the slopes at x, which are the cost's (if `withCost`) and `extra`. */
async function checkOptimal({ spec, cost, limits }, x, withCost, extra, scale, label) {
  const [left, right] = [-1e-9, 1e-9].map((nudge) => {
    const slopes = new Float64Array(x.length);
    const beside = x.map((amount) => amount + nudge * Math.max(1, largest(x) / 100));
    if (withCost) cost.gradient(beside, slopes);
    return [...slopes].map((slope, t) => slope + extra[t]);
  });
  const near = { min: x.map((at, t) => Math.max(limits.min[t], at - 100)), max: x.map((at, t) => Math.min(limits.max[t], at + 100)) };
  const sides = [Math.min, Math.max].map((side) => left.map((slope, t) => side(slope, right[t])));
  const gain = (await descent(spec, near, x, ...sides)) / (100 * scale);
  assert.ok(gain <= 1e-9, `${label} can be bettered by ${gain}`);
}

/** As a certificate asks: ever longer reaches, each from the last answer, and then a point thrown far away. */
export async function checkLongReaches(seed, kind, periods) {
  const draws = drawsFrom(seed);
  const { pick, list, chance } = draws;
  const { agent, schedule } = drawAgent(draws, { kind, tie: 'both', periods });
  const loose = pick(['none', 'none', 'max', 'both', 'capacity']);
  const lossless = agent.storage.chargeEfficiency === 1;
  if (loose === 'max' || loose === 'both') agent.max = pick([1e12, Infinity]);
  if (loose === 'both') agent.min = lossless ? -agent.max : -1e12;
  // Without a first output or a min, a store that is paid to consume would waste 1e12, which HiGHS cannot judge.
  if (loose === 'both') agent.ramp = { up: agent.ramp.up, down: agent.ramp.down ?? 20, from: schedule[0] };
  if (loose === 'capacity') agent.storage.capacity = 1e12;
  const own = await loaded(agent, schedule);
  const slopes = new Float64Array(periods);
  own.cost.gradient(Float64Array.from(schedule), slopes);
  // At the prices of an optimum, many periods tie or nearly so.
  const [gap, level] = [pick([0, 1e-12, 1e-9, 1e-6, 1e-3]), pick([0, 5])];
  const price = chance(0.4) ? Float64Array.from(list(periods, -10, 60)) : slopes.map((slope) => slope + level + gap * draws.between(-1, 1));

  const finished = [];
  const x = Float64Array.from(schedule);
  for (const length of [1, 1e4, 1e8, 1e12, 1e16, 1e20]) {
    const [anchor, label] = [x.slice(), `the step of seed ${seed}, ${kind}, with a reach of ${length}`];
    finished.push(own.cost.prox(price, anchor, new Float64Array(periods).fill(length), own.limits, x));
    checkAllowed(own, x, label);
    const extra = x.map((amount, t) => (amount - anchor[t]) / length - price[t]);
    if (finished.at(-1)) await checkOptimal(own, x, true, extra, 1, label);
  }
  for (const distance of [1e2, 1e8, 1e14]) {
    const far = x.map((amount) => amount + distance * pick([0, 1, draws.between(-1, 1), draws.between(-1, 1)]));
    const label = `the projection of seed ${seed} from ${distance}`;
    x.set(far);
    finished.push(own.cost.project(own.limits, x));
    checkAllowed(own, x, label);
    const extra = x.map((amount, t) => amount - far[t]);
    if (finished.at(-1)) await checkOptimal(own, x, false, extra, distance, label);
  }
  return finished;
}

/** Balances, caps on single periods, rows over scattered periods and rows over all, which bind near the schedule or lie 1e12 away. */
export function drawRows({ between, chance, pick, list }, schedule) {
  const periods = [...schedule.keys()];
  const bounded = (columns) => {
    const coefficients = list(columns.length, -0.5, 1.5).map((a) => (chance(0.1) ? 0 : a));
    const used = total(columns.map((t, k) => coefficients[k] * schedule[t]));
    const [min, max] = [used - between(0, 5), used + between(0, 5)];
    const bounds = pick([{ min }, { max }, { min, max }, { min: used, max: used }, { max, min: -1e12 }, { min: -1e12, max: 1e12 }]);
    return { columns, coefficients, min: -Infinity, max: Infinity, ...bounds, demand: 0 };
  };
  const balances = periods.map((t) => ({ columns: [t], coefficients: [1], min: 0, max: 0, demand: schedule[t], balances: true }));
  return [
    ...(chance(0.8) ? balances : []),
    ...periods.flatMap((t) => (chance(0.3) ? [bounded([t]), bounded([t])] : [])),
    ...[0, 1].flatMap(() => (chance(0.5) ? [bounded(periods.filter(() => chance(0.4)).reverse())] : [])),
    ...(chance(0.7) ? [bounded(periods)] : []),
  ];
}

/** Steps within drawn rows, each warm from the last, at prices that change less and less. */
export async function checkSharedSteps(seed, kind, tie, periods) {
  const draws = drawsFrom(seed);
  const { agent, schedule } = drawAgent(draws, { kind, tie, periods });
  const own = await loaded(agent, schedule);
  const rows = drawRows(draws, schedule);
  const coupling = new SharedCoupling(own.cost, own.limits, rows);
  const length = draws.pick([0.01, 1, 1, 100]);
  const reach = Float64Array.from(rows, () => length * draws.between(0.5, 2));
  const price = Float64Array.from(rows, ({ balances }) => (balances ? 20 : 0));
  const [x, y, state] = [Float64Array.from(schedule), new Float64Array(rows.length), new Float64Array(coupling.stateSize)];
  const finished = [];
  for (const change of [20, 20, 1, 1e-3, 1e-8]) {
    const label = `the step of seed ${seed}, ${kind}, ${tie}, after a change of ${change}`;
    price.forEach((_, r) => (price[r] += change * draws.between(-1, 1)));
    const [againX, againY, againState] = [x, y, state].map((vector) => vector.slice());
    finished.push(coupling.step(price, coupling.demand, reach, x, y, state));
    checkAllowed(own, x, label);

    const extra = new Float64Array(periods);
    rows.forEach(({ columns, coefficients, min, max, demand }, r) => {
      const used = total(columns.map((t, k) => coefficients[k] * x[t]));
      const best = Math.min(Math.max(demand + reach[r] * price[r], used - max), used - min);
      assert.ok(Math.abs(y[r] - best) <= 1e-10, `${label} has the wrong resource in row ${r}`);
      columns.forEach((t, k) => (extra[t] += coefficients[k] * ((best - demand) / reach[r] - price[r])));
    });
    if (finished.at(-1)) await checkOptimal(own, x, true, extra, 50 + 100 / length, label);

    const fresh = new SharedCoupling((await loaded(agent, schedule)).cost, own.limits, rows);
    fresh.step(price, coupling.demand, reach, againX, againY, againState);
    assert.deepEqual([againX, againY, againState], [x, y, state], `${label} depends on more than its state`);
  }
  return finished;
}

/** A square grid with a generator at every third bus, as an own set over the outputs and the angles. Returns both least costs. */
export async function solveGrid(seed, side) {
  const { between, list } = drawsFrom(seed);
  const [buses, m] = [side * side, Math.ceil((side * side) / 3)];
  const balances = Array.from({ length: buses }, (_, bus) => new Map(bus % 3 === 0 ? [[bus / 3, 1]] : []));
  const rows = [];
  for (let from = 0; from < buses; from++) {
    for (const to of [from + side, (from + 1) % side ? from + 1 : buses].filter((bus) => bus < buses)) {
      const [susceptance, limit] = [10 ** between(1, 3), between(60, 120)];
      rows.push({ columns: [m + from, m + to], coefficients: [susceptance, -susceptance], min: -limit, max: limit });
      for (const bus of [from, to])
        for (const end of [from, to])
          balances[bus].set(m + end, (balances[bus].get(m + end) ?? 0) + (end === bus ? -susceptance : susceptance));
    }
  }
  list(buses, 5, 25).forEach((load, bus) =>
    rows.push({ columns: [...balances[bus].keys()], coefficients: [...balances[bus].values()], min: load, max: load }),
  );
  const slopes = list(m, 10, 60);
  const { cost, limits } = await loaded({ cost: { type: 'linear', b: slopes }, min: 0, max: 150 }, new Array(m).fill(0));
  const pull = newPull(m);
  pull.reach.fill(Infinity);
  const x = new Float64Array(m);
  assert.ok(new StepSolver(cost, pull, { rows, auxiliaries: buses }).solve(limits, x), `the grid of seed ${seed} was not solved`);
  const least = await LinearProgram.with(1, (program) => {
    const columns = Array.from({ length: m + buses }, (_, j) =>
      j < m ? program.addColumn(0, 150) : program.addColumn(j > m ? -Infinity : 0, j > m ? Infinity : 0),
    );
    slopes.forEach((slope, j) => program.setCost(columns[j], slope));
    for (const row of rows)
      program.addRow(
        row.min,
        row.max,
        row.columns.map((j, k) => [columns[j], row.coefficients[k]]),
      );
    const { values } = program.solve();
    return total(slopes.map((slope, j) => slope * values[columns[j]]));
  });
  return [cost.value(x), least];
}
