import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { allot, POSIX, scratch } from '../support/programs.js';
import { casesDir, example, fixture, hasCases } from '../support/shared.js';
import { expectOptimumOf, plant, readJson, resultOf, solve, trio, TRIO, writeScratch } from './support.js';

test("the summary shows the paper's X*, and the folder keeps the run", async () => {
  const out = scratch();
  const { code, stdout, stderr } = await allot('run', example('paper.json'), '--out', out);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^ +1( +1\.08){6} .*\n +2( +1\.48){6} .*\n +3( +0\.74){6} /m);
  expect(stdout).toMatch(/bytes .* measured: setup .* data .* control/);
  const { bytes, agents, coordinator, links } = readJson(out, 'result.json');
  expect([coordinator, ...agents].reduce((sum, writer) => sum + writer.bytes.total, 0)).toBe(bytes.total);
  expect(links.reduce((sum, link) => sum + link.bytes.data, 0)).toBe(bytes.data);
  expect(readJson(out, 'swarm.json').agents).toEqual(agents.map(({ id, pid }) => ({ id, pid })));
  if (!POSIX) return;
  for (const name of ['swarm.json', 'scenario.json', 'state/coordinator.json']) expect(statSync(join(out, name)).mode & 0o777).toBe(0o600);
});

async function expectDispatch(folder, name, ...flags) {
  const { agents, demand, cost } = readJson(folder, 'expected.json')[name];
  const out = scratch();
  const result = await solve(join(folder, name), '--out', out, ...flags);
  expect(result.agents).toHaveLength(agents);
  expect(Math.abs(result.cost / cost - 1)).toBeLessThan(1e-5);
  expect(Math.abs(result.agents.reduce((sum, { allocation }) => sum + allocation[0], 0) / demand - 1)).toBeLessThan(1e-5);
  readJson(out, 'scenario.json').agents.forEach(({ min = [-Infinity], max = [Infinity] }, i) => {
    expect(result.agents[i].allocation[0]).toSatisfy((x) => x >= Number(min[0]) && x <= Number(max[0]));
  });
}

describe('MATPOWER cases', () => {
  test.each(['negative-and-fixed-units.m', 'unbounded-unit.m'])('%s', (name) => expectDispatch(fixture('awkward'), name));
  test.skipIf(!hasCases)('case30pwl.m, with three links in ten down', () => expectDispatch(casesDir, 'case30pwl.m', '--link-loss', 0.3));

  test('demand above capacity is infeasible, with its shortfall', async () => {
    const file = fixture('awkward/demand-above-capacity.m');
    const { agents } = JSON.parse((await allot('convert', file)).stdout);
    const result = await resultOf(allot('run', file, '--json', '--verify'), 3);
    expect(result).toMatchObject({ status: 'infeasible', verification: { status: 'infeasible' } });
    expect(result.shortfall[0]).toBeCloseTo(
      agents.reduce((left, { max }) => left - Number(max), 420),
      4,
    );
  });
});

test('a swarm of one meets its own demand', async () => {
  const agents = [plant('alone', 2, 5)];
  expectOptimumOf(agents, await solve(writeScratch('one.json', { agents })));
});

test('a converted table solves as the table does, and is not overwritten unasked', async () => {
  const file = join(scratch(), 'plants.yaml');
  expect((await allot('convert', example('plants.csv'), '--out', file)).code).toBe(0);
  expect(await allot('convert', example('plants.csv'), '--out', file)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  const result = await solve(file, '--verify');
  expect(result.cost).toBe((await resultOf(allot('simulate', example('plants.csv'), '--json'))).cost);
  expect(Math.max(result.verification.costGap, result.verification.balanceGap)).toBeLessThan(1e-5);
});

test('any text serves as an id, and allocation.csv holds no formula', async () => {
  const ids = ['=1+1', '../Düne "Gas", #2?', 'owner'];
  const agents = TRIO.map((agent, i) => ({ ...agent, id: ids[i] }));
  const out = scratch();
  const result = await solve(trio({ agents }), '--out', out);
  expectOptimumOf(agents, result);
  const [header, ...rows] = readFileSync(join(out, 'allocation.csv'), 'utf8').trim().split(/\r?\n/);
  expect(header).toBe('id,allocation');
  expect(rows.map((row) => Number(row.split(',').at(-1)))).toEqual(result.agents.map(({ allocation }) => allocation[0]));
  expect(rows[0]).toMatch(/^"?'=1\+1/);
});

test('a step far above the bound is warned of and diverges', async () => {
  const { code, stdout, stderr } = await allot('run', trio(), '--step', 5, '--json');
  expect({ code, status: JSON.parse(stdout).status }).toEqual({ code: 3, status: 'diverged' });
  expect(stderr).toContain("Theorem 1's bound");
});

test('a profile is solved period by period', async () => {
  const agents = TRIO.map((agent) => ({ ...agent, profile: [agent.demand, 2 * agent.demand] }));
  const { periods, verification } = await solve(trio({ agents }), '--verify');
  periods.forEach((period, p) =>
    expectOptimumOf(
      agents.map((agent) => ({ ...agent, demand: agent.profile[p] })),
      period,
    ),
  );
  expect(periods).toHaveLength(2);
  expect(verification.allocationGap).toBeLessThan(1e-5);
});
