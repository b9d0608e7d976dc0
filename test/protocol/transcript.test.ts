import { expect, test } from 'vitest';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';

/** a1 and a2 trade, while a3 and a4 start at their own optimum. The line is a1 – a2 – a3 – a4. */
const scenario = {
  agents: [4, 0, 2, 2].map((demand) => ({ cost: { type: 'quadratic', a: 0.5 }, demand, trigger: { c: 1.5, beta: 0.9, tau: 0.05 } })),
  topology: { graphs: ['line'] },
  algorithm: { trigger: 'static', codec: 'f64', step: 0.07 },
};

/** One line per round that had messages: who was ticked, and which prices went where. */
async function transcript(overrides, faults = []) {
  const lines = [];
  let ticked = [];
  const tap = (from, to, { kind }) => {
    if (kind === 'tick' || kind === 'check') ticked.push(to.name);
    if (kind === 'price') lines[lines.length - 1] += ` ${from.name}>${to.name}`;
  };
  const onRound = (round) => {
    lines.push(`${round}: ${ticked.join(' ')} |`);
    ticked = [];
  };
  await (await createSimSwarm(resolveScenario({ ...scenario, faults }, { overrides }), { tap, onRound })).run();
  return lines;
}

test('in lock-step everyone is ticked in every round', async () => {
  expect(await transcript({ sync: 'lockstep', maxRounds: 4 })).toMatchInlineSnapshot(`
    [
      "0: a1 a2 a3 a4 | a1>a2 a2>a1 a2>a3 a3>a2 a3>a4 a4>a3",
      "1: a1 a2 a3 a4 |",
      "2: a1 a2 a3 a4 | a2>a1 a2>a3",
      "3: a1 a2 a3 a4 |",
      "4: a1 a2 a3 a4 | a1>a2",
    ]
  `);
});

test('in lookahead only those who send or receive are', async () => {
  expect(await transcript({ sync: 'lookahead', maxRounds: 7 })).toMatchInlineSnapshot(`
    [
      "0: a1 a2 a3 a4 | a1>a2 a2>a1 a2>a3 a3>a2 a3>a4 a4>a3",
      "2: a1 a2 a3 | a2>a1 a2>a3",
      "4: a1 a2 | a1>a2",
      "7: a1 a2 a3 a4 | a2>a1 a2>a3",
    ]
  `);
});

test('a link that comes up carries the one latest price that it missed', async () => {
  expect(await transcript({ sync: 'lookahead', maxRounds: 7 }, [{ type: 'link-down', link: ['a3', 'a4'], until: 4 }]))
    .toMatchInlineSnapshot(`
    [
      "0: a1 a2 a3 a4 | a1>a2 a2>a1 a2>a3 a3>a2",
      "2: a1 a2 a3 | a2>a1 a2>a3",
      "4: a1 a2 a3 a4 | a1>a2 a3>a4 a4>a3",
      "7: a1 a2 a3 a4 | a2>a1 a2>a3",
    ]
  `);
});

test('between neighbours each link that is up carries a price or nothing, and the coordinator hears only at the end', async () => {
  const sent = {};
  const tap = (from, to, { kind, rounds, firings }) => {
    const words = { price: 'price', done: to.name === 'coordinator' ? 'ready' : '-', grant: `grant ${rounds}` };
    const word = kind === 'audited' ? `audit ${[...firings[0].toString(2).padStart(5, '0')].reverse().join('')}` : words[kind];
    if (word) (sent[`${from.name}>${to.name}`] ??= []).push(word);
  };
  await (await createSimSwarm(resolveScenario(scenario, { overrides: { sync: 'neighbours', maxRounds: 4 } }), { tap })).run();
  expect(
    Object.entries(sent)
      .map(([route, words]) => `${route}: ${words.join(', ')}`)
      .sort(),
  ).toMatchInlineSnapshot(`
    [
      "a1>a2: price, -, -, -, price",
      "a1>coordinator: ready, audit 10001",
      "a2>a1: price, -, price, -, -",
      "a2>a3: price, -, price, -, -",
      "a2>coordinator: ready, audit 10100",
      "a3>a2: price, -, -, -, -",
      "a3>a4: price, -, -, -, -",
      "a3>coordinator: ready, audit 10000",
      "a4>a3: price, -, -, -, -",
      "a4>coordinator: ready, audit 10000",
      "coordinator>a1: grant 5",
      "coordinator>a2: grant 5",
      "coordinator>a3: grant 5",
      "coordinator>a4: grant 5",
    ]
  `);
});
