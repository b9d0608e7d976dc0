import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { example, fixture } from '../support/shared.js';
import { agent, refusal, scratchFiles, totalDemand } from './support.js';

const write = scratchFiles();
const plants = (text, options = {}) => loadScenario(write('plants.csv', text), options);
const CLEAN = 'id,a,b,c,min,max,demand\nDüne,0.02,12,50,-10,1200,90.5\nFen,0,9,0,0,,30\n';

describe('a table of plants', () => {
  test('gives an agent a row', async () => {
    expect((await plants(CLEAN)).agents).toMatchObject([
      { id: 'Düne', cost: { a: 0.02, b: 12, c: 50 }, min: [-10], max: [1200], demand: [90.5] },
      { id: 'Fen', cost: { a: 0, b: 9, c: 0 }, min: [0], max: [Infinity], demand: [30] },
    ]);
  });

  test.each([
    ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',').replace('1200', '1.200')],
    ['quoted decimal commas', CLEAN.replace('0.02', '"0,02"').replace('90.5', '"90,5"')],
    ['grouped thousands', CLEAN.replace('1200', '"1,200"')],
    ['typographic signs', CLEAN.replace('1200', '1\u202f200').replace('-10', '−10').replace(',,', ',∞,')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['aligned spaces', CLEAN.replace(',,', ',inf,').replaceAll(',', '   ')],
    ['a declared separator', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['a title and blank rows', `Plants, a list; 2031\n,,,\n${CLEAN.replaceAll('\n', '\n\n,,,,,,\n')}`],
    ['other headings', CLEAN.replace(/.*/, ' Name ,A,B ($/MWh),c0,P_min,Max MW,LOAD [MW]')],
    ['a heading on two lines, under a title', `Plants\n${CLEAN.replace('max', '"max\n(MW)"')}`],
    ['spaces and trailing separators', CLEAN.replaceAll(',', ' , ').replaceAll('\n', ',,\n')],
    ['a row of dashes for units', CLEAN.replace('\n', '\n,-,-,-,-,-,-\n')],
    ['decomposed accents', CLEAN.normalize('NFD')],
    ['a row of sums with no cost', `${CLEAN}Total,,,,,1200,120.5\n`],
  ])('reads the same with %s', async (_, text) => {
    expect((await plants(text)).agents).toEqual((await plants(CLEAN)).agents);
  });

  test.each([
    ['line 2: has more cells', CLEAN.replace('0.02', '0,02')],
    ['line 3: the row that starts "Fen" has 6', CLEAN.replace(',,30', ',30')],
    ['line 2: column "demand": "90,5" has a decimal comma, but "0.02"', CLEAN.replace('90.5', '"90,5"')],
    ['line 2: column "max": "1200 MW" is not a number', CLEAN.replace('1200', '1200 MW')],
    ['line 2: column "max": "0x10" is not a number', CLEAN.replace('1200', '0x10')],
    ['line 2: agents[0].cost.a (agent "Düne"): is -0.02', CLEAN.replace('0.02', '-0.02')],
    ['line 3: agents[1].id', CLEAN.replace('Fen', 'Düne')],
    ['line 4: "Total" looks like a row of sums', `${CLEAN}Total,0.02,21,50,-10,1200,120.5\n`],
    ['line 2: looks like data', `id,a,b\nx,1,2\n${CLEAN}`],
    ['"maxx" is unknown; did you mean "max"?', CLEAN.replace('max', 'maxx')],
    ['both give max', CLEAN.replace('min', 'Pmax')],
    ['different units', CLEAN.replace('max,demand', 'max (MW),demand (kW)')],
    ['never closed', CLEAN.replace('Fen', '"Fen')],
    ['found no header', 'x,1,2,3\ny,4,5,6\n'],
    ['--demand TOTAL', 'id,a\nx,1\n'],
  ])('is refused: %s', async (words, text) => {
    expect(await refusal(() => plants(text))).toContain(words);
  });

  test('is not guessed at where 1.200 could be either', async () => {
    const text = 'id;a;demand\nx;1;1.200\n';
    expect(await refusal(() => plants(text))).toContain('"1.200" could be 1.2 or 1200; say which with --decimal');
    expect(totalDemand(await plants(text, { decimal: 'comma' }))).toBe(1200);
    expect(totalDemand(await plants(text, { decimal: 'point' }))).toBe(1.2);
  });

  test('names the columns that it ignores', async () => {
    const warnings = [];
    await plants('id,owner,a,min,demand\nx,city,1,0,1\n', { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringContaining('ignoring the columns "owner"')]);
  });

  test.each([
    [50, [15, 35]],
    [500, [250, 250]],
  ])('shares a total of %d by range if it fits, else equally', async (demand, shares) => {
    const { agents } = await plants('a,min,max\n1,10,20\n1,0,70\n', { demand });
    expect(agents.map(({ demand: [share] }) => share)).toEqual(shares);
  });
});

