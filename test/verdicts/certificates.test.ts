import { describe, expect, test } from 'vitest';
import { UNBOUNDED } from '../../src/certificate/unboundedness.js';
import { simulate } from '../../src/index.js';
import { formatSummary } from '../../src/program/summary.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { fixture } from '../support/shared.js';

const reported = (name, options) => simulate(fixture(`verdicts/${name}.json`), options);
const unit = (b, min, max, demand = 0, more = {}) => ({ cost: { type: 'linear', b }, min, max, demand, ...more });

/** `known` is the error of the optimum as it is written here. */
function expectOptimal(result, optimum, known = 0) {
  expect(result.status).toBe('converged');
  expect(Math.abs(result.cost - optimum)).toBeLessThanOrEqual(result.costBound + known);
  expect(result.costBound).toBeLessThanOrEqual(1e-5 * Math.abs(optimum));
}

describe('reported problems', () => {
  test.each([
    ['island-zero-price', 2700, 1000],
    ['co2-cap-crawl', 220_000, 3000],
    ['near-tie', 19.80004, 3000],
    ['near-tie-wide-limits', -9.99994, 3000],
    ['residue-demand', -200, 1000],
    ['costbound-too-small', 35087.3414416, 1000],
    ['cut-busiest-slow', 6450, 3000],
    ['swing-fed-by-broadcasts', 1_137_500, 2000],
  ])('%s costs %d, within its bound and %i rounds', async (name, optimum, rounds) => {
    const result = await reported(name);
    expectOptimal(result, optimum, 1e-7);
    expect(result.rounds).toBeLessThanOrEqual(rounds);
  });

  test('the cap that crawled has the price of shedding load to save gas', async () => {
    expect((await reported('co2-cap-crawl')).constraints[0].price).toBeCloseTo((10_000 - 50) / 0.4, 0);
  });

  test('cars that need more than their feeder gives are infeasible', async () => {
    const { status, rounds, reason } = await reported('ev-infeasible');
    expect([status, reason]).toEqual(['infeasible', expect.stringContaining('"feeder"')]);
    expect(rounds).toBeLessThanOrEqual(1000);
  });

  test('a cost that falls for ever within a constraint is unbounded', async () => {
    expect(await reported('unbounded-with-constraint')).toMatchObject({ status: 'diverged', reason: UNBOUNDED });
  });

  test('a tight tolerance is met, with no step running away', async () => {
    expectOptimal(await reported('tight-tolerance-runaway', { tolerance: 1e-10, maxRounds: 20_000 }), 304749.4103, 1e-4);
  });
});

describe('a demand a hair beyond the cheap plants', () => {
  const demand = 300.0003;
  const plants = (more) => [unit(10, 0, 100, demand, more), unit(20, 0, 200, 0, more), unit(25_000, 0, 400)];
  const optimum = 5000 + 25_000 * (demand - 300);

  test('pays for the load that is shed', async () => expectOptimal(await simulate({ agents: plants() }), optimum, 1e-8));

  test('does so where a cap is what runs out', async () => {
    const agents = [unit(10, 0, 100, demand, { uses: { cap: 1 } }), unit(20, 0, 900, 0, { uses: { cap: 1 } }), unit(25_000, 0, 400)];
    expectOptimal(await simulate({ agents, constraints: { cap: { max: 300 } } }), optimum, 1e-8);
  });

  test('is infeasible if none can be shed', async () => {
    const agents = [unit(10, 0, 100, demand, { uses: { cap: 1 } }), unit(20, 0, 900, 0, { uses: { cap: 1 } })];
    expect((await simulate({ agents, constraints: { cap: { max: 300 } } })).status).toBe('infeasible');
  });
});

describe('limits that stand for none', () => {
  test.each([1e9, 1e12, Infinity])('a market that trades up to %d is bounded at its own price', async (far) => {
    const plant = { cost: { type: 'quadratic', a: 0.1, b: 10 }, min: 0, max: 500, demand: 80 };
    expectOptimal(await simulate({ agents: [plant, unit(30, -far, far)] }), 1000 + 1000 - 30 * 20);
  });

  test('a trade that only such a limit ends is not called unbounded', async () => {
    expectOptimal(await simulate({ agents: [unit(10, 0, 1e12, 5), unit(11, -1e12, 0)] }), 10e12 - 11 * (1e12 - 5));
  });

  test('a cost that curves ever so slightly is not called unbounded', async () => {
    const agents = [{ cost: { type: 'quadratic', a: 1e-9, b: 10 }, demand: 5 }, unit(11, -Infinity, 0)];
    expectOptimal(await simulate({ agents }), 55 - 0.25e9);
  });

  test('a near tie with no limits is unbounded', async () => {
    const agents = [10, 10.00002].map((b) => unit(b, -Infinity, Infinity, 1));
    expect(await simulate({ agents })).toMatchObject({ status: 'diverged', reason: UNBOUNDED });
  });

  test('a ray does not make an infeasible problem unbounded', async () => {
    const agents = [unit(10, 0, Infinity), unit(11, -Infinity, 0), unit(5, 0, 3, 0, { uses: { quota: 1 } })];
    expect((await simulate({ agents, constraints: { quota: { min: 4 } } })).status).toBe('infeasible');
  });
});

describe('a run that cannot converge', () => {
  const agents = [1, 2, 4].map((a, i) => ({ cost: { type: 'quadratic', a }, min: 0, max: 20, demand: [7, 0, 0][i] }));

  test('ends with the best point that it had, not the last', async () => {
    // From round 40 on, one agent's resource leaks, so no later point is any good.
    const leak = (round) => round >= 40 && (swarm.agents.get('a1').machine.own.context.iterate.agent.links.flows[0] += round % 2 ? 5 : -3);
    const swarm = await createSimSwarm(
      resolveScenario({ agents, algorithm: { sync: 'lockstep', defence: 'off' }, stop: { tolerance: 1e-11 } }),
      {
        onRound: leak,
      },
    );
    const result = swarm.resultOf(await swarm.run(), {});
    expect([result.status, result.reason]).toEqual(['stalled', expect.stringContaining('stopped making progress')]);
    result.agents.forEach(({ allocation }, i) => expect(allocation[0]).toBeCloseTo([4, 2, 1][i], 2));
    expect(Math.abs(result.cost - 28)).toBeLessThanOrEqual(result.costBound);
    expect(result.rounds).toBeLessThan(6000);
  });

  test('gets no verdict from an inner solve that did not finish', async () => {
    const swarm = await createSimSwarm(resolveScenario({ agents }));
    const { cost } = swarm.agents.get('a2').machine.held;
    const prox = cost.prox.bind(cost);
    cost.prox = (...all) => prox(...all) && false;
    const result = swarm.resultOf(await swarm.run(), {});
    expect(result.status).toBe('stalled');
    expect([result.costBound, result.costEstimate]).toEqual([undefined, undefined]);
  });
});

test('an estimate is not printed as a bound', async () => {
  const { costBound, ...result } = await reported('near-tie');
  expect(formatSummary({ ...result, costBound })).toMatch(/cost gap +at most/);
  const estimated = formatSummary({ ...result, costEstimate: costBound });
  expect(estimated).toMatch(/cost gap +about .*estimate/);
  expect(estimated).not.toMatch(/at most/);
});
