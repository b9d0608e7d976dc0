import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadCost } from '../../src/cost-loader/load.js';
import { deploy } from '../../src/deploy/deploy.js';
import { agentNames } from '../../src/deploy/names.js';
import { InputError } from '../../src/output/errors.js';
import { agentKey, keyFromText, keyToText } from '../../src/net/keys.js';
import { loadScenario } from '../../src/scenario/load.js';
import { loadRoster, loadSlice } from '../../src/scenario/slice.js';
import { allot, POSIX, scratch } from '../support/programs.js';
import { example } from '../support/shared.js';
import { AWKWARD_IDS, proportional, proportionalWithModule, put } from './support.js';

const text = (...path) => readFileSync(join(...path), 'utf8');
const yamlIn = (...path) => parse(text(...path), { version: '1.1' });
const modeOf = (...path) => statSync(join(...path)).mode & 0o777;

/** Deploys a file or a scenario, and returns the folder. */
async function deployed(input, { sites, ...options } = {}) {
  const dir = scratch();
  const scenario = await loadScenario(typeof input === 'string' ? input : put(dir, 'scenario.json', input));
  const out = options.out ?? join(dir, 'out');
  await deploy(scenario, { target: 'compose', out, sites: sites && put(dir, 'sites.yaml', sites), ...options });
  return out;
}

async function expectSplitOf(file, rosterFile, sliceFileOf) {
  const { agents, ...settings } = await loadScenario(file);
  expect(await loadRoster(rosterFile)).toEqual({ settings, ids: agents.map(({ id }) => id) });
  for (const [position, agent] of agents.entries()) expect(await loadSlice(sliceFileOf(agent.id, position))).toEqual(agent);
  // The bounds of shared constraints are public.
  const { constraints: _, ...roster } = JSON.parse(text(rosterFile));
  expect(JSON.stringify(roster)).not.toMatch(/"(cost|demand|min|max|profile)"/);
}

test.each(['paper.json', 'microgrid.yaml'])('the files of docker-compose.yml are %s, split', async (name) => {
  const part = (file) => example(`compose/${name.split('.')[0]}/${file}.json`);
  await expectSplitOf(example(name), part('roster'), (_, position) => part(`a${position + 1}`));
});

test("the modules that an agent's events bring go with its slice", async () => {
  const dir = scratch();
  const cost = (a) => ({
    type: 'module',
    path: put(dir, `${a}.mjs`, `export default { value: ([x]) => ${a} * x * x, gradient: ([x]) => [${2 * a} * x] };`),
  });
  const agents = ['a', 'b'].map((id) => ({ id, demand: 1, cost: cost(1) }));
  const events = [3, 1].map((a, at) => ({ round: 10 * (at + 1), agent: 'a', cost: cost(a) }));
  const out = await deployed({ agents, events }, { target: 'hosts' });
  const slice = await loadSlice(join(out, 'agent-a/slice.json'));
  expect(slice.events.map((event) => event.cost.path)).toEqual(['cost1.mjs', 'cost.mjs'].map((name) => join(out, 'agent-a', name)));
  expect(text(out, 'agent-a/cost1.mjs')).toContain('3 * x * x');
});

test.each(['paper-dos.json', 'paper-coupled.json', 'day-ahead.yaml', 'grid-day.yaml', 'small-grid.m', 'plants.csv'])(
  '%s is split without loss',
  async (name) => {
    const out = await deployed(example(name), { target: 'hosts' });
    const names = agentNames((await loadScenario(example(name))).agents.map(({ id }) => id));
    await expectSplitOf(example(name), join(out, 'coordinator/roster.json'), (_, position) => join(out, names[position], 'slice.json'));
  },
);

test('names are distinct and fit for a host, whatever the ids', () => {
  const id = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.stringMatching(/^[aA12 -]{1,3}$/));
  const check = (ids) => {
    const names = agentNames(ids);
    expect(new Set(names).size).toBe(ids.length);
    for (const name of names) expect(name).toMatch(/^agent-[a-z0-9]([a-z0-9-]{0,22}[a-z0-9])?$/);
  };
  fc.assert(fc.property(fc.uniqueArray(id, { maxLength: 30 }), check), { seed: 1 });
});

