import { readFileSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatScenario } from '../../src/scenario/convert.js';
import { csvText } from '../../src/scenario/csv.js';
import { LIMITS } from '../../src/scenario/limits.js';
import { loadScenario, readScenarioInput } from '../../src/scenario/load.js';
import { formatByContent } from '../../src/scenario/readers/format.js';
import { readJson } from '../../src/scenario/readers/json.js';
import { checkListLengths } from '../../src/scenario/readers/yaml-lists.js';
import { readYaml } from '../../src/scenario/readers/yaml.js';
import { example, fixture } from '../support/shared.js';
import { agent, refusal, scratchFiles } from './support.js';

const write = scratchFiles();
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each(['paper-dos.json', 'day-ahead.yaml', 'small-grid.m', 'plants.csv'])('%s', (name) => {
  const text = readFileSync(example(name), 'utf8');

  test.each([
    ['a byte-order mark', `\uFEFF${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16', utf16(`\uFEFF${text}`)],
    ['UTF-16 with no mark', utf16(text)],
    ['big-endian UTF-16 with no mark', utf16(text).swap16()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
  ])('reads the same when saved with %s', async (_, saved) => {
    expect(await loadScenario(write(name, saved))).toEqual(await loadScenario(example(name)));
  });
});

describe.each(['json', 'yaml'])('converted to %s', (format) => {
  const awkwardIds = ['007', 'null', 'no', 'a, b: [c]', '#x', ' é '].map((id) => agent({ id }));

  test.each([
    [example('paper-dos.json'), {}],
    [example('day-ahead.yaml'), {}],
    [example('small-grid.m'), { topology: 'branches', profile: example('daily-profile.csv') }],
    [example('plants.csv'), { demand: 400, topology: 'ring' }],
    [fixture('awkward/unbounded-unit.m'), {}],
    [write('ids.json', JSON.stringify({ agents: awkwardIds, topology: {}, faults: [] })), {}],
  ])('input %# reads back the same', async (path, options) => {
    const text = await formatScenario(await readScenarioInput(path, options), format);
    expect(await loadScenario(write(`converted.${format}`, text))).toEqual(await loadScenario(path, options));
  });
});

describe('code pages', () => {
  const table = (id) => Buffer.from(`id,a,min,demand\n${id},1,0,1\n`, 'latin1');

  test('Western text is read, with a warning', async () => {
    const warnings = [];
    const { agents } = await loadScenario(write('t.csv', table('L\x92\xc9cluse')), { warn: (message) => warnings.push(message) });
    expect(agents[0].id).toBe('L’Écluse');
    expect(warnings).toEqual([expect.stringContaining('read as Windows-1252')]);
  });

  test.each([
    ['\xc2\xee\xeb\xe3\xe0', 'windows-1251', 'Волга'],
    ['\xa3\xf3d\x9f', 'windows-1250', 'Łódź'],
  ])('other text needs --encoding: %#', async (bytes, encoding, id) => {
    const path = write('t.csv', table(bytes));
    expect(await refusal(() => loadScenario(path))).toMatch(/line 2: .*--encoding/);
    expect((await loadScenario(path, { encoding })).agents[0].id).toBe(id);
  });
});

const bomb = (merge) =>
  Array.from(
    { length: 30 },
    (_, n) => `k${n}: &k${n} ${n === 0 ? '{x: 1}' : merge ? `{<<: [*k${n - 1}, *k${n - 1}]}` : `[*k${n - 1}, *k${n - 1}]`}`,
  ).join('\n');

test.each(
  [
    ['s.json', '{"agents": [\n{"demand": 1,\n"dem\\u0061nd": 2}]}', 'line 3: the key "demand" appears twice'],
    ['s.json', '{"agents": [\n{"demand": 1,\n"cost": {"type": "quadratic",\n"a": -1}}]}', 'line 4: agents[0].cost.a'],
    ['s.json', '{\n"agents": [1,]}', 'line 2: JSON allows no comma before ]'],
    ['s.json', '{"name": "C:\\data"}', 'backslash'],
    ['s.json', '{\n"seed": 1 // one\n}', 'line 2: is not valid JSON: did not expect "// one"; JSON has no comments'],
    ['s.json', '{"max": -Infinity}', 'for no limit, write null'],
    ['s.json', '{seed: 1}', 'double quotes'],
    ['s.json', `{${' '.repeat(2 ** 22)}\n"seed": 1\n"name": "a"}`, 'line 3: is not valid JSON: expected a comma'],
    ['s.json', '['.repeat(100_000), 'nested more than 64 deep'],
    ['s.yaml', 'agents:\n- demand: 1\n  demand: 2', 'line 3: the key "demand" appears twice'],
    ['s.yaml', 'agents:\n- demand: 1\n  cost:\n    type: quadratic\n    a: -1', 'line 5: agents[0].cost.a'],
    ['s.yaml', 'agents:\n- demand: !kW 1', 'line 2: is not valid YAML'],
    ['s.yaml', 'seed: 1\n---\nseed: 2', 'more than one YAML document'],
    ['s.yaml', '['.repeat(100_000), 'nested more than 64 deep'],
    ['s.yaml', `${'- '.repeat(20_000)}1`, 'nested more than 64 deep'],
    ['s.yaml', Array.from({ length: 70 }, (_, depth) => `${' '.repeat(depth)}k:`).join('\n'), 'line 65: is nested'],
    ['s.csv', 'a\n'.repeat(LIMITS.tableLines + 1), 'more lines than the limit'],
    ['s.csv', `a,demand\n${'1,1\n'.repeat(LIMITS.agents + 1)}`, 'more rows than the limit of 100,000'],
    ['s.yaml', bomb(false), 'aliases'],
    ['s.yaml', bomb(true), 'aliases'],
    ['s.csv', 'PK\x03\x04', 'save the sheet as CSV'],
    ['s.csv', ' \n', 'is empty'],
    ['s.docx', 'x', 'does not tell its format'],
    ['s.mat', 'x', "savecase('case.m', loadcase('case.mat'))"],
    ['s.py', 'x', 'to convert a PYPOWER case'],
    ['s.xls', 'x', 'save it as .xlsx'],
    ['s.json', '{"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": {"f_hz": NaN}}', 'is a pandapower network'],
    ['s.json', '{"elements": {"generator": {}}, "system": {"baseMVA": 100}}', 'is an Egret model'],
    ['s.json', '{"per_unit": true, "gen": {"1": {"gen_bus": 1}}}', 'is a PowerModels network'],
    ['s.json', '{"version": "1.12", "forecastDistance": 0, "substations": []}', 'is a PowSyBl network'],
    ['s.xml', '<iidm:network xmlns:iidm="http://www.powsybl.org/schema/iidm/1_12"/>', 'is a PowSyBl network'],
    ['s.xiidm', 'x', 'is a PowSyBl network'],
    ['s.RAW', 'x', 'is a PSS/E RAW file'],
    ['s.txt', "0, 100.0, 33\n\n\n1,'A',230\n0 / END OF BUS DATA, BEGIN LOAD DATA", 'is a PSS/E RAW file'],
  ].map(([name, text, words]) => [name, words, text]),
)('%s is refused: %s', async (name, words, text) => {
  const path = write(name, text);
  const message = await refusal(() => loadScenario(path));
  expect(message).toContain(path);
  expect(message).toContain(words);
});

test('a file past the size limit is refused unread', async () => {
  const path = write('huge.m', '');
  truncateSync(path, LIMITS.fileBytes + 1);
  expect(await refusal(() => loadScenario(path))).toContain('the limit for its format is 128 MiB');
});

describe('a list past its limit is refused before the parser builds it', () => {
  const many = (item, between, count = LIMITS.agents + 1) => new Array(count).fill(item).join(between);
  // The fault in each tail would be reported in its place if the parser had run.
  test.each([
    ['block', readYaml, `name: x\nagents:\n${many('- 1', '\n')}\n\t]`],
    ['indented', readYaml, `---\n"faults": &all # a comment\n${many('  - 1', '\n')}\n\t]`],
    ['flow', readYaml, `agents:\n  [${many('1', ',')}`],
    ['flow, of objects', readYaml, `version: 1\nagents: [ # all\n${many(' {id: "a]", min: [0, 1], x: it\'s}', ',\n')}`],
    ['of blocks', readYaml, `agents:\n${many('- id: x\n  min:\n  - 0\n# next', '\n')}\n\t]`],
    ['flow throughout', readYaml, `{seed: 1, agents: [${many('1', ',')}`],
    ['JSON', readJson, `{"seed": 1, "agents": [${many('1', ',')}`],
  ])('%s', async (_, read, text) => {
    expect(await refusal(() => read(text, 's'))).toMatch(/^s, line \d+: (agents|faults): there are more than the limit of 100,000/);
  });

  test.each([
    ['at the limit', `agents: [${many('1', ',', LIMITS.agents)},]\nfaults: [1, 2]`],
    ['within an agent', `agents:\n- demand: 1\n  agents: [${many('1', ',')}]`],
    ['in text', `agents: []\ndescription: |\n  agents:\n${many('  - 1', '\n')}\n`],
  ])('but not one %s', (_, text) => {
    expect(() => checkListLengths(text, 's')).not.toThrow();
  });
});

