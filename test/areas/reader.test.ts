import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { partition } from '../../src/scenario/areas/partition.js';
import { splitGrid } from '../../src/scenario/areas/split.js';
import { loadScenario } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { loadRoster, loadSlice, rosterOf, sliceOf } from '../../src/scenario/slice.js';
import { toInput } from '../../src/scenario/to-input.js';
import { refusal, scratchFiles } from '../scenario/support.js';
import { scratch } from '../support/programs.js';
import { example, fixture } from '../support/shared.js';
import { centralCost } from './support.js';

const write = scratchFiles();
const GRID = example('congested-grid.m');
const DC_LINE = fixture('areas/dc-line.m');
const edited = (from, to) => write('edited.m', readFileSync(DC_LINE, 'utf8').replace(from, to));

test.each([1, 2, 3, 7, 16, 144])('a mesh of 144 buses is cut into %i parts', (count) => {
  const nodes = [...Array(144).keys()];
  const edges = nodes.flatMap((node) => [...(node % 12 < 11 ? [[node, node + 1]] : []), ...(node < 132 ? [[node, node + 12]] : [])]);
  const parts = partition(144, edges, count);
  expect(parts.flat().sort((a, b) => a - b)).toEqual(nodes);
  expect(parts.filter(({ length }) => length > 0)).toHaveLength(count);
  const cut = edges.filter(([a, b]) => !parts.some((part) => part.includes(a) && part.includes(b)));
  expect(cut.length).toBeLessThanOrEqual(40 * (Math.sqrt(count) - 1) + 4);
});

test.each([{}, { dcModel: 'powermodels' }, { demand: 200 }, { profile: example('daily-profile.csv'), horizon: true }])(
  'by areas a case has the optimum that it has by generators, with %j',
  async (options) => {
    const cost = await centralCost(GRID, { ...options, network: 'dc' });
    for (const areas of [1, '3', 'case']) expect((await centralCost(GRID, { ...options, areas })) / cost).toBeCloseTo(1, 7);
  },
);

test.each([
  ['verify/closed-switch.m', { network: 'dc' }, 1800],
  ['verify/closed-switch.m', { areas: 2 }, 1800],
  ['verify/zero-reactance.m', { network: 'dc' }, 3180],
  ['verify/zero-reactance.m', { areas: 2 }, 3180],
  ['verify/tiny-reactance.m', { areas: 1 }, 2777.5],
  ['verify/tiny-reactance.m', { areas: 3 }, 2777.5],
  ['areas/dc-line.m', { network: 'dc', dcLines: true }, 1800],
  ['areas/dc-line.m', { areas: 3, dcLines: true }, 1800],
  ['areas/dc-line.m', { network: 'dc' }, 3180, 'DC lines carry nothing without --dc-lines'],
])('%s with %j', async (name, options, cost, note = '') => {
  const result = await simulate(fixture(name), options);
  expect(Math.abs(result.cost / cost - 1)).toBeLessThan(1e-5);
  expect(result.notes.join()).toContain(note);
});

test('a DC line has its losses and its cost', async () => {
  // It takes 60 MW and gives 52, so the cheap generator gives 158 MW.
  const lossy = edited('10 0 0;\n];', '10 2 0.1;\n];\nmpc.dclinecost = [2 0 0 2 0.5 7];');
  const forced = write('forced.m', readFileSync(lossy, 'utf8').replace('1 1 0 60', '1 1 60 60'));
  expect(await centralCost(forced, { areas: 3, dcLines: true })).toBeCloseTo(158 * 12 + 37, 6);
});

test("a table's names are the areas' ids, and buses with no reactance between them stay together", async () => {
  const { agents } = await loadScenario(DC_LINE, { areas: write('areas.csv', 'Area;Bus\nSüd;3\n007;1\n007;2\n') });
  expect(agents.map(({ id, demand, area }) => [id, demand, area.generators.length])).toEqual([
    ['007', [0], 2],
    ['Süd', [150], 0],
  ]);
  const merged = await loadScenario(edited('1 2 0 0.1', '1 2 0 0'), { areas: write('areas.csv', '1,1\n2,2\n3,2\n') });
  expect(merged.notes.join()).toContain('moves bus 2 to 1');
});

