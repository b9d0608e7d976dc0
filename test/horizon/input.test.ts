import { describe, expect, test } from 'vitest';
import { amend } from '../../agents/amend.js';
import { simulate } from '../../src/index.js';
import { formatScenario } from '../../src/scenario/convert.js';
import { loadScenario, readScenarioInput } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { loadRoster, loadSlice, rosterOf, sliceOf } from '../../src/scenario/slice.js';
import { toInput } from '../../src/scenario/to-input.js';
import { agent, refusal, scratchFiles } from '../scenario/support.js';
import { example, fixture } from '../support/shared.js';

const write = scratchFiles();

describe.each([
  [fixture('horizon/ramps-battery-cap.json'), true],
  [example('bandwidth/links.yaml'), false],
])('%s', (path, balanced) => {
  test('survives being written out, converted and split', async () => {
    const scenario = await loadScenario(path);
    const { agents, ...settings } = scenario;
    expect(scenario.balanced).toBe(balanced);
    expect(resolveScenario(JSON.parse(JSON.stringify(toInput(scenario))))).toEqual(scenario);
    for (const format of ['json', 'yaml'])
      expect(await loadScenario(write(`converted.${format}`, await formatScenario(await readScenarioInput(path), format)))).toEqual(
        scenario,
      );
    expect((await loadRoster(write('roster.json', JSON.stringify(rosterOf(scenario))))).settings).toEqual(settings);
    expect(JSON.stringify(rosterOf(scenario))).not.toMatch(/"(uses|ramp|storage)"/);
    for (const spec of agents) expect(await loadSlice(write('slice.json', JSON.stringify(sliceOf(spec))))).toEqual(spec);
  });
});

test("an owner's change keeps the ramp and the uses, and is held to them", async () => {
  const [unit] = (await loadScenario(fixture('horizon/ramps-battery-cap.json'))).agents;
  expect((await amend(unit, { max: 170 }, true)).spec).toMatchObject({ ramp: unit.ramp, uses: unit.uses });
  expect(await refusal(() => amend(unit, { max: 100 }, true))).toMatch(/ramp.*can fall only to 130 by coordinate 1/);
});

test('a schedule that only just exists is accepted', () => {
  const min = [0, 0, 0, 0, 0, 0, 0, 0, 0, 1];
  expect(resolveScenario({ agents: [agent({ min, ramp: { up: 0.1, from: 0 } })] }).dimension).toBe(10);
});

const battery = (storage, more = {}) => ({ demand: [0, 0], min: -2, max: 2, storage: { capacity: 10, initial: 1, ...storage }, ...more });
const disagreement = { cost: { type: 'disagreement' } };
const uses = { uses: { co2: 1 } };

test.each([
  [{ uses: { c02: 1 } }, { co2: { max: 1 } }, /uses\.c02.*there is no constraint "c02"; did you mean "co2"/],
  [uses, undefined, /there is no constraint "co2"; declare it/],
  [{}, { co2: { max: 1 } }, /constraints\.co2: no agent uses it/],
  [{ uses: { co2: 0 } }, { co2: { max: 1 } }, /no agent uses it/],
  [uses, { co2: {} }, /constraints\.co2: has no bound/],
  [uses, { co2: { min: 2, max: 1 } }, /co2\.min: is 2, above the max of 1/],
  [uses, { co2: { max: [1] } }, /add "each": true/],
  [uses, { co2: { max: [1, 2], each: true } }, /has 2 entries, but the dimension is 1/],
  [uses, JSON.parse('{"__proto__": {"max": 1}}'), /constraints: must be .*__proto__/],
  [{ uses: { toString: 1 } }, undefined, /uses: must be .*constructor/],
  [{ ramp: -1 }, undefined, /ramp: must be a/],
  [{ ramp: { from: 1 } }, undefined, /ramp: has no rate/],
  [{ min: 10, ramp: { up: 2, from: 0 } }, undefined, /can rise only to 2 by coordinate 1, where the min is 10/],
  [{ demand: [0, 0], min: [5, 0], max: [9, 1], ramp: 1 }, undefined, /can fall only to 4 by coordinate 2/],
  [battery({ final: 9 }), undefined, /storage\.final: is 9, but the store can end with 5 at most/],
  [battery({ initial: 11 }), undefined, /initial: is 11, above the capacity/],
  [battery({ chargeEfficiency: 0 }), undefined, /chargeEfficiency: must be a number above 0 and at most 1/],
  [battery({ dischargeEfficiency: 95 }), undefined, /dischargeEfficiency: must be/],
  [battery({ final: 0 }, { min: [2, -2] }), undefined, /runs empty by coordinate 1/],
  [battery({ initial: 9 }, { max: -1 }), undefined, /overflows by 1 in coordinate 2/],
  [battery({ chargeEfficiency: 0.9 }, { min: null, max: null }), undefined, /no limit on its power/],
  [battery({ final: 5 }, { ramp: { down: 1, from: 0 } }), undefined, /ramp: is too slow for the storage/],
  [{ ...disagreement, ramp: 1 }, undefined, /ramp: cannot go with the cost "disagreement"/],
  [{ ...disagreement, ...uses }, { co2: { max: 1 } }, /uses: cannot go with/],
])('mistake %# is named', async (more, constraints, message) => {
  expect(await refusal(() => resolveScenario({ agents: [agent(more)], constraints }))).toMatch(message);
});

