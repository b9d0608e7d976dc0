import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { AWKWARD_IDS, expectProportional, freePort, proportional, proportionalWithModule, put, readJson } from '../deploy/support.js';
import { congestedCase, EXAMPLE, expectGridOptimum, hasCongested } from '../grid/support.js';
import {
  BUILD_MS,
  COMPOSE_COMMANDS,
  composeProject,
  ctl,
  docker,
  dockerWith,
  eventually,
  hasCompose,
  hasEngine,
  linesOf,
  runningPast,
  tryDocker,
  uniqueName,
} from '../support/docker.js';
import { allot, scratch } from '../support/programs.js';
import { expectToOutliveRestarts } from '../support/restarts.js';

const ONCE = ['up', '--build', '--exit-code-from', 'coordinator'];
/** An engine that already belongs to a swarm is someone's cluster, and is left alone. */
const mayFoundSwarm = hasEngine && (await docker('info', '--format', '{{.Swarm.LocalNodeState}}')) === 'inactive';

async function deploy(file, ...flags) {
  const out = join(scratch(), 'out');
  expect(await allot('deploy', file, '--out', out, ...flags)).toMatchObject({ code: 0, stderr: '' });
  return out;
}

async function projectOf(file, flags = [], command = undefined) {
  const project = composeProject(await deploy(file, ...flags), await freePort(), command);
  onTestFinished(async () => void (await project.run(['down', '--volumes', '--rmi', 'all', '--timeout', 0])), BUILD_MS);
  return project;
}

async function resultIn(container) {
  const dir = scratch();
  await docker('cp', `${container}:/data/result.json`, dir);
  return readJson(dir, 'result.json');
}

describe.skipIf(!hasCompose)('a generated Compose project', { timeout: BUILD_MS }, () => {
  test('converges with twelve agents, awkward ids and a module cost', async () => {
    const project = await projectOf(proportionalWithModule(scratch(), AWKWARD_IDS));
    await project.run(ONCE, { ALLOT_ONCE: '1' });
    const containers = await project.inspectAll();
    expect(containers.map(({ State }) => State.ExitCode)).toEqual(Array(13).fill(0));
    expect(containers.flatMap(({ Config }) => Config.Labels['allot.agent'] ?? []).sort()).toEqual([...AWKWARD_IDS].sort());
    expectProportional(await resultIn(await project.container('coordinator')), AWKWARD_IDS);
  });

  test.for(COMPOSE_COMMANDS.map((command) => command.join(' ')))(
    'is built once by `%s` without BuildKit, and converges',
    async (command) => {
      const ids = ['c', 'a', 'b'];
      const project = await projectOf(put(scratch(), 'scenario.json', proportional(ids)), [], command.split(' '));
      const { code, stdout, stderr } = await project.start(['up', '--exit-code-from', 'coordinator'], {
        ALLOT_ONCE: '1',
        DOCKER_BUILDKIT: '0',
      }).ended;
      expect([code, (stdout + stderr).match(/Step 1\//g)?.length], stdout + stderr).toEqual([0, 1]);
      expectProportional(await resultIn(await project.container('coordinator')), ids);
    },
  );

  test('solves a DC optimal power flow', async () => {
    const known = hasCongested ? congestedCase('5_pjm') : EXAMPLE;
    const project = await projectOf(known.file, ['--network', 'dc']);
    await project.run(ONCE, { ALLOT_ONCE: '1' });
    expectGridOptimum(await resultIn(await project.container('coordinator')), known);
  });

  test('goes on when any one service is restarted, stopped and started, or killed and started', async () => {
    const project = await projectOf(put(scratch(), 'scenario.json', proportional(['a', 'b'])));
    await project.run(['up', '--build', '--detach']);
    await expectToOutliveRestarts(project, { id: 'b', service: 'agent-b' });
  });

  test('gives a script the status 3 for a run without an optimum, and keeps its result', async () => {
    const project = await projectOf(put(scratch(), 'scenario.json', proportional(['a', 'b'])), ['--max-rounds', 2]);
    expect((await project.start(ONCE, { ALLOT_ONCE: '1' }).ended).code).toBe(3);
    expect((await project.inspectAll()).map(({ RestartCount }) => RestartCount)).toEqual([0, 0, 0]);
    expect((await resultIn(await project.container('coordinator'))).status).toBe('max-rounds');
  });
});

/** Makes the engine a swarm of one node, until the test ends. */
async function foundSwarm(stack) {
  const hadBridge = (await tryDocker('network', 'inspect', 'docker_gwbridge')).code === 0;
  const ours = ['--quiet', '--filter', `label=com.docker.stack.namespace=${stack}`];
  await docker('swarm', 'init', '--advertise-addr', '127.0.0.1', '--listen-addr', `127.0.0.1:${await freePort()}`);
  onTestFinished(async () => {
    await tryDocker('stack', 'rm', stack);
    await eventually(async () => (await docker('ps', '--all', ...ours)) === '', 'the tasks to go').finally(() =>
      docker('swarm', 'leave', '--force'),
    );
    await tryDocker('volume', 'rm', ...linesOf(await docker('volume', 'ls', ...ours)));
    await tryDocker('image', 'rm', stack);
    if (!hadBridge) await tryDocker('network', 'rm', 'docker_gwbridge');
  }, BUILD_MS);
}

test.skipIf(!mayFoundSwarm)(
  'a generated stack converges on a one-node swarm, through the loss of two tasks',
  { timeout: BUILD_MS },
  async () => {
    const dir = scratch();
    const ids = ['north', AWKWARD_IDS[0], AWKWARD_IDS[3], AWKWARD_IDS[5]];
    const stack = uniqueName();
    const file = proportionalWithModule(dir, ids);
    const context = join(await deploy(file, '--target', 'swarm'), 'image');
    const out = await deploy(file, '--target', 'swarm', '--image', stack, '--sites', put(dir, 'sites.yaml', 'agents: {north: up-north}'));
    await foundSwarm(stack);
    await docker('build', '--build-arg', 'NODE_IMAGE', '--tag', stack, context);
    // So slow that the run cannot end before the test lets it.
    await dockerWith(
      { ALLOT_ONCE: '', ALLOT_ROUND_MS: '4000' },
      'stack',
      'deploy',
      '--resolve-image',
      'never',
      '-c',
      join(out, 'stack.yml'),
      stack,
    );
    const taskOf = (service, other) =>
      eventually(async () => {
        const running = await docker('ps', '--quiet', '--filter', `label=com.docker.swarm.service.name=${stack}_${service}`);
        return linesOf(running).find((container) => container !== other);
      }, `a task of ${service}`);

    const unplaced = () => docker('service', 'ps', '--no-trunc', '--format', '{{.Error}}', `${stack}_agent-north`);
    await eventually(async () => (await unplaced()).includes('no suitable node'), 'the agent to wait for its node');
    await docker('node', 'update', '--label-add', 'allot.site=up-north', await docker('info', '--format', '{{.Swarm.NodeID}}'));
    const first = await taskOf('coordinator');
    const { round } = await runningPast(first, 0);
    const agent = await taskOf('agent-north');
    expect(linesOf(await docker('exec', agent, 'ls', '/run/secrets'))).toEqual(['cost.mjs', 'key', 'slice.json']);

    await docker('stop', agent, first);
    await taskOf('agent-north', agent);
    const second = await taskOf('coordinator', first);
    await runningPast(second, round);
    expect((await tryDocker('logs', second)).stderr).toContain('resuming the run');
    await ctl(second, 'pace', 0);
    expectProportional(await eventually(() => ctl(second, 'result'), 'the result'), ids);
  },
);
