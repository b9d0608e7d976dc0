import { describe, expect, test } from 'vitest';
import { loadCost } from '../../src/cost-loader/load.js';
import { statusOf } from '../../src/solver/view.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';

const plant = (id, demand, rest = {}) => ({ id, cost: { type: 'quadratic', a: 1 }, demand, ...rest });
/** Like costs, so each gets a third of the demand. */
const TRIO = [plant('a', 1), plant('b', 2), plant('c', 9)];
const PROFILED = [plant('a', 1, { profile: [1, 4, 7] }), ...TRIO.slice(1)];

async function holdingOf(input) {
  const spec = resolveAgent(input);
  return { spec, cost: await loadCost(spec) };
}

async function serving(scenario = {}) {
  const swarm = await createSimSwarm(resolveScenario({ agents: TRIO, topology: { graphs: ['ring'] }, ...scenario }), { serve: true });
  const a = swarm.agents.get('a');
  return {
    swarm,
    a,
    coordinator: swarm.coordinator,
    change: async (changes) => a.host.change(await holdingOf({ ...a.machine.held.spec, profile: undefined, ...changes }).then(withProfile)),
    async rest() {
      let latest;
      for (let outcome; (outcome = await swarm.run());) latest = outcome;
      expect(latest?.status).toBe('converged');
      return latest;
    },
  };

  function withProfile({ spec, cost }) {
    return { spec: { ...spec, profile: a.machine.held.spec.profile }, cost };
  }
}

const supplyOf = (agents) => Number(agents.reduce((total, { allocation }) => total + (allocation[0] ?? 0), 0).toFixed(2));
const supplies = ({ periods, members }) => periods?.map(({ agents }) => supplyOf(agents)) ?? supplyOf(members);

function reboot(process, mishap = () => {}) {
  process.exit();
  mishap();
  process.restart();
}

describe("an owner's change", () => {
  test('made before the welcome is not undone by it', async () => {
    const { a, change, rest } = await serving();
    await rest();
    reboot(a);
    await change({ demand: 40 });
    expect(supplies(await rest())).toBe(51);
  });

  test('made before any run survives a loss of power', async () => {
    const { a, change, rest } = await serving();
    await change({ demand: 40 });
    reboot(a, () => a.disk.losePower());
    expect(supplies(await rest())).toBe(51);
  });

  test("survives the coordinator's disk and the agent's power together", async () => {
    const { a, coordinator, change, rest } = await serving();
    await change({ demand: 40 });
    await rest();
    reboot(coordinator, () => coordinator.loseDisk());
    reboot(a, () => a.disk.losePower());
    expect(supplies(await rest())).toBe(51);
  });

  test('that cannot be stored is refused, and does not happen', async () => {
    const { a, change, rest } = await serving();
    await rest();
    a.disk.write = () => expect.unreachable('the disk is full');
    await expect(change({ demand: 40 })).rejects.toThrow('the disk is full');
    expect(a.machine.held.spec.demand).toEqual([1]);
  });

  test('of a demand that the swarm cannot take is refused before the welcome too', async () => {
    const agents = TRIO.map(({ id }) => plant(id, undefined, { uses: { total: 1 } }));
    const { a, change, rest } = await serving({ agents, constraints: { total: { min: 3 } } });
    await rest();
    reboot(a);
    await expect(change({ demand: 40 })).rejects.toThrow('nothing balances');
  });

  test('ends with its run', async () => {
    const { swarm, a, coordinator, change, rest } = await serving();
    await change({ demand: 40 });
    await rest();
    coordinator.host.interrupt();
    await rest();
    await expect(change({ demand: 50 })).rejects.toThrow('its part in the run is over');
    coordinator.loseDisk();
    for (const process of [coordinator, ...swarm.agents.values()]) process.restart();
    expect(supplies(await rest())).toBe(12);
    expect(a.machine.held.spec.demand).toEqual([1]);
  });

  test('of demand stays with its period, and a new run goes back to the first', async () => {
    const { coordinator, change, rest } = await serving({ agents: PROFILED });
    expect(supplies(await rest())).toEqual([12, 15, 18]);
    await change({ demand: 40 });
    expect(supplies(await rest())).toEqual([12, 15, 51]);
    reboot(coordinator, () => coordinator.loseDisk());
    expect(supplies(await rest())).toEqual([12, 15, 51]);
  });

  test('of demand counts in the period that the swarm is in, though the agent had not heard of it', async () => {
    const { a, change, rest } = await serving({ agents: PROFILED });
    await rest();
    reboot(a, () => a.loseDisk());
    await change({ demand: 40 });
    expect(supplies(await rest())).toEqual([12, 15, 51]);
  });

  test('that does not fit the method ends no run, not even one that has yet to begin', async () => {
    const { change, rest } = await serving({ algorithm: { method: 'gradient' } });
    await change({ max: 2 });
    expect(await rest()).toMatchObject({ algorithm: { method: 'proximal' } });
  });

  test('for which the given step is too long gets a shorter one', async () => {
    const { change, rest } = await serving({ algorithm: { method: 'gradient', step: 0.01 } });
    expect((await rest()).algorithm.step).toBe(0.01);
    await change({ cost: { type: 'quadratic', a: 200 } });
    expect((await rest()).algorithm.step).toBeLessThan(0.01);
  });

  test('that leaves no optimum is reported, and can be taken back', async () => {
    const agents = [TRIO[0], plant('b', 2, { cost: { type: 'linear', b: 5 } }), TRIO[2]];
    const { swarm, change, rest } = await serving({ agents });
    await rest();
    await change({ cost: { type: 'linear', b: 1 } });
    expect((await swarm.run()).status).toBe('diverged');
    await change({ cost: TRIO[0].cost });
    expect((await rest()).members.map(({ allocation }) => allocation[0])).toEqual([2.5, 7, 2.5].map((x) => expect.closeTo(x, 3)));
  });
});

