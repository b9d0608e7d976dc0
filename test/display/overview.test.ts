import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { drawingsOf } from '../../src/display/overview/figures.js';
import { periodsOf } from '../../src/display/overview/periods.js';
import { groupsOf } from '../../src/display/overview/series.js';
import { timeMarksOf } from '../../src/display/overview/time-marks.js';
import { loadScenario, simulate } from '../../src/index.js';
import { formatterFor } from '../../src/output/format.js';
import { formatSummary } from '../../src/program/summary.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { loadRoster, rosterOf } from '../../src/scenario/slice.js';
import { RunFolder } from '../../src/store/run-folder.js';
import { CHEAP_AND_DEAR } from '../support/answers.js';
import { allot, scratch } from '../support/programs.js';
import { example } from '../support/shared.js';

const near = (value) => expect.closeTo(value, 2);
const chartsOf = (result) => drawingsOf(periodsOf(result), result.units, 480).map(({ name }) => name);

function written(name, text, dir = scratch()) {
  writeFileSync(join(dir, name), text);
  return join(dir, name);
}

function tablesOf(result) {
  const folder = new RunFolder(scratch());
  folder.writeResult(result);
  const pathOf = (name) => join(folder.dir, `${name}.csv`);
  return (name) => (existsSync(pathOf(name)) ? parse(readFileSync(pathOf(name)), { columns: true, cast: true, bom: true }) : undefined);
}

describe('a day with a battery', async () => {
  const result = await simulate(CHEAP_AND_DEAR);

  test('the summary begins with the schedule, in its own times and units', () => {
    const lines = formatSummary(result)
      .split('\n')
      .map((line) => line.trim().replace(/ +/g, ' '));
    expect(lines.slice(2, 8)).toEqual([
      'battery',
      'cheap dear battery demand price holds',
      'night 45.00 0.00 -25.00 20.00 10.00 20.00',
      'noon 50.00 10.00 0.00 60.00 30.00 20.00',
      'dusk 50.00 20.00 20.00 90.00 50.00 0.00',
      'outputs in MW, prices in €/MWh, stored energy in MWh',
    ]);
    expect(lines).toContain('constraint co2 is 145.0 of at most 200.0, price 0');
  });

  test('the tidy tables have a row for each thing and period', () => {
    const table = tablesOf(result);
    expect(table('dispatch')).toHaveLength(9);
    expect(table('dispatch')[7]).toEqual({ period: 3, time: 'dusk', id: 'dear', output: near(20), unit: 'MW', status: 'converged' });
    expect(table('prices').map(({ time, price, unit, demand }) => [time, price, unit, demand])).toEqual([
      ['night', near(10), '€/MWh', 20],
      ['noon', near(30), '€/MWh', 60],
      ['dusk', near(50), '€/MWh', 90],
    ]);
    expect(table('storage').map(({ output, energy }) => [output, energy])).toEqual(
      [
        [-25, 20],
        [0, 20],
        [20, 0],
      ].map((pair) => pair.map(near)),
    );
    expect(table('constraints')).toEqual([
      { period: '', id: 'co2', value: near(145), min: '', max: 200, price: near(0), status: 'converged' },
    ]);
    expect(table('flows')).toBeUndefined();
  });

  test('a chart with nothing to say is left out', async () => {
    expect(chartsOf(result)).toEqual(['schedule', 'prices-by-period', 'storage', 'constraints']);
    const agents = [10, 20].map((b) => ({ cost: { type: 'linear', b }, min: 0, max: 50, demand: [10, 20] }));
    expect(chartsOf(await simulate({ agents }))).toEqual(['schedule']);
  });
});

test("a PyPSA network's tables balance at every bus, in its own names and times", async () => {
  const table = tablesOf(await simulate(example('pypsa-day')));
  const file = (name) => parse(readFileSync(example(`pypsa-day/${name}.csv`)), { columns: true, cast: true });
  const loads = file('loads');
  file('snapshots').forEach(({ snapshot: time }, t) => {
    const total = (name, pick) => table(name).reduce((sum, row) => sum + (row.time === time ? pick(row) : 0), 0);
    for (const { name: bus } of file('buses')) {
      const given = total('dispatch', (row) => (row.bus === bus ? row.output : 0));
      const arriving = total('flows', ({ from, to, flow }) => (to === bus ? flow : from === bus ? -flow : 0));
      const load = loads.reduce((sum, own) => sum + (own.bus === bus ? (file('loads-p_set')[t][own.name] ?? own.p_set) : 0), 0);
      expect(given + arriving).toBeCloseTo(load, 2);
    }
  });
  expect(table('prices')).toHaveLength(3 * 6);
});

test('a unit that counts in kW is stacked in MW, against the load', async () => {
  const dir = scratch();
  written('buses.csv', 'name\nb\n', dir);
  written('snapshots.csv', ',snapshot\n0,one\n1,two\n', dir);
  written('loads.csv', 'name,bus,p_set\nl,b,30\n', dir);
  written('generators.csv', 'name,bus,p_nom,marginal_cost,sign\nbig,b,20,1,1\nsmall,b,50000,1,0.001\n', dir);
  const [first] = periodsOf(await simulate(dir));
  expect([first.demand, ...first.plants.map(({ output }) => output)]).toEqual([30, 20, 10].map(near));
});

