import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startAgent } from '../../agents/index.js';
import { InputError } from '../../src/output/errors.js';
import { expectProportional, freePort, proportional, put } from '../deploy/support.js';
import { splitForStandalone } from '../support/programs-standalone.js';
import { allot, BIN, scratch, start, startSwarm, until } from '../support/programs.js';

const IDS = ['a', 'b'];
const ALL = [...IDS, 'guest'];
const guest = proportional(ALL).agents[2];

/** The cost a x², which fails above `top`. With a demand of 10 that is past every check at loading, so only the rounds find it. */
function brittle(a, top, failure = "throw new Error('off the chart')") {
  const code = `export const value = ([x]) => ${a} * x * x; export const gradient = ([x]) => { if (x > ${top}) ${failure}; return 2 * ${a} * x; };`;
  return { type: 'module', path: put(scratch(), 'cost.mjs', code) };
}

const serve = (scenario = proportional(IDS), ...flags) => startSwarm(put(scratch(), 'scenario.json', scenario), ...flags, '--serve');
const rested = async ({ ctl }) => JSON.parse((await ctl('--json', 'wait', '--timeout', 60)).stdout);

async function embed(swarm, options = {}) {
  const { key } = await swarm.api('POST', '/api/invitations', { id: guest.id });
  const allocations = [];
  const onAllocation = ([allocation]) => allocations.push(allocation);
  const agent = await startAgent({ agent: guest, coordinator: swarm.swarm().url, key, onAllocation, log() {}, ...options });
  onTestFinished(() => agent.stop());
  const next = async (wanted) => {
    allocations.length = 0;
    await until(() => Math.abs(allocations.at(-1) - wanted) < 1e-2, `an allocation of ${wanted}`);
  };
  return { agent, next };
}

test.each([
  ['throws', undefined, /off the chart/],
  ['returns NaN', 'return NaN', /returned NaN/],
])('a change to a cost that %s in the rounds is refused, and is gone after a restart too', async (_, failure, message) => {
  const swarm = await serve();
  const stateDir = scratch();
  let refusal;
  const { agent, next } = await embed(swarm, { stateDir, onWithdrawal: (_, error) => (refusal = error) });
  await next(15);
  await agent.change({ cost: brittle(0.01, 20, failure) }).catch((error) => (refusal = error));
  expect(await until(() => refusal, 'the refusal')).toBeInstanceOf(InputError);
  expect(refusal.message).toMatch(message);
  expectProportional(await rested(swarm), ALL);
  expect(swarm.output.stderr).toMatch(message);

  agent.stop();
  const again = await embed(swarm, { stateDir });
  await again.next(15);
  await again.agent.change({ cost: brittle(1 / 7, 1000) });
  await again.next(21);
});

test('a change that fails only later is taken back, and those made since are kept', async () => {
  const swarm = await serve();
  const withdrawn = [];
  const { agent, next } = await embed(swarm, { onWithdrawal: (changes) => withdrawn.push(changes) });
  await next(15);
  await swarm.ctl('pause');
  const cost = brittle(0.01, 25);
  await agent.change({ cost });
  await Promise.all([agent.change({ demand: 12 }), agent.change({ demand: 14 })]);
  await swarm.ctl('resume');
  await until(() => withdrawn.length > 0, 'the withdrawal');
  expectProportional(await rested(swarm), ALL, 34);
  expect(withdrawn).toEqual([{ cost }]);
});

test('`ctl set` is refused if it leads a module to where it fails', async () => {
  const [a, b] = proportional(IDS).agents;
  const file = put(scratch(), 'scenario.json', { agents: [{ ...a, cost: brittle(0.01, 18), max: 16 }, b] });
  const swarm = await startSwarm(file, '--serve', '--verify');
  await rested(swarm);
  expect(await swarm.ctl('set', 'a', '--max', 100)).toMatchObject({ code: 2, stderr: expect.stringMatching(/off the chart.*taken back/) });
  await rested(swarm);
  await swarm.ctl('stop');
  const { code, stdout } = await swarm.ended;
  expect(code).toBe(0);
  expect(JSON.parse(stdout.trim().split('\n').at(-1)).agents.map(({ allocation }) => allocation[0])).toEqual([
    expect.closeTo(16, 3),
    expect.closeTo(4, 3),
  ]);
});

test('a newcomer whose cost fails is refused, and may come back with a better one', async () => {
  const swarm = await serve();
  const { agent } = await embed(swarm, { agent: { ...guest, cost: brittle(0.01, 20) } });
  await expect(agent.ended).rejects.toThrow(/off the chart/);
  expectProportional(await rested(swarm), IDS);

  const join = (cost) => swarm.ctl('join', put(scratch(), 'slice.json', { ...guest, cost }));
  expect(await join(brittle(0.01, 20))).toMatchObject({ code: 2, stderr: expect.stringContaining('goes on without it') });
  const without = await rested(swarm);
  expectProportional(without, IDS);
  expect(without.left).toMatchObject([{ id: 'guest', reason: 'gone' }]);
  expect(await join(brittle(1 / 3, 100))).toMatchObject({ code: 0 });
  expectProportional(await rested(swarm), ALL);
});

test('a swarm that does not serve still ends with the error, since nobody would see that an agent is missing', async () => {
  const swarm = await startSwarm(put(scratch(), 'scenario.json', proportional(IDS)), '--round-ms', 60_000);
  const { agent } = await embed(swarm, { agent: { ...guest, cost: brittle(0.01, 20) } });
  const failure = agent.ended.catch((error) => error);
  await until(async () => (await swarm.api('GET', '/api/status')).members.length === 3, 'the guest');
  await swarm.ctl('pace', 0);
  expect((await failure).message).toContain('off the chart');
  expect(await swarm.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('off the chart') });
});

test('a member that is restarted with a cost that fails is waited for, and no optimum is claimed without it', async () => {
  const dir = scratch();
  const flags = await splitForStandalone(put(dir, 'scenario.json', proportional(ALL)), dir);
  const port = await freePort();
  start(process.execPath, [BIN.coordinator, ...flags.coordinator, '--listen', port, '--serve']);
  const startMember = (own) => start(process.execPath, [BIN.agent, ...own, '--coordinator', `ws://127.0.0.1:${port}`]);
  const members = flags.agents.map(startMember);
  const swarm = { ctl: (...args) => allot('ctl', '--dir', join(dir, 'out'), ...args) };
  expectProportional(await rested(swarm), ALL);

  members[2].child.kill();
  await members[2].ended;
  put(dir, 'guest.json', { ...guest, cost: brittle(0.01, 20) });
  expect(await startMember(flags.agents[2]).ended).toMatchObject({ code: 1, stderr: expect.stringContaining('off the chart') });
  await until(async () => JSON.parse((await swarm.ctl('--json', 'status')).stdout).status === 'partitioned', 'the rest to go on');

  put(dir, 'guest.json', guest);
  startMember(flags.agents[2]);
  expectProportional(await rested(swarm), ALL);
});
