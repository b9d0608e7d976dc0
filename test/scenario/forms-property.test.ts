/** One day's dispatch, written in many units, orders of time and kinds of file, has one cost. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/output/errors.js';
import { scratchFiles } from './support.js';
import { centralCost, optionsOf, suggestedFlags } from './table-support.js';
import { workbook } from './workbook-file.js';

const write = scratchFiles();
/** In MW, $/MWh, $/h and MW for each period. */
const FLEET = [
  { id: 'coal', min: 60, max: 200, price: 20, fixed: 400, ramp: 30 },
  { id: 'gas', min: 40, max: 160, price: 60, fixed: 250, ramp: 160 },
];
const DEMANDS = [160, 240, 280, 320];
/** Coal starts where gas is at its min, and then rises by its ramp up to its max. */
const COAL = [120, 150, 180, 200];
const COST = DEMANDS.reduce((sum, demand, period) => sum + 20 * COAL[period] + 60 * (demand - COAL[period]) + 650, 0);

const pick = (...items) => fc.noBias(fc.constantFrom(...items));
const forms = fc.record({
  power: pick(['MW', 1], ['kW', 1e-3], ['GW', 1e3], ['万kW', 10], ['10³ kW', 1], ['МВт', 1]),
  min: pick('amount', 'heading', 'cell', 'fraction'),
  price: pick(['$/MWh', 1], ['$/kWh', 1e3], ['ct/kWh', 10], ['k$/GWh', 1], ['mills/kWh', 1, 'unknown']),
  fixed: pick(['$/h', 1], ['k$/h', 1e3], ['thousand $/h', 1e3], ['tausend $/h', 1e3, 'unknown'], ['', 1]),
  ramp: pick('MW/h', 'MW/min', 'kW/h', '%/h'),
  load: pick(['MW', 1], ['GW', 1e3], ['万kW', 10], ['MWh', 1], ['kWh', 1e-3], ['lakh kW', 100, 'unknown']),
  minutes: pick(15, 30, 60),
  stamp: pick('iso', 'dotted', 'american', 'offset', 'two columns', 'serial'),
  order: pick([0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]),
  zones: pick('none', 'none', 'columns', 'rows'),
  files: fc.tuple(pick(',', ';', 'xlsx'), pick(',', ';', 'xlsx')),
});

function plantRows({ power: [unit, size], min, price, fixed, ramp, minutes }) {
  const least = (plant) =>
    ({ amount: plant.min / size, heading: (100 * plant.min) / plant.max, fraction: plant.min / plant.max })[min] ?? {
      value: plant.min / plant.max,
      format: '0%',
    };
  const rate = (plant) => (plant.ramp / minutes) * { 'MW/min': 1, 'MW/h': 60, 'kW/h': 6e4, '%/h': 6e3 / plant.max }[ramp];
  const minHeading = { amount: `Pmin (${unit})`, cell: 'Pmin' }[min] ?? 'Pmin (%)';
  return [
    ['unit', minHeading, `Pmax (${unit})`, `cost (${price[0]})`, fixed[0] ? `fixed cost (${fixed[0]})` : 'fixed cost', `ramp (${ramp})`],
    ...FLEET.map((plant) => [plant.id, least(plant), plant.max / size, plant.price / price[1], plant.fixed / fixed[1], rate(plant)]),
  ];
}

