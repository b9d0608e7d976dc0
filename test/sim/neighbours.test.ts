import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm, simulateScenario } from '../../src/sim/simulate.js';
import { dice, hardScenario, lastingFaults, randomAnnouncedFault, randomLink } from '../support/problems.js';
import { example } from '../support/shared.js';

async function iterates(scenario, sync, options = {}) {
  const rows = [];
  const { status, rounds, broadcasts, cost, agents, bytes, frames, left } = await simulateScenario(
    { ...scenario, algorithm: { ...scenario.algorithm, sync } },
    { ...options, onTrace: (row) => rows.push(row) },
  );
  const each = agents.map(({ allocation, broadcasts }) => ({ allocation, broadcasts }));
  return { status, rounds, broadcasts, cost, each, data: [bytes.data, frames.data], left, rows };
}

test.each(Array.from({ length: 24 }, (_, seed) => seed))('the iterates are those of lock-step, bit for bit: seed %i', async (seed) => {
  const d = dice(seed, 5);
  const { scenario: input } = hardScenario(seed, { linked: seed % 4 === 0 });
  const plain = resolveScenario(input);
  const ids = plain.agents.map(({ id }) => id);
  const faults = [randomAnnouncedFault(d, ids, randomLink(d, plain), d.whole(0, 20))];
  if (d.chance(0.5)) faults.push(...lastingFaults(d, plain));
  else if (ids.length > 2) faults.push({ type: 'leave', agent: d.pick(ids), from: d.whole(0, 15) });
  const overrides = { trigger: d.pick(['adaptive', 'periodic', 'dynamic', 'static']), codec: d.pick(['quantized', 'f64']), maxRounds: 300 };
  const scenario = resolveScenario({ ...input, faults }, { overrides });
  // With a latency the neighbours drift apart, and without one messages go by reference.
  const options = d.chance(0.5) ? { latencyMs: 20 } : {};
  expect(await iterates(scenario, 'neighbours', options)).toEqual(await iterates(scenario, 'lockstep'));
});

test.each([
  ['paper-coupled.json', {}],
  ['congested-grid.m', { network: 'dc' }],
  ['small-grid.m', { profile: example('daily-profile.csv') }],
])('and so they are for %s', async (name, options) => {
  const scenario = await loadScenario(example(name), options);
  expect(await iterates(scenario, 'neighbours')).toEqual(await iterates(scenario, 'lockstep'));
});

test('the coordinator is in no round, and a link that is up carries one frame each way, which is control unless it is a price', async () => {
  const scenario = await loadScenario(example('paper.json'), { overrides: { sync: 'neighbours', maxRounds: 100 } });
  const kinds = { coordinator: [], neighbours: [] };
  const tap = (from, to, { kind }) => kinds[[from.name, to.name].includes('coordinator') ? 'coordinator' : 'neighbours'].push(kind);
  const { frames } = await simulateScenario(scenario, { tap });
  const count = (side, ...wanted) => kinds[side].filter((kind) => wanted.includes(kind)).length;
  const { graphs, switching } = scenario.topology;
  const linksUp = Array.from({ length: 101 }, (_, k) => graphs[switching.sequence[k % switching.sequence.length]].length);
  expect(count('neighbours', 'price', 'done')).toBe(2 * linksUp.reduce((total, up) => total + up));
  expect(count('neighbours', 'done')).toBeGreaterThan(0);
  expect(frames.data).toBe(count('neighbours', 'price'));
  expect(frames.control).toBe(count('neighbours', 'done') + count('coordinator', 'done', 'grant', 'steer', 'audited', 'ran'));
  expect(count('coordinator', 'tick', 'check')).toBe(0);
  expect(kinds.coordinator.length).toBeLessThan(6 * 30);
});

test('broadcasts in a window that is cut short are counted', async () => {
  const scenario = await loadScenario(example('paper.json'), { overrides: { sync: 'neighbours', trigger: 'periodic' } });
  let sentByFirst = 0;
  const tap = (from, to, { kind }) => {
    if (kind === 'price' && from.name === 'a1') sentByFirst++;
  };
  const swarm = await createSimSwarm(scenario, { latencyMs: 10, tap });
  const { clock } = swarm.network;
  const { machine } = swarm.coordinator;
  while (sentByFirst < 12) clock.ringNext();
  expect(machine.state.broadcasts).toBe(0);
  machine.addFault({ type: 'link-loss', probability: 0.1, from: 0 });
  while (machine.phase !== 'running') clock.ringNext();
  expect(machine.state.round).toBeGreaterThan(3);
  // The trigger is periodic, and the rounds go on from the furthest agent's.
  expect(machine.state.roster.members.map(({ broadcasts }) => broadcasts).sort((a, b) => b - a)[0]).toBe(machine.state.round + 1);
});
