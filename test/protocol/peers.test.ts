import { readdirSync, readFileSync } from 'node:fs';
import { pack } from 'msgpackr';
import { expect, test } from 'vitest';
import { decodeFrame } from '../../src/protocol/wire/frame.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';

const HELLO = 32 * 10;

// Protocol 2 had version, dimension, pid, port, host, ties, coupled and inRun.
test.each([
  ['a plain agent', [2, 1, 4242, 5000]],
  ['an agent with constraints', [2, 1, 4242, 5000, 'site', [['co2'], false, false]]],
  ['a coupled agent that was in the run', [2, 1, 4242, 5000, null, null, true, true]],
])('the hello of %s of protocol 2 is refused with the cure', async (_, fields) => {
  const agents = ['a', 'b'].map((id) => ({ id, cost: { type: 'quadratic', a: 1 }, demand: 1 }));
  const { coordinator } = await createSimSwarm(resolveScenario({ agents }));
  const hello = decodeFrame(Buffer.concat([HELLO, ...fields].map((value) => Buffer.from(pack(value)))), 0);
  expect(coordinator.machine.receive('a', hello)).toEqual({
    kind: 'refuse',
    reason: 'it speaks protocol 2 and the coordinator 4; install the same allot on both',
  });
});

test('no two topics have the same code', async () => {
  const src = new URL('../../src/', import.meta.url);
  const files = readdirSync(src, { recursive: true }).filter(
    (name) => name.endsWith('.ts') && /= topic\(/.test(readFileSync(new URL(name, src), 'utf8')),
  );
  const modules = await Promise.all(files.map((name) => import(new URL(name, src).href)));
  const codes = modules.flatMap(Object.values).flatMap((value) => (value?.question && value.answer ? [value.code] : []));
  expect(codes.length).toBeGreaterThanOrEqual(6);
  expect(codes).toEqual([...new Set(codes)]);
});
