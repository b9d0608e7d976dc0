import { describe, expect, test } from 'vitest';
import { loadScenario, simulate } from '../../src/index.js';
import { loadHolding } from '../../src/rule-loader/load.js';
import { resolveAgent } from '../../src/scenario/resolve-agent.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { toInput } from '../../src/scenario/to-input.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { example } from '../support/shared.js';

/** Costs a x², with a = 1 … 6 and a demand of 10 each. For a total demand D the price is 2 D / Σ (1 / a). */
const CURVATURES = [1, 2, 3, 4, 5, 6];
const priceFor = (demand, curvatures = CURVATURES) => (2 * demand) / curvatures.reduce((total, a) => total + 1 / a, 0);
const six = (rest, own = {}) => ({ agents: CURVATURES.map((a) => ({ cost: { type: 'quadratic', a }, demand: 10, ...own })), ...rest });
const STEP = [{ round: 700, agent: 'a2', demand: 25 }];
const allocationsOf = ({ agents }) => agents.map(({ allocation }) => allocation[0]);
const supplyIn = ({ allocation }) => allocation.reduce((total, [x]) => total + x, 0);

async function traced(scenario, options = {}) {
  const [rows, logs] = [[], []];
  const result = await simulate(scenario, { ...options, onTrace: (row) => (rows[row.k] = row), onLog: (_, message) => logs.push(message) });
  return { ...result, rows, logs };
}

describe('events and a given number of rounds', () => {
  const methods = ['gradient', 'proximal', 'primal-dual', 'passivity', example('rules/gradient-method.ts')];

  test.each([...methods.flatMap((method) => [[method], [method, 1e-6]]), ['push-sum']])('%s, with the band %s', async (method, track) => {
    const { status, rounds, rows, regroupings, price } = await traced(six({ events: STEP }), { method, track, rounds: 4000 });
    expect([status, rounds, regroupings]).toEqual(['completed', 4000, track ? 0 : 1]);
    expect(rows[699].price[0][0] / priceFor(60)).toBeCloseTo(1, method === 'primal-dual' ? 0 : 2);
    expect(price[0] / priceFor(75)).toBeCloseTo(1, 3);
  });

  test('a change takes effect in its very round', async () => {
    const { rows } = await traced(six({ events: STEP }), { method: 'gradient', track: 1e-4, rounds: 800 });
    expect([699, 700].map((k) => Math.round(1e9 * supplyIn(rows[k])) / 1e9)).toEqual([60, 75]);
  });

  test('without a number of rounds the run waits for its last event, and then converges', async () => {
    const events = [...STEP, { round: 900, agent: 1, cost: { type: 'quadratic', a: 7 } }, { round: 5000, agent: 6, max: 1 }];
    const result = await simulate(six({ events }), { verify: true });
    expect([result.status, result.regroupings, result.verification.contradiction]).toEqual(['converged', 3, undefined]);
    expect(result.price[0]).toBeCloseTo(priceFor(74, [7, 2, 3, 4, 5]), 3);
  });

  test.each([undefined, 1e-5])('an agent leaves and rejoins, with the band %s', async (track) => {
    const events = [
      { round: 300, agent: 'a6', leave: true },
      { round: 900, agent: 'a6', rejoin: true, demand: 16 },
    ];
    const { rows, price, left } = await traced(six({ events }), { track });
    expect(rows[899].price[0][0] / priceFor(50, [1, 2, 3, 4, 5])).toBeCloseTo(1, 3);
    expect(price[0] / priceFor(66)).toBeCloseTo(1, 3);
    expect(left).toEqual([]);
  });

  test('events work on a grid, whose load is the network agent’s', async () => {
    const grid = await loadScenario(example('congested-grid.m'), { network: 'dc' });
    const events = [{ round: 50, agent: 'network', demand: 0.9 * grid.agents.at(-1).demand[0] }];
    const { status, verification } = await simulate({ ...grid, events }, { verify: true });
    expect([status, verification.contradiction]).toEqual(['converged', undefined]);
  });

  test('a run of a given length completes whatever the verdict would be', async () => {
    const result = await simulate(six({}, { max: 9 }), { rounds: 3000 });
    expect([result.status, result.rounds, result.shortfall]).toEqual(['completed', 3000, [6]]);
    const split = await simulate(six({ faults: [{ type: 'partition', groups: [[1, 2]] }] }), { rounds: 3000 });
    expect([split.status, split.rounds, split.islands.length]).toEqual(['completed', 3000, 2]);
  });

  test('the periodic rival sends in every N-th round, also where the graphs switch with the same period', async () => {
    const { rows, broadcasts } = await traced(six({}), { every: 7, rounds: 70 });
    expect(rows.filter(({ fired }) => fired.length > 0).map(({ k }) => k)).toEqual([0, 7, 14, 21, 28, 35, 42, 49, 56, 63, 70]);
    expect(broadcasts).toBe(66);
    const runs = [];
    for (const sync of ['lookahead', 'lockstep', 'neighbours'])
      runs.push(await simulate(example('paper.json'), { every: 3, sync, verify: true }));
    for (const run of runs) expect([run.status, run.verification.contradiction, run.cost]).toEqual(['converged', undefined, runs[0].cost]);
  });

  test('each agent is given its own events alone, and they survive the run folder', () => {
    const scenario = resolveScenario(six({ events: [...STEP, { round: 3, agent: 4, max: null }], track: 1e-4, stop: { rounds: 9 } }));
    expect(scenario.agents.map(({ events }) => events?.length)).toEqual([undefined, 1, undefined, 1, undefined, undefined]);
    expect(resolveScenario(JSON.parse(JSON.stringify(toInput(scenario))))).toEqual(scenario);
  });

  test.each([
    [{ events: [{ round: 5, agent: 'zz', demand: 1 }] }, /events\[0\]\.agent: there is no agent "zz"/],
    [{ events: [{ round: 5, agent: 1 }] }, /events\[0\]: changes nothing/],
    [{ events: [{ round: 5, agent: 1, demand: [1, 2] }] }, /events\[0\]\.demand: has 2 entries/],
    [
      { events: [9, 5].map((round) => ({ round, agent: 1, ...(round > 5 ? { min: 4 } : { max: 3 }) })) },
      /events\[0\]\.min: is 4, above the max of 3/,
    ],
    [{ events: [{ round: 5, agent: 1, rejoin: true }] }, /"a1" rejoins in round 5, but has not left/],
    [{ spread: 'smooth' }, /needs --track/],
    [{ algorithm: { every: 3, trigger: 'static' } }, /--every is the rate of the periodic trigger/],
  ])('%j is refused', (rest, message) => expect(() => resolveScenario(six(rest))).toThrow(message));

  test('tracking refuses by name what it cannot follow', async () => {
    await expect(simulate(example('carbon-cap.yaml'), { track: 1e-4 })).rejects.toThrow(/--track cannot follow shared constraints/);
    await expect(simulate(example('day-ahead.yaml'), { track: 1e-4 })).rejects.toThrow(/--track cannot follow/);
    await expect(simulate(example('congested-grid.m'), { track: 1e-4, network: 'dc' })).rejects.toThrow(/a grid by generators/);
    const limited = six({ events: [{ round: 5, agent: 1, max: 3 }] });
    await expect(simulate(limited, { track: 1e-4, method: 'gradient' })).rejects.toThrow(
      /gradient method needs smooth costs and no limits/,
    );
  });
});

