import { describe, expect, test } from 'vitest';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm, simulateScenario } from '../../src/sim/simulate.js';
import { errorOf, feeders } from './feeders.js';

/** A link that may go down makes every row live everywhere. This one never does. */
const NEVER = { type: 'link-down', link: ['a7', 'a8'], from: 1e9 };
const EVERY_ENTRY = { balanced: 10, unbalanced: 8 };

/** By link, the numbers of entries that its prices have had, in either direction. */
function watchWidths() {
  const widths = new Map();
  const tap = (from, to, { kind, values }) => {
    if (kind !== 'price' && kind !== 'innovation') return;
    const [low, high] = [from, to].map(({ name }) => Number(name.slice(1))).sort((a, b) => a - b);
    const link = high - low === 1 ? low : high;
    widths.set(link, (widths.get(link) ?? new Set()).add(values.length));
  };
  const take = () => {
    const seen = Array.from({ length: 16 }, (_, link) => [...widths.get(link)].join(' and ')).map(Number);
    widths.clear();
    return seen;
  };
  return { tap, take };
}

/**
 * Link i joins agents i and i + 1, and a row has two entries. The balance lives everywhere, or else `north`, the most widely used.
 * The lone user of `west` shares it with one neighbour.
 */
const CONFINED = {
  balanced: [4, 4, 2, 2, 4, 4, 2, 2, 2, 4, 2, 2, 4, 2, 2, 2],
  unbalanced: [2, 2, 2, 2, 4, 4, 2, 2, 2, 4, 2, 2, 4, 2, 2, 2],
};

describe.each([
  ['balanced', 'f64'],
  ['balanced', 'quantized'],
  ['unbalanced', 'f64'],
  ['unbalanced', 'quantized'],
])('feeders that few agents use, %s, in %s', (kind, codec) => {
  const balanced = kind === 'balanced';
  const scenarioWith = (faults = []) => resolveScenario({ ...feeders(balanced), faults }, { overrides: { codec } });
  const everywhere = Array(16).fill(EVERY_ENTRY[kind]);

  test('reach the optimum in fewer bytes, and only the links among their users carry their prices', async () => {
    const { tap, take } = watchWidths();
    const confined = await simulateScenario(scenarioWith(), { tap });
    expect(take()).toEqual(CONFINED[kind]);
    const dense = await simulateScenario(scenarioWith([NEVER]), { tap });
    expect(take()).toEqual(everywhere);
    for (const { status, agents } of [confined, dense]) {
      expect(status).toBe('converged');
      expect(errorOf(agents, balanced)).toBeLessThan(1e-5);
    }
    expect(confined.bytes.data).toBeLessThan(dense.bytes.data);
    expect(confined.bytes.total).toBeLessThan(dense.bytes.total);
  });

  // Resource that was lost with a flow would move the point at which the agents come to rest.
  test.each([3, 40])('lose nothing when a fault spreads them everywhere for %i rounds, and healing confines them again', async (rounds) => {
    const { tap, take } = watchWidths();
    const swarm = await createSimSwarm(scenarioWith(), { tap, latencyMs: 1 });
    const { machine } = swarm.coordinator;
    const until = (done) => {
      while (!done()) swarm.network.clock.ringNext();
    };
    const regroup = (cause) => {
      cause();
      until(() => machine.phase === 'running');
    };
    until(() => machine.state.round >= 20);
    regroup(() => machine.addFault({ type: 'link-loss', probability: 0.01, from: 0 }));
    expect(take()).toEqual(CONFINED[kind]);
    const start = machine.state.round;
    until(() => machine.state.round >= start + rounds);
    regroup(() => machine.heal());
    expect(take()).toEqual(everywhere);
    const outcome = await swarm.run();
    expect(take()).toEqual(CONFINED[kind]);
    expect(outcome.status).toBe('converged');
    expect(errorOf(outcome.members, balanced)).toBeLessThan(1e-5);
  });
});