test.each([
  [() => [DC_LINE, { areas: 0 }], /--areas: must be a count from 1 to 1000, the word case, or a CSV file/],
  [() => [DC_LINE, { areas: '2.5' }], /--areas: must be a count/],
  [() => [DC_LINE, { areas: 4 }], /too few buses for --areas 4; give at most 3/],
  [() => [DC_LINE, { areas: 2, topology: 'ring' }], /leave --topology out/],
  [() => [DC_LINE, { dcLines: true }], /add --network dc or --areas N/],
  [() => [example('plants.csv'), { areas: 2 }], /--areas needs a MATPOWER case or a PyPSA folder/],
  [() => [DC_LINE, { areas: write('a.csv', 'bus,area\n1,x\n2,x\n') }], /gives no area for bus "3"/],
  [() => [DC_LINE, { areas: write('a.csv', 'bus,area\n1,x\n1,y\n') }], /line 3: bus "1" is listed twice/],
  [() => [edited(/2 0 0 2 (\d+) 0/g, '2 0 0 4 1 0 $1 0'), { areas: 2 }], /line 19: the cost of gen1 is a polynomial of degree 3/],
  [() => [edited(/2 0 0 2 (\d+) 0/g, '2 0 0 3 -1 $1 0'), { areas: 2 }], /line 19: .*gen1.*not convex/],
  [() => [edited(' 2 1 0 0', ' 2 1 -150 0'), { areas: 1, profile: example('daily-profile.csv') }], /cannot scale loads that add up to 0/],
  [() => [edited(/$/, 'mpc.dcline(1, 11) = 5;'), { areas: 2, dcLines: true }], /A case is parsed, never run/],
])('refusal %#', async (given, words) => expect(await refusal(() => loadScenario(...given()))).toMatch(words));

test('a scenario, its slices and its roster read back as they were, and an area has only its own', async () => {
  const scenario = await loadScenario(fixture('pypsa/co2-cap'), { areas: 3 });
  const { agents, ...settings } = scenario;
  expect(resolveScenario(JSON.parse(JSON.stringify(toInput(scenario))))).toEqual(scenario);
  const path = join(scratch(), 'part.json');
  writeFileSync(path, JSON.stringify(sliceOf(agents[0])));
  expect(await loadSlice(path)).toEqual(agents[0]);
  expect(readFileSync(path, 'utf8')).not.toMatch(/ocgt|east-south/);
  writeFileSync(path, JSON.stringify(rosterOf(scenario)));
  expect((await loadRoster(path)).settings).toEqual({ ...settings, byAreas: true });
});

test.each([
  [({ agents }) => (agents[0].area.branches[0].susceptance = 5), /has other figures for tie 0/],
  [({ agents }) => agents[1].area.branches.shift(), /tie 0 must be listed once here and once by "area2"/],
  [({ topology }) => topology.graphs[0].pop(), /no link joins this area to/],
  [({ agents }) => (agents[0].area.generators[0].bus = 3), /generators\[0\].bus .*this area has no bus 3/],
  [({ agents }) => (agents[0].area.generators[0].max = [1, 2]), /max .*has 2 entries, but the dimension is 1/],
  [({ agents }) => (agents[0].area.generators[0].min = 999), /is 999, above the max/],
  [({ agents }) => (agents[0].area.generators[0].uses = { co2: 1 }), /there is no constraint "co2"/],
  [({ agents }) => (agents[0].area.generators[0].index = 1), /the index 0 is missing or repeated/],
  [({ agents }) => (agents[0].max = 5), /cannot go with "area"/],
  [({ agents }) => (agents[0].cost = { type: 'linear', b: 1 }), /an area's costs are those of its generators/],
  [({ agents }) => delete agents[2].area, /has no area/],
  [(input) => (input.events = [{ round: 5, agent: 'area1', leave: true }]), /cannot leave/],
  [(input) => (input.events = [{ round: 5, agent: 'area1', max: 3 }]), /only its demand can be changed/],
])('an edited scenario is refused: %#', async (edit, words) => {
  const input = structuredClone(toInput(await loadScenario(DC_LINE, { areas: 3 })));
  edit(input);
  expect(await refusal(() => resolveScenario(input))).toMatch(words);
});

test('two areas whose prices would not fit into a frame are refused', async () => {
  const buses = [0, 1].map((index) => ({ index, id: index, load: 1 }));
  const branches = Array.from({ length: 4 }, (_, index) => ({ index, from: 0, to: 1, susceptance: 100 }));
  const inputOver = (dimension) => ({ dimension, agents: splitGrid({ buses, branches, generators: [] }, ['a', 'b'], dimension) });
  expect(resolveScenario(inputOver(3750)).byAreas).toBe(true);
  expect(await refusal(() => resolveScenario(inputOver(3751)))).toMatch(/its ties to "b" times the 3,751 periods pass the limit of 15,000/);
});
