import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectFailure, HELD, jsonLines, liveSwarm, resultOf, solve, writeScratch } from '../processes/support.js';
import { allot, scratch } from '../support/programs.js';
import { caseText, congestedCase, DAY, EXAMPLE, expectDayOptimum, expectGridOptimum, hasCongested, type KnownOptimum } from './support.js';

const DC = ['--network', 'dc'];
/** By now lines are being watched, so the network agent has something to lose. */
const KILL_ROUND = 40;

async function resultAfterKilling(victim: string, file: string, ...flags: (string | number)[]) {
  const swarm = await liveSwarm(file, ...flags, ...HELD);
  await swarm.order('step', KILL_ROUND);
  await swarm.order('pace', 0);
  await swarm.statusWhen(({ round }) => round >= KILL_ROUND);
  const pid = swarm.pidOf(victim);
  process.kill(pid, 'SIGKILL');
  await swarm.statusWhen(({ members }) =>
    members.some((member) => member.id === victim && member.state === 'online' && member.pid !== pid),
  );
  await swarm.release();
  const result = await resultOf(swarm.ended);
  expect(result.regroupings).toBeGreaterThan(0);
  return result;
}

async function expectToSurviveLossAndKill(known: KnownOptimum): Promise<void> {
  expectGridOptimum(await resultAfterKilling('network', known.file, ...DC, '--link-loss', 0.3), known);
}

test.each(['battery', 'network'])('a day with a cap, ramps and a battery is solved through kill -9 of %s', async (victim) => {
  const result = await resultAfterKilling(victim, DAY, '--verify');
  expectDayOptimum(result);
  expect(result.verification.status).toBe('optimal');
});

test('report shows the most congested period of a horizon', async () => {
  const dir = scratch();
  expectDayOptimum(await resultOf(allot('simulate', DAY, '--json', '--out', dir)));
  expect(await allot('report', dir, '--no-compare')).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync(join(dir, 'report.html'), 'utf8')).toMatch(
    /<option selected>18:00 \(most congested\)[^]*?<div id=.map.>(?:(?!<template>)[^])*<title>1 → 3: 105 of 105 MW, price 7.02/,
  );
});

describe.skipIf(!hasCongested).each(['5_pjm', '30_ieee', '39_epri__api'])('%s on real processes', (name) => {
  test('reaches the optimum', async () => expectGridOptimum(await solve(congestedCase(name).file, ...DC), congestedCase(name)));
  test('does so under 30% link loss and through kill -9 of the network agent', () => expectToSurviveLossAndKill(congestedCase(name)));
});

test('the example is solved under 30% link loss and through kill -9 of the network agent', () => expectToSurviveLossAndKill(EXAMPLE));

test("ctl changes the network agent's demand, and refuses what a grid cannot take", async () => {
  const swarm = await liveSwarm(writeScratch('triangle.m', caseText()), ...DC, '--serve');
  const restsAt = (cost: number) =>
    swarm.watch(() => Math.abs(jsonLines(swarm.output.stdout).at(-1)?.cost / cost - 1) < 1e-5, `a cost of ${cost}`);
  // Two thirds of bus 1's output and a third of bus 2's take the line of 50 MW: 60 at 10, and 30 at 30.
  await restsAt(1500);
  const slice = writeScratch('slice.json', { id: 'new', cost: { type: 'quadratic', a: 1 }, demand: 0 });
  await expectFailure(swarm.ctl('join', slice), 2, /would be on no bus/);
  await expectFailure(swarm.ctl('invite', 'new'), 2, /would be on no bus/);
  await expectFailure(swarm.ctl('demand', 'gen1', 5), 2, /a generator has no demand/);
  await expectFailure(swarm.ctl('set', 'network', '--max', 5), 2, /only its demand/);
  await expectFailure(swarm.ctl('leave', 'network'), 2, /cannot leave/);
  await swarm.order('demand', 'network', 120);
  await restsAt(30 * 10 + 90 * 30);
  expect(await swarm.order('result')).toMatch(/binding lines +1 of 3/);
  await swarm.order('set', 'gen1', '--max', 25);
  await restsAt(25 * 10 + 95 * 30);
});

test('report draws the grid of a run folder, beside its optimum and other modes', async () => {
  const dir = scratch();
  expectGridOptimum(await resultOf(allot('simulate', EXAMPLE.file, ...DC, '--json', '--out', dir)), EXAMPLE);
  expect(await allot('report', dir)).toMatchObject({ code: 0, stderr: '' });
  const page = readFileSync(join(dir, 'report.html'), 'utf8');
  expect(page).toMatch(/<title>3 → 5: 130 of 130 MW, price 41.06/);
  expect(page).toMatch(/central optimum[^]*best periodic/);
});
