import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { loadScenario } from '../../src/scenario/load.js';
import { refusal } from '../scenario/support.js';
import { fixture } from '../support/shared.js';
import { centralCost, folderOf } from './support.js';

const EXPECTED = Object.entries(JSON.parse(readFileSync(fixture('pypsa/expected.json'), 'utf8')));

test.each(EXPECTED.filter(([, { cost }]) => cost))("%s has PyPSA's cost, by HiGHS and in 1 and 2 areas", async (name, { cost }) => {
  expect((await centralCost(fixture(`pypsa/${name}`))) / cost).toBeCloseTo(1, 8);
  for (const areas of [1, 2]) {
    const result = await simulate(fixture(`pypsa/${name}`), { areas, verify: true });
    expect([result.status, result.verification.status, result.verification.contradiction]).toEqual(['converged', 'optimal', undefined]);
    expect(Math.abs(result.cost / cost - 1)).toBeLessThan(1e-5);
  }
});

test.each([
  ['extendable', /generators.csv, line 4: p_nom_extendable of generator "new wind" asks for extendable capacity/],
  ['committable', /committable of generator "lignite" asks for unit commitment/],
  ['investment-periods', /investment_periods.csv: has investment periods/],
])('%s is refused', async (name, words) => expect(await refusal(() => loadScenario(fixture(`pypsa/${name}`)))).toMatch(words));

/** 100 MW at b in each of two snapshots. It costs 10 at a, of which the line takes 60 MW, and 50 at b: 2 × 2,600 in all. */
const SMALL = {
  'snapshots.csv': ',snapshot\n0,day\n1,night\n',
  'buses.csv': 'name\na\nb\n',
  'lines.csv': 'name,bus0,bus1,x,s_nom\nab,a,b,1,60\n',
  'loads.csv': 'name,bus,p_set\ntown,b,100\n',
  'generators.csv': 'name,bus,p_nom,marginal_cost,carrier\ncheap,a,200,10,coal\ndear,b,200,50,\n',
};
const TWO_LINES = 'name,bus0,bus1,x,r,s_nom\nab,a,b,1,3,60\nab2,a,b,1,1,60\n';
const COAL = { 'carriers.csv': 'name,co2_emissions\ncoal,1\ngas,2\n' };
const small = (files) => folderOf({ ...SMALL, ...files });

test.each([
  ['nothing more', {}, 5200],
  ['the weightings of an older export', { 'snapshots.csv': 'name,weightings\nday,2\nnight,3\n' }, 13_000],
  ['one snapshot', { 'snapshots.csv': ',snapshot\n0,now\n' }, 2600],
  ['AC buses, where x divides the flow', { 'lines.csv': TWO_LINES }, 2000],
  ['DC buses, where r does', { 'lines.csv': TWO_LINES, 'buses.csv': 'name,carrier\na,DC\nb,DC\n' }, 2 * (800 + 1000)],
  ['a line with no s_nom', { 'lines.csv': 'name,bus0,bus1,x\nab,a,b,1\n' }, 10_000],
  ['a line with no x', { 'lines.csv': 'name,bus0,bus1,s_nom\nab,a,b,60\n' }, 5200],
  [
    'a type of its own',
    {
      'line_types.csv': 'name,x_per_length\nmine,0.5\n',
      'lines.csv': 'name,bus0,bus1,x,type,length,s_nom\nab,a,b,9,mine,6,60\nab2,a,b,1,,,60\n',
    },
    3600,
  ],
  ["a load's sign", { 'loads.csv': 'name,bus,p_set,sign\ntown,b,100,\nroof,b,40,1\n' }, 1200],
  ['a static p_set', { 'generators.csv': 'name,bus,p_nom,marginal_cost,p_set\ncheap,a,200,10,\ndear,b,inf,50,90\n' }, 9200],
  ["a link's ramp", { 'links.csv': 'name,bus0,bus1,p_nom,ramp_limit_up,p_init,bus2\nl,a,b,100,0.1,0,\n' }, 5200 - 40 * 30],
  [
    'a store that is told its energy',
    { 'stores.csv': 'name,bus,e_nom,e_initial\ns,b,50,30\n', 'stores-e_set.csv': ',s\n0,\n1,20\n' },
    4700,
  ],
  ['a cost of holding energy', { 'stores.csv': 'name,bus,e_nom,e_initial,e_min_pu,marginal_cost_storage\ns,b,30,30,1,2\n' }, 5320],
  [
    'a storage unit that is told its output',
    { 'storage_units.csv': 'name,bus,p_nom,max_hours\ns,b,50,4\n', 'storage_units-p_set.csv': ',s\n0,-20\n1,5\n' },
    5200 + 15 * 50,
  ],
  ['a cap whose sense is left out', { ...COAL, 'global_constraints.csv': 'name,constant\nco2,20\n' }, 200 + 180 * 50],
  [
    "a cap on a store of its bus's carrier",
    {
      ...COAL,
      'global_constraints.csv': 'name,sense,constant\nco2,<=,140\n',
      'buses.csv': 'name,carrier\na,\nb,\nwell,gas\n',
      'stores.csv': 'name,bus,e_nom,e_initial\nfield,well,500,500\n',
      'links.csv': 'name,bus0,bus1,p_nom\nturbine,well,b,100\n',
    },
    5200 - 10 * 50,
  ],
  ['a cap on nothing', { 'global_constraints.csv': 'name,sense,constant\nco2,<=,0\n' }, 5200],
  [
    'labels and results',
    { 'buses.csv': 'name,voltage\na,1\nb,2\n', 'loads.csv': 'name,bus,p_set,owner\ntown,b,100,us\n', 'lines-p0.csv': '' },
    5200,
  ],
  [
    'a market with no limits',
    { 'generators.csv': 'name,bus,p_nom,p_min_pu,marginal_cost\nsell,b,inf,0,10\nbuy,b,inf,-1,50\n' },
    'unbounded',
  ],
  [
    'such a market, and a quadratic cost to bound it',
    { 'generators.csv': 'name,bus,p_nom,p_min_pu,marginal_cost,marginal_cost_quadratic\nsell,b,inf,0,10,0.01\nbuy,b,inf,-1,50,0\n' },
    2 * (60_000 - 1900 * 50),
  ],
  ['too little capacity', { 'loads.csv': 'name,bus,p_set\ntown,b,300\n' }, 'infeasible'],
])('a network with %s', async (_, files, cost) => {
  expect(await centralCost(small(files))).toEqual(typeof cost === 'number' ? expect.closeTo(cost, 2) : cost);
});