describe('a newcomer', () => {
  test.each([
    [[3], [12, 15, 21]],
    [
      [3, 6],
      [12, 15, 24],
    ],
    [
      [0, 0, 3, 6],
      [12, 15, 21, 24],
    ],
  ])('with the profile %j joins in the present period', async (profile, expected) => {
    const { swarm, rest } = await serving({ agents: PROFILED });
    await rest();
    swarm.add(await holdingOf(plant('d', 0, { profile })));
    expect(supplies(await rest())).toEqual(expected);
  });

  test.each(['before', 'after'])('with a disagreement cost is refused if it comes %s the roster', async (when) => {
    const { swarm, coordinator, rest } = await serving();
    if (when === 'after') await rest();
    else for (const agent of swarm.agents.values()) agent.suffer({ type: 'kill' });
    const stranger = swarm.add(await holdingOf({ id: 'd', cost: { type: 'disagreement' }, demand: 1 }));
    await expect(swarm.run()).rejects.toThrow(/refused agent "d": a disagreement cost/);
    stranger.exit();
    while (await swarm.run());
    expect(statusOf(coordinator.machine)).toMatchObject({ status: 'converged', agents: 3 });
  });
});

test('a coordinator that loses power uses no epoch twice, and syncs few of them', async () => {
  const profile = Array.from({ length: 100 }, (_, period) => period);
  const { coordinator, rest } = await serving({ agents: [plant('a', 0, { profile }), ...TRIO.slice(1)] });
  const { disk } = coordinator;
  const write = disk.write.bind(disk);
  let syncs = 0;
  disk.write = (record, sync) => write(record, sync && ++syncs > 0);
  await rest();
  expect(syncs).toBe(2);
  const { run, epochNumber } = coordinator.machine.state;
  reboot(coordinator, () => disk.losePower());
  expect(coordinator.machine.state.run).toBe(run);
  expect(coordinator.machine.state.epochNumber).toBeGreaterThanOrEqual(epochNumber);
  expect(supplies(await rest())).toEqual(profile.map((demand) => demand + 11));
});

test('a fault that has run out leaves the status and the checkpoint', async () => {
  const link = ['a', 'b'];
  const faults = [
    { type: 'link-down', link, until: 2 },
    { type: 'link-down', link, from: 1e5, until: 2e5 },
  ];
  const { coordinator, rest } = await serving({ faults });
  await rest();
  expect(coordinator.machine.state.checkpoint().faults).toMatchObject([{ id: 2 }]);
  expect(statusOf(coordinator.machine).faults).toMatchObject([{ id: 2 }]);
});
