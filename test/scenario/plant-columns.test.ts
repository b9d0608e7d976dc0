/** What the columns of a table of plants are taken to mean. */
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { refusal, scratchFiles, totalDemand } from './support.js';
import { suggestedColumns } from './table-support.js';

const write = scratchFiles();
const load = (text, options = {}) => loadScenario(write('plants.csv', `${text}\n`), { demand: 300, ...options });
const firstOf = async (text, options?) => (await load(text, options)).agents[0];
const PLANT = { cost: { a: 0.002, b: 8, c: 500 }, min: [100], max: [500] };

describe('the same plant', () => {
  test.each([
    'F_i(P_i) = a_i + b_i*P_i + c_i*P_i^2\na_i,b_i,c_i,Pmin,Pmax\n500,8,0.002,100,500',
    'C = α + βP + ½γP²\nα,β,γ,Pmin,Pmax\n500,8,0.004,100,500',
    'dC/dP = b + aP\na,b,fixed cost,Pmin,Pmax\n0.004,8,500,100,500',
    'a,b,c,Pmin,Pmax\n500,8,0.002,100,500\nNote: F = a + bP + cP^2 + |e sin(f (Pmin - P))|',
    'F = α + βP + γP²; E = a + bP + cP²\nα,β,γ,a,b,c,Pmin,Pmax\n500,8,0.002,20,0.3,0.01,100,500',
    'a (×10⁻³),b,c,Pmin,Pmax\n2,8,500,100,500',
    'a,b,c,Pmin,Pmax\n2×10⁻³,8,500,100,500',
    'a ($/kW²h),b (ct/kWh),c (k$/h),Pmin (MW),Pmax (MW)\n2e-9,0.8,0.5,100,500',
    'a [R/h],b [R/MWh],c [R/(MW)^2 h],Pmin,Pmax\n500,8,0.002,100,500',
    'a₀,a₁,a₂,P_{i}^{min},P_{i}^{max}\n500,8,0.002,100,500',
    'QuadCost,cost_usd_per_mwh,NoLoadCost,Min stable level (%),MaxCapacityMW\n0.002,8,500,20,500',
    'Unit,Cost,,,Limits (MW),,Emission,,\n,α,β,γ,min,max,a,b,c\nx,500,8,0.002,100,500,0.01,0.3,20',
    'a (MBtu/MW2h),b (MBtu/MWh),c (MBtu/h),Pmin,Pmax,Fuel cost ($/MBtu)\n0.001,4,250,100,500,2',
    'min_p_mw,max_p_mw,cp0_eur,cp1_eur_per_mw,cp2_eur_per_mw2\n100,500,500,8,0.002',
    'heat rate equation,P min,P max,fuel cost\n250 + 4P + 0.001P^2,100,500,2',
    'Parameter,Unit,A,B\na,$/h,500,300\nb,$/MWh,8,7\nc,$/MW2h,0.002,0.004\nPmin,MW,100,50\nPmax,MW,500,400',
    'a,b,c,Pmin,Pmax,P0,ramp up (%/h),ramp down (MW/h)\n0.002,8,500,0,1000,300,20,200',
  ])('is read from %j', async (text) => {
    expect(await firstOf(text)).toMatchObject(PLANT);
  });

  test.each([
    ['look swapped', 'a,b,c,min,max\n500,8,0.002,100,500'],
    ['look swapped', 'C = aP^2 + bP + c\na,b,c,min,max\n500,8,0.002,100,500'],
    ['by its name, but not by its unit', 'quadratic ($/h),linear,constant,min,max\n500,8,0.002,100,500'],
    ['by the formula, but not by its unit', 'F = aP² + bP + c\na ($/h),b,c ($/MW²h),min,max\n500,8,0.002,100,500'],
    ['is not a plain sum', 'C = a(P-b)^2 + c\na,b,c,min,max\n0.002,8,500,100,500'],
    ['have been multiplied by 1000 or are to be', 'a × 10³,b,c,min,max\n2,8,500,100,500'],
    ['has a multiplier', 'Values of a are ×10⁻³\na,b,c,min,max\n2,8,500,100,500'],
    ['did you mean "quadratic"?', 'cq,b,c,min,max\n0.002,8,500,100,500'],
    ['did you mean "min"?', 'a,b,c,Untergrenze,max\n0.002,8,500,100,500'],
    ['did you mean "max"?', 'a,b,c,min,Obergrenze\n0.002,8,500,100,500'],
    ['different units', 'a,b,c,min (kW),max (MW)\n0.002,8,500,100000,500'],
    ['different units', 'a,b,c,min (pu),max (MW)\n0.002,8,500,0.2,500'],
    ['the limits are in pu', 'a,b,c,min (pu),max (pu)\n0.002,8,500,1,5'],
    ['holds only fractions', 'a,b,c,min,max\n0.002,8,500,0.2,500\n0.002,8,500,0.7,20'],
    ['counts units', 'a,b,c,min,max,number of units\n0.004,8,250,50,250,2'],
    ['is to be added to', 'a,b,c,min,max,VOM\n0.002,5,500,100,500,3'],
    ['is not per hour', 'a,b,c,min,max,P0,ramp (MW/min)\n0.002,8,500,100,600,200,5'],
    ['does not say whether the unit is in service', 'a,b,c,min,max,status\n0.002,8,500,100,500,-5'],
    ['is also on line 2', 'id,a,b,c,min,max\nx,0.002,8,500,100,500\nx,0.002,8,500,100,500'],
  ])('is refused with "%s", and read with the first flag offered', async (words, text) => {
    const message = await refusal(() => load(text));
    expect(message).toContain(words);
    expect(await firstOf(text, { columns: suggestedColumns(message)[0] })).toMatchObject(PLANT);
  });
});

