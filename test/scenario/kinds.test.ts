import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { COST_KINDS } from '../../src/problem/costs/index.js';
import { FAULT_KINDS, labelOf, ordersOf } from '../../src/protocol/faults/index.js';
import { resolveFault } from '../../src/scenario/resolve-fault.js';

const link = ['a', 'b'];
const resolved = (fault) => resolveFault(fault, [...'abcdefg'], () => true);

async function packagesOf(file) {
  const entryPoints = [fileURLToPath(new URL(`../../src/${file}`, import.meta.url))];
  const { metafile } = await build({ entryPoints, bundle: true, write: false, metafile: true, format: 'esm', packages: 'external' });
  return Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
}

test('costs are built, and faults carried out, without zod', async () => {
  expect(await packagesOf('scenario/schema.ts')).toContain('zod');
  expect(await packagesOf('cost-loader/load.ts')).not.toContain('zod');
  expect(await packagesOf('protocol/faults/index.ts')).not.toContain('zod');
});

test('no two definitions share a type', () => {
  for (const kinds of [COST_KINDS, FAULT_KINDS]) expect(new Set(kinds.map(({ type }) => type)).size).toBe(kinds.length);
});

test('every announced fault has an outage, an attacker or a distortion', () => {
  expect(
    FAULT_KINDS.filter(({ category, outage, attacker, distortion }) => category === 'announced' && !outage && !attacker && !distortion),
  ).toEqual([]);
});

test.each([
  [{ type: 'link-down', link }, 'Cut a – b'],
  [{ type: 'link-loss', probability: 0.07 }, '7% link loss'],
  [{ type: 'burst-loss' }, '10% link loss in bursts of 10 rounds'],
  [{ type: 'dos', period: 2000 }, 'DoS for 30% of every 2,000 rounds'],
  [{ type: 'partition', groups: [[1, 2, 3, 4, 5], ['f']] }, 'Partition {a, b, c and 2 more} {f}'],
  [{ type: 'jam', agent: 3 }, 'Jam c'],
  [{ type: 'cut-busiest' }, 'Attack on the busiest 1 link'],
  [{ type: 'reset', link }, 'Reset a – b'],
  [{ type: 'black-hole', link }, 'Black hole a → b'],
  [{ type: 'delay', link }, 'Delay of 100 ms on a – b'],
  [{ type: 'freeze' }, 'Freeze the coordinator'],
  [{ type: 'kill', agent: 'a' }, 'Crash a'],
  [{ type: 'leave', agent: 'a' }, 'Departure of a'],
])('%j is labelled "%s"', (fault, label) => {
  expect(labelOf(resolved(fault))).toBe(label);
});

test('a black hole is ordered at one end of its link, and a delay at both', () => {
  const ends = (type) => ordersOf(resolved({ type, link, seconds: 2 })).map(({ to, peer, durationMs }) => [to, peer, durationMs]);
  expect(ends('black-hole')).toEqual([['a', 'b', 2000]]);
  expect(ends('delay')).toEqual([
    ['a', 'b', 2000],
    ['b', 'a', 2000],
  ]);
});
