import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gridPainter } from '../../src/display/grid/picture.js';
import { colourAt, priceScale } from '../../src/display/grid/price-scale.js';
import { layOutGraph } from '../../src/display/layout.js';
import { simulate } from '../../src/index.js';
import type { NetworkResult } from '../../src/models/results.js';
import { formatSummary } from '../../src/program/summary.js';
import { loadScenario } from '../../src/scenario/load.js';
import { beginRun } from '../../src/store/begin-run.js';
import { RunFolder } from '../../src/store/run-folder.js';
import { readFinishedRun } from '../../src/study/finished-run.js';
import { refusal } from '../scenario/support.js';
import { scratch } from '../support/programs.js';
import { EXAMPLE } from './support.js';

const network: NetworkResult = {
  buses: [10, 30, 50].map((price, bus) => ({ id: bus + 1, price })),
  lines: [
    { from: 1, to: 2, flow: 10, limit: null, price: 0 },
    { from: 2, to: 3, flow: 40, limit: 45, price: 0 },
    { from: 3, to: 1, flow: -50, limit: 50, price: 60 },
  ],
};
const plain = await simulate(EXAMPLE.file);
const result = { ...plain, network };

const gridPicture = (grid, width) => gridPainter(grid, width)(grid);

test('the summary has the range of prices, and the binding lines in the direction of their flow', () => {
  expect(formatSummary(result)).toMatch(
    /bus prices +10 at bus 1 to 50 at bus 3\n +binding lines +1 of 3\n +1 → 3: 50 of 50 MW, price 60\n/,
  );
  expect(formatSummary({ ...result, status: 'infeasible' })).not.toMatch(/bus prices/);
});

test('a dead bus has no part in the range of prices', () => {
  const dead = {
    buses: [...network.buses, { id: 4, price: 0 }],
    lines: [...network.lines, { from: 3, to: 4, flow: 0, limit: 9, price: 0 }],
  };
  expect(formatSummary({ ...result, network: dead })).toMatch(/bus prices +10 at bus 1 to/);
});

test('a run folder keeps prices and flows for as long as their result', () => {
  const folder = new RunFolder(scratch());
  const texts = () => folder.networkFiles.map((path) => existsSync(path) && readFileSync(path, 'utf8'));
  folder.writeResult(result);
  expect(texts()).toEqual(['bus,price\n1,10\n2,30\n3,50\n', 'from,to,flow,limit,price\n1,2,10,,0\n2,3,40,45,0\n3,1,-50,50,60\n']);
  expect(readFinishedRun(folder.dir).result.network).toEqual(network);
  folder.writeResult({ ...result, periods: [result, result] });
  expect(texts()[0]).toBe('period,bus,price\n1,1,10\n1,2,30\n1,3,50\n2,1,10\n2,2,30\n2,3,50\n');
  folder.removeResult();
  expect(texts()).toEqual([false, false]);
});

test("a user's own lines.csv is neither removed nor overwritten", async () => {
  const dir = scratch();
  writeFileSync(join(dir, 'lines.csv'), 'mine');
  const folder = beginRun(dir, await loadScenario(EXAMPLE.file), false);
  folder.writeResult(plain);
  folder.lock.release();
  const onGrid = await loadScenario(EXAMPLE.file, { network: 'dc' });
  expect(await refusal(() => beginRun(dir, onGrid, false))).toMatch(/would overwrite .*lines.csv/);
  expect(readFileSync(join(dir, 'lines.csv'), 'utf8')).toBe('mine');
});

test('a stored line that ends at no bus is refused', async () => {
  const folder = new RunFolder(scratch());
  folder.writeResult({ ...result, network: { ...network, buses: network.buses.slice(1) } });
  expect(await refusal(() => readFinishedRun(folder.dir))).toMatch(/network is not as allot writes it/);
});

test('the picture colours each bus by its price, and marks the congested line between its two buses', () => {
  const { shapes } = gridPicture(network, 900);
  const buses = shapes.filter(({ title }) => title?.startsWith('bus')).map(({ attributes }) => attributes);
  expect(buses.map(({ fill }) => fill)).toEqual([0, 0.5, 1].map(colourAt));
  const marks = shapes.filter(({ attributes, title }) => title && attributes.class === 'congested');
  expect(marks.map(({ attributes }) => attributes.d)).toEqual([`M${buses[2].cx} ${buses[2].cy}L${buses[0].cx} ${buses[0].cy}`]);
});

test('the scale passes over outliers, and makes nothing of rounding', () => {
  expect(priceScale([-900, ...Array.from({ length: 61 }, (_, step) => 20 + step), 4000]).labels).toEqual(['≤ 20', '50', '≥ 80']);
  expect(priceScale([30, 30.00001]).labels).toEqual(['30']);
});

test('a mesh is laid out flat, with no two buses in one place', () => {
  const [columns, count] = [20, 240];
  const nodes = Array.from({ length: count }, (_, node) => node);
  const links = nodes.flatMap((node) =>
    [node % columns ? node - 1 : -1, node - columns].filter((to) => to >= 0).map((to): [number, number] => [node, to]),
  );
  const { x, y } = layOutGraph(count, links);
  const distance = (a: number, b: number): number => Math.hypot(x[a] - x[b], y[a] - y[b]);
  expect(Math.max(...links.map(([a, b]) => distance(a, b)))).toBeLessThan(2);
  expect(Math.min(...nodes.flatMap((a) => nodes.slice(0, a).map((b) => distance(a, b))))).toBeGreaterThan(0.5);
});

test.each([1, 2, 7])('%i buses with no line each get a place of their own', (count) => {
  const { shapes } = gridPicture({ buses: Array.from({ length: count }, (_, id) => ({ id, price: 5 })), lines: [] }, 900);
  const places = shapes.filter(({ tag }) => tag === 'circle').map(({ attributes: { cx, cy } }) => `${cx} ${cy}`);
  expect(new Set(places.filter((place) => !place.includes('NaN'))).size).toBe(count);
});
