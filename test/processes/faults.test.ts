import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { allot } from '../support/programs.js';
import { example } from '../support/shared.js';
import { expectFailure, expectKnownOptimum, HELD, liveSwarm, resultOf, SYNCS, trio, TRIO } from './support.js';

const QUICK = ['--heartbeat-ms', 250];
const withDemand = (demand) => [{ ...TRIO[0], demand }, ...TRIO.slice(1)];
const linksThatAre = (state, { links }) =>
  links
    .filter((link) => link.state === state)
    .map(({ link }) => link.join(''))
    .sort()
    .join();
const isWhole = (status) => linksThatAre('up', status) === 'ab,ac,bc';

describe.each(SYNCS)('in %s', (sync) => {
  test('a scenario with every kind of fault reaches its optimum', async () => {
    const faults = [
      { type: 'link-down', link: [1, 2], from: 2, until: 30 },
      { type: 'link-loss', probability: 0.2, until: 100 },
      { type: 'burst-loss', probability: 0.2, length: 5, until: 100 },
      { type: 'partition', groups: [[1, 2]], from: 10, until: 25 },
      { type: 'jam', agent: 3, from: 20, until: 40 },
      { type: 'dos', duty: 0.5, period: 8, from: 30, until: 70 },
      { type: 'cut-busiest', count: 2, period: 5, from: 5, until: 90 },
      { type: 'reset', link: [2, 3], from: 7 },
      { type: 'delay', link: [3, 4], ms: 5, jitterMs: 10, seconds: 0.5, from: 12 },
      { type: 'kill', agent: 4, from: 0 },
      { type: 'black-hole', link: [6, 5], seconds: 1.5, from: 44 },
      { type: 'kill', from: 55 },
      { type: 'freeze', agent: 1, seconds: 1, from: 66 },
      { type: 'freeze', seconds: 1, from: 77 },
    ];
    const run = allot(
      'run',
      example('paper.json'),
      '--json',
      '--sync',
      sync,
      ...QUICK,
      ...faults.flatMap((fault) => ['--fault', JSON.stringify(fault)]),
    );
    expectKnownOptimum('paper', await resultOf(run));
    expect((await run).stderr).toContain('The coordinator died and is being restarted');
    expect((await run).stderr).toContain('Agent "a4" died and is being restarted');
  });

  test('announced faults stack, and heal one by one or all at once', async () => {
    const run = await liveSwarm(trio(), '--serve', '--sync', sync);
    await run.restsAt(TRIO);
    const cut = JSON.parse(await run.order('cut', 'a', 'b', '--json'));
    const jam = JSON.parse(await run.order('jam', 'a', '--json'));
    await run.statusWhen((status) => linksThatAre('down', status) === 'ab,ac' && status.status === 'partitioned');
    expect(await run.order('status')).toMatch(/link a – b is down[^]*fault 2: jam[^]*islands: \{a\} \{b, c\}/);
    await run.order('demand', 'a', 80);
    await run.order('heal', jam.id);
    await run.restsAt(withDemand(80));
    expect(await run.statusWhen((status) => linksThatAre('down', status) === 'ab')).toMatchObject({ faults: [cut], islands: null });

    const orders = [
      ['loss', 0.2],
      ['bursts', 0.2, '--length', 3],
      ['dos', '--duty', 0.3, '--period', 7],
      ['cut-busiest', '--count', 1, '--period', 4, '--rounds', 40],
      ['partition', 'c', '--rounds', 15],
      ['fault', '{"type":"jam","agent":"b","rounds":10}'],
    ];
    await Promise.all(orders.map((order) => run.order(...order)));
    await run.order('demand', 'a', -20);
    await run.restsAt(withDemand(-20));
    await run.order('heal');
    expect((await run.statusWhen(isWhole)).faults).toEqual([]);
  });

  test('faults that nobody is told of are found out and survived', async () => {
    const run = await liveSwarm(trio(), '--serve', '--sync', sync, ...QUICK);
    await run.restsAt(TRIO);
    const { regroupings } = await run.statusWhen(isWhole);
    await run.order('reset', 'a', 'b');
    await run.statusWhen((status) => status.regroupings > regroupings && isWhole(status));

    await Promise.all([run.order('black-hole', 'c', 'a'), run.order('delay', 'b', 'c', '--ms', 2, '--jitter-ms', 3)]);
    await run.order('demand', 'a', 50);
    await run.restsAt(withDemand(50));
    await run.statusWhen((status) => linksThatAre('dead', status) === 'ac');
    await run.order('heal');
    await run.statusWhen(isWhole);

    await run.order('freeze', 'b', '--seconds', 3600);
    await run.statusWhen(({ members }) => members[1].state === 'offline');
    process.kill(run.pidOf('b'), 'SIGKILL');
    await run.statusWhen(isWhole);

    const before = run.swarm();
    await run.order('kill', 'c');
    await run.order('kill');
    await run.watch(
      () => run.pidOf('c') !== before.agents[2].pid && run.swarm().coordinator.pid !== before.coordinator.pid,
      'both restarts',
    );
    await run.order('freeze', '--seconds', 0.2);
    await run.statusWhen(isWhole);
    await run.order('demand', 'a', 5);
    await run.restsAt(withDemand(5));
  });

  test.each([
    ['announced', [{ type: 'partition', groups: [['c']], from: 3 }]],
    ['unannounced', ['a', 'b'].map((id) => ({ type: 'black-hole', link: [id, 'c'], from: 0 }))],
  ])('a partition that lasts, %s, ends as partitioned and names the islands', async (_, faults) => {
    const result = await resultOf(allot('run', trio({ faults }), '--json', '--sync', sync, '--partition-seconds', 1, ...QUICK), 3);
    expect(result.status).toBe('partitioned');
    expect(result.islands).toContainEqual(['c']);
  });
});

test('a long silence is no failure, also on a heartbeat quicker than the default', async () => {
  const run = await liveSwarm(trio(), ...HELD, '--heartbeat-ms', 500);
  await sleep(4000);
  await run.release();
  expect((await resultOf(run.ended)).regroupings).toBe(0);
});

test('rounds can be paused, stepped, paced, resumed and stopped', async () => {
  const run = await liveSwarm(trio(), ...HELD);
  expect(await run.order('pause')).toBe('paused\n');
  const { round } = await run.statusWhen((status) => status.round === 1);
  await run.order('step', 3);
  await run.statusWhen((status) => status.round === round + 3);
  expect(await run.order('status')).toContain(`paused in round ${round + 3}`);
  await run.order('pace', 3_000_000);
  expect(await run.order('resume')).toBe('running at 3000000 ms a round\n');
  expect(run.output.stderr).toContain(await run.order('dashboard'));

  await Promise.all([
    expectFailure(run.ctl('result'), 2, /not come to rest/),
    expectFailure(run.ctl('cut', 'a', 'z'), 2, /no agent "z"/),
    expectFailure(run.ctl('loss', 2), 2, /probability/),
    expectFailure(run.ctl('heal', 9), 2, /No fault has the id/),
    expectFailure(run.ctl('step', 0.5), 2, /whole number/),
    expectFailure(run.ctl('fault', '{'), 2, /Give JSON/),
  ]);
  await run.order('stop');
  expect((await resultOf(run.ended, 3)).status).toBe('interrupted');
});
