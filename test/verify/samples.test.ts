/** Small inputs that once gave a wrong answer, or one that lacked a note. */
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.js';
import { formatSummary } from '../../src/program/summary.js';
import { fixture } from '../support/shared.js';

const solve = (file, options = {}) => simulate(fixture(`verify/${file}`), { ...(file.endsWith('.m') && { network: 'dc' }), ...options });
const found = ({ notes }) => notes.filter((note) => !note.startsWith('This is'));

test.each([
  ['verify-loose-cap.json', 1875, []],
  ['tiny-reactance.m', 2777.5, []],
  ['closed-switch.m', 1800, []],
  ['zero-reactance.m', 3180, []],
  ['full-battery.json', 4000, [/^A store charges and discharges in one period, which no battery can: "battery" wastes 8 .* 1, 2\)/]],
  ['unit-at-its-max.m', 1200, [/^The price is not unique in 2 places: at bus 1 and at bus 2, any from 12 to 35 holds\.$/]],
  ['twin-lines.m', 2950, [/line 1 \(bus 1 to 2\) and of line 2 .* from 0 to 46 holds\. Only their sum, 46, is fixed\.$/]],
])('%s costs %s in the swarm and centrally, and has its notes', async (file, cost, notes) => {
  const result = await solve(file, { verify: true });
  expect([result.status, result.verification.status, result.verification.contradiction]).toEqual(['converged', 'optimal', undefined]);
  expect(result.cost / cost).toBeCloseTo(1, 5);
  expect(result.verification.cost / cost).toBeCloseTo(1, 9);
  expect(found(result)).toEqual(notes.map((note) => expect.stringMatching(note)));
  for (const note of result.notes) expect(formatSummary(result)).toContain(note);
  expect((await solve(file)).notes).toEqual(result.notes);
});

test('a closed switch follows the branches, with its flow and rating', async () => {
  const { network } = await solve('closed-switch.m');
  expect(network.lines[1]).toEqual({ from: 2, to: 3, flow: expect.closeTo(110, 2), limit: 500, price: 0 });
});
