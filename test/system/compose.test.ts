import { chmodSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { freePort, put, readJson } from '../deploy/support.js';
import {
  BUILD_MS,
  composeProject,
  ctl,
  docker,
  eventually,
  hasCompose,
  inspect,
  runningPast,
  settingsWithProxy,
  tryDocker,
} from '../support/docker.js';
import { scratch } from '../support/programs.js';
import { expectToOutliveRestarts } from '../support/restarts.js';
import { example, fixture } from '../support/shared.js';

const IDS = ['a1', 'a2', 'a3', 'a4', 'a5', 'a6'];
const ONCE = ['up', '--exit-code-from', 'coordinator'];
/** Slow enough that the run cannot end before a test lets it. */
const CRAWL = { ALLOT_ROUND_MS: '1500' };
const optimum = readJson(fixture('optima.json')).paper;

function expectOptimum({ status, cost, agents }) {
  expect(status).toBe('converged');
  expect(cost).toBeCloseTo(optimum.cost, 4);
  expect(agents.map(({ id }) => id)).toEqual(IDS);
  agents.forEach(({ allocation }, i) => optimum.allocation[i].forEach((value, d) => expect(allocation[d]).toBeCloseTo(value, 4)));
}

/** Gets the result in the way that the output says. */
async function copyResult(output) {
  const dir = scratch();
  await docker('cp', /docker cp (\S+) \./.exec(output)[1], dir);
  return readJson(dir, 'result.json');
}

describe.skipIf(!hasCompose)('docker-compose.yml', { timeout: 400_000 }, () => {
  let project, port;
  const exitCodes = async () => (await project.inspectAll()).map(({ State }) => (State.Running ? 'running' : State.ExitCode));

  beforeAll(async () => {
    port = await freePort();
    project = composeProject(fileURLToPath(new URL('../..', import.meta.url)), port);
    await project.run(['build']);
  }, BUILD_MS);
  afterEach(() => project.run(['down', '--volumes', '--timeout', 0]));
  afterAll(() => project.run(['down', '--volumes', '--rmi', 'all']));

  test('ALLOT_ONCE converges and exits with 0, and takes longer under ALLOT_DOS', async () => {
    const rounds = [];
    for (const ALLOT_DOS of ['0', '1']) {
      const output = await project.run(ONCE, { ALLOT_ONCE: '1', ALLOT_DOS });
      expect(await exitCodes()).toEqual(Array(7).fill(0));
      expect(output).toContain('paper: converged');
      const result = await copyResult(output);
      expectOptimum(result);
      rounds.push(result.rounds);
    }
    expect(rounds[1]).toBeGreaterThan(rounds[0]);
  });

  test('ALLOT_EXAMPLE=microgrid follows its day as the simulator does', async () => {
    const result = await copyResult(await project.run(ONCE, { ALLOT_ONCE: '1', ALLOT_EXAMPLE: 'microgrid' }));
    const { rounds, broadcasts, cost } = await simulate(example('microgrid.yaml'));
    expect(result).toMatchObject({ status: 'completed', rounds, broadcasts, cost });
  });

  test('plain up serves until Ctrl-C, is healthy behind a proxy, keeps secrets apart, and starts afresh without a warning', async () => {
    const proxied = settingsWithProxy();
    const up = project.start(['up'], proxied);
    const printed = (run, pattern) => eventually(() => pattern.exec(run.output.stdout), String(pattern));
    const [, url, token] = await printed(up, /Dashboard: (\S+)\/#([\w-]+)/);
    const [foretold] = await printed(up, /After Ctrl-C.*/);
    expect(url).toBe(`http://127.0.0.1:${port}`);
    expect((await fetch(url)).headers.get('content-type')).toContain('text/html');
    const status = await (await fetch(`${url}/api/status`, { headers: { Authorization: `Bearer ${token}` } })).json();
    expect(status.roundMs).toBe(100);
    const coordinator = await project.container('coordinator');
    expect(Object.values((await inspect(coordinator)).NetworkSettings.Ports)).toEqual([[{ HostIp: '127.0.0.1', HostPort: String(port) }]]);

    const swarm = JSON.parse(await docker('exec', coordinator, 'cat', '/data/swarm.json'));
    const keys = [];
    for (const id of IDS) keys.push(await docker('exec', coordinator, 'cat', `/keys/${id}/key`));
    const demands = IDS.map((id) => readJson(example(`compose/paper/${id}.json`)).demand.join(','));
    const secrets = [swarm.secret, swarm.token, ...keys];
    // Which secrets and demands stand in any file that can be read there, those of Node and of the dependencies aside.
    const readAll = 'find /data /home /key /keys /opt /run /tmp -name node_modules -prune -o -type f -exec cat {} +; true';
    const found = async (...command) => {
      const contents = (await docker(...command, 'sh', '-c', readAll)).replace(/\s/g, '');
      return [...secrets, ...demands].filter((text) => contents.includes(text));
    };
    expect(await found('exec', await project.container('agent-a2'))).toEqual([keys[1], demands[1]]);
    expect(await found('exec', coordinator)).toEqual(secrets);
    // The image bears the project's label, by which `up` would follow this container and print all that it reads.
    const apart = ['--rm', '--network', 'none', '--user', 'root', '--label', 'com.docker.compose.project='];
    expect(await found('run', ...apart, (await inspect(coordinator)).Image)).toEqual([]);
    for (const { Config, HostConfig, Mounts, Name } of await project.inspectAll()) {
      expect([Config.User, HostConfig.Init]).toEqual(['1000:1000', true]);
      expect(Config.Env).toContain('http_proxy=http://127.0.0.1:9');
      for (const secret of secrets) expect(JSON.stringify(Config)).not.toContain(secret);
      const id = /agent-(a\d)/.exec(Name)?.[1];
      if (id) expect(Mounts.map(({ Source, RW }) => [/(a\d)(\.json|\/_data)$/.exec(Source)?.[1], RW])).toEqual(Array(2).fill([id, false]));
    }

    await printed(up, /To get the result/);
    expectOptimum(await copyResult(up.output.stdout));
    await eventually(async () => (await project.inspectAll()).every(({ State }) => State.Health.Status === 'healthy'), 'health');
    await project.run(['exec', '-T', 'coordinator', 'allot', 'ctl', 'demand', 'a1', 7]);
    await eventually(() => up.output.stdout.match(/To get the result/g).length === 2, 'the new optimum');
    const changed = await copyResult(up.output.stdout);
    expect(changed.cost).toBeGreaterThan(optimum.cost + 1);
    expect(up.output.stdout).toMatch(/Telemetry includes the containers' health checks/);

    up.pressCtrlC();
    const { stdout, stderr } = await up.ended;
    // A container that had to be killed for being slow would show 137.
    expect(await exitCodes()).toEqual(Array(7).fill(0));
    expect(await copyResult(foretold)).toMatchObject({ status: 'converged', cost: changed.cost });
    expect((await docker('logs', /docker logs (\w+)/.exec(foretold)[1])).match(/paper: converged/g)).toHaveLength(3);
    expect(stdout + stderr).toContain('At the optimum.');
    expect(stdout + stderr).not.toContain('{"level"');
    for (const secret of secrets) expect(stdout + stderr).not.toContain(secret);

    await project.run(['up', '--detach'], proxied);
    await runningPast(coordinator, 0);
    expect((await ctl(coordinator, 'dashboard')).dashboard).not.toContain(token);
    await ctl(coordinator, 'pace', 0);
    expectOptimum(await eventually(() => ctl(coordinator, 'result'), 'the result'));
    for (const { Id, State } of await project.inspectAll()) {
      const { stderr: log } = await tryDocker('logs', '--since', State.StartedAt, Id);
      expect(log).toMatch(/From round|Waiting for the coordinator|At the optimum/);
      expect(log).not.toMatch(/warning|another run/);
    }
  });

  test("a slice that the container's user may not read is refused with the cure", async () => {
    const slice = put(scratch(), 'slice.json', readJson(example('compose/paper/a1.json')));
    chmodSync(slice, 0o600);
    const flags = ['--slice', '/slice.json', '--key-file', '/key/key', '--coordinator', 'ws://127.0.0.1:7400'];
    const run = ['run', '--rm', '--network', 'none', '--user', 4321, '--volume', `${slice}:/slice.json:ro`, project.image];
    const { code, stderr } = await tryDocker(...run, 'allot-agent', ...flags);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^allot-agent: --slice: user 4321 may not read .*chmod a\+r.*\n$/)]);
  });

  test('goes on when any one service is restarted, stopped and started, or killed and started', async () => {
    await project.run(['up', '--detach'], { ALLOT_ROUND_MS: '0' });
    await expectToOutliveRestarts(project, { id: 'a3', service: 'agent-a3' });
  });

  test('survives kill -9 of an agent and of the coordinator, and a network that is cut', async () => {
    await project.run(['up', '--detach'], CRAWL);
    const [coordinator, killed, cutOff] = await Promise.all(['coordinator', 'agent-a3', 'agent-a5'].map(project.container));
    let status = await runningPast(coordinator, 0);
    const swarm = JSON.parse(await docker('exec', coordinator, 'cat', '/data/swarm.json'));

    for (const [container, { pid }] of [
      [killed, status.members[2]],
      [coordinator, swarm.coordinator],
    ]) {
      // From within, since the engine may run on another machine. `docker kill` would turn the restart policy off.
      await tryDocker('exec', container, 'sh', '-c', `kill -9 ${pid}`);
      await eventually(async () => (await inspect(container)).RestartCount === 1, 'the restart');
      status = await runningPast(coordinator, status.round + 1);
    }
    expect(await docker('exec', coordinator, 'cat', '/data/swarm.json')).toContain(swarm.secret);

    const [network] = Object.keys((await inspect(cutOff)).NetworkSettings.Networks);
    await docker('network', 'disconnect', network, cutOff);
    await eventually(async () => (await ctl(coordinator, 'status')).members[4].state !== 'online', 'the loss to be noticed');
    await docker('network', 'connect', network, cutOff);
    await runningPast(coordinator, status.round + 1);

    await ctl(coordinator, 'pace', 0);
    expectOptimum(await eventually(() => ctl(coordinator, 'result'), 'the result'));
    await ctl(coordinator, 'stop');
    await eventually(async () => !(await exitCodes()).includes('running'), 'every container to exit');
    expect(await exitCodes()).toEqual(Array(7).fill(0));
  });
});
