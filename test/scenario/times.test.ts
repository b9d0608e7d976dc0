/** The times and the units of a profile. */
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { agent, refusal, scratchFiles } from './support.js';
import { optionsOf, suggestedFlags } from './table-support.js';

const write = scratchFiles();
/** The plant moves by 1 MW a minute, so its ramp is the length of a period. */
const PLANT = write('plant.csv', 'unit,Pmax (MW),cost ($/MWh),ramp (MW/h)\ncoal,3000,20,60\n');
const load = (text, options = {}) =>
  loadScenario(PLANT, { profile: write('day.csv', text.replaceAll('|', '\n')), horizon: true, ...options });
const read = async (text, options?) => {
  const [{ demand, ramp }] = (await load(text, options)).agents;
  return { demand, minutes: ramp.up };
};
const range = (count) => Array.from({ length: count }, (_, at) => at);
const two = (number) => String(number).padStart(2, '0');

describe.each([
  ['Zeit', 60, ['01.02.2030 23:00', '02.02.2030 00:00', '02.02.2030 01:00']],
  ['time', 60, ['1/2/2030 11:00 PM', '1/3/2030 12:00 AM', '1/3/2030 1:00 AM']],
  ['time', 60, ['02/01/2030 23:00', '03/01/2030 00:00', '03/01/2030 01:00']],
  ['time', 60, ['2030-01-01 23:00', '2030-01-02', '2030-01-02 01:00']],
  ['päivä', 1440, ['28-Feb-2030', '1-Mar-2030', '2-Mar-2030']],
  ['date', 1440, ['30 décembre 2030', '31 décembre 2030', '1 janvier 2031']],
  ['time', 15, ['23:30-23:45', '23:45-00:00', '00:00-00:15']],
  ['aika', 15, ['2030-01-01 00.45', '2030-01-01 01.00', '2030-01-01 01.15']],
  ['时间', 60, ['2030年1月1日 0时', '2030年1月1日 1时', '2030年1月1日 2时']],
  ['time', 60, ['2030-10-27T02:00:00+02:00', '2030-10-27T02:00:00+01:00', '2030-10-27T03:00:00+01:00']],
  ['time', 60, ['2030-11-03 00:00-04:00', '2030-11-03 01:00-04:00', '2030-11-03 01:00-05:00']],
  ['time', 60, ['2030-10-27 01:00', '2030-10-27 02:00', '2030-10-27 02:00', '2030-10-27 03:00']],
  ['time', 15, ['2030-10-27 02:30', '2030-10-27 02:45', '2030-10-27 02:00', '2030-10-27 02:15']],
  ['time', 60, ['2030-03-31 01:00', '2030-03-31 03:00', '2030-03-31 04:00']],
  ['Stunde', 60, [22, 23, 0, 1]],
  ['hour', 720, [0, 12, 24]],
  ['hour', 30, ['0030', '0100', '0130']],
  ['time (min)', 15, [0, 15, 30]],
  ['t', 60, ['t1', 't2', 't3']],
  ['month,day,hour', 60, ['12,31,23', '12,31,24', '1,1,1']],
  ['date,hour', 60, [...range(25).map((hour) => `2030-10-27,${hour + 1}`), '2030-10-28,1']],
  ['date,time', 60, range(24).map((hour) => `2030-01-01,${two((hour + 1) % 24)}:00`)],
  ['date,period', 30, range(96).map((at) => `2030-01-0${1 + Math.floor(at / 48)},${(at % 48) + 1}`)],
  ['Data,Godz.', 60, range(48).map((at) => `2030-01-0${1 + Math.floor(at / 24)},${(at % 24) + 1}`)],
  ['date,hour,interval', 15, range(8).map((at) => `1/1/2030,${1 + (at >> 2)},${(at % 4) + 1}`)],
  ['hour', 60, range(48).map((at) => (at % 24) + 1)],
])('times %# under %s, %d minutes apart', (heading, minutes, times) => {
  const rows = times.map((time, at) => `${time},${100 + at}`);
  const demand = times.map((_, at) => 100 + at);

  test.each([
    ['oldest', rows],
    ['newest', rows.toReversed()],
  ])('are read %s first', async (_, listed) => {
    expect(await read(`${heading},demand|${listed.join('|')}`)).toEqual({ demand, minutes });
  });
});

