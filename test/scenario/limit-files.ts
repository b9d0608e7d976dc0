/** For each stated limit, a file of any size in that limit's terms, and a way to read it under caps on memory and time. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../../src/scenario/limits.js';
import { workbook, type Cell } from './workbook-file.js';

export interface Limit {
  name: string;
  most: number;
  ending: string;
  content: (size: number) => string | Buffer;
  /** In the refusal above the limit. */
  words: string;
  isProfile?: boolean;
  /** How far from the limit the nearest sizes are, where a size cannot be met exactly. */
  margin?: number;
  /** It takes many seconds, so only the benchmark tries it. */
  isSlow?: boolean;
}

const HEAP_MIB = 2048;
const SECONDS = 240;
const LOAD = new URL('../../dist/src/scenario/load.js', import.meta.url).href;
const PLANTS: Cell[][] = [
  ['unit', 'cost', 'max'],
  ['coal', 20, 300],
];
const AGENT = '{"cost": {"type": "linear", "b": 1}, "demand": 1, "min": 0, "max": 2}';
const CASE = 'function mpc = c\nmpc.bus = [1 3 40 0 0];\nmpc.gen = [1 0 0 0 0 1 100 1 50 0];\nmpc.gencost = [2 0 0 2 10 0];\n';

const many = <T>(count: number, item: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => item(at));
const filled = (size: number, head: string, line: string, tail = ''): string =>
  (head + line.repeat(Math.floor((size - head.length - tail.length) / line.length))).padEnd(size - tail.length) + tail;
const nested = (depth: number): string =>
  `{"agents": [{"demand": 1, "cost": {"type": "module", "path": "cost.mjs", "options": ${'{"k": '.repeat(depth - 4)}1${'}'.repeat(depth - 4)}}}]}`;
const cellsXml = (rows: number, width: number): string => `<row>${'<c><v>9</v></c>'.repeat(width)}</row>`.repeat(rows);
/** Rows of XML under the header. */
const sheetOf = (header: Cell[], xml: string): Buffer => workbook({ Data: [[...header, { type: 'n', xml: `</c></row>${xml}<row><c>` }]] });
const quarter = (at: number): string => new Date(Date.UTC(2000, 0, 1, 0, 15 * at)).toISOString().slice(0, 16);

export const FILE_LIMITS: Limit[] = [
  {
    name: 'bytes of JSON',
    most: LIMITS.fileBytes,
    ending: 'json',
    words: '128 MiB',
    content: (size) => filled(size, `{"agents": [${AGENT}], "notes": [`, `"${'n'.repeat(200)}",\n`, '""]}'),
  },
  {
    name: 'bytes of YAML',
    most: LIMITS.yamlBytes,
    ending: 'yaml',
    words: '16 MiB',
    content: (size) => filled(size, `agents: [${AGENT}]\nnotes:\n`, `- ${'n'.repeat(200)}\n`),
  },
  {
    name: 'bytes of a case',
    most: LIMITS.fileBytes,
    ending: 'm',
    words: '128 MiB',
    content: (size) => filled(size, CASE, `% ${'n'.repeat(200)}\n`),
  },
  {
    name: 'bytes of a table',
    most: LIMITS.fileBytes,
    ending: 'csv',
    words: '128 MiB',
    isSlow: true,
    content: (size) => filled(size, 'cost,max,remark\n', `20,300,${'n'.repeat(2000)}\n`),
  },
  {
    name: 'bytes of a workbook, unpacked',
    most: LIMITS.fileBytes,
    ending: 'xlsx',
    words: '128 MiB',
    margin: 4000,
    isProfile: true,
    isSlow: true,
    content: (size) => sheetOf(['demand', ...many(19, (at) => `v${at}`)], cellsXml(Math.floor(size / 311), 20)),
  },
  {
    name: 'sheets',
    most: LIMITS.sheets,
    ending: 'xlsx',
    words: 'more sheets than the limit',
    content: (size) => workbook(Object.fromEntries(many(size, (at) => [`s${at}`, at > 0 ? [['note']] : PLANTS]))),
  },
  {
    name: 'cells of a sheet',
    most: LIMITS.values,
    ending: 'xlsx',
    words: 'more cells than the limit',
    margin: 1000,
    isProfile: true,
    isSlow: true,
    content: (size) =>
      sheetOf(
        ['demand'],
        `<row><c r="ALL1" t="str"><v>end</v></c></row>${many(Math.floor(size / 1000) - 1, (at) => `<row><c r="A${at + 2}"><v>9</v></c></row>`).join('')}`,
      ),
  },
  {
    name: 'lines of a table',
    most: LIMITS.tableLines,
    ending: 'csv',
    words: 'more lines than the limit',
    isProfile: true,
    isSlow: true,
    content: (size) => `time,demand\n${many(size - 1, (at) => `${quarter(at)},9\n`).join('')}`,
  },
  {
    name: 'rows of plants',
    most: LIMITS.agents,
    ending: 'csv',
    words: 'more rows than the limit',
    content: (size) => `cost,max\n${'20,300\n'.repeat(size)}`,
  },
  {
    name: 'columns of plants',
    most: LIMITS.tableColumns,
    ending: 'csv',
    words: 'more columns than the limit',
    content: (size) => `cost,max,${many(size - 2, (at) => `owner ${at}`)}\n${`20,300${',n'.repeat(size - 2)}\n`.repeat(100)}`,
  },
  { name: 'nesting of JSON', most: LIMITS.nesting, ending: 'json', words: 'nested more than', content: nested },
  { name: 'nesting of YAML', most: LIMITS.nesting, ending: 'yaml', words: 'nested more than', content: nested },
  {
    name: 'nesting of a sheet',
    most: LIMITS.nesting,
    ending: 'xlsx',
    words: 'nested more than',
    content: (size) => workbook({ Units: PLANTS }, { sheet: '<k>'.repeat(size - 1) + '</k>'.repeat(size - 1) }),
  },
];

/** `refusal` is the message of an InputError. Any other ending, as at a cap, throws. */
export function readCapped(limit: Limit, size: number, folder: string): { refusal?: string; cpuSeconds: number; peakMib: number } {
  const [path, plants] = [join(folder, `limit.${limit.ending}`), join(folder, 'plants.csv')];
  writeFileSync(path, limit.content(size));
  writeFileSync(plants, PLANTS.join('\n'));
  const options = limit.isProfile ? { profile: path } : /csv|xlsx/.test(limit.ending) ? { demand: 1 } : {};
  const script = `
    const { readScenarioInput } = await import(${JSON.stringify(LOAD)});
    const { InputError } = await import(new URL('../output/errors.js', ${JSON.stringify(LOAD)}));
    const start = process.cpuUsage();
    const refusal = await readScenarioInput(...${JSON.stringify([limit.isProfile ? plants : path, options])})
      .then(() => undefined, (error) => (error instanceof InputError ? error.message : Promise.reject(error)));
    const { user, system } = process.cpuUsage(start);
    console.log(JSON.stringify({ refusal, cpuSeconds: (user + system) / 1e6, peakMib: process.resourceUsage().maxRSS / 1024 }));`;
  const flags = [`--max-old-space-size=${HEAP_MIB}`, '--input-type=module', '--eval', script];
  const { status, stdout, stderr } = spawnSync(process.execPath, flags, { encoding: 'utf8', timeout: SECONDS * 1000 });
  if (status !== 0) throw new Error(`${limit.name} at ${size} ended with ${status}: ${stderr.slice(0, 600)}`);
  return JSON.parse(stdout) as ReturnType<typeof readCapped>;
}
