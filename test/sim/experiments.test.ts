import { describe, expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { strongComponents } from '../../src/math/graph.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { CONDITIONS, directedSetting } from '../support/directed.js';
import { dice } from '../support/problems.js';
import { example, fixture } from '../support/shared.js';

/** Costs a x², with a = 1 … 6 and a demand of 10 each. The price is 120 / Σ (1 / a), and each takes price / 2a. */
const CURVATURES = [1, 2, 3, 4, 5, 6];
const PRICE = 120 / CURVATURES.reduce((total, a) => total + 1 / a, 0);
const six = (rest) => ({ agents: CURVATURES.map((a) => ({ cost: { type: 'quadratic', a }, demand: 10 })), ...rest });
const RING = { graphs: ['ring'] };
const ONE_WAY = { ...RING, directed: true };

function expectOptimum({ status, agents }) {
  expect(status).toBe('converged');
  agents.forEach(({ allocation }, i) => expect(allocation[0]).toBeCloseTo(PRICE / 2 / CURVATURES[i], 3));
}

async function traced(scenario, options = {}) {
  const rows = [];
  return { ...(await simulate(scenario, { ...options, onTrace: (row) => rows.push(row) })), rows };
}

describe('directed graphs', () => {
  test('strong components are those of the closure of the links', () => {
    for (let seed = 1; seed <= 200; seed++) {
      const d = dice(seed);
      const count = d.whole(1, 8);
      const links = Array.from({ length: d.whole(0, 14) }, () => [d.whole(0, count - 1), d.whole(0, count - 1)] as const);
      const reach = Array.from({ length: count }, (_, a) => new Set([a]));
      for (const from of reach) for (const node of from) for (const [a, b] of links) if (a === node) from.add(b);
      const groups = reach.map((from, a) => [...from].filter((b) => reach[b].has(a)).sort());
      expect(strongComponents(count, links)).toEqual(groups.filter(([first], a) => first === a));
    }
  });

  test.each(['lookahead', 'lockstep', 'neighbours'])('prices go one way only, in %s', async (sync) => {
    const ways = new Set();
    const tap = (from, to, { kind }) => kind === 'price' && ways.add(`${from.name}${to.name}`);
    const swarm = await createSimSwarm(resolveScenario(six({ topology: ONE_WAY, algorithm: { sync } })), { tap });
    const result = swarm.resultOf(await swarm.run(), {});
    expect([...ways].sort()).toEqual(['a1a2', 'a2a3', 'a3a4', 'a4a5', 'a5a6', 'a6a1']);
    expect(result.algorithm).toMatchObject({ method: 'push-sum', trigger: 'periodic', codec: 'f64' });
    expectOptimum(result);
  });

  test('graphs that are strongly connected only jointly serve, however long each lasts', async () => {
    const graphs = [0, 1].map((half) => [1, 2, 3].map((k) => [2 * k - 1 + half, ((2 * k - 1 + half) % 6) + 1]));
    for (const dwell of [1, 40])
      expectOptimum(await simulate(six({ topology: { graphs, directed: true, switching: { type: 'cyclic', dwell } } })));
  });

  test('the reconstruction of [20] works on a balanced graph, and is refused on another', async () => {
    expectOptimum(await simulate(six({ topology: ONE_WAY }), { method: 'passivity' }));
    const graphs = [[1, 2, 3, 4, 5, 6].map((a) => [a, (a % 6) + 1]).concat([[1, 4]])];
    await expect(simulate(six({ topology: { graphs, directed: true } }), { method: 'passivity' })).rejects.toThrow(
      /passivity method needs a balanced/,
    );
  });

  test.each([
    [{ topology: { directed: true, graphs: [[1, 2, 3, 4, 5].map((a) => [a, a + 1])] } }, /not strongly connected.*"a6"/],
    [{ topology: ONE_WAY, algorithm: { method: 'gradient' } }, /gradient method needs links that work both ways/],
    [{ topology: ONE_WAY, algorithm: { method: example('rules/gradient-method.ts') } }, /method module needs links.*graphs = 'directed'/],
    [{ topology: ONE_WAY, track: 1e-4 }, /push-sum method, which cannot be used with --track/],
  ])('%j is refused', (rest, message) => expect(simulate(six(rest))).rejects.toThrow(message));

  test('a departure is bridged, and a lasting cut that leaves no way back is a partition', async () => {
    const left = await simulate(six({ topology: ONE_WAY, faults: [{ type: 'leave', agent: 6, from: 20 }] }), { verify: true });
    expect([left.status, left.agents.length, left.verification.contradiction]).toEqual(['converged', 5, undefined]);
    expect((await simulate(six({ topology: ONE_WAY, faults: [{ type: 'link-down', link: [1, 2], from: 5 }] }))).status).toBe('partitioned');
  });

  test.each(Object.entries(CONDITIONS))('push-sum reaches the optimum: %s', async (_, faults) => {
    for (const seed of [2, 4, 6]) {
      const { status, verification } = await simulate({ ...directedSetting(seed), faults }, { verify: true });
      expect([status, verification.contradiction]).toEqual(['converged', undefined]);
    }
  });

  test.each([1e-18, 1e14])('push-sum does not mind prices in units of %d', async (unit) => {
    expectOptimum(
      await simulate({ agents: CURVATURES.map((a) => ({ cost: { type: 'quadratic', a: a * unit }, demand: 10 })), topology: ONE_WAY }),
    );
  });

  test('push-sum begins again after a kill, and goes round a link that stays down', async () => {
    const faults = [
      { type: 'drop', probability: 0.4 },
      { type: 'kill', agent: 3, from: 30 },
      { type: 'link-down', link: [1, 2], from: 60 },
    ];
    expectOptimum(await simulate(six({ topology: RING, faults })));
  });
});

describe('what a rule hears', () => {
  /** Each agent says the round, and shows as its price what it has from its first neighbour. */
  async function heard(fault, option = 'heard') {
    const method = { module: fixture('rules/listener.mjs'), options: { show: option } };
    const { rows } = await traced(six({ topology: RING, faults: fault ? [fault] : [] }), { method, rounds: 600, codec: 'f64' });
    // Row k + 1 shows what was heard in round k.
    return rows.slice(1).map(({ price }) => price.map(([value]) => value));
  }

  test('drop loses that share of the messages, and the rule can tell when it last heard', async () => {
    const [values, times] = [await heard({ type: 'drop', probability: 0.3 }), await heard({ type: 'drop', probability: 0.3 }, 'heardAt')];
    const lost = times.flatMap((row, k) => row.filter((round) => round !== k)).length;
    expect(lost / 3600).toBeCloseTo(0.3, 1);
    expect(values.slice(20)).toEqual(times.slice(20));
  });

  test('lag is fixed for each direction, and from 0 to its rounds', async () => {
    const lags = (await heard({ type: 'lag', rounds: 5 })).slice(5).map((row, k) => row.map((value) => k + 5 - value));
    expect(new Set(lags.map(String)).size).toBe(1);
    expect(lags[0].every((lag) => lag >= 0 && lag <= 5)).toBe(true);
    expect(new Set(lags[0]).size).toBeGreaterThan(1);
  });

  test('noise has its standard deviation, and is normal', async () => {
    const errors = (await heard({ type: 'noise', sigma: 2 })).flatMap((row, k) => row.map((value) => value - k));
    const moment = (order) => errors.reduce((total, error) => total + (error / 2) ** order, 0) / errors.length;
    [0, 1, 0, 3].forEach((expected, order) => expect(Math.abs(moment(order + 1) - expected)).toBeLessThan(0.06 * (order + 1) ** 1.3));
  });

  test.each([
    ['bias', (k) => k + 3],
    ['constant', () => 3],
    ['ramp', (k) => k + 3 * (k - 100)],
    ['sine', (k) => k + 3 * Math.sin((Math.PI * (k - 100)) / 8)],
    ['replay', () => 99],
  ])('tamper: %s', async (signal, expected) => {
    const rows = await heard({ type: 'tamper', link: [2, 1], signal, amount: 3, from: 100, until: 200 });
    rows.forEach(([first, second], k) => {
      expect(first).toBeCloseTo(k >= 100 && k < 200 ? expected(k) : k, 9);
      expect(second).toBe(k);
    });
  });

  test('a rule knows its place, and its random draws are the same in every sync', async () => {
    expect((await heard(undefined, 'place'))[0]).toEqual([1262, 2132, 3242, 4352, 5462, 6152]);
    const runs = [];
    for (const sync of ['lookahead', 'lockstep', 'neighbours'])
      runs.push(await simulate(example('rules/private.yaml'), { sync, verify: true }));
    expect(runs.map(({ status, algorithm }) => `${status} ${algorithm.sync}`)).toEqual([
      'converged lookahead',
      'converged lockstep',
      'converged neighbours',
    ]);
    for (const { agents } of runs)
      expect(agents.map(({ allocation }) => allocation)).toEqual(runs[0].agents.map(({ allocation }) => allocation));
    expect((await simulate(example('rules/private.yaml'), { seed: 2 })).cost).not.toBe(runs[0].cost);
  });
});

describe('quarantine', () => {
  const settings = ['gradient', 'proximal'].flatMap((method) =>
    ['bias', 'constant', 'ramp', 'sine', 'replay'].map((signal) => [method, signal]),
  );

  test.each(settings)('%s names a link with a %s within three audits, and goes on to the optimum', async (method, signal) => {
    for (const share of [1e-9, 1e-5, 0.1, 10]) {
      const faults = [{ type: 'tamper', link: [2, 3], signal, amount: share * PRICE, from: 9 }];
      let audits = 0;
      const tap = (from, _, { kind }) => {
        const { round, quarantined } = swarm.coordinator.machine.state;
        if (kind === 'audit' && from.name === 'a1' && round > 9 && quarantined.length === 0) audits++;
      };
      const swarm = await createSimSwarm(resolveScenario(six({ topology: RING, faults, algorithm: { method } })), { tap });
      const result = swarm.resultOf(await swarm.run(), {});
      expect(result.quarantined).toEqual([{ link: ['a2', 'a3'], round: expect.any(Number), cut: true }]);
      expect(audits).toBeLessThanOrEqual(3);
      expectOptimum(result);
    }
  });

  test('a link that the swarm needs is named and not cut, and no verdict is false', async () => {
    const faults = [{ type: 'tamper', link: [2, 3], amount: 2 }];
    const result = await simulate(six({ topology: { graphs: ['line'] }, faults }), { maxRounds: 2000 });
    expect(result.quarantined).toMatchObject([{ link: ['a2', 'a3'], cut: false }]);
    expect(result.status).not.toBe('converged');
  });

  test('with the defence off the false data does its harm', async () => {
    const result = await simulate(six({ topology: RING, faults: [{ type: 'tamper', link: [2, 3], amount: 2 }] }), {
      defence: 'off',
      maxRounds: 2000,
    });
    expect(result.quarantined).toBeUndefined();
    expect(result.status).not.toBe('converged');
  });

  test('it also guards a run of a given length, and one that tracks', async () => {
    const faults = [{ type: 'tamper', link: [2, 3], amount: 2, from: 500 }];
    for (const options of [{ method: 'gradient' }, { track: 1e-5 }]) {
      const result = await simulate(six({ topology: RING, faults }), { ...options, rounds: 5000 });
      expect(result.quarantined).toMatchObject([{ link: ['a2', 'a3'], cut: true }]);
      expect(result.price[0] / PRICE).toBeCloseTo(1, 3);
    }
  });

  test('under any of these faults and any method, a verdict is never false', async () => {
    for (let seed = 1; seed <= 60; seed++) {
      const d = dice(seed, 5);
      const amount = d.logUniform(1e-9, 100);
      const fault = d.pick([
        { type: 'drop', probability: d.between(0, 1) },
        { type: 'lag', rounds: d.whole(1, 9) },
        { type: 'noise', sigma: amount },
        { type: 'tamper', agent: 2, signal: d.pick(['bias', 'constant', 'ramp', 'sine', 'replay']), amount },
      ]);
      const method = d.pick(['gradient', 'proximal', 'primal-dual', 'passivity', 'push-sum']);
      const faults = [{ ...fault, until: d.pick([50, undefined]) }];
      const { verification } = await simulate(six({ faults }), {
        method,
        defence: d.pick(['off', 'quarantine']),
        maxRounds: 1500,
        verify: true,
      });
      expect(verification.contradiction, `seed ${seed}`).toBeUndefined();
    }
  });
});

describe('the examples', () => {
  test('the directed method reaches the optimum', async () => {
    const { status, algorithm, verification } = await simulate(example('rules/directed.yaml'), { verify: true });
    expect([status, algorithm.method, verification.contradiction]).toEqual(['converged', 'module', undefined]);
  });

  test('trimming keeps the balance that undefended gradient flows lose', async () => {
    const trimmed = await simulate(example('rules/tampered.yaml'));
    const undefended = await simulate(example('rules/tampered.yaml'), { method: 'gradient', defence: 'off' });
    expect(trimmed.imbalance).toBeLessThan(0.01 * undefended.imbalance);
  });
});