test('a demand may be left out only everywhere', async () => {
  const agents = [agent(), agent({ ...uses, demand: undefined })];
  expect(await refusal(() => resolveScenario({ agents, constraints: { co2: { max: 1 } } }))).toMatch(/agents\[1\]\.demand: is missing/);
});

describe('--horizon', () => {
  const plants = (ramp, more = '') =>
    write('plants.csv', `id,b,min,max,${ramp}${more && ',P0'}\nslow,10,0,100,20${more}\nfast,30,0,100,${more}\n`);
  const quarters = write('quarters.csv', 'time,total\n23:30,20\n23:45,60\n00:00,40\n');
  const plain = write('plain.csv', 'period,total\n1,20\n2,60\n3,40\n');
  const hours = write('hours.csv', 'hour,total\n0,20\n2,60\n4,40\n');
  const load = (path, profile, more = {}) => loadScenario(path, { profile, horizon: true, ...more });

  test.each([
    ['ramp (MW/h)', quarters, {}, 5, /15 minutes, by the profile's times/],
    ['ramp (MW/min)', quarters, {}, 300, /15 minutes/],
    ['ramp (MW/h)', hours, {}, 40, /120 minutes/],
    ['ramp (MW/h)', plain, {}, 20, /60 minutes, since the profile has no times/],
    ['ramp (MW/h)', quarters, { periodMinutes: 30 }, 10, /30 minutes, as given/],
    ['ramp', quarters, {}, 20, /ramp up = "ramp" per period/],
  ])('scales a column %s to the period (%#)', async (heading, profile, more, rate, note) => {
    const { agents, dimension, notes } = await load(plants(heading), profile, more);
    expect([dimension, agents[0].ramp, agents[1].ramp, agents[0].profile]).toEqual([3, { up: rate, down: rate }, undefined, undefined]);
    expect(notes.join(' ')).toMatch(note);
  });

  test('holds a cheap plant to its ramp from its present output', async () => {
    const { agents, cost } = await simulate(toInput(await load(plants('ramp (MW/h)', ',10'), quarters)));
    expect(agents[0].allocation).toEqual([15, 20, 25].map((output) => expect.closeTo(output, 3)));
    expect(cost).toBeCloseTo(60 * 10 + 60 * 30, 1);
  });

  const gen = (agc, ten, thirty) => `1 0 0 0 0 1 100 1 50 0 0 0 0 0 0 0 ${agc} ${ten} ${thirty} 0 0;`;
  const grid = (tail = '') =>
    write(
      'case.m',
      `function mpc = c\nmpc.bus = [1 3 40 0 0];\nmpc.gen = [${gen(9, 9, 8)}${gen(9, 2, 0)}${gen(0.4, 0, 0)}${gen(0, 0, 0)}];\nmpc.gencost = [${'2 0 0 2 10 0;'.repeat(4)}];\n${tail}`,
    );

  test("takes a case's RAMP_30, or else RAMP_10, or else RAMP_AGC", async () => {
    expect((await load(grid(), quarters)).agents.map(({ ramp }) => ramp?.up)).toEqual([4, 3, 6, undefined]);
  });

  test.each([
    [() => load(grid(), undefined), /add --profile/],
    [() => load(example('day-ahead.yaml'), quarters), /--horizon is for cases and tables/],
    [() => load(grid('mpc.gen(:, 19) = 1;\n'), quarters), /line 5: this statement changes the ramp rates/],
    [() => load(grid(), write('uneven.csv', 'time,total\n0:00,20\n0:15,60\n1:00,40\n')), /line 4: the times do not advance evenly/],
    [() => loadScenario(grid(), { periodMinutes: 5 }), /--period-minutes is for/],
  ])('refuses what it cannot do (%#)', async (action, message) => {
    expect(await refusal(action)).toMatch(message);
  });
});
