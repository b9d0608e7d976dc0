/** What `--verify` and the notes must get right on drawn problems. */
import { expect } from 'vitest';
import { UNBOUNDED } from '../../src/certificate/unboundedness.js';
import { simulate } from '../../src/index.js';
import { PowerFlow } from '../../src/models/grid/power-flow.js';
import { withNotes } from '../../src/notes/notes.js';
import { MERGING } from '../../src/problem/grid.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { optimumOf, verify } from '../../src/verify/verify.js';
import { plant } from './planted.js';
import { dice } from './problems.js';

const notesOn = async (scenario, found) =>
  (await withNotes({ ...found, notes: [], seconds: { solve: 100 } }, scenario.agents, scenario)).notes;

/** The planted optimum passes, and each false claim beside it is contradicted. */
export async function checkPlanted(seed) {
  const { input, scenario, optimum, size, hasUniquePrices } = plant(seed);
  const judge = (claim, problem = scenario) => verify(problem.agents, { ...optimum, ...claim }, 1e-6, problem);
  const contradiction = async (claim, problem) => (await judge(claim, problem)).contradiction ?? 'none';
  const label = `seed ${seed}`;

  const truth = await judge({ costBound: 0 });
  expect([truth.status, truth.contradiction], label).toEqual(['optimal', undefined]);
  expect(Math.abs(truth.cost - optimum.cost) / size, label).toBeLessThan(1e-8);
  expect(await contradiction({ cost: optimum.cost + 1e-4 * size }), label).toMatch(/the cost is not/);
  expect(await contradiction({ cost: optimum.cost - 1e-7 * size, costBound: 1e-8 * size }), label).toMatch(/its costBound|cost is not/);
  expect(await contradiction({ status: 'infeasible' }), label).toMatch(/has an optimum/);
  expect(await contradiction({ status: 'diverged', reason: UNBOUNDED }), label).toMatch(/has an optimum/);
  if (hasUniquePrices) expect(await notesOn(scenario, optimum), label).toEqual([]);
  if (optimum.price.length === 0) return;

  // The supply is held a thousandth under the demand.
  const demand = optimum.agents.flatMap(({ allocation }) => allocation).reduce((total, x) => total + x);
  const agents = input.agents.map((agent) => ({ ...agent, uses: { ...agent.uses, all: 1 } }));
  const starved = resolveScenario({ agents, constraints: { ...input.constraints, all: { max: 0.999 * demand } } });
  expect(await judge({ status: 'infeasible' }, starved), label).toEqual({ status: 'infeasible' });
  expect(await contradiction({}, starved), label).toBe('the problem is infeasible');

  // Two more agents trade without end, at a margin of a millionth.
  const trader = (b) => ({ cost: { type: 'linear', b: (b * size) / demand }, demand: 0 });
  const endless = resolveScenario({ ...input, agents: [...input.agents, trader(1), trader(1.000001)] });
  const more = [...optimum.agents, ...endless.agents.slice(-2).map(({ id, demand }) => ({ id, allocation: demand }))];
  expect(await judge({ status: 'diverged', reason: UNBOUNDED, agents: more }, endless), label).toEqual({ status: 'unbounded' });
  expect(await contradiction({ agents: more }, endless), label).toBe('the problem is unbounded');
}

/** Round numbers make limits meet exactly, so that many of these have prices that are not unique. */
function drawRound(d) {
  const periods = d.pick([1, 2, 3]);
  const kind = d.pick(['plain', 'cap', 'ramp', 'storage']);
  const unit = (i) => ({
    cost: d.chance(0.2)
      ? {
          type: 'piecewise-linear',
          points: [
            [0, 0],
            [10, 110],
            [30, 770],
          ],
        }
      : { type: 'quadratic', a: d.pick([0, 0, 0.125]), b: 10 * i + d.whole(1, 9) },
    min: 0,
    max: 10 * d.whole(1, 3),
    demand: 0,
    ...(kind === 'cap' && { uses: { cap: 3 - i } }),
    ...(kind === 'ramp' && { ramp: 10 }),
  });
  const demand = Array.from({ length: periods }, () => 5 * d.whole(1, 12));
  const shedding = { cost: { type: 'linear', b: 1000 }, min: 0, max: 1e12, demand };
  const store = { cost: { type: 'linear', b: 0 }, min: -10, max: 10, demand: 0, storage: { capacity: 10, initial: 0 } };
  const agents = [shedding, unit(0), unit(1), unit(2), ...(kind === 'storage' ? [store] : [])];
  return { agents, ...(kind === 'cap' && { constraints: { cap: { max: 10 * d.whole(2, 8) * periods } } }) };
}

