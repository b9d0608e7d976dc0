import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { casesDir, fixture, hasCases } from '../support/shared.js';
import { totalDemand } from './support.js';

function costAt({ type, a, b, c, points }, x) {
  if (type === 'quadratic') return a * x * x + b * x + c;
  return Math.max(...points.slice(1).map(([x1, y1], index) => y1 + ((y1 - points[index][1]) / (x1 - points[index][0])) * (x - x1)));
}

/** The output at which an agent gains most at a price. */
function response({ cost, min: [min], max: [limit] }, price) {
  const max = Math.min(limit, 1e6);
  const inner = cost.type === 'quadratic' ? (cost.a > 0 ? [(price - cost.b) / (2 * cost.a)] : []) : cost.points.map(([x]) => x);
  const loss = (x) => costAt(cost, x) - price * x;
  return [min, max, ...inner.filter((x) => x > min && x < max)].reduce((best, x) => (loss(x) < loss(best) ? x : best));
}

/** Bisects on the price, and charges what ties leave unbalanced at that price. */
function leastCost(scenario) {
  const shortfall = (price) => scenario.agents.reduce((left, agent) => left - response(agent, price), totalDemand(scenario));
  let [low, high] = [-1e4, 1e4];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (shortfall(middle) > 0) low = middle;
    else high = middle;
  }
  return scenario.agents.reduce((sum, agent) => sum + costAt(agent.cost, response(agent, low)), low * shortfall(low));
}

function checkFolder(folder) {
  test.each(Object.entries(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))))('%s', async (name, expected) => {
    const scenario = await loadScenario(join(folder, name), { topology: 'branches' });
    expect(scenario.agents).toHaveLength(expected.agents);
    expect(totalDemand(scenario)).toBeCloseTo(expected.demand, 5);
    if (expected.cost !== undefined) expect(leastCost(scenario) / expected.cost).toBeCloseTo(1, 7);
    expect(scenario.notes[0]).toContain('line limits and losses are not modelled');

    const ends = scenario.topology.graphs[0].flatMap(([a, b]) => [a, b]);
    expect(Math.max(...scenario.agents.map((_, position) => ends.filter((end) => end === position).length))).toBeLessThanOrEqual(6);
  });
}

describe('awkward cases', () => checkFolder(fixture('awkward')));

describe('public cases', () => (hasCases ? checkFolder(casesDir) : test.skip('are absent', () => {})));
