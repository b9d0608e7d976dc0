import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario, simulate } from '../../src/index.js';
import type { AreasResult } from '../../src/models/results.js';
import type { AreaSpec } from '../../src/problem/area.js';
import { splitGrid } from '../../src/scenario/areas/split.js';
import { congestedCase, EXAMPLE, expectGridOptimum, hasCongested } from '../grid/support.js';
import { HELD, liveSwarm, resultOf, solve, writeScratch } from '../processes/support.js';
import { congestedDir } from '../support/shared.js';

const expectedIn = (folder: string) => JSON.parse(readFileSync(join(congestedDir, '..', folder, 'expected.json'), 'utf8'));

describe.skipIf(!hasCongested).each([
  ['3_lmbd', 2, 200],
  ['5_pjm', 2, 200],
  ['24_ieee_rts__api', 3, 200],
  ['30_ieee', 2, 200],
  ['39_epri__api', 3, 100],
  ['118_ieee__api', 4, 480],
  ['162_ieee_dtc', 4, 1190],
  ['300_ieee', 4, 176],
  ['588_sdet', 8, 528],
  ['1354_pegase', 8, 320],
])('%s in %i areas, within %i rounds', (name, areas, maxRounds) => {
  test.each(['matpower', 'powermodels'] as const)('has the cost of HiGHS with the branches of %s', async (dcModel) => {
    const { file, cost } = congestedCase(name);
    const known = dcModel === 'matpower' ? cost : expectedIn('congested')[`pglib_opf_case${name}.m`].costAsPowerModels;
    expectGridOptimum(await simulate(file, { areas, dcModel, maxRounds }), { file, cost: known });
  });
});

test.skipIf(!existsSync(join(congestedDir, '../large')))('2869_pegase in 8 areas has the cost of HiGHS', async () => {
  const name = 'pglib_opf_case2869_pegase.m';
  const file = join(congestedDir, '../large', name);
  expectGridOptimum(await simulate(file, { areas: 8, maxRounds: 1248 }), { file, cost: expectedIn('large')[name].matpower });
});

test('a result that takes several frames has every bus, line and generator once', async () => {
  const all = Array.from({ length: 8000 }, (_, index) => index);
  const grid: AreaSpec = {
    buses: all.map((index) => ({ index, id: index, load: 1 })),
    branches: all.slice(1).map((to) => ({ index: to - 1, from: to >> 1, to, susceptance: 1000 })),
    generators: all.map((index) => ({ index, id: `gen${index}`, bus: index, min: 0, max: 2, linear: index + 1 })),
  };
  const { cost, network } = await simulate({
    agents: splitGrid(
      grid,
      all.map(() => 'one'),
    ),
  });
  const { buses, lines, generators } = network as AreasResult;
  expect(cost / (4000 * 4001)).toBeCloseTo(1, 6);
  expect([buses.map(({ id }) => id), lines.map(({ to }) => to), generators.map(({ bus }) => bus)]).toEqual([all, all.slice(1), all]);
});

describe('on real processes', () => {
  test("a DoS on a tie's link costs only rounds, and the simulator gives the same bits", async () => {
    const scenario = await loadScenario(EXAMPLE.file, { areas: 3 });
    const attacked = {
      ...scenario,
      faults: [{ type: 'dos' as const, links: [['area1', 'area2'] as [string, string]], duty: 0.8, period: 50 }],
    };
    const result = await solve(writeScratch('attacked.json', attacked));
    expectGridOptimum(result, EXAMPLE);
    expect(result.rounds).toBeGreaterThan((await simulate(scenario)).rounds);
    expect(await simulate(attacked)).toMatchObject({ cost: result.cost, rounds: result.rounds });
  });

  test('an area that is killed costs only rounds', async () => {
    const swarm = await liveSwarm(EXAMPLE.file, '--areas', 3, ...HELD);
    await swarm.order('step', 20);
    await swarm.order('pace', 0);
    await swarm.statusWhen(({ round }) => round >= 20);
    const pid = swarm.pidOf('area2');
    process.kill(pid, 'SIGKILL');
    await swarm.statusWhen(({ members }) =>
      members.some((member) => member.id === 'area2' && member.state === 'online' && member.pid !== pid),
    );
    await swarm.release();
    const result = await resultOf(swarm.ended);
    expectGridOptimum(result, EXAMPLE);
    expect(result.regroupings).toBeGreaterThan(0);
  });
});