test.each([
  ['with no constant', 'a,b,c,min,max\n0,2,0.00375,50,200\n0,1.75,0.0175,20,80', 'look swapped'],
  ['in per unit', 'a,b,c,min,max\n10,200,100,0.05,0.5\n20,180,40,0.05,1', 'alike in size'],
  ['with two Greek letters', 'α,β,max\n8,0.002,500', 'is not stated'],
  ['with the steps of an offer', 'c1,c2,c3,max\n20,25,30,100', 'is not stated'],
  ['with a price of fuel or of output', 'capacity,fuel cost,efficiency\n200,10,0.4', 'per unit of fuel or of output'],
  ['with a heat rate and no price', 'capacity,heat rate,VOM\n200,9,3', 'no fuel price'],
  ['with a cost that may be a part', 'capacity,fuel cost ($/MWh),CO2 cost ($/MWh)\n200,20,15', 'includes "CO2 cost ($/MWh)"'],
  ['with two currencies', 'a ($/MW²h),b (€/MWh),max\n0.002,8,500', 'different currencies'],
  ['with a buyer', 'name,side,price,quantity\nx,sell,10,100\ny,buy,50,80', 'would be read as a producer'],
  ['with a row of sums', 'name,capacity,cost\nx,100,10\ny,200,30\nTotal capacity,300,20', 'row of sums'],
  ['with a row for the demand', 'name,capacity,cost\nx,400,10\nDemand,300,0', 'would be read as a plant'],
  ['with a row commented out', 'name,capacity,cost\nx,400,10\n#y,300,5', 'commented out'],
  ['with running totals', 'name,capacity (cumulative),cost\nx,100,10\ny,400,30', 'running total'],
  ['of incremental costs', 'Incremental costs\na,b,max\n0.004,8,500', 'quadratic=a*0.5'],
  ['with units in its title', 'Power in kW; costs in $/MWh\nmax,cost\n400000,10', 'different units of power'],
  ['with a sign', 'name,p_nom,marginal_cost,sign\nx,100,10,-1', 'turns or scales'],
  ['with a ramp that cannot reach', 'b,min,max,P0,UR\n8,100,500,0,50', 'cannot reach the limits'],
])('a table %s is not guessed at', async (_, text, words) => {
  expect(await refusal(() => load(text))).toContain(words);
});

test.each([
  ['a,b,c,min,max\n3,20,100,28,206', { a: 3, b: 20, c: 100 }],
  ['a,b,c,min,max\n1,2,0,0,100', { a: 1, b: 2, c: 0 }],
  ['id,a,b,max\na,2,3,100\nb,1,1,100\nc,1,1,100', { a: 2, b: 3, c: 0 }],
  ['a,b,c,max\n0.01,10,100,1e6', { a: 0.01, b: 10, c: 100 }],
  ['a (€/t²),b (€/t),max (t)\n0.5,3,40', { a: 0.5, b: 3, c: 0 }],
])('steep and plain costs keep a for the square: %j', async (text, cost) => {
  expect((await firstOf(text)).cost).toMatchObject(cost);
});

test.each([
  ['heat rate (Btu/kWh),fuel price ($/MMBtu),VOM ($/MWh),capacity (MW)\n10000,2,4,200', 24],
  ['HeatRate,FuelCost,VarOM,Pmax\n10,2,4,200', 24],
  ['heat rate (kJ/kWh),fuel price (€/GJ),capacity (kW)\n9000,2,200', 0.018],
  ['efficiency (%),fuel price (€/MWh_th),capacity\n40,10,200', 25],
  ['efficiency,fuel price (€/GJ),capacity\n0.4,2,200', 18],
  ['fuel cost ($/MWh),variable O&M ($/MWh),capacity\n20,4,200', 24],
  ['marginal cost,heat rate,fuel price,VOM,capacity\n30,10,2,4,200', 30],
])('a unit of output in %j costs %d', async (text, price) => {
  expect((await firstOf(text)).cost.b).toBeCloseTo(price, 10);
});

describe('a missing min', () => {
  test.each([
    ['b,capacity\n8,100', 0],
    ['b,min,max\n8,,100', 0],
    ['b,min,max\n8,-inf,100', -Infinity],
    ['b,max\n8,-100', -Infinity],
    ['a,b\n0.1,8', -Infinity],
  ])('in %j is %d', async (text, min) => {
    expect((await firstOf(text)).min).toEqual([min]);
  });
});

