import { describe, expect, test } from 'vitest';

import { loadScenario } from '../../src/scenario/load.js';
import { TooLarge, unzip } from '../../src/scenario/readers/workbook/zip.js';
import { refusal, scratchFiles } from './support.js';
import { workbook, zip } from './workbook-file.js';

const write = scratchFiles();
const HEADER = ['plant', 'marginal cost', 'capacity', 'in service'];
const PLANTS = [HEADER, ['wind, "north"', 0, 100.125, true], ['coal', 30, 200, true], ['gas', 60, 150, false]];
const LOAD = [
  ['hour', 'demand'],
  [1, 120],
  [2, 180],
];
const load = (sheets, options = {}) => loadScenario(write('fleet.xlsx', workbook(sheets)), { demand: 150, ...options });

test('the sheet of plants is found among others, and named in the notes', async () => {
  const { agents, notes } = await load({
    About: [['Our fleet']],
    Load: LOAD,
    Units: [['Fleet'], [], ...PLANTS.map((row) => [null, ...row])],
  });
  expect(agents).toMatchObject([
    { id: 'wind, "north"', max: [100.125] },
    { id: 'coal', cost: { b: 30 } },
  ]);
  expect(notes[0]).toContain('Read the sheet "Units" as');
});

describe('with two sheets of plants', () => {
  const sheets = { Winter: PLANTS, Summer: PLANTS.slice(0, 2) };

  test('neither is guessed', async () => {
    expect(await refusal(() => load(sheets))).toContain('"Winter", "Summer"; choose one, as in --sheet "Winter"');
    expect(await refusal(() => load(sheets, { sheet: 'Sumer' }))).toContain('did you mean "Summer"?');
  });

  test.each(['Summer', 'summer', '2', 2])('--sheet %j chooses', async (sheet) => {
    expect((await load(sheets, { sheet })).agents).toHaveLength(1);
  });
});

test('one workbook can hold the plants and the profile', async () => {
  const path = write('day.xlsx', workbook({ Units: PLANTS, Load: LOAD }));
  const { agents } = await loadScenario(path, { profile: path });
  expect(agents.map(({ profile }) => profile)).toEqual([
    [60, 90],
    [60, 90],
  ]);
  const twice = write('days.xlsx', workbook({ Monday: LOAD, Tuesday: LOAD.slice(0, 2) }));
  expect(await refusal(() => loadScenario(path, { profile: twice }))).toContain('--profile-sheet');
  expect((await loadScenario(path, { profile: twice, profileSheet: 'Tuesday' })).agents[0].profile).toEqual([60]);
});

test('a formula is read by its value', async () => {
  const { agents } = await load({ Units: [HEADER, ['coal', 30, { type: 'n', xml: '<f>2*100</f><v>200</v>' }, 1]] });
  expect(agents[0].max).toEqual([200]);
});

test.each([
  ['an error', { type: 'e', xml: '<f>1/0</f><v>#DIV/0!</v>' }],
  ['a formula with no value', { type: 'n', xml: '<f>2*100</f><v></v>' }],
])('%s is not taken for an empty cell', async (_, cell) => {
  const message = await refusal(() => load({ About: [['x']], Units: [HEADER, ['coal', 30, cell, 1]] }));
  expect(message).toContain('sheet "Units", line 2: column "capacity": the cell has an error');
});

test('text with a decimal comma does not turn the number 1.234 into 1234', async () => {
  const sheets = { Units: [HEADER, ['coal', '0,5', 1.234, 1]] };
  expect(await refusal(() => load(sheets))).toContain('decimal');
  expect((await load(sheets, { decimal: 'comma' })).agents[0]).toMatchObject({ cost: { b: 0.5 }, max: [1.234] });
});

test.each([
  ['cannot be read as an .xlsx workbook', () => Buffer.from('plant,cost\n')],
  ['cannot be read as an .xlsx workbook', () => workbook({ Units: PLANTS }).subarray(0, 300)],
  ['cannot be read as an .xlsx workbook', () => zip({ 'word/document.xml': '<a/>' })],

  ['more cells than the limit', () => workbook({ Units: [[{ type: 'n', xml: '<v>1</v></c><c r="XFD1048576"><v>1</v>' }]] })],
  ['is empty', () => workbook({ Units: [] })],
])('a bad workbook %#: %s', async (words, bytes) => {
  expect(await refusal(() => loadScenario(write('bad.xlsx', bytes())))).toContain(words);
});