/** A price is unique just if a little more demand costs what a little less saves. Returns whether any is not. */
export async function checkPriceNotes(seed) {
  const input = drawRound(dice(seed, 23));
  const scenario = resolveScenario(input);
  const { cost, allocation } = await optimumOf(scenario.agents, scenario);
  const [first, ...others] = scenario.agents;
  const open = [];
  for (const [t, demand] of first.demand.entries()) {
    const slopes = [];
    for (const step of [-0.01, 0.01])
      slopes.push(((await optimumOf([{ ...first, demand: first.demand.with(t, demand + step) }, ...others], scenario)).cost - cost) / step);
    if (slopes[1] - slopes[0] > 0.02) open.push(slopes);
  }
  const agents = scenario.agents.map(({ id }, i) => ({ id, allocation: allocation[i] }));
  const notes = (await notesOn(scenario, { status: 'converged', agents })).filter((note) => !note.includes('constraint'));
  expect(notes.length, `seed ${seed}`).toBe(Math.min(open.length, 1));
  const ranges = [...notes.join().matchAll(/from (\S+) to (\S+) holds/g)].map(([, low, high]) => [Number(low), Number(high)]);
  const isNear = (a, b) => Math.abs(a - b) <= 0.01 + 1e-3 * Math.abs(b);
  for (const [low, high] of open)
    expect(
      ranges.some((range) => isNear(range[0], low) && isNear(range[1], high)),
      `seed ${seed}: ${notes}`,
    ).toBe(true);
  if (open.length > 1) expect(notes[0]).toContain(`in ${open.length} places`);
  return open.length > 0;
}

/** The swarm goes by shift factors and `--verify` by loops. They must agree on a grid with wild reactances, whose limits bind. */
export async function checkWildGrid(seed) {
  const d = dice(seed, 29);
  const count = d.whole(3, 8);
  const buses = Array.from({ length: count }, (_, id) => ({ id, load: d.between(10, 60) }));
  const branches = Array.from({ length: count + d.whole(0, 4) }, (_, k) => {
    const [from, to] = k + 1 < count ? [k + 1, d.whole(0, k)] : [d.whole(0, count - 1), d.whole(0, count - 1)];
    const x = d.chance(0.5) ? d.logUniform(1e-12, 1e6) * d.pick([1, 1, 1, -1]) : d.between(0.02, 0.3);
    return { from, to, susceptance: k + 1 < count && d.chance(0.2) ? MERGING : 100 / x };
  });
  const demand = buses.reduce((total, { load }) => total + load, 0);
  const generators = [0, 1, 2].map((g) => ({ id: `g${g}`, bus: d.whole(0, count - 1), start: demand / 3 }));
  const injections = Float64Array.from(buses, ({ load }) => -load);
  for (const { bus, start } of generators) injections[bus] += start;
  // The start is then within every limit.
  new PowerFlow({ buses, branches, generators })
    .flows(injections)
    .forEach((flow, k) => (branches[k].limit = Math.abs(flow) + d.between(1, 20)));
  const agents = generators.map(({ id }, g) => ({ id, cost: { type: 'quadratic', a: 0.01, b: 10 + 12 * g }, min: 0, max: 1e3, demand: 0 }));
  const network = { id: 'network', cost: { type: 'linear', b: 0 }, min: 0, max: 0, demand, grid: { buses, branches, generators } };
  const scenario = resolveScenario({ agents: [...agents, network] });
  const { costBound, ...result } = await simulate({ agents: [...agents, network] });
  const { status, contradiction } = await verify(scenario.agents, result, 1e-6, scenario);
  expect([result.status, status, contradiction, result.notes], `seed ${seed}`).toEqual(['converged', 'optimal', undefined, []]);
}
