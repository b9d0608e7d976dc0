/** The units of a table of plants, and the columns that are left over. */
import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { refusal, scratchFiles } from './support.js';
import { suggestedColumns } from './table-support.js';

const write = scratchFiles();
const load = (text, options = {}) => loadScenario(write('plants.csv', text.replaceAll('|', '\n')), { demand: 200, ...options });
const HORIZON = { horizon: true, profile: write('day.csv', 'time,demand\n0:00,100\n0:30,120\n') };
const PLANT = { min: [90], max: [300], cost: { b: 20, c: 500 } };

test.each([
  'min,max,cost,fixed cost|30%,300,$20,"$500.00"',
  'min;max;cost;fixed cost|90;300;20,00 €;500 €',
  'min,max (MW),cost (€ cent/kWh),fixed cost (€/h)|90,300,2,500',
  'min,max (МВт),cost (руб/МВт·ч),fixed cost (руб/ч)|90,300,20,500',
  'min,max (MW),cost (元/万kWh),fixed cost (万元/h)|90,300,200,0.05',
  'min,max (MW net),cost (2020 USD/MWh),fixed cost ($/h)|90,300,20,500',
  'Lower limit (LSL),Capacity (summer),cost ($/MWh),fixed cost|90,300,20,500',
  'min (hl),max (hl),cost ($/hl),fixed cost|90,300,20,500',
  'min,max,cost,fixed cost,efficiency,year,renewable|90,300,20,500,0.4,1990,1|90,300,20,500,0.4,1999,0',
])('%j is read with no flag', async (text) => {
  expect((await load(text)).agents[0]).toMatchObject(PLANT);
});

test.each([
  ['is not known to match', 'min,max (hp),cost ($/MWh),fixed cost|90,600,20,500', 0.5],
  ['is not known to match', 'min,max (kg),cost ($/t),fixed cost|90,300,20000,500', 0.001],
  ['is not known to match', 'min,max (MW),cost,fixed cost ($/day)|90,300,20,1000', 0.5],
  ['different units of one', 'min,max,cost (€/MWh),fixed cost (T€/h)|90,300,20,0.5', 1000],
  ['different units of one', 'min,max (MW),cost (paise/kWh),fixed cost (Rs/h)|90,300,2,500', 10],
  ['different units of one', 'min,max (MW),cost (円/kWh),fixed cost (千円/h)|90,300,0.02,0.5', 1000],
  ['different currencies', 'min,max,cost (US$/MWh),fixed cost (A$/h)|90,300,20,1000', 0.5],
  ['is not in whole money', 'min,max (MW),cost (ct/kWh),fixed cost|90,300,2,500'],
  ['different units', 'max (MW),min (万kW),cost,fixed cost|300,9,20,500'],
  ['the limits are in pu', 'min (pu),max (pu),cost (ct/kWh),fixed cost ($/h)|0.9,3,2,500'],
  ['holds nothing above 1', 'min (%),max,cost,fixed cost|0.3,300,20,500'],
  ['may be a second capacity', 'min,capacity (MWh),power (MW),cost,fixed cost|90,1200,300,20,500'],
  ['may be a second capacity', 'min,Pmax (MW),Verfügbar (MW),cost,fixed cost|90,400,300,20,500'],
  ['may lower the capacities', 'min,max,availability,cost,fixed cost|90,600,50%,20,500'],
  ['may say which units are in service', 'min,max,cost,fixed cost,käytössä|0,50,1,0,0|90,300,20,500,1'],
  ['may say which units are in service', 'min,max,cost,fixed cost,remarks|0,50,1,0,retired|90,300,20,500,'],
  ['may be a price of fuel', 'min,max,Brennstoffkosten,Wärmeverbrauch (kJ/kWh),fixed cost|90,300,2,10000,500'],
  ['found no header', '机组,最小出力(MW),容量(MW),成本(元/MWh),固定成本(元/h)|a,90,300,20,500|b,20,200,30,100'],
])('a refusal with "%s" offers a flag that reads %j', async (words, text, factor?) => {
  const message = await refusal(() => load(text));
  expect(message).toContain(words);
  expect((await load(text, { columns: suggestedColumns(message)[0].replace('FACTOR', factor) })).agents[0]).toMatchObject(PLANT);
});

test.each([
  ['max,cost|300,€20|200,$30', 'has cells in both "€" and "$"'],
  ['max,cost ($/MWh)|300,€20', 'which is not the unit in its heading'],
  ['max,cost,Estado|300,20,operando|300,20,parado', 'head it "status"'],
  ['max,cost,unit of power|300,20,MW|300,20,kW', 'gives units row by row'],
  ['max,fuel price ($/t),heat rate (MMBtu/MWh)|300,2,9', 'do not show how they multiply'],
  ['max (10 MW),cost|300,20', '--demand 200 is in MW'],
  ['min,max,cost,p_set|0,300,20,50|0,300,20,0', 'would fix every plant'],
  ['min,max,cost,p_set|0,300,20,500|0,300,20,', 'outside the limits'],
  ['min,max,cost,Fahrplan (MW)|0,300,20,50|0,300,20,', 'fixed-output=Fahrplan'],
  ['min,max,cost,must run (MW)|0,300,20,50|0,300,20,0', 'is above the min'],
  ['max,cost|650,20|1.200,30.5', '--decimal'],
])('%j is refused', async (text, words) => {
  expect(await refusal(() => load(text))).toContain(words);
});

test('a column in per cent that is named as the min is a share', async () => {
  expect((await load('Untergrenze (%),max,cost,fixed cost|30,300,20,500', { columns: 'min=Untergrenze' })).agents[0]).toMatchObject(PLANT);
});

test.each([
  ['ramp (MW pro Minute)', 2],
  ['ramp_mw_min', 2],
  ['ramp_pct', 20],
  ['Laständerung (MW/min)', 2, 'ramp=Laständerung'],
  ['Gradient (%/h)', 40, 'ramp=Gradient'],
  ['Nousunopeus', 60, 'ramp=Nousunopeus'],
  ['Nousunopeus', 0.2, 'ramp-share=Nousunopeus'],
])('under --horizon, %s of %d is a ramp', async (heading, value, columns?) => {
  const text = `unit,cost,min,max,${heading}|a,20,0,300,${value}`;
  if (columns) expect(suggestedColumns(await refusal(() => load(text, HORIZON)))[0]).toBe(columns);
  expect((await load(text, { ...HORIZON, columns })).agents[0].ramp.up).toBe(60);
});

test('one refusal lists all that is missing', async () => {
  const message = await refusal(() => load('Nimi,Teho (MW),Hinta (€/MWh)|x,300,20', { demand: undefined }));
  expect(message).toMatch(/linear=Hinta[^]*max=Teho[^]*--demand TOTAL[^]*--columns linear=Hinta,max=Teho$/);
});

test('no note advises a flag that was given', async () => {
  const columns = 'unused=CF,unused=tax,unused=ramp note';
  const { notes } = await load('b,max,CF,tax,ramp note|8,500,0.3,2,5', { ...HORIZON, columns });
  expect(notes.join()).not.toMatch(/--columns|--horizon|--profile/);
});

test('the notes give the units, and the first plant as it was read', async () => {
  const { notes } = await load('unit,min (%),max (MW),cost (ct/kWh),fixed cost (€/h)|coal,30,300,2,500');
  expect(notes.slice(1)).toEqual([
    'Units: x, its limits and the demand are in MW; money is in €.',
    'As read, "coal" costs 20 x + 500 and runs from 90 to 300.',
  ]);
});