test("PyPSA's generators.csv", async () => {
  write('generators-p_max_pu.csv', 'snapshot,w\n0,1\n');
  const header = 'name,bus,p_nom,p_nom_extendable,p_nom_max,p_min_pu,p_max_pu,marginal_cost,marginal_cost_quadratic,efficiency,active';
  const path = write(
    'generators.csv',
    `${header}\nw,n,100,True,inf,,0.5,0,,1,True\nc,s,200,False,inf,0.3,1,30,0.01,0.4,True\ng,s,150,False,inf,0,1,60,0,0.5,False\n`,
  );
  const { agents, notes } = await loadScenario(path, { demand: 200 });
  expect(agents).toMatchObject([
    { id: 'w', min: [0], max: [50], cost: { a: 0, b: 0 } },
    { id: 'c', min: [60], max: [200], cost: { a: 0.01, b: 30 } },
  ]);
  expect(notes.join('\n')).toMatch(
    /left out: "g"[^]*"p_nom_extendable", "p_nom_max" were not used[^]*"generators-p_max_pu.csv" were not read/,
  );
});

test("RTS-GMLC's gen.csv", async () => {
  const header =
    'GEN UID,Bus ID,Gen ID,MW Inj,PMax MW,PMin MW,Ramp Rate MW/Min,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM';
  const { agents } = await load(
    `${header}\n1_CT,1,1,40,100,40,3,2,0.4,0.7,1,NA,12000,8000,9000,NA,1\n1_PV,1,2,0,30,0,30,0,0,0,0,0,0,0,0,0,0`,
  );
  expect(agents).toMatchObject([
    {
      id: '1_CT',
      min: [40],
      max: [100],
      cost: {
        points: [
          [40, 1000],
          [70, 1510],
          [100, 2080],
        ],
      },
    },
    { id: '1_PV', min: [0], max: [30], cost: { a: 0, b: 0 } },
  ]);
});

test('a plant out of service leaves its demand, and the others keep their numbers', async () => {
  const scenario = await load('b,max,demand,status (1 = off)\n8,100,30,1\n9,100,20,0', { demand: undefined });
  expect(scenario.agents.map(({ id }) => id)).toEqual(['a2']);
  expect(totalDemand(scenario)).toBe(50);
});

test('ramps from a present output do not bind a whole profile', async () => {
  const { agents, notes } = await load('b,max,P0,UR,DR\n8,500,100,10,10', { profile: write('day.csv', 'total\n100\n300\n') });
  expect(agents[0]).toMatchObject({ min: [0], max: [500] });
  expect(notes.join()).toContain('"P0", "UR", "DR" were not used: ramp limits');
});

test('the notes name every column that was not used, and say what it is', async () => {
  const others = Array.from({ length: 12 }, (_, at) => `owner ${at}`);
  const text = `b,max,CF,Zustand,${others}\n8,500,0.3,1,${others}\n9,500,1,0,${others}`;
  expect(await refusal(() => load(text))).toMatch(/"Zustand".*in service/);
  const { notes } = await load(text, { columns: 'unused=Zustand' });
  expect(notes[0]).toBe(
    `Read the table as: cost = "b" x; min = 0; max = "max". Not used: ${['CF', 'Zustand', ...others].map((name) => `"${name}"`).join(', ')}.`,
  );
  expect(notes.slice(3)).toEqual([expect.stringMatching(/^"CF".*max-share/)]);
});

describe('--columns', () => {
  const TEXT = 'u,v,w,"least, summer",top (pu)\n500,8,0.002,100,5';

  test.each([
    ['quadratic=W,linear=v,constant=#1,min=least, summer,max=top*100'],
    [{ quadratic: 'w', linear: '2', constant: 'u', min: 'least_summer', max: 'top (pu) * 100' }],
  ])('takes %j', async (columns) => {
    expect(await firstOf(TEXT, { columns })).toMatchObject(PLANT);
  });

  test('reads a table with no header', async () => {
    expect(await firstOf('0.002,8,500,100,500', { columns: 'quadratic=1,linear=2,constant=3,min=4,max=5' })).toMatchObject(PLANT);
  });

  test('is repeated in the flag that a refusal offers', async () => {
    const message = await refusal(() => load('a,b,c,max,status\n500,8,0.002,500,-5', { columns: 'unused=status' }));
    expect(suggestedColumns(message)[0]).toBe('unused=status,quadratic=c,linear=b,constant=a');
  });

  test.each([
    ['quadratic', 'is not of the form'],
    ['quadratik=w', 'did you mean "quadratic"?'],
    ['linear=price', 'has no column "price"'],
    ['linear=#6', 'has no column "#6"'],
    ['linear=v,linear=w', 'linear is given twice'],
    ['linear=v,max=v', 'is given as both linear and max'],
    ['linear=', "needs a column's heading"],
    [['v'], 'give text such as'],
  ])('refuses %j', async (columns, words) => {
    expect(await refusal(() => load(TEXT, { columns }))).toContain(words);
  });
});
