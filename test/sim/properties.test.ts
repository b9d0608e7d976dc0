import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { dice, randomAnnouncedFault, randomLink, randomScenario } from '../support/problems.js';

const seeds = fc.integer({ min: 1, max: 1e9 });
const scales = fc.integer({ min: -6, max: 6 }).map((power) => 10 ** power);
const holds = (property, numRuns) => fc.assert(property, { seed: 2606, numRuns, endOnFailure: true });

function withFaults(seed) {
  const d = dice(seed, 5);
  const { scenario } = randomScenario(seed);
  const resolved = resolveScenario(scenario);
  const ids = resolved.agents.map(({ id }) => id);
  const faults = Array.from({ length: d.whole(0, 4) }, () => randomAnnouncedFault(d, ids, randomLink(d, resolved), d.whole(0, 50)));
  if (ids.length > 2 && d.chance(0.3)) faults.push({ type: 'leave', agent: d.pick(ids), from: d.whole(1, 30) });
  const algorithm = { trigger: d.pick(['adaptive', 'adaptive', 'dynamic', 'static', 'periodic']), codec: d.pick(['quantized', 'f64']) };
  return { ...scenario, faults, algorithm };
}

const essence = ({ status, rounds, broadcasts, cost, agents }) => ({
  status,
  rounds,
  broadcasts,
  cost,
  allocations: agents.map((agent) => agent.allocation),
});

test('a converged run is within 10 × tolerance of the central solver, at any scale', () =>
  holds(
    fc.asyncProperty(seeds, scales, scales, fc.constantFrom(1e-3, 1e-6, 1e-6, 1e-9), async (seed, quantity, price, tolerance) => {
      const { scenario } = randomScenario(seed, { maxAgents: 12, quantity, price });
      const { status, agents, verification } = await simulate(scenario, { tolerance, verify: true, maxRounds: 50_000 });
      expect(status).toBe('converged');
      expect(Math.max(verification.costGap, verification.balanceGap, verification.allocationGap ?? 0)).toBeLessThanOrEqual(10 * tolerance);
      resolveScenario(scenario).agents.forEach(({ min, max }, i) =>
        expect(agents[i].allocation.every((x, d) => x >= min[d] && x <= max[d])).toBe(true),
      );
    }),
    150,
  ));

test('lookahead gives the very bits of lock-step, under random switching and faults', () =>
  holds(
    fc.asyncProperty(seeds, async (seed) => {
      const run = async (sync) => {
        const rows = [];
        const result = await simulate(withFaults(seed), { sync, onTrace: (row) => rows.push(JSON.stringify(row)) });
        expect(rows).toHaveLength(result.rounds + 1);
        return { ...essence(result), rows, dataBytes: result.bytes.data };
      };
      expect(await run('lookahead')).toEqual(await run('lockstep'));
    }),
    60,
  ));

test('neither the order of arrival, nor a pace, nor being watched changes a bit', () =>
  holds(
    fc.asyncProperty(seeds, async (seed) => {
      const scenario = withFaults(seed);
      const swarm = await createSimSwarm(resolveScenario(scenario), { latencyMs: 5 });
      swarm.coordinator.machine.setPace({ roundMs: seed % 2 });
      let outcome;
      for (let at = 0; !outcome; at += 37) {
        swarm.network.clock.at(at, () => swarm.coordinator.machine.probe());
        outcome = await swarm.run(at);
      }
      expect(essence(swarm.resultOf(outcome, {}))).toEqual(essence(await simulate(scenario)));
    }),
    30,
  ));

test('rescaling costs or demands by 1e±6 changes the adaptive broadcast count by less than 20%', () =>
  holds(
    fc.asyncProperty(seeds, async (seed) => {
      const broadcastsAt = async (units) => (await simulate(randomScenario(seed, units).scenario)).broadcasts;
      const plain = await broadcastsAt({});
      // Larger demands at the same curvature raise the prices with them.
      for (const factor of [1e-6, 1e6]) {
        for (const units of [{ price: factor }, { quantity: factor }, { quantity: factor, price: factor }]) {
          expect(Math.abs((await broadcastsAt(units)) / plain - 1)).toBeLessThan(0.2);
        }
      }
    }),
    30,
  ));
