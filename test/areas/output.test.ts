import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gridsOf } from '../../src/display/grid/facts.js';
import { gridPainter } from '../../src/display/grid/picture.js';
import { formatSummary } from '../../src/program/summary.js';
import { loadScenario } from '../../src/scenario/load.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { RunFolder } from '../../src/store/run-folder.js';
import { verify } from '../../src/verify/verify.js';
import { judge } from '../support/drawn/judge.js';
import { FIRST_AREA_SEED } from '../support/drawn/problems.js';
import { scratch } from '../support/programs.js';
import { example } from '../support/shared.js';

const scenario = await loadScenario(example('pypsa-day'));
const result = { ...(await simulateScenario(scenario)), times: scenario.times };

test("the summary, the files and the map have the network's names and times", () => {
  expect(formatSummary(result)).toMatch(/3 buses, 3 lines \(2 between areas\), 3 generators[^]*\(2031-03-04 00:00:00\)[^]*at every bus/);
  const folder = new RunFolder(scratch());
  writeFileSync(join(folder.dir, 'transfers.csv'), 'mine');
  folder.writeResult(result);
  expect(readFileSync(join(folder.dir, 'stores.csv'), 'utf8')).toMatch(
    /^period,time,id,bus,output,energy\n1,2031-03-04 00:00:00,battery,south,/,
  );
  folder.removeResult();
  expect(folder.areaFiles.filter(existsSync)).toEqual([join(folder.dir, 'transfers.csv')]);
  const [first] = gridsOf(result.network);
  const texts = gridPainter(first, 900)(first).shapes.map(({ text }) => text);
  expect(texts).toEqual(expect.arrayContaining(['area1', 'area2', 'north']));
});

test.each([
  [() => {}, undefined],
  [(found) => (found.cost *= 1.001), /the cost is not the optimum's/],
  [(found) => (found.status = 'infeasible'), /the problem has an optimum/],
  [(found) => Object.assign(found, { status: 'max-rounds', cost: found.cost + 9, costBound: 1 }), /its costBound is 1/],
  [({ network }) => (network.generators[0].output[1] -= 1), /the balance of bus north in period 2 is off by 1/],
  [({ network }) => (network.lines[0].flow[0] = 501), /the flow on line north-east .* is off by 1/],
  [({ network }) => network.lines.forEach(({ flow }, line) => (flow[0] += line < 2 ? 5 : -5)), /do not follow from the outputs/],
  [({ network }) => network.stores[0].energy.fill(50), /do not follow from the outputs/],
  [({ network }) => (network.buses[1].price[2] += 5), /the prices are not the optimum's/],
])('--verify finds a planted fault: %#', async (plant, words) => {
  const found = structuredClone(result);
  plant(found);
  const { contradiction } = await verify(scenario.agents, found, 1e-6, scenario);
  expect(contradiction).toEqual(words && expect.stringMatching(words));
});

test.each([0, 1, 2, 3, 4, 5, 6, 7])('the verdict on drawn grid %i is true', async (seed) => {
  expect(await judge(FIRST_AREA_SEED + seed)).toMatchObject({ decided: true, falsehood: undefined });
});