test.each([
  ['paper.json', 'json'],
  ['day-ahead.yaml', 'yaml'],
  ['small-grid.m', 'case'],
  ['plants.csv', 'table'],
])('on stdin, %s is known by its content', (name, format) => {
  expect(formatByContent(readFileSync(example(name)), 'stdin')).toBe(format);
});

test('YAML anchors, merges and .inf work, for many agents', async () => {
  const text = `agents:\n- &unit {cost: {type: linear, b: 1}, demand: 1, min: 0, max: .inf}\n${'- {<<: *unit, demand: 2}\n'.repeat(500)}`;
  expect((await loadScenario(write('s.yaml', text))).agents[500]).toMatchObject({ demand: [2], min: [0], max: [Infinity] });
});

test('the JSON reader takes whatever JSON.parse does', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary', maxDepth: 5 }), (text) => void expect(readJson(text, 's').data).toEqual(JSON.parse(text))),
    { seed: 1 },
  );
});

test('CSV output is quoted, keeps numbers and disarms formulas', () => {
  expect(
    csvText([
      ['plain', -1.5e-7, 'a,"b"'],
      ['=1+1', '-x', ' @y', 'a;=b', '\tz'],
    ]),
  ).toBe(`plain,-1.5e-7,"a,""b"""\n'=1+1,'-x,' @y,"a;'=b","'\tz"\n`);
});