test('an archive is unpacked only within its limit, which is for all its files together', () => {
  const archive = zip({ one: Buffer.alloc(600), two: Buffer.alloc(600) });
  expect(['one', 'two'].map(unzip(archive, 1200))).toEqual([Buffer.alloc(600), Buffer.alloc(600)]);
  expect(() => ['one', 'two'].map(unzip(archive, 1199))).toThrow(TooLarge);
});

describe('number formats', () => {
  const shown = (value, format) => ({ value, format });
  const plant = (min, max, cost, fixed) => ({
    Units: [
      ['unit', 'min', 'max', 'cost', 'fixed cost'],
      ['coal', min, max, cost, fixed],
    ],
  });

  test.each([
    ['a percentage', plant(shown(0.3, '0%'), 300, 20, 5)],
    ['a per cent sign that is only text', plant(shown(30, '0"%"'), 300, 20, 5)],
    ['money', plant(90, 300, shown(20, '_-* #,##0.00\\ [$€-407]_-;[Red]-0'), shown(5, '0.00\\ "€"'))],
    ['a unit', plant(90, shown(300, '0 "MW"'), shown(0.02, '0.00 "$/kWh"'), 5)],
    ['thousands shown as a larger unit', plant(90, shown(300_000, '0.0,"MW"'), 20, 5)],
    ['rounding and powers of ten', plant(shown(90, '0.00E+00'), 300, shown(20, '[Blue]General'), 5)],
  ])('%s is honoured', async (_, sheets) => {
    expect((await load(sheets)).agents[0]).toMatchObject({ min: [90], max: [300], cost: { b: 20, c: 5 } });
  });

  test.each([
    ['different currencies', plant(90, 300, shown(20, '[$€-407]0'), shown(5, '"$"0'))],
    ['different units', plant(shown(90, '0 "kW"'), shown(300, '0 "MW"'), 20, 5)],
    ['"300000 shown as 300" is not a number', plant(90, shown(300_000, '#,##0,'), 20, 5)],
    ['"2030-01-01" is not a number', plant(90, shown(47_484, 'd-mmm'), 20, 5)],
  ])('are refused with %s', async (words, sheets) => {
    expect(await refusal(() => load(sheets))).toContain(words);
  });

  test.each([
    ['yyyy-mm-dd hh:mm', 47_484, '', '"2030-01-01 00:00" to "2030-01-01 00:30"'],
    ['m/d/yy h:mm AM/PM', 46_022, '<workbookPr date1904="1"/>', '"2030-01-01 00:00" to "2030-01-01 00:30"'],
    ['[h]:mm', 1, '', '"24:00" to "24:30"'],
  ])('times in %s are read to the second', async (format, start, book, range) => {
    const rows = [0, 1, 2].map((quarter) => [shown(start + quarter / 96 - 1e-11, format), 100]);
    const profile = write('times.xlsx', workbook({ Load: [['time', 'demand'], ...rows] }, { book }));
    expect((await load({ Units: PLANTS }, { profile })).notes.join()).toContain(`${range}, 15 minutes apart`);
  });
});

test('a formula worth 0 is believed only in a workbook that was calculated', async () => {
  const sheets = { Units: [HEADER, ['wind', { type: 'n', xml: '<f>1-1</f><v>0</v>' }, 200, 1]] };
  expect((await load(sheets)).agents[0].cost.b).toBe(0);
  const path = write('fleet.xlsx', workbook(sheets, { book: '<calcPr fullCalcOnLoad="1"/>' }));
  expect(await refusal(() => loadScenario(path, { demand: 1 }))).toContain('a formula with no saved value');
});

describe('merged cells', () => {
  const rows = [['Our fleet'], ['unit', 'cost', 'max', 'demand'], ['one', 20, 100, 50], ['two', 30, null, null]];
  const merging = (...ranges) =>
    write(
      'merged.xlsx',
      workbook({ Units: rows }, { sheet: `<mergeCells>${ranges.map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</mergeCells>` }),
    );

  test('give a limit to each plant, and leave a title alone', async () => {
    expect((await loadScenario(merging('A1:D1', 'C3:C4'))).agents.map(({ max }) => max[0])).toEqual([100, 100]);
  });

  test('do not count a demand twice', async () => {
    expect(await refusal(() => loadScenario(merging('D3:D4')))).toContain('the merged cells D3:D4');
  });
});

test('a sheet that is named is the only one parsed', async () => {
  const sheets = { Broken: [[{ type: 'n', xml: '<v>1</x>' }]], Units: PLANTS };
  expect((await load(sheets, { sheet: 'Units' })).agents).toHaveLength(2);
  expect(await refusal(() => load(sheets))).toContain('cannot be read as an .xlsx workbook');
});