describe.each([
  ['compose', 'docker-compose.yml'],
  ['swarm', 'stack.yml'],
])('--target %s', (target, file) => {
  test('gives each service its own files only, and keeps ids as text', async () => {
    const out = await deployed(proportional(AWKWARD_IDS), { target });
    const { services, secrets } = yamlIn(out, file);
    const { coordinator, ...agents } = services;
    const filesOf = (service) => Object.fromEntries(service.secrets.map(({ source, target }) => [target, text(out, secrets[source].file)]));
    expect(Object.keys(filesOf(coordinator))).toEqual(['roster.json', 'secret']);
    const secret = keyFromText(filesOf(coordinator).secret);
    expect(Object.keys(agents)).toHaveLength(AWKWARD_IDS.length);
    Object.values(agents).forEach((service, position) => {
      const id = AWKWARD_IDS[position];
      const { 'slice.json': slice, key, ...rest } = filesOf(service);
      expect([JSON.parse(slice).id, key.trim(), rest]).toEqual([id, keyToText(agentKey(secret, id)), {}]);
      expect(service.labels['allot.agent']).toBe(id.replace(/\$/g, () => '$$'));
      expect(text(out, file)).not.toContain(key.trim());
    });
  });

  test("closes the secrets' folders, and leaves the files to the containers' user", async () => {
    const out = await deployed(proportional(['a', 'b']), { target });
    if (POSIX)
      expect([modeOf(out, 'secrets'), modeOf(out, 'secrets/agent-a'), modeOf(out, 'secrets/agent-a/key')]).toEqual([0o700, 0o700, 0o644]);
  });

  test('carries a build context unless an image is named', async () => {
    expect(readdirSync(join(await deployed(proportional(['a', 'b']), { target }), 'image'))).toContain('Dockerfile');
    const out = await deployed(proportional(['a', 'b']), { target, image: 'registry.example/allot:1' });
    expect(existsSync(join(out, 'image'))).toBe(false);
    expect(yamlIn(out, file).services['agent-a'].image).toBe('registry.example/allot:1');
  });
});

test('a stack places services by label, and publishes nothing unasked', async () => {
  const { services } = yamlIn(await deployed(proportional(['a', 'b']), { target: 'swarm', sites: 'agents: {a: north}' }), 'stack.yml');
  const constraints = Object.values(services).map(({ deploy }) => deploy.placement?.constraints);
  expect(constraints).toEqual([['node.role == manager'], ['node.labels.allot.site == north'], undefined]);
  expect(services.coordinator.ports).toBeUndefined();
});

test('a host listens and advertises as its site says', async () => {
  const sites = [
    'coordinator: control.example.org',
    'agents:',
    '  a: north.example.org:7401',
    '  b: {address: "[2001:db8::2]:443", listen: "[::]:9000"}',
    '  c: "[2001:db8::3]"',
  ].join('\n');
  const out = await deployed(proportional(['a', 'b', 'c', 'd']), { target: 'hosts', sites, tls: true });
  const flags = (name) => text(out, name, 'start.sh').replace(/ \\\n +/g, ' ');
  expect(flags('coordinator')).toContain("--listen '[::]:7400' --url wss://control.example.org:7400 --tls-cert");
  expect(flags('agent-a')).toContain('--listen 7401 --advertise north.example.org:7401 ');
  expect(flags('agent-b')).toContain("--listen '[::]:9000' --advertise '[2001:db8::2]:443' ");
  expect(flags('agent-c')).toContain("--listen 0 --advertise '[2001:db8::3]' ");
  expect(flags('agent-d')).toContain('--coordinator wss://control.example.org:7400 --tls-cert');
  if (POSIX) expect([modeOf(out, 'agent-a'), modeOf(out, 'agent-a/key'), modeOf(out, 'agent-a/start.sh')]).toEqual([0o700, 0o600, 0o700]);
});

