import { describe, expect, test } from 'vitest';
import { amend } from '../../agents/amend.js';
import { split } from '../../src/deploy/split.js';
import { simulate } from '../../src/index.js';
import { formatScenario } from '../../src/scenario/convert.js';
import { type LoadOptions, loadScenario, readScenarioInput } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { loadRoster, loadSlice, rosterOf } from '../../src/scenario/slice.js';
import { toInput } from '../../src/scenario/to-input.js';
import { refusal, scratchFiles } from '../scenario/support.js';
import { type CaseParts, caseText, EXAMPLE, TRIANGLE } from './support.js';

const write = scratchFiles();
const read = (parts: CaseParts = {}, options: LoadOptions = {}) =>
  loadScenario(write('case.m', caseText(parts)), { network: 'dc', ...options });
const branchOf = async (branch: object, options?: LoadOptions) =>
  (await read({ branches: [{ from: 1, to: 2, ...branch }, ...TRIANGLE] }, options)).agents.at(-1)!.grid!.branches[0];
const near = (value: number): unknown => expect.closeTo(value, 9);
const DEGREE = Math.PI / 180;

describe('--network dc', () => {
  test('gives the load and the grid to a last agent, and starts each island in balance', async () => {
    const { agents, networkAgent, notes } = await read({
      buses: [
        [1, 0],
        [2, 0],
        [3, 80, 1, 10],
        [7, 40],
        [9, 25, 4],
      ],
      generators: [
        [1, 200, 10],
        [2, 100, 30],
        [7, 50, 5],
      ],
      branches: [...TRIANGLE, { from: 3, to: 7, status: 0, x: 0, rate: 9 }, { from: 3, to: 9 }],
    });
    expect(networkAgent).toBe('network');
    expect(agents.map(({ id, demand }) => `${id} ${demand}`)).toEqual(['gen1 0', 'gen2 0', 'gen3 0', 'network 130']);
    const { buses, branches, generators } = agents[3].grid!;
    expect(buses.map(({ load }) => load)).toEqual([0, 0, 90, 40, 0]);
    expect(branches.map(({ susceptance }) => susceptance)).toEqual([1000, 1000, 1000, 0, 0]);
    expect(generators.map(({ bus, start }) => `${start} at ${bus}`)).toEqual(['60 at 1', '30 at 2', '40 at 7']);
    expect(notes.join(' ')).toMatch(/losses, AC flow and switching units on and off are not modelled.*2 islands.*25 MW on isolated bus 9/);
  });

  test("takes taps and shifts in MATPOWER's model, and resistance in PowerModels'", async () => {
    const transformer = { r: 0.3, x: 0.4, tap: 1.25, shift: -3 };
    expect(await branchOf(transformer)).toEqual({ from: 1, to: 2, susceptance: near(200), shift: near(-3 * DEGREE) });
    expect(await branchOf(transformer, { dcModel: 'powermodels' })).toEqual({ from: 1, to: 2, susceptance: near(160) });
  });

  test.each([
    [{ angmin: 0, angmax: 0 }, undefined, undefined],
    [{ angmin: -360, angmax: 360, rate: 70 }, -70, 70],
    [{ angmin: 0, angmax: 360 }, 0, undefined],
    [{ angmin: -2, angmax: 30, rate: 70 }, -2000 * DEGREE, 70],
    [{ angmin: -2, angmax: 5, shift: 1 }, -3000 * DEGREE, 4000 * DEGREE],
    [{ angmin: -2, angmax: 5, x: -0.5 }, -1000 * DEGREE, 400 * DEGREE],
  ])('bounds the flow of the branch %j', async (branch, ...bounds) => {
    const { min, max } = await branchOf(branch);
    expect([min, max]).toEqual(bounds.map((bound) => (bound === undefined ? bound : near(bound))));
  });

  test("--demand and --profile are the network agent's", async () => {
    const { agents } = await read({}, { demand: 180, profile: write('day.csv', 'factor\n1\n0.5\n') });
    expect(agents.map(({ profile }) => profile)).toEqual([undefined, undefined, [180, 90]]);
    expect(agents[2].grid!.generators.map(({ start }) => start)).toEqual([120, 60]);
    expect((await read({}, { profile: write('day.csv', 'total\n70\n95\n') })).agents[2].profile).toEqual([70, 95]);
  });

  test('--topology branches links the network agent too', async () => {
    const { topology } = await loadScenario(EXAMPLE.file, { network: 'dc', topology: 'branches' });
    expect(new Set(topology.graphs[0].flatMap(([a, b]) => [a, b])).size).toBe(5);
  });

  test.each<[CaseParts, LoadOptions, RegExp]>([
    [
      { branches: [{ from: 1, to: 3, x: 0, shift: 5 }] },
      {},
      /line 6: the branch from bus 1 to bus 3 has no reactance.*give it a reactance/,
    ],
    [{ branches: [{ from: 1, to: 3, x: 0, angmin: 5 }] }, {}, /line 6: the branch from bus 1 to bus 3 has no reactance/],
    [{ branches: [{ from: 1, to: 3, x: 1e-12, shift: 5 }] }, {}, /line 1 \(bus 1 to 3\) shifts the phase.*; give it its true reactance/],
    [
      { more: 'mpc.switch = [1 2 0 0 1 0 1; 2 1 0 0 1 9 1];' },
      {},
      /line 5 \(bus 2 to 1\) has a limit, but lies in a loop.*; open the loop/,
    ],
    [{ more: 'mpc.switch = [1 2 0 0 1];' }, {}, /line 7: mpc.switch needs the columns f_bus/],
    [{ more: '%column_names% f_bus t_bus state psw qsw thermal_rating status\nmpc.switch = [1 2 1 0 0 9 1];' }, {}, /in that order/],
    [{ more: 'mpc.switch = [1 2 0 0 NaN 9 1];' }, {}, /state and status must be 1 or 0/],
    [{ more: 'mpc.switch = [1 2 0 0 1 9 1];\nmpc.switch(1, 5) = 0;' }, {}, /line 8: .* could change/],
    [{ branches: [{ from: 1, to: 3, x: 0, r: 1 }] }, { dcModel: 'powermodels' }, /reactance of 0/],
    [{ branches: [{ from: 1, to: 3, rate: NaN }] }, {}, /NaN for rateA/],
    [{ branches: [{ from: 1, to: 3, rate: 5, angmin: 10, angmax: 20 }] }, {}, /both its rateA and its angle limits/],
    [
      {
        branches: [
          { from: 1, to: 3 },
          { from: 3, to: 1, x: -0.1 },
        ],
      },
      {},
      /line 2 \(bus 3 to 1\) has a reactance that cancels/,
    ],
    [{ branches: [{ from: 1, to: 4 }] }, {}, /ends at bus 4/],
    [{ more: 'mpc.branch(:, RATE_A) = 5;' }, {}, /line 7: this statement changes the impedances or limits/],
    [{ more: 'mpc.baseMVA = base();' }, {}, /needs mpc.baseMVA/],
    [
      {
        buses: [
          [1, 0],
          [2, 0],
          [3, 0],
        ],
      },
      { demand: 50 },
      /loads add up to 0/,
    ],
    [{}, { network: undefined, dcModel: 'matpower' }, /--dc-model is the branch model of --network dc/],
    [{}, { overrides: { faults: [{ type: 'leave', agent: 'network', from: 3 }] } }, /cannot leave/],
  ])('refuses %j with %j', async (parts, options, message) => {
    expect(await refusal(() => read(parts, options))).toMatch(message);
  });

  test('is not passed over in silence for what is no case', async () => {
    const input = toInput(await read());
    expect(await refusal(() => simulate(input, { network: 'dc' }))).toMatch(/give its path/);
    expect(await refusal(() => simulate(write('s.json', JSON.stringify(input)), { network: 'dc' }))).toMatch(/needs a MATPOWER case/);
  });
});