test.each([
  ['time,demand|02:00,30|00:00,10|01:00,20', [10, 20, 30]],
  ['date,hour,demand|2030-01-01,23,10|,24,20|2030-01-02,1,30', [10, 20, 30]],
  ['date,demand (MWh)|2030-01-01,2400|2030-01-02,4800', [100, 200]],
  ['Informe|Fecha;Demanda (kWh)|01/01/2030 0:00;10000|01/01/2030 0:30;20000', [20, 40]],
  ['hour,load (10 MW)|1,1|2,2', [10, 20]],
  ['hour,load (万千瓦)|1,1|2,2', [10, 20]],
  ['hour,load,unit|1,1000,kW|2,2000,kW', [1, 2]],
  ['Load in GW|hour,load|1,1|2,2', [1000, 2000]],
  ['hour,Load (t)|1,10|2,20', [10, 20]],
  ['hour,load (MW) (DE)|1,10|2,20', [10, 20]],
  ['time,load (MWh/h)|0:00,10|0:15,20', [10, 20]],
])('%j is %j', async (text, demand) => {
  expect((await read(text)).demand).toEqual(demand);
});

test.each([
  ['Tunti,demand|3,30|2,20|1,10', 'run backwards', '--profile-rows sorted', [10, 20, 30]],
  ['zone,hour,demand|N,1,1|N,2,2|S,1,30|S,2,40', 'once for each of "N", "S"', '--profile-rows sum', [31, 42]],
  ['zone,hour,demand|N,1,10|N,2,20|Total,1,30|Total,2,40', /^(?![^]*rows sum)/, '--profile-rows zone=N', [10, 20]],
  ['hour,demand|1,1|1,20|2,3|2,40', 'the time "1" comes twice', '--profile-rows sum', [21, 43]],
  ['time,demand|0,10|15,20', 'do not show their unit', '--period-minutes M', [10, 20], '15'],
  ['hour,north (kW),south (MW),price ($/MWh)|1,1000,20,7', /^(?![^]*column price)/, '--profile-column north+south', [21]],
  ['hour,load (lakh kW)|1,1|2,2', 'no unit that is known', "--profile-column 'load*FACTOR'", [100, 200], '100'],
  ['hour,load (тыс. кВт)|1,10|2,20', 'no unit that is known', "--profile-column 'load*FACTOR'", [10, 20], '1'],
  [
    `period,load (MWh)|${range(96)
      .map((at) => `${at},5`)
      .join('|')}`,
    'is energy',
    '--period-minutes M',
    range(96).fill(20),
    '15',
  ],
])('%#: a profile is asked about, and read with the flag offered', async (text, words, flag, demand, number?) => {
  const message = await refusal(() => load(text));
  expect(message).toMatch(words);
  expect(suggestedFlags(message)).toContain(flag);
  expect((await read(text, optionsOf(flag.replace(/FACTOR|M$/, number)))).demand).toEqual(demand);
});

test.each([
  ['time,demand|2030-06-11 01:00,10|2030-06-11 02:00,20|2030-06-11 02:00,30', {}, 'line 4: the time "2030-06-11 02:00" comes twice'],
  ['time,demand|2030-01-01 00:00,10|2030-01-01 01:00,20|oops,30', {}, 'line 4: "oops" cannot be read as a time'],
  ['date,demand|01/01/2030,10|01/02/2030,20|01/03/2030,30', {}, 'add --period-minutes'],
  ['zone,hour,demand|N,1,1|N,2,2|N,3,2|S,1,3|S,2,4', { profileRows: 'sum' }, 'do not all have the time "3"'],
  ['hour,demand|1,10', { profileRows: 'all' }, 'give sum, sorted, listed or COLUMN=VALUE'],
  ['hour,Last in Tsd. kW|1,10', { profileColumn: '#2' }, 'no unit that is known'],
  ['hour,負荷_百万kW|1,10', { profileColumn: '#2' }, 'no unit that is known'],
  ['hours,demand|8,10|6,20|4,30', {}, 'run backwards'],
  ['hour,north|1,10', { profileColumn: 'nort' }, 'did you mean "north"?'],
  ['hour,north|1,10', { profileColumn: 'north+north' }, 'names a column twice'],
])('%j with %j is refused', async (text, options, words) => {
  expect(await refusal(() => load(text, options))).toContain(words);
});

test('--profile-rows listed takes the rows as they stand', async () => {
  expect((await read('hour,demand|2,20|1,10', { profileRows: 'listed', periodMinutes: 60 })).demand).toEqual([20, 10]);
});

test('the notes say how a profile was read', async () => {
  expect((await load('time,load (kWh)|0:15,20000|0:00,10000')).notes).toContain(
    'Read the profile as: total = "load (kWh)" × 0.004 (kWh in 15 minutes, as MW), from 40 to 80 MW; ' +
      '2 periods from "0:00" to "0:15", 15 minutes apart, put in the order of their times.',
  );
});

test("an agent's own profile is put in order too", async () => {
  write('own.csv', 'time,demand\n02:00,3\n01:00,2\n00:00,1\n');
  const { agents } = await loadScenario(write('own.json', JSON.stringify({ agents: [agent({ profile: 'own.csv' })] })));
  expect(agents[0].profile).toEqual([1, 2, 3]);
});
