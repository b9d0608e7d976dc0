/** Units that stand elsewhere than in the one heading where they are looked for first. */
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { agent, refusal, scratchFiles } from './support.js';

const write = scratchFiles();
const file = (name, text) => write(name, text.replaceAll('|', '\n'));
const load = (text, options = {}) => loadScenario(file('plants.csv', text), { demand: 50, ...options });

describe('a heat-rate curve', () => {
  const curve = (headings, cells) => load(`PMax MW,PMin MW,Output_pct_0,Output_pct_1,VOM ($/MWh),${headings}|100,40,0.4,1,1,${cells}`);

  test.each([
    ['Fuel Price (cents/MMBtu),HR_avg_0,HR_incr_1', '200,12000,8000'],
    ['Fuel Price ($/MMBtu),HR_avg_0 (Btu/kWh),HR_incr_1 (MMBtu/MWh)', '2,12000,8'],
    ['Fuel Price ($/MMBtu),HR_avg_0 (1000 Btu/kWh),HR_incr_1 (1000 Btu/kWh)', '2,12,8'],
  ])('is converted from %s', async (headings, cells) => {
    const [{ cost }] = (await curve(headings, cells)).agents;
    expect(cost.points.flat()).toEqual([40, 1000, 100, 2020].map((value) => expect.closeTo(value, 6)));
  });

  test.each([
    ['Fuel Price (€/MMBtu),HR_avg_0,HR_incr_1', '2,12000,8000', 'different currencies'],
    ['Fuel Price ($/MMBtu),HR_avg_0,HR_incr_1', ',12000,8000', 'uses fuel, but'],
  ])('is refused with %s as %s', async (headings, cells, words) => {
    expect(await refusal(() => curve(headings, cells))).toContain(words);
  });
});

test.each([
  ['max (MW),cost ($/kWh)|100,5¢', 'not the unit in its heading'],
  ['max (MW),cost (cents/kWh)|100,$0.05', 'not the unit in its heading'],
  ['max (MW),cost ($/MWh)|100,5 [k$/MWh]', 'not the unit in its heading'],
  ['max (MW),fuel price ($/GJ),heat rate (GJ/MWh)|100,5 [$/Gcal],10', 'not the unit in its heading'],
  ['max,cost ($/MWh)|100,5|300 [kW],6', 'cells with no unit'],
  ['max (MW),cost|100,5¢|100,0.06', 'cells with no unit'],
  ['max (MW),efficiency (%),fuel price ($/GJ)|100,30%,5|100,0.4,6', 'in its cells with no % sign'],
  ['max (MW),cost,max share (%)|100,5,80|100,6,90', '--columns max-share='],
  ['Capacities: kW|name,max,cost ($/MWh)|a,100,5', 'different units of power'],
  ['单位：万kW|name,max,cost ($/kWh)|a,100,5', 'different units of power'],
  ['Capacities in 10 MW|name,max,cost ($/MWh)|a,100,5', 'different units of power'],
  ['max (MW),cost ($/MWh),fixed cost ($/24h)|100,5,7', 'into a cost per hour'],
  ['name,max,cost,Durum|a,100,5,Bakımda|b,100,6,Aktif', 'may say which units are in service'],
  ['Costs in cents|name,max,cost,fixed cost ($/h)|a,100,5,1', 'speaks of cents'],
])('the plants %j are refused', async (text, words) => {
  expect(await refusal(() => load(text))).toContain(words);
});

test.each(['‰', '0.1 %'])('a min in %s is that share of the max', async (unit) => {
  const [{ min }] = (await load(`max,min (${unit}),cost|200,100,5`)).agents;
  expect(min).toBeCloseTo(20, 9);
});

test.each(['max,cost,fixed cost (k$/h)|100,0,$2', 'max,cost|100,$5|100,6', 'A 500 kW site|name,max,cost ($/MWh)|a,100,5'])(
  'the plants %j are read',
  async (text) => {
    expect((await load(text)).agents[0].max).toEqual([100]);
  },
);

describe('a profile', () => {
  const PLANTS = 'name,max (MW),cost ($/MWh)|coal,3000,20';
  const read = async (text, plants = PLANTS) => (await load(plants, { profile: file('day.csv', text) })).agents[0].profile;

  test.each([
    'hour,coal|1,8000 [kW]|2,9000 [kW]',
    'Demand in kW|hour,coal|1,8000|2,9000',
    'A 500 kW site|hour,demand|1,8|2,9',
    'hour,demand (MWh/15min)|1,2|2,2.25',
    'demand (MWh per 30 min)|4|4.5',
    'Hourly load MW|hour,demand|1,8|2,9',
  ])('%j is in MW', async (text) => {
    expect(await read(text)).toEqual([8, 9]);
  });

  test.each([
    ['hour,coal|1,100 [kW]|2,1 [MW]', 'cells in both'],
    ['hour,demand|1,800 [kW]|2,90', 'cells with no unit'],
    ['hour,factor (%)|1,80%|2,90', 'only some of its cells'],
    ['hour,factor|1,80%|2,90', 'only some of its cells'],
    ['Demand, kW|hour,demand|1,8|2,9', '--profile-column'],
    ...['(1000 MW)', 'in thousands', 'in 10 MW', '万kW', 'kW', 'in % of peak', 'in kilowatts', 'in TWh'].map((unit) => [
      `Hourly demand ${unit}|hour,demand|1,8|2,9`,
      "--profile-column 'demand*FACTOR'",
    ]),
  ])('%j is refused', async (text, words) => {
    expect(await refusal(() => read(text))).toContain(words);
  });

  test("is not taken to be in the unit of the plants' title", async () => {
    expect(await refusal(() => read('hour,demand (MW)|1,30|2,40', 'Capacities in kW|name,max,cost|a,90000,5'))).toContain('*1000');
  });

  test("of one agent's own is refused if its cells mix units", async () => {
    file('own.csv', 'hour,demand|1,100 [kW]|2,1 [MW]');
    const path = write('own.json', JSON.stringify({ agents: [agent({ profile: 'own.csv' })] }));
    expect(await refusal(() => loadScenario(path))).toContain('cells in both');
  });
});