describe('a grid in a scenario', () => {
  test.each(['json', 'yaml'] as const)('survives convert to %s, and toInput', async (format) => {
    const scenario = await loadScenario(EXAMPLE.file, { network: 'dc' });
    const text = await formatScenario(await readScenarioInput(EXAMPLE.file, { network: 'dc' }), format);
    expect(await loadScenario(write(`converted.${format}`, text))).toStrictEqual(scenario);
    expect(resolveScenario(JSON.parse(JSON.stringify(toInput(scenario))))).toStrictEqual(scenario);
  });

  test("is deployed in the network agent's slice alone", async () => {
    const scenario = await read();
    const { agents, ...settings } = scenario;
    const plan = await split(scenario);
    const holders = [plan.coordinator, ...plan.agents].filter(({ files }) => /susceptance|buses/.test(Object.values(files).join()));
    expect(holders).toEqual([plan.agents[2]]);
    expect(await loadSlice(write('slice.json', plan.agents[2].files['slice.json']))).toEqual(agents[2]);
    expect((await loadRoster(write('roster.json', plan.coordinator.files['roster.json']))).settings).toEqual(settings);
    const stray = write('roster.json', JSON.stringify({ ...rosterOf(scenario), networkAgent: 'grid' }));
    expect(await refusal(() => loadRoster(stray))).toMatch(/networkAgent is none of the agents/);
  });

  test('has its ratings brought into its bounds', async () => {
    const input = toInput(await read());
    input.agents[2].grid!.branches[0] = { from: 1, to: 2, susceptance: 5, limit: 20, min: -3 };
    expect(resolveScenario(input).agents[2].grid!.branches[0]).toMatchObject({ min: -3, max: 20 });
  });

  test.each([
    [(agents) => (agents[2].grid.buses[1].id = 1), /grid.buses\[1\].id.*listed twice/],
    [(agents) => (agents[2].grid.branches[0].to = 8), /grid.branches\[0\].to.*no bus 8/],
    [(agents) => agents[2].grid.generators.pop(), /agents\[1\].*is on no bus/],
    [(agents) => agents[2].grid.generators.push({ id: 'gen9', bus: 1, start: 0 }), /no generator has the id "gen9"/],
    [(agents) => (agents[0].demand = 5), /agents\[0\].demand.*all the load is on the buses/],
    [(agents) => (agents[2].cost = { type: 'linear', b: 1 }), /has no cost/],
    [(agents) => (agents[2].max = 1), /generates nothing/],
    [(agents) => agents.push({ ...agents[2], id: 'second' }), /has a grid too/],
    [(agents) => (agents[2].ramp = 5), /agents\[2\].ramp.*move this to a generator/],
  ])('is refused after %s', async (spoil, message) => {
    const input = await readScenarioInput(write('case.m', caseText()), { network: 'dc' });
    spoil(input.agents);
    expect(await refusal(() => resolveScenario(input))).toMatch(message);
  });

  test('lets a running network agent change its demand, and nothing else', async () => {
    const network = (await read()).agents[2];
    expect((await amend(network, { demand: 70 }, true)).spec).toEqual({ ...network, demand: [70] });
    expect(await refusal(() => amend(network, { max: 5 }, true))).toMatch(/only its demand/);
  });
});

