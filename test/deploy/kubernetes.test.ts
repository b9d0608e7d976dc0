import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { deploy } from '../../src/deploy/deploy.js';
import { loadScenario } from '../../src/scenario/load.js';
import { POSIX, scratch } from '../support/programs.js';
import { AWKWARD_IDS, proportional, put } from './support.js';

async function deployed(scenario, { sites, ...options } = {}) {
  const dir = scratch();
  const out = join(dir, 'out');
  const given = { target: 'kubernetes', out, image: 'allot:test', sites: sites && put(dir, 'sites.yaml', sites), ...options };
  const steps = await deploy(await loadScenario(put(dir, 'scenario.json', scenario)), given);
  const text = (path) => readFileSync(join(out, path), 'utf8');
  const kustomization = parse(text('kustomization.yaml'));
  const objects = kustomization.resources.flatMap((file) => parseAllDocuments(text(file), { version: '1.1' }).map((one) => one.toJS()));
  return { out, steps, text, kustomization, ofKind: (kind) => objects.filter((object) => object.kind === kind) };
}

test('each pod is given its own Secret alone, and ids stay text', async () => {
  const ids = [...AWKWARD_IDS, 'x\u2028y'];
  const { out, text, kustomization, ofKind } = await deployed(proportional(ids));
  const [coordinator, ...agents] = ofKind('StatefulSet').map(({ spec: { template } }) => {
    const names = template.spec.volumes.flatMap(({ secret }) => secret?.secretName ?? []);
    const files = kustomization.secretGenerator.filter(({ name }) => names.includes(name)).flatMap(({ files }) => files);
    return { id: template.metadata.annotations?.['allot.agent'], files };
  });
  expect(coordinator.files).toEqual(['secrets/coordinator/roster.json', 'secrets/coordinator/secret']);
  expect(agents.map(({ id, files }) => [id, JSON.parse(text(files[0])).id, files.length])).toEqual(ids.map((id) => [id, id, 2]));
  expect(text('agents.yaml')).not.toContain('\u2028');
  if (POSIX) expect(statSync(join(out, agents[0].files[1])).mode & 0o777).toBe(0o600);
});

test('the network policies admit the swarm, and no stranger', async () => {
  const { ofKind } = await deployed(proportional(['a', 'b']));
  const [coordinator, a, b] = ofKind('StatefulSet').map(({ spec }) => spec.template.metadata.labels);
  const stranger = { 'app.kubernetes.io/name': 'other', 'app.kubernetes.io/component': 'agent' };
  const selects = ({ podSelector }, labels) => Object.entries(podSelector.matchLabels).every(([key, value]) => labels[key] === value);
  const permits = (pod, type, side, peer, port) => {
    const policies = ofKind('NetworkPolicy').filter(({ spec }) => selects(spec, pod) && spec.policyTypes.includes(type));
    const fits = (rule) => rule.ports.some((open) => open.port === port) && (rule[side]?.some((one) => selects(one, peer)) ?? true);
    return policies.length === 0 || policies.some(({ spec }) => spec[type.toLowerCase()].some(fits));
  };
  const reaches = ([from, to, port]) => permits(from, 'Egress', 'to', to, port) && permits(to, 'Ingress', 'from', from, port);
  const needed = [
    [a, coordinator, 7400],
    [a, b, 7401],
    [coordinator, a, 7401],
    [a, stranger, 53],
  ];
  const unwanted = [
    [stranger, coordinator, 7400],
    [stranger, a, 7401],
    [a, stranger, 443],
    [coordinator, stranger, 443],
    [a, b, 22],
  ];
  expect([needed.filter(reaches), unwanted.filter(reaches)]).toEqual([needed, []]);
});

test('it makes a restricted namespace of its own, and never owns one that the user names', async () => {
  const own = await deployed({ ...proportional(['a', 'b']), name: 'kube-system; rm' });
  expect(own.ofKind('Namespace').map(({ metadata }) => metadata)).toEqual([
    { name: 'allot-kube-system-rm', labels: { 'pod-security.kubernetes.io/enforce': 'restricted' } },
  ]);
  const named = await deployed(proportional(['a', 'b']), { namespace: '007' });
  expect([named.kustomization.namespace, named.ofKind('Namespace')]).toEqual(['007', []]);
});

test('sites become node selectors, and the storage class is passed on', async () => {
  const { steps, ofKind } = await deployed(proportional(['a', 'b']), { sites: 'agents: {a: north}', storageClass: 'fast' });
  const sets = ofKind('StatefulSet').map(({ spec }) => spec);
  expect(sets.map(({ template }) => template.spec.nodeSelector)).toEqual([undefined, { 'allot.site': 'north' }, undefined]);
  expect(sets.map(({ volumeClaimTemplates }) => volumeClaimTemplates[0].spec.storageClassName)).toEqual(['fast', 'fast', 'fast']);
  expect(steps).toContain('kubectl label node NODE allot.site=north');
});

test.each([
  [{ tls: true }, /--tls does not go with --target kubernetes/],
  [{ target: 'swarm', storageClass: 'fast' }, /--storage-class does not go with --target swarm/],
  [{ namespace: 'My grid' }, /--namespace: "My grid" is not a name/],
  [{ storageClass: '' }, /--storage-class: "" is not a name/],
  [{ sites: 'agents: {a: "north.example.org:7401"}' }, /agent "a" is not the value of a node's label/],
])('%j is refused', async (options, message) => {
  await expect(deployed(proportional(['a', 'b']), options)).rejects.toThrow(message);
});

test('a slice that is too large for a Secret is refused', async () => {
  const scenario = proportional(['a', 'b']);
  scenario.agents[1].profile = Array.from({ length: 70_000 }, (_, period) => period + 1 / 3);
  await expect(deployed(scenario)).rejects.toThrow(/files of agent "b" are over the 1 MiB/);
});