describe('--profile', () => {
  const base = write('base.json', JSON.stringify({ agents: [agent({ id: 'Düne', demand: 10 }), agent({ id: 'Fen', demand: 30 })] }));
  const profiled = (text) => loadScenario(base, { profile: write('profile.csv', text) });

  test.each([
    [
      'time,factor\n00:00,0.5\n00:15,2\n',
      [
        [5, 20],
        [15, 60],
      ],
    ],
    [
      'Factor\n0,5\n200%\n',
      [
        [5, 20],
        [15, 60],
      ],
    ],
    [
      'Tuesday\nDate;Total (MW)\n01.02.2031;20,0\n02.02.2031;80\n',
      [
        [5, 20],
        [15, 60],
      ],
    ],
    [
      'hour,fen,Düne\n1,15,5\n2,60,20\n',
      [
        [5, 20],
        [15, 60],
      ],
    ],
    ['Düne\n5\n20\n', [[5, 20], undefined]],
  ])('reads %j', async (text, profiles) => {
    const { agents } = await profiled(text);
    expect(agents.map(({ profile }) => profile)).toEqual(profiles);
    expect(agents[0].demand).toEqual([5]);
  });

  test.each([
    ['factor,total\n1,2\n', 'needs exactly one of'],
    ['Düne,Fenn\n1,2\n', 'did you mean "Fen"?'],
    ['time,factor\n0,1\n1,\n', 'line 3: column "factor": the cell is empty'],
    ['time,factor\n0,1\nTotal,1\n', 'line 3: looks like a row of sums'],
    ['time,factor\n0,1\n1,1\n,2\n', 'line 4: looks like a row of sums'],
  ])('refuses %j', async (text, words) => {
    expect(await refusal(() => profiled(text))).toContain(words);
  });

  test.each([
    ['hour,demand\n1,100\n2,140\n', [100, 140]],
    ['period,demand_mw,price\n1,100,31\n2,140,45\n', [100, 140]],
    ['Year,Month,Day,Hour,System load\n,,,,kW\n2031,1,1,1,100000\n', [100]],
    ['hour,Load (%)\n1,50\n2,100\n', [65, 130]],
  ])('reads the totals in %j', async (text, totals) => {
    const { agents } = await loadScenario(fixture('tables/arith-pd.m'), { profile: write('profile.csv', text) });
    expect(totals.map((_, period) => agents[0].profile[period] + agents[1].profile[period])).toEqual(
      totals.map((total) => expect.closeTo(total, 9)),
    );
  });

  test.each([
    ['hour,load\n1,0.6\n2,1\n', 'could hold factors'],
    ['hour,load,net load\n1,100,80\n', 'needs exactly one of'],
  ])('does not guess at %j', async (text, words) => {
    expect(await refusal(() => loadScenario(fixture('tables/arith-pd.m'), { profile: write('profile.csv', text) }))).toContain(words);
  });

  test('the example has a day of quarter hours', async () => {
    const { agents } = await loadScenario(example('small-grid.m'), { profile: example('daily-profile.csv') });
    expect(agents.map(({ profile }) => profile.length)).toEqual([96, 96, 96, 96, 96]);
  });
});

describe("an agent's own profile", () => {
  const load = (text, more) => {
    write('own.csv', text);
    return loadScenario(write('own.json', JSON.stringify({ agents: [agent({ profile: 'own.csv', ...more })] })));
  };

  test.each([
    ['3\n4.5\n', {}, [3, 4.5]],
    ['time,kW\n0,3\n1,4.5\n', {}, [3, 4.5]],
    ['a2,a1\n9,3\n9,4.5\n', {}, [3, 4.5]],
    ['x;y\n9;3\n9;4,5\n', { profile: { file: 'own.csv', column: 'y' } }, [3, 4.5]],
    [
      'heat,power\n1,2\n3,4\n',
      { demand: [0, 0] },
      [
        [1, 2],
        [3, 4],
      ],
    ],
  ])('reads %j', async (text, more, profile) => {
    expect((await load(text, more)).agents[0].profile).toEqual(profile);
  });

  test.each([
    ['3,5\n4,5\n', 'choose one with {file, column}'],
    ['night,3\nday,4\nnight,3\n', 'has no header'],
    ['factor\n1\n', 'holds factors, not demands'],
  ])('refuses %j', async (text, words) => {
    expect(await refusal(() => load(text, {}))).toContain(words);
  });
});