describe('without --network', () => {
  const lastNote = async (parts: CaseParts) => (await simulate(write('case.m', caseText(parts)))).notes.at(-1);

  test('the notes count the overloaded lines', async () => {
    // Bus 1 serves all 90 MW, and 60 of them take the direct line.
    expect(await lastNote({})).toMatch(/overloads 1 line .*--network dc/);
    expect(await lastNote({ branches: TRIANGLE.map((branch) => ({ ...branch, rate: 29 })) })).toMatch(/overloads 3 lines/);
    expect(await lastNote({ branches: TRIANGLE.map((branch) => ({ ...branch, rate: 60 })) })).toMatch(/overloads no line/);
    expect(await lastNote({ branches: [TRIANGLE[1]] })).toMatch(/moves power between islands/);
  });

  test.each<CaseParts>([
    { branches: [...TRIANGLE, { from: 1, to: 2, x: 0, shift: 5 }] },
    {
      branches: [
        { from: 1, to: 2 },
        { from: 1, to: 3, rate: 5 },
        { from: 1, to: 3, x: -0.1 },
      ],
    },
    { more: 'mpc.branch(:, RATE_A) = 500;' },
  ])('branches that cannot be used stop nothing, and give no count: %j', async (parts) => {
    expect(await lastNote(parts)).toMatch(/^This is single-bus/);
  });
});
