import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, simulate } from '../../src/index.js';
import { caseText } from '../grid/support.js';
import { scratch } from '../support/programs.js';
import { example } from '../support/shared.js';

const unit = (b, more) => ({ cost: { type: 'linear', b }, min: 0, max: 100, demand: 0, ...more });
const curve = (b, more) => unit(b, { cost: { type: 'quadratic', a: 0.1, b }, ...more });
const store = (more) => unit(0, { min: -40, max: 40, storage: { capacity: 20, initial: 0, chargeEfficiency: 0.8, ...more } });

// prettier-ignore
test.each([
  ['a unit at its max', { agents: [unit(12, { demand: 100 }), unit(35)] }, [/^The price is not unique: any from 12 to 35 holds\.$/]],
  ['a unit just under it', { agents: [unit(12, { demand: 99.9999 }), unit(35)] }, []],
  ['all units at their max', { agents: [curve(12, { demand: 200 }), unit(20)] }, [/any from 32 up holds/]],
  ['no demand and loose limits', { agents: [curve(10), curve(20, { max: 1e12 })] }, [/any up to 10 holds/]],
  ['curves at a price of 0', { agents: [curve(-2, { demand: 30 }), curve(-4)] }, []],
  ['a tie', { agents: [unit(12, { demand: 100 }), unit(12)] }, []],
  ['a profile', { agents: [unit(12, { demand: 50, profile: [50, 100, 150, 100] }), unit(35)] }, [/^Periods 2, 4: The price is not/]],
  ['a horizon', { agents: [unit(12, { demand: [80, 100], ramp: 50 }), unit(35)] }, [/price in coordinate 2 is not unique: any from 12 to 35/]],
  ['a cap that a limit repeats', { constraints: { k: { max: 200 } }, agents: [unit(12, { demand: 150, uses: { k: 2 } }), unit(36)] },
    [/^The price of the constraint "k" is not unique: any from 0 to 12 holds\.$/]],
  ['a store that only fills', { agents: [curve(10, { demand: [10, 90] }), store()] }, []],
  ['a store that is paid to waste', { agents: [unit(-5, { demand: [10, 10] }), store({ initial: 20 })] }, [/^A store charges and discharges/]],
])('%s has its notes', async (_, input, notes) => {
  const result = await simulate(input);
  expect([result.status, ...result.notes]).toEqual(['converged', ...notes.map((note) => expect.stringMatching(note))]);
});

test('of two islands, only the one whose unit is at its max is named, and a bus that is cut off is not', async () => {
  const file = join(scratch(), 'islands.m');
  // prettier-ignore
  writeFileSync(file, caseText({
    buses: [[1, 0], [2, 50], [3, 100], [4, 0]],
    generators: [[1, 200, 10], [3, 100, 12], [3, 100, 35]],
    branches: [{ from: 1, to: 2 }],
  }));
  expect((await simulate(file, { network: 'dc' })).notes.at(-1)).toBe('The price at bus 3 is not unique: any from 12 to 35 holds.');
});

test.each(['day-ahead.yaml', 'carbon-cap.yaml', 'flat.json', 'bandwidth/links.yaml'])('the example %s gets none', async (name) => {
  expect((await simulate(example(name))).notes.join()).not.toMatch(/unique|charges and/);
});

test('a run on real processes has them too', async () => {
  expect((await run({ agents: [unit(12, { demand: 100 }), unit(35)] })).notes).toEqual([
    'The price is not unique: any from 12 to 35 holds.',
  ]);
});