test('a module cost and a profile need nothing that stayed behind', async () => {
  const source = scratch();
  const file = proportionalWithModule(source, ['a', 'b']);
  const out = join(scratch(), 'out');
  const profile = put(source, 'demand.csv', 'a,b\n1,2\n3,4\n');
  expect(await allot('deploy', file, '--target', 'hosts', '--profile', profile, '--out', out)).toMatchObject({ code: 0, stderr: '' });
  rmSync(source, { recursive: true });
  const slice = await loadSlice(join(out, 'agent-a/slice.json'));
  expect(slice.profile.flat()).toEqual([1, 3]);
  expect((await loadCost(slice)).value(Float64Array.of(3))).toBe(9);
  expect(existsSync(join(out, 'agent-b/cost.mjs'))).toBe(false);
});

test('a module that reads a file beside it is refused', async () => {
  const dir = scratch();
  put(dir, 'weight.txt', '2');
  const lines = [
    "import { readFileSync } from 'node:fs';",
    "const weight = Number(readFileSync(new URL('weight.txt', import.meta.url), 'utf8'));",
    'export const value = ([x]) => weight * x * x, gradient = ([x]) => 2 * weight * x;',
  ];
  put(dir, 'cost.mjs', lines.join('\n'));
  const agents = ['a', 'b'].map((id) => ({ id, cost: { type: 'module', path: 'cost.mjs' }, demand: 1 }));
  const { code, stderr } = await allot('deploy', put(dir, 'scenario.json', { agents }), '--out', join(dir, 'out'));
  expect([code, existsSync(join(dir, 'out'))]).toEqual([2, false]);
  expect(stderr).toMatch(/Agent "a".*does not work away from its folder.*weight\.txt/);
});

test('only --force replaces a deployment, with new keys, and it spares what others put there', async () => {
  const out = await deployed(proportional(['a', 'b', 'c']), { target: 'hosts' });
  const key = text(out, 'agent-a/key');
  put(out, 'agent-a/tls-cert.pem', 'mine');
  await expect(deployed(proportional(['a', 'b']), { target: 'hosts', out })).rejects.toThrow(/is not empty.*--force/);
  expect(text(out, 'agent-a/key')).toBe(key);
  await deployed(proportional(['a', 'b']), { target: 'hosts', out, force: true });
  expect(text(out, 'agent-a/key')).not.toBe(key);
  expect([text(out, 'agent-a/tls-cert.pem'), existsSync(join(out, 'agent-c'))]).toEqual(['mine', false]);
});

test.each([
  [{ tls: true }, /--tls does not go with --target compose.*--target hosts/],
  [{ image: 'two words' }, /--image: "two words" is not/],
  [{ target: 'hosts', sites: 'agents: {nort: x.example.org}' }, /sites\.yaml: agents: there is no agent "nort"; did you mean "north"/],
  [{ target: 'hosts', sites: 'agents: {north: "x; touch y"}' }, /sites\.yaml: agents\.north: .* is not an address/],
  [{ target: 'hosts', sites: 'agents: {north: {adress: x}}' }, /agents\.north\.adress: unknown key/],
  [{ target: 'hosts', sites: 'coordinator: "0.0.0.0:7400"' }, /coordinator: must be an address that others can reach/],
  [{ target: 'hosts', sites: 'agents: {north: x.example.org}' }, /give `coordinator` an address/],
])('%j is refused, and nothing is written', async (options, message) => {
  const out = join(scratch(), 'out');
  mkdirSync(out);
  const error = await deployed(proportional(['north', 'south']), { ...options, out }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(readdirSync(out)).toEqual([]);
});

test('a slice that is too large for a secret is refused', async () => {
  const scenario = proportional(['a', 'b']);
  scenario.agents[1].profile = Array.from({ length: 40_000 }, (_, period) => period + 1 / 3);
  await expect(deployed(scenario, { target: 'swarm' })).rejects.toThrow(/slice\.json of agent "b" is over the 500 kB/);
});
