import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { allot, BIN, scratch, start, until } from '../support/programs.js';
import { splitForStandalone } from '../support/programs-standalone.js';
import { expectProportional, freePort, proportional, put } from './support.js';

const IDS = ['north', 'south'];
type Program = ReturnType<typeof start>;

const said = (program: Program, words: string) => until(() => program.output.stderr.includes(words), JSON.stringify(words));

async function signal(program: Program, name: NodeJS.Signals): Promise<number> {
  program.child.kill(name);
  return (await program.ended).code;
}

/** The processes of a Compose project, without the engine. */
async function project(scenario: object = proportional(IDS)) {
  const dir = scratch();
  const port = await freePort();
  const { out, ...flags } = await splitForStandalone(put(dir, 'scenario.json', scenario), dir);
  const launch = (bin: string, ...args: unknown[]) => start(process.execPath, [bin, '--container', ...args]);
  const ctl = async (...args: unknown[]) => JSON.parse((await allot('ctl', '--dir', out, '--json', ...args)).stdout);
  return {
    out,
    port,
    ctl,
    pod: () =>
      start(process.execPath, [BIN.coordinator, ...flags.coordinator, '--listen', `127.0.0.1:${port}`, '--serve', '--kubernetes', 'grid']),
    coordinator: (...more: unknown[]) => launch(BIN.coordinator, ...flags.coordinator, '--listen', port, '--serve', ...more),
    agent: (index: number, ...more: unknown[]) =>
      launch(BIN.agent, ...flags.agents[index], '--coordinator', `ws://127.0.0.1:${port}`, '--state', join(dir, IDS[index]), ...more),
  };
}

test('a coordinator that is stopped alone goes on with its run, and one that is stopped with its agents begins another', async () => {
  const swarm = await project();
  let agents = [swarm.agent(0), swarm.agent(1)];
  let coordinator = swarm.coordinator();
  await swarm.ctl('wait');
  const link = await swarm.ctl('dashboard');
  await swarm.ctl('demand', 'south', 20);
  await swarm.ctl('wait');

  expect(await signal(coordinator, 'SIGTERM')).toBe(0);
  coordinator = swarm.coordinator();
  expectProportional(await swarm.ctl('wait'), IDS, 30);
  expect(await swarm.ctl('dashboard')).toEqual(link);

  for (const program of [coordinator, ...agents]) expect(await signal(program, 'SIGTERM')).toBe(0);
  agents = [swarm.agent(0), swarm.agent(1)];
  swarm.coordinator();
  expectProportional(await swarm.ctl('wait'), IDS, 20);
  expect(await swarm.ctl('dashboard')).not.toEqual(link);
  for (const { output } of agents) expect(output.stderr).not.toContain('lost the coordinator');
});

test('agents that outlive a run begin the next with the first demand of their profiles, as they do when it is run again', async () => {
  const { name, agents } = proportional(IDS);
  const swarm = await project({ name, agents: agents.map((agent) => ({ ...agent, demand: undefined, profile: [3, 30] })) });
  IDS.forEach((_, index) => swarm.agent(index));
  const coordinator = swarm.coordinator();
  await swarm.ctl('wait');
  await signal(coordinator, 'SIGTERM');
  swarm.coordinator('--seed', 5);
  const next = await swarm.ctl('wait');
  await swarm.ctl('again');
  const again = await swarm.ctl('wait');
  expect(again.periods[0].rounds).toBeGreaterThan(next.rounds);
  for (const { periods } of [next, again]) {
    expectProportional(periods[0], IDS, 6);
    expectProportional(periods[1], IDS, 60);
  }
});

test('an agent that is restarted as the run ends is told so, and one that comes too late gives up', async () => {
  const swarm = await project();
  const agents = [swarm.agent(0), swarm.agent(1)];
  const coordinator = swarm.coordinator();
  await swarm.ctl('wait');
  for (const agent of agents) await signal(agent, 'SIGKILL');
  await until(async () => (await swarm.ctl('status')).agentsOnline === 0, 'the loss to be noticed');
  await swarm.ctl('stop');
  await said(coordinator, 'run ended');
  expect(await swarm.agent(0).ended).toMatchObject({ code: 0, stderr: expect.stringContaining('the run is over') });

  await signal(coordinator, 'SIGTERM');
  const impatient = () => swarm.agent(1, '--rejoin-seconds', 0.001);
  expect(await impatient().ended).toMatchObject({ code: 0, stderr: expect.stringContaining('taken to be over') });

  // Now it has no run to rejoin, and so waits for the next.
  await said(impatient(), 'waiting for the coordinator');
  swarm.agent(0);
  swarm.coordinator();
  expectProportional(await swarm.ctl('wait', '--timeout', 60), IDS);
});

test('a pipe gets JSON lines unless sentences are asked for, and then the JSON goes to the log file', async () => {
  const swarm = await project();
  const [plain, worded] = [swarm.agent(0), swarm.agent(1, '--log-format', 'text')];
  const coordinator = swarm.coordinator('--log-format', 'text');
  await swarm.ctl('wait');
  await said(worded, 'At the optimum, with an allocation of 13.33');
  await said(plain, 'at the optimum');
  await signal(worded, 'SIGKILL');
  await said(coordinator, 'warning: Agent "south" is out of reach.\n');

  const parsed = (text: string) =>
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  expect(parsed(plain.output.stderr)).toContainEqual(expect.objectContaining({ name: 'north', msg: 'at the optimum' }));
  expect(parsed(readFileSync(join(swarm.out, 'coordinator.log'), 'utf8'))).toContainEqual(
    expect.objectContaining({ msg: 'agent out of reach', agent: 'south' }),
  );
  expect(coordinator.output.stderr + worded.output.stderr).not.toContain('{"');
});

test('a coordinator in a pod goes on with its run, though it was stopped with all its agents', async () => {
  const swarm = await project();
  const startAll = () => [swarm.pod(), swarm.agent(0), swarm.agent(1)];
  const programs = startAll();
  await swarm.ctl('wait');
  await swarm.ctl('demand', 'south', 20);
  await swarm.ctl('wait');
  for (const program of programs) expect(await signal(program, 'SIGTERM')).toBe(0);
  expect(programs[0].output.stdout).toMatch(/To get the result: kubectl -n grid exec \S+ -- cat \S+ > result\.json/);
  startAll();
  expectProportional(await swarm.ctl('wait'), IDS, 30);
});

test('an agent uses the key that was issued while it was dialling, and nobody warns', async () => {
  const swarm = await project();
  const coordinator = swarm.coordinator();
  await said(coordinator, 'listening');
  const keyFile = join(swarm.out, '../keys/north/key');
  const key = readFileSync(keyFile);
  writeFileSync(keyFile, '0'.repeat(64));
  const gate = createServer((socket) => {
    writeFileSync(keyFile, key);
    pipeline(socket, connect(swarm.port, '127.0.0.1'), socket, () => {});
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void gate.close());
  await once(gate, 'listening');
  const north = swarm.agent(0, '--coordinator', `ws://127.0.0.1:${gate.address().port}`);
  swarm.agent(1);
  expectProportional(await swarm.ctl('wait'), IDS);
  expect(north.output.stderr + coordinator.output.stderr).not.toMatch(/another run|refused a connection/);
});
