import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { AWKWARD_IDS, expectProportional, proportionalWithModule, put } from '../deploy/support.js';
import { eventually, finish, outputOf, uniqueName } from '../support/docker.js';
import { allot, scratch, start } from '../support/programs.js';

/** An image of this checkout that the cluster can run. Without it no cluster is touched, whatever kubectl points at. */
const IMAGE = process.env.ALLOT_KUBERNETES_IMAGE;
const IDS = ['north', AWKWARD_IDS[0], AWKWARD_IDS[7], AWKWARD_IDS[10]];
const PATIENCE_MS = 600_000;

const kubectl = (...args) => outputOf(finish('kubectl', args));
const itemsOf = async (...args) => JSON.parse(await kubectl('get', ...args, '--output', 'json')).items;

/** A cluster with no storage class is taken to run on this machine, and is given folders here as its volumes. */
async function provideVolumes(name, count) {
  if ((await itemsOf('storageclasses')).length > 0) return;
  const dir = scratch();
  const items = Array.from({ length: count }, (_, number) => {
    const path = join(dir, String(number));
    mkdirSync(path);
    const nodeAffinity = {
      required: { nodeSelectorTerms: [{ matchExpressions: [{ key: 'kubernetes.io/hostname', operator: 'Exists' }] }] },
    };
    const spec = { capacity: { storage: '1Gi' }, accessModes: ['ReadWriteOnce'], local: { path }, nodeAffinity };
    return { apiVersion: 'v1', kind: 'PersistentVolume', metadata: { name: `${name}-${number}` }, spec };
  });
  const file = put(dir, 'volumes.json', { apiVersion: 'v1', kind: 'List', items });
  await kubectl('create', '--filename', file);
  onTestFinished(async () => void (await kubectl('delete', '--filename', file)), PATIENCE_MS);
}

describe.skipIf(!IMAGE)('generated manifests', { timeout: PATIENCE_MS }, () => {
  test('converge by the printed steps, and lose nothing when pods are deleted', async () => {
    const dir = scratch();
    const file = proportionalWithModule(dir, IDS, uniqueName().replace('allot-', ''));
    const out = join(dir, 'out');
    const { code, stdout } = await allot('deploy', file, '--target', 'kubernetes', '--image', IMAGE, '--out', out);
    expect(code).toBe(0);
    const steps = stdout.match(/kubectl .*/g);
    const stepWith = (words) => steps.find((step) => step.includes(words));
    const shell = (line) => finish('sh', ['-c', line], { cwd: out });
    const [, namespace] = /-n (\S+)/.exec(stdout);
    const own = (...args) => kubectl('--namespace', namespace, ...args);
    const ctl = async (...args) => {
      const answer = await finish('kubectl', ['--namespace', namespace, 'exec', 'coordinator-0', '--', 'allot', 'ctl', '--json', ...args]);
      return answer.code === 0 ? JSON.parse(answer.stdout) : undefined;
    };
    const resultPast = (round) =>
      eventually(async () => {
        const result = await ctl('wait', '--timeout', 20);
        return result?.rounds > round && result;
      }, `a result past round ${round}`);

    await provideVolumes(namespace, IDS.length + 1);
    onTestFinished(async () => void (await kubectl('delete', '--kustomize', out, '--ignore-not-found')), PATIENCE_MS);
    expect(await shell(stepWith('apply'))).toMatchObject({ code: 0, stderr: '' });
    await outputOf(shell(stepWith('rollout')));
    let last = JSON.parse(await outputOf(shell(`${stepWith('wait')} && cat result.json`)));
    expectProportional(last, IDS);
    const [, copy] = /To get the result: (.*)/.exec(await own('logs', 'coordinator-0'));
    expectProportional(JSON.parse(await outputOf(shell(`rm result.json && ${copy} && cat result.json`))), IDS);

    const pods = await itemsOf('pods', '--namespace', namespace);
    expect(pods.flatMap(({ metadata }) => metadata.annotations?.['allot.agent'] ?? []).sort()).toEqual([...IDS].sort());
    expect(await own('exec', 'agent-no-0', '--', 'ls', '/etc/allot')).toBe('key\nslice.json');

    const link = await outputOf(shell(stepWith('dashboard')));
    const forwarding = start('sh', ['-c', `exec ${stepWith('port-forward')}`]);
    await eventually(() => forwarding.output.stdout.includes('Forwarding'), 'the port');
    const [, url, token] = /(http\S+)\/#(\S+)/.exec(link);
    const status = await (await fetch(`${url}/api/status`, { headers: { Authorization: `Bearer ${token}` } })).json();
    expect(status.members.map(({ id }) => id)).toEqual(IDS);
    forwarding.child.kill();

    // The agent that is changed has a module cost, whose file lies in a new place in each new pod.
    expect(await ctl('demand', 'north', 30)).toBeDefined();
    last = await resultPast(last.rounds);
    for (const loss of [
      () => own('delete', 'pod', 'agent-north-0'),
      () => own('delete', 'pod', 'coordinator-0'),
      () => own('delete', 'pods', '--all'),
      () => ctl('kill', 'north'),
    ]) {
      await loss();
      last = await resultPast(last.rounds);
      expectProportional(last, IDS, 60);
      expect(last.left).toEqual([]);
    }
    await own('wait', 'pods', '--all', '--for', 'condition=Ready', '--timeout', '120s');
    const restarts = (await itemsOf('pods', '--namespace', namespace)).filter(({ status }) => status.containerStatuses[0].restartCount > 0);
    expect(restarts.map(({ metadata }) => metadata.name)).toEqual(['agent-north-0']);
  });

  test('are accepted whatever the ids, and with a slice too large for a plain apply', async () => {
    const dir = scratch();
    const ids = [...AWKWARD_IDS, 'a', 'a-0', 'A', '1e3', '~', 'x\u2028y', ' 2001-01-01 ', '$(POD_IP)'];
    const agents = ids.map((id) => ({ id, cost: { type: 'quadratic', a: 1 }, demand: 1 }));
    agents[0].profile = Array.from({ length: 20_000 }, (_, period) => period + 1 / 3);
    const out = join(dir, 'out');
    const flags = ['--target', 'kubernetes', '--image', IMAGE, '--namespace', 'default', '--storage-class', 'fast.example', '--out', out];
    const [apply] = (await allot('deploy', put(dir, 'scenario.json', { agents }), ...flags)).stdout.match(/kubectl apply.*/);
    const { items } = JSON.parse(await outputOf(finish('sh', ['-c', `${apply} --dry-run=server --output json`], { cwd: out })));
    const annotated = items.flatMap(({ spec }) => spec?.template?.metadata.annotations?.['allot.agent'] ?? []);
    expect(annotated.sort()).toEqual(ids.sort());
  });
});