test.each([
  [{ 'links.csv': 'name,bus0,bus1,bus2\nchp,a,b,a\n' }, /bus2 of link "chp" gives it more than two ports/],
  [{ 'links.csv': 'name,bus0,bus1,delay\npipe,a,b,2\n' }, /delay of link "pipe"/],
  [{ 'lines.csv': 'name,bus0,bus1,s_nom_extendable\nab,a,b,True\n' }, /s_nom_extendable of line "ab"/],
  [{ 'lines.csv': 'name,bus0,bus1,toll\nab,a,b,3\n' }, /line 2: "toll" of line "ab" is not known/],
  [{ 'buses.csv': 'name,V_nom\na,1\nb,2\n' }, /"V_nom" of bus "a" is not known/],
  [{ 'lines.csv': 'name,bus0,bus1,type\nab,a,b,rope\n' }, /type of line "ab" is "rope", which is no standard type/],
  [{ 'lines.csv': 'name,bus0,bus1\nab,a,c\n' }, /bus1 of line "ab" is "c", which buses.csv does not have/],
  [{ 'buses.csv': 'name,carrier\na,DC\nb,AC\n' }, /joins a DC bus to one that is not/],
  [{ 'buses.csv': 'name\na\nb\na\n' }, /line 4: the name "a" is empty, repeated/],
  [{ 'buses.csv': 'name;v_nom\na;1\n' }, /not separated by commas/],
  [{ 'processes.csv': 'name\nx\n' }, /processes.csv: is no file of a PyPSA network that allot knows/],
  [{ 'generators-p_nom.csv': ',cheap\n0,1\n1,1\n' }, /"p_nom" of a generator by snapshot is not known/],
  [{ 'loads-p_set.csv': ',town\n0,1\n' }, /has 1 rows for 2 snapshots/],
  [{ 'loads-p_set.csv': ',twon\n0,1\n1,1\n' }, /has no "twon"/],
  [{ 'loads-p_set.csv': ',town\n0,1\n1,"1,5"\n' }, /line 3: "town" is "1,5"; give a plain number/],
  [{ 'generators-p_set.csv': ',dear\n0,\n1,250\n' }, /p_set of generator "dear" is 250 at "night", outside its limits/],
  [{ 'generators-marginal_cost_quadratic.csv': ',dear\n0,0\n1,-1\n' }, /marginal_cost_quadratic of generator "dear" is -1/],
  [{ 'global_constraints.csv': 'name,type\nx,operational_limit\n' }, /type of global constraint "x" is "operational_limit"/],
  [{ 'snapshots.csv': ',period,timestep\n0,2030,day\n' }, /has investment periods/],
  [
    { 'snapshots.csv': `name\n${'hour\n'.repeat(8760)}`, 'buses.csv': `name\n${'bus\n'.repeat(200)}` },
    /203 buses, branches and units × 8,760 periods is past the limit/,
  ],
])('refusal %#', async (files, words) => expect(await refusal(() => loadScenario(small(files)))).toMatch(words));

test('names stay text, the times are kept, and the notes say what was chosen', async () => {
  const names = { 'buses.csv': 'name\n01\n1\n', 'lines.csv': 'name,bus0,bus1,x,s_nom\n1e3,01,1,1,60\n' };
  const units = { 'loads.csv': 'name,bus,p_set,sign\nNA,1,-5,1\n', 'generators.csv': 'name,bus,p_nom\n"a, b",01,9\n' };
  const { agents, times, notes } = await loadScenario(small({ ...names, ...units }));
  expect(agents[0].area).toMatchObject({ buses: [{ id: '01' }], branches: [{ id: '1e3', to: '1' }], generators: [{ id: 'a, b' }] });
  expect(times).toEqual(['day', 'night']);
  expect(notes.join()).toMatch(/ignores a load's sign.*cut into 2 areas/);
  expect(await refusal(() => loadScenario(small({}), { demand: 5 }))).toMatch(/--demand is not for a PyPSA network/);
});