function profileRows({ load: [unit, size], minutes, stamp, order, zones, files }) {
  const timeOf = (period) => {
    const time = Date.UTC(2030, 0, 31, 23, 30 + minutes * period);
    const [, year, month, day, hour, minute] = /(\d+)-(\d+)-(\d+)T(\d+):(\d+)/.exec(new Date(time).toISOString());
    if (stamp === 'serial' && files[1] === 'xlsx') return [{ value: time / 864e5 + 25_569, format: 'dd/mm/yyyy hh:mm' }];
    const written = {
      dotted: [`${day}.${month}.${year} ${hour}:${minute}`],
      american: [`${month}/${day}/${year} ${hour % 12 || 12}:${minute} ${hour < 12 ? 'AM' : 'PM'}`],
      offset: [`${year}-${month}-${day}T${hour}:${minute}:00-05:00`],
      'two columns': [`${year}-${month}-${day}`, `${hour}:${minute}`],
    };
    return written[stamp] ?? [`${year}-${month}-${day} ${hour}:${minute}`];
  };
  const amount = (period, share) => ((DEMANDS[period] * share) / size) * (unit.endsWith('h') ? minutes / 60 : 1);
  const headings = { none: [`load (${unit})`], columns: [`north (${unit})`, `south (${unit})`], rows: ['zone', `load (${unit})`] }[zones];
  const cells = (period) =>
    ({ none: [[amount(period, 1)]], columns: [[amount(period, 0.25), amount(period, 0.75)]] })[zones] ?? [
      ['N', amount(period, 0.25)],
      ['S', amount(period, 0.75)],
    ];
  return [
    [...timeOf(0).map((_, at) => ['Zeitpunkt', 'Uhrzeit'][at]), ...headings],
    ...order.flatMap((period) => cells(period).map((rest) => [...timeOf(period), ...rest])),
  ];
}

function save(name, rows, file) {
  if (file === 'xlsx') return write(`${name}.xlsx`, workbook({ Data: rows }));
  const digits = (value) => String(Number(value.toPrecision(12))).replace('.', file === ';' ? ',' : '.');
  const text = (cell) => (typeof cell === 'string' ? cell : typeof cell === 'number' ? digits(cell) : `${digits(100 * cell.value)}%`);
  return write(`${name}.csv`, rows.map((cells) => `${cells.map(text).join(file)}\n`).join(''));
}

/** What the owner of the files would choose among the flags offered, with each FACTOR filled in. */
function answer(message, { power, price, fixed, load }) {
  const flags = suggestedFlags(message);
  const flag = flags.find((offered) => offered.includes('+')) ?? flags[0];
  // The limits are multiplied out, to the unit that ends their heading.
  const megawatts = /kW/.test(power[0]) ? 1e-3 : power[1];
  const factors = { cost: price[1] * megawatts, fixed_cost: fixed[1] };
  return optionsOf(flag.replace(/(\w+)\*FACTOR/g, (_, name) => `${name}*${factors[name] ?? load[1] / megawatts}`));
}

test('each form gives the same cost, at once or when the advice is followed', async () => {
  let advised = 0;
  const numRuns = Number(process.env.ALLOT_TABLES ?? 100);
  const property = fc.asyncProperty(forms, async (form) => {
    // Beside an unknown unit of money, a bare number would be in that unit.
    fc.pre(!form.price[2] || form.fixed[0] !== '');
    fc.pre(!form.price[2] || !form.fixed[2]);
    const path = save('plants', plantRows(form), form.files[0]);
    const options = { profile: save('load', profileRows(form), form.files[1]), horizon: true };
    const messages = [];
    for (;;) {
      const outcome = await centralCost(path, options).catch((error) => (error instanceof InputError ? error : Promise.reject(error)));
      if (!(outcome instanceof InputError)) {
        // A table that is all in k$ keeps them.
        const money = form.price[0].startsWith('k$') && form.fixed[0].startsWith('k$') ? 1e3 : 1;
        expect((outcome * money) / COST, messages.join('\n')).toBeCloseTo(1, 6);
        break;
      }
      expect(messages.push(outcome.message), messages.join('\n')).toBeLessThan(6);
      Object.assign(options, answer(outcome.message, form));
    }
    if (messages.length > 0) advised++;
  });
  await fc.assert(property, { seed: Number(process.env.ALLOT_SEED ?? 1), numRuns });
  expect(advised).toBeGreaterThan(0.1 * numRuns);
  expect(advised).toBeLessThan(0.9 * numRuns);
});