describe('tracking', () => {
  const DAY = { profile: [10, 12, 15, 11] };

  test('it ends as completed, with the true imbalance and a bound that covers the true gap', async () => {
    const result = await simulate(six({ events: STEP }), { track: 1e-3 });
    const supply = allocationsOf(result).reduce((total, x) => total + x);
    expect([result.status, result.regroupings]).toEqual(['completed', 0]);
    expect(result.imbalance).toBeCloseTo(Math.abs(supply - 75), 9);
    expect(Math.abs(result.cost - (priceFor(75) * 75) / 2)).toBeLessThanOrEqual(result.costBound);
    expect(result.costBound).toBeLessThan(0.03 * result.cost);
  });

  test('it comes to rest where the demand falls to 0', async () => {
    const events = [20, 0].map((demand, k) => ({ round: 50 + 250 * k, agent: 1, demand }));
    const { status, imbalance } = await simulate(six({ events }, { demand: 0 }), { track: 1e-4, maxRounds: 5000 });
    expect(status).toBe('completed');
    expect(imbalance).toBeLessThan(1e-4);
  });

  test('a profile is spread over the rounds, as steps or smoothly', async () => {
    const supplies = async (options) => {
      const { rows } = await traced(six({}, DAY), { track: 1e-5, ...options });
      return [499, 1500, 2250, 3999].map((k) => Math.round(supplyIn(rows[k])));
    };
    expect(await supplies({ rounds: 4000 })).toEqual([60, 72, 90, 66]);
    expect(await supplies({ rounds: 4000, spread: 'smooth' })).toEqual([66, 81, 84, 66]);
  });

  test('every sync gives the same bits, with prediction and an absence too', async () => {
    const events = [...STEP, { round: 1900, agent: 5, leave: true }, { round: 2200, agent: 5, rejoin: true }];
    const runs = [];
    for (const sync of ['lookahead', 'lockstep', 'neighbours'])
      runs.push(await simulate(six({ events }, DAY), { track: 1e-4, rounds: 4000, spread: 'smooth', sync }));
    for (const run of runs) expect([allocationsOf(run), run.broadcasts]).toEqual([allocationsOf(runs[0]), runs[0].broadcasts]);
  });

  test('a trigger of one’s own follows a smooth demand too', async () => {
    const trigger = example('rules/dynamic-trigger.ts');
    const result = await simulate(six({}, DAY), { track: 1e-5, rounds: 2000, spread: 'smooth', trigger, method: 'proximal' });
    expect(result.quarantined).toBeUndefined();
    expect(result.price[0] / priceFor(66)).toBeCloseTo(1, 3);
  });

  test('10,000 rounds of rest take under 1% of the bytes of periodic broadcasts', async () => {
    const rest = async (options) => {
      const [short, long] = await Promise.all(
        [2000, 12_000].map((rounds) => simulate(six({ events: STEP }), { track: 1e-4, rounds, ...options })),
      );
      return { bytes: long.bytes.total - short.bytes.total, broadcasts: long.broadcasts - short.broadcasts };
    };
    const [quiet, periodic] = [await rest({}), await rest({ every: 1 })];
    expect(quiet.broadcasts).toBe(0);
    expect(quiet.bytes).toBeLessThan(0.01 * periodic.bytes);
  });

  test('it says when the demand passes what the agents can give, falls silent, and recovers as fast as ever', async () => {
    const events = [90, 10].map((demand, k) => ({ round: 500 + 5000 * k, agent: 1, demand }));
    const { rows, logs, status, shortfall } = await traced(six({ events }, { min: 0, max: 20 }), { track: 1e-4, rounds: 7000 });
    expect(logs.filter((message) => message.startsWith('the demand'))).toEqual(['the demand cannot be met', 'the demand can be met again']);
    expect(rows.slice(2000, 5500).flatMap(({ fired }) => fired)).toEqual([]);
    expect([Math.round(supplyIn(rows[5499])), Math.round(supplyIn(rows[5700])), status, shortfall]).toEqual([
      120,
      60,
      'completed',
      undefined,
    ]);
    const ended = await simulate(six({ events: events.slice(0, 1) }, { min: 0, max: 20 }), { track: 1e-4 });
    expect([ended.status, ended.shortfall]).toEqual(['infeasible', [20]]);
  });

  test.each(['lookahead', 'lockstep', 'neighbours'])('an owner’s change wakes a serving swarm with no regrouping, in %s', async (sync) => {
    const swarm = await createSimSwarm(resolveScenario(six({ track: 1e-5, algorithm: { sync } })), { serve: true });
    await swarm.run();
    const change = async (own) => {
      swarm.agents.get('a1').host.change(await loadHolding(resolveAgent({ id: 'a1', cost: { type: 'quadratic', a: 1 }, ...own })));
      return swarm.run();
    };
    expect((await change({ demand: 40 })).price[0] / priceFor(90)).toBeCloseTo(1, 3);
    const limited = await change({ demand: 40, max: 5 });
    expect(limited.price[0] / priceFor(85, [2, 3, 4, 5, 6])).toBeCloseTo(1, 3);
    expect([limited.status, limited.regroupings]).toEqual(['completed', 0]);
  });

  test('asking for the state changes no iterate, and no mask is used twice', async () => {
    const scenario = resolveScenario(six({ events: STEP, track: 1e-4, stop: { rounds: 1500 } }));
    const [states, terms] = [[], []];
    const tap = (from, _, { kind, answer }) =>
      kind === 'answer' && from.name === 'a1' && answer[2]?.length === 48 && terms.push(String(answer[2]));
    const onRound = (round) => [5, 705].includes(round) && swarm.coordinator.machine.enquire((state) => states.push(state));
    const swarm = await createSimSwarm(scenario, { onRound, tap });
    const plain = await createSimSwarm(scenario);
    expect(allocationsOf(swarm.resultOf(await swarm.run(), {}))).toEqual(allocationsOf(plain.resultOf(await plain.run(), {})));
    states.forEach(({ cost, costBound }, k) =>
      expect(Math.abs(cost - (priceFor([60, 75][k]) * [60, 75][k]) / 2)).toBeLessThanOrEqual(costBound),
    );
    // The demand of a1 never changes, so under one mask its terms would be equal.
    expect([states.length, terms.length, new Set(terms).size]).toEqual([2, 3, 3]);
  });
});
