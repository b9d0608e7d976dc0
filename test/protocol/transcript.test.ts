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
