import { expect, test } from 'vitest';
import { loadScenario, simulate } from '../../src/index.js';
import { formatSummary } from '../../src/program/summary.js';
import { example } from '../support/shared.js';
import { checkDrawn, checkFixture } from './swarm-checks.js';

test.each(['ramps.json', 'battery.json', 'cap-too-low.json'])('%s ends as expected', checkFixture);

test.each([1, 2, 3, 4, 5, 6, 10])('the swarm and HiGHS agree on drawn problem %i', (seed) => checkDrawn(seed));

test('in the day-ahead example the ramp and the battery both matter', async () => {
  const { agents } = await simulate(example('day-ahead.yaml'));
  const [coal, battery] = ['coal', 'battery'].map((name) => agents.find(({ id }) => id === name).allocation);
  expect(Math.max(...coal.slice(1).map((output, hour) => output - coal[hour]))).toBeCloseTo(15, 9);
  expect(Math.min(...battery)).toBeLessThan(-10);
  expect(Math.max(...battery)).toBeGreaterThan(10);
});

test('the price of the carbon cap is the tax that gives the same emissions', async () => {
  const { constraints, ...scenario } = await loadScenario(example('carbon-cap.yaml'));
  const result = await simulate({ constraints, ...scenario }, { verify: true });
  const [{ price }] = result.constraints;
  expect([result.status, result.verification.status, result.verification.contradiction]).toEqual(['converged', 'optimal', undefined]);
  expect(formatSummary(result)).toMatch(/constraint +co2 is 7,000 of at most 7,000, price 25\.8/);

  const taxed = scenario.agents.map(({ uses, cost, ...agent }) => ({
    ...agent,
    cost: uses ? { ...cost, b: cost.b.map((b, t) => b + price * uses.co2[t]) } : cost,
  }));
  const { agents } = await simulate({ agents: taxed });
  const emissions = agents.flatMap(({ allocation }, i) => allocation.map((x, t) => x * (scenario.agents[i].uses?.co2[t] ?? 0)));
  expect(emissions.reduce((sum, tonnes) => sum + tonnes) / constraints.co2.max).toBeCloseTo(1, 3);
});

test("a flow's rate is its weight over the prices on its route", async () => {
  const { status, agents, constraints, verification } = await simulate(example('bandwidth/links.yaml'), { verify: true });
  expect([status, verification.status, verification.contradiction]).toEqual(['converged', 'optimal', undefined]);
  const [west, east, coast] = constraints.map(({ price }) => price);
  const worth = [1 / (west + east + coast), 4 / (west + east), 2 / west, 2 / (east + coast)];
  worth.forEach((rate, i) => expect(agents[i].allocation[0] / rate).toBeCloseTo(1, 3));
});
