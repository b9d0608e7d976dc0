import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { networkRows } from '../../src/display/grid/tables.js';
import { compare, loadScenario as loadInput, simulate, sweep } from '../../src/index.js';
import { networkFacts } from '../../src/program/network-summary.js';
import { formatSummary } from '../../src/program/summary.js';
import { formatScenario } from '../../src/scenario/convert.js';
import { loadScenario, readScenarioInput } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { RunFolder } from '../../src/store/run-folder.js';
import { readFinishedRun } from '../../src/study/finished-run.js';
import { truthOf } from '../../src/study/truth.js';
import { verify } from '../../src/verify/verify.js';
import { refusal, scratchFiles } from '../scenario/support.js';
import { falsehoodOf } from '../support/drawn/judge.js';
import { optimumOf } from '../support/drawn/optimum.js';
import { drawProblem, KINDS } from '../support/drawn/problems.js';
import { dice, randomAnnouncedFault, randomLink, randomSilentFault } from '../support/problems.js';
import { scratch } from '../support/programs.js';
import { caseText, DAY, expectDayOptimum, TRIANGLE } from './support.js';

const write = scratchFiles();
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 2));

describe('a day on a grid with a cap, ramps and a battery', async () => {
  const result = await simulate(DAY, { verify: true });
  const scenario = await loadScenario(DAY);

  test('is solved, with each of them binding', () => {
    expectDayOptimum(result);
    expect(result.verification).toMatchObject({ status: 'optimal', solver: 'highs' });
    expect(result.verification.contradiction).toBeUndefined();
  });

  test.each([
    [(found) => (found.network.lines[0].flow[20] += 1), /reported flow on line 1 \(bus 1 to 2\) in coordinate 21/],
    [(found) => found.network.lines[0].flow.pop(), /reported flow on line 1 \(bus 1 to 2\) in coordinate 24/],
    [(found) => (found.network.buses[2].price[18] += 3), /prices are not the optimum's/],
    [(found) => (found.network.lines[1].price[18] = 0), /prices are not the optimum's/],
    [(found) => (found.constraints[0].price *= 2), /prices are not the optimum's/],
  ])('--verify sees through %s', async (spoil, contradiction) => {
    const found = structuredClone(result);
    spoil(found);
    expect((await verify(scenario.agents, found, 1e-6, scenario)).contradiction).toMatch(contradiction);
  });

  test('is summed up by its most congested period, and stored in full', () => {
    expect(formatSummary(result)).toMatch(
      /period 19 of 24 \(18:00\), the most congested.*\n +bus prices +49.84\d* at bus 1 to 54.99\d* at bus 3/,
    );
    const folder = new RunFolder(scratch());
    folder.writeResult(result);
    expect(readFinishedRun(folder.dir).result.network).toEqual(result.network);
    const rows = readFileSync(folder.networkFiles[0], 'utf8').trim().split('\n');
    expect([rows.length, rows[0], rows.at(-1)]).toEqual([97, 'period,bus,price', `24,4,${result.network.buses[3].price[23]}`]);
  });
});

test('a horizon with no congestion says so, and one within a profile keeps both its numbers', () => {
  const network = { buses: [{ id: 7, price: [1, 2] }], lines: [{ from: 7, to: 7, flow: [0, 0], limit: 5, price: [0, 0] }] };
  expect(networkFacts({ status: 'converged', network })).toContainEqual(['grid shown', 'period 1 of 2, with no line congested in any']);
  const rows = networkRows({ periods: [{}, { network }] }, 'buses');
  expect(rows.map(String)).toEqual(['period,coordinate,bus,price', '2,1,7,1', '2,2,7,2']);
});

describe('a case with --profile and --horizon', () => {
  // RAMP_30 lets the cheap generator move by 10 MW an hour, and the other has no ramp.
  const ramped = caseText().replace(/mpc.gen = \[(.*); (.*)\]/, (_, a, b) => `mpc.gen = [${a} 0 0 0 0 0 0 0 0 5; ${b} 0 0 0 0 0 0 0 0 0]`);
  const file = write('ramped.m', ramped);
  const options = { network: 'dc', horizon: true, profile: write('load.csv', 'hour,total\n0,30\n1,60\n2,105\n') } as const;

  test('keeps to its ramps and its lines', async () => {
    const { agents, network, verification } = await simulate(await loadInput(file, options), { verify: true });
    // The line of 50 MW takes two thirds of bus 1's output and a third of bus 2's, which leaves bus 1 only 45 of the last 105.
    expect(agents[0].allocation).toEqual(near([30, 40, 45]));
    expect(network.lines[2]).toMatchObject({ flow: near([20, 33.333, 50]), price: near([0, 0, 60]) });
    expect(network.buses[2].price).toEqual(near([-10, 30, 50]));
    expect([verification.status, verification.contradiction]).toEqual(['optimal', undefined]);
  });

  test('is converted without loss', async () => {
    const converted = write('converted.yaml', await formatScenario(await readScenarioInput(file, options), 'yaml'));
    expect(await loadScenario(converted)).toEqual(await loadScenario(file, options));
  });

  test.each([
    [(agents) => (agents[0].demand = [0, 5, 0]), /agents\[0\].demand.*all the load is on the buses/],
    [(agents) => (agents[2].max = [0, 0, 1]), /agents\[2\].max.*generates nothing/],
  ])('is refused after %s', async (spoil, message) => {
    const input = await readScenarioInput(file, options);
    spoil(input.agents);
    expect(await refusal(() => resolveScenario(input))).toMatch(message);
  });

  test('has its prices noted by period where they are not unique', async () => {
    const twins = write('twins.m', caseText({ branches: [TRIANGLE[1], ...[0, 1].map(() => ({ from: 1, to: 3, rate: 35 }))] }));
    const { notes } = await simulate(await loadInput(twins, options));
    expect(notes.at(-1)).toMatch(/not unique in 2 places: of line 2 \(bus 1 to 3\) in coordinate 3 and of line 3 .* sum, 40, is fixed/);
  });

  test('is compared and swept to a true error', async () => {
    const { rows, errorDefinition } = await compare(file, { ...options, seeds: 1, target: 1e-3, modes: ['lookahead'], maxRounds: 600 });
    expect(rows.map(({ verdict }) => verdict)).toEqual(['reached', 'reached']);
    expect(errorDefinition).toMatch(/overload/);
    const swept = await sweep(file, { ...options, vary: { codec: ['f64'] }, targets: [1e-3], jobs: 1 });
    expect(swept.rows).toMatchObject([{ status: 'converged', arrivals: [{ rounds: expect.any(Number) }] }]);
  });
});

test.each([
  ['an overloaded line', TRIANGLE, [60, 30], [90, 0], 0.2],
  ['power that goes from one island to another', [{ from: 1, to: 3 }], [90, 0], [45, 45], 0.5],
])('the true error counts %s, though cost and balance are right', async (_, branches, good, bad, error) => {
  const generators = [1, 2].map((bus) => [bus, 100, 10]);
  const problem = (await truthOf(await loadScenario(write('tie.m', caseText({ generators, branches })), { network: 'dc' })))(0);
  expect([good, bad].map((outputs) => problem.error([...outputs, 0].map((output) => [output])))).toEqual(near([0, error]));
});

test.each([0, 1, 2, 3, 4, 5, 6, 7])('drawn grid day %i gets a true verdict through kills and faults of every kind', async (draw) => {
  const kinds = Object.keys(KINDS);
  const { scenario } = drawProblem(draw * kinds.length + kinds.indexOf('grid day'));
  const [d, plain] = [dice(draw), resolveScenario(scenario)];
  const ids = plain.agents.map(({ id }) => id);
  const faults = [randomAnnouncedFault, randomSilentFault, randomSilentFault].map((make) =>
    make(d, ids, randomLink(d, plain), d.whole(0, 150)),
  );
  for (const victim of [{ agent: 'network' }, { agent: 'b0-0' }, {}]) faults.push({ type: 'kill', ...victim, from: d.whole(10, 150) });
  const result = await simulateScenario(resolveScenario({ ...scenario, faults }));
  expect(result.status).toMatch(/converged|infeasible/);
  expect(result.regroupings).toBeGreaterThan(0);
  expect(falsehoodOf(scenario, result, optimumOf(scenario))).toBeUndefined();
});