describe("the input's own labels", () => {
  const plants = 'name,fuel,b (€/kWh),max (kW),min (kW),demand (kW)\nx,gas,0.1,50,0,20\ny,coal,0.2,50,0,20\n';

  test('come from a table and its profile, and reach a coordinator that has only the roster', async () => {
    const profile = written('day.csv', 'time,factor\n06:00,1\n07:00,2\n08:00,3\n');
    const input = await loadScenario(written('plants.csv', plants), { profile });
    const labels = { times: ['06:00', '07:00', '08:00'], units: { allocation: 'kW', price: '€/kWh' }, carriers: ['gas', 'coal'] };
    expect(input.notes[0]).toMatch(/carrier = "fuel"\.$/);
    const roster = written('roster.json', JSON.stringify(rosterOf(resolveScenario(input))));
    expect((await loadRoster(roster)).settings).toMatchObject(labels);

    const table = tablesOf(await simulate(input));
    expect(table('dispatch')[3]).toEqual({
      period: 2,
      time: '07:00',
      id: 'y',
      carrier: 'coal',
      output: near(30),
      unit: 'kW',
      status: 'converged',
    });
    expect(table('prices')[2]).toMatchObject({ time: '08:00', price: '', demand: 120, status: 'infeasible' });
  });

  test('a tracked profile has its times along the rounds, and its last state is given none of them', async () => {
    const result = await simulate(example('microgrid.yaml'), { rounds: 300 });
    expect([periodsOf(result)[0].time, formatSummary(result)]).toEqual([undefined, expect.stringMatching(/price +[\d.]+ EUR\/MWh/)]);
    expect(tablesOf(result)('dispatch')[0]).toEqual({
      round: 300,
      id: 'hydro',
      output: expect.any(Number),
      unit: 'MW',
      status: 'completed',
    });
    const marks = timeMarksOf(resolveScenario(await loadScenario(example('microgrid.yaml'))));
    expect(marks[3]).toEqual({ round: 720, time: '06:00' });
  });

  test("come from a case's genfuel", async () => {
    const text = readFileSync(example('congested-grid.m'), 'utf8');
    const fuels = (await loadScenario(example('congested-grid.m'))).agents.map((_, k) => (k === 0 ? 'hard coal' : 'ng'));
    const file = written('fuels.m', `${text}\nmpc.genfuel = {\n${fuels.map((fuel) => `\t'${fuel}';\n`).join('')}};\n`);
    expect((await simulate(file)).agents.map(({ carrier }) => carrier)).toEqual(fuels);
    expect((await simulate(file, { areas: 2 })).network.generators.map(({ carrier }) => carrier)).toEqual(fuels);
  });

  test('times that no longer fit are dropped with a warning', async () => {
    const warnings = [];
    const result = await simulate(
      { ...CHEAP_AND_DEAR, times: ['night'] },
      { onLog: (level, text) => level === 'warn' && warnings.push(text) },
    );
    expect([result.status, result.times, warnings]).toEqual([
      'converged',
      undefined,
      ['times has 1 name for 3 periods, so they are not used'],
    ]);
  });
});

test('groups are few, and add up to the plants', () => {
  const plant = fc.record({
    carrier: fc.option(fc.constantFrom(...'abcdefghijklmn'), { nil: undefined }),
    output: fc.integer({ min: -99, max: 99 }),
  });
  fc.assert(
    fc.property(fc.array(plant, { minLength: 1, maxLength: 300, size: 'max' }), fc.integer({ min: 2, max: 12 }), (given, most) => {
      const groups = groupsOf([{ plants: given.map((own, k) => ({ ...own, id: `p${k}` })) }], 'output', most);
      const total = (values) => values.reduce((sum, value) => sum + value, 0);
      expect(groups.length).toBeLessThanOrEqual(most);
      expect(total(groups.map(({ values }) => values[0]))).toBe(total(given.map(({ output }) => output)));
      for (const { name, values } of groups.filter(({ name }) => /^[a-n] \(/.test(name)))
        expect(values[0]).toBe(total(given.filter(({ carrier }) => carrier === name[0]).map(({ output }) => output)));
    }),
    { seed: 1 },
  );
});

test('no number is written as a negative zero, or far from its value', () => {
  fc.assert(
    fc.property(fc.integer({ min: -15, max: 15 }), fc.double({ min: -1, max: 1, noNaN: true }), (power, share) => {
      const size = 10 ** power;
      const text = formatterFor([size])(share * size);
      expect(text).not.toMatch(/^-[0.]*$/);
      expect(Math.abs(Number(text.replaceAll(',', '')) - share * size)).toBeLessThanOrEqual(1e-3 * size);
    }),
    { seed: 1, numRuns: 1000, examples: [[3, -1e-5]] },
  );
});

test("a file of the user's with a table's name is kept, and allot's own tables go with their run", async () => {
  const dir = scratch();
  const own = written('prices.csv', 'period,price\n1,5\n', dir);
  const { code, stdout } = await allot('simulate', written('day.json', JSON.stringify(CHEAP_AND_DEAR)), '--out', dir);
  expect([code, stdout, existsSync(join(dir, 'storage.csv'))]).toEqual([
    0,
    expect.stringContaining("prices.csv in the run's folder is not allot's"),
    true,
  ]);
  await allot('simulate', example('plants.csv'), '--out', dir);
  expect([readFileSync(own, 'utf8'), existsSync(join(dir, 'storage.csv'))]).toEqual(['period,price\n1,5\n', false]);
  // The name Düne needs the mark by which a spreadsheet knows UTF-8.
  expect(readFileSync(join(dir, 'dispatch.csv'), 'utf8')).toMatch(/^\uFEFFperiod,id,output,status\n1,Alder Hydro,90,converged\n/);
});

test('a name that reads as a formula stays text', async () => {
  const agents = ['=1+1', 'a,"b"'].map((id) => ({ id, cost: { type: 'quadratic', a: 1 }, demand: 1 }));
  expect(tablesOf(await simulate({ agents }))('dispatch').map(({ id }) => id)).toEqual(["'=1+1", 'a,"b"']);
});
