import fc from 'fast-check';
import { Packr, unpackMultiple } from 'msgpackr';
import { beforeAll, describe, expect, test } from 'vitest';
import { codecs } from '../../src/protocol/codecs/index.js';
import { Violation } from '../../src/protocol/violation.js';
import { decodeFrame, encodeFrame, frameSize } from '../../src/protocol/wire/frame.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { createSimSwarm } from '../../src/sim/simulate.js';
import { randomScenario } from '../support/problems.js';

const holds = (property, numRuns) => fc.assert(property, { seed: 3277, numRuns });
const frameOf = (...values) =>
  Buffer.concat(values.map((value) => Buffer.from(new Packr({ useRecords: false, moreTypes: true }).pack(value))));

/** Every frame of a few eventful runs. */
const frames = [];
beforeAll(async () => {
  for (const seed of [1, 2, 3, 4]) {
    const faults = [
      { type: 'kill', agent: 'a1', from: 9 },
      { type: 'link-loss', probability: 0.2 },
    ];
    const overrides = { codec: seed % 2 ? 'f64' : 'quantized', sync: seed > 2 ? 'lockstep' : 'lookahead', maxRounds: 25 };
    const tap = (from, to, message) =>
      frames.push({ bytes: Buffer.from(encodeFrame(message, 0)), size: frameSize(message), kind: message.kind });
    await (await createSimSwarm(resolveScenario({ ...randomScenario(seed).scenario, faults }, { overrides }), { tap, onTrace() {} })).run();
  }
});

describe('frames', () => {
  test('are plain MessagePack, are sized exactly, and survive a round trip', () => {
    expect(new Set(frames.map(({ kind }) => kind)).size).toBeGreaterThan(15);
    for (const { bytes, size } of frames) {
      expect(bytes.length).toBe(size);
      expect(unpackMultiple(bytes).length).toBeGreaterThan(0);
      expect([...encodeFrame(decodeFrame(bytes, 0), 0)]).toEqual([...bytes]);
    }
  });

  test('have the bytes that docs/protocol.md shows', () => {
    const hex = (message, sequence) => Buffer.from(encodeFrame(message, sequence)).toString('hex');
    expect(hex({ kind: 'tick', expected: 2, skip: 0, graph: 0 }, 5)).toBe('4502');
    expect(hex({ kind: 'done', promise: 0 }, 37)).toBe('65');
    expect(hex({ kind: 'innovation', values: Float64Array.of(1, -2, 0), shift: -1 }, 1)).toBe('01c4020373ff');
  });

  test.each([1, 2, 31, 32, 8191, 8192])('hold a price of %i coordinates just as msgpackr would', (length) => {
    const message = { kind: 'price', values: Float64Array.from({ length }, (_, d) => Math.sin(d + 1)) };
    const frame = frameOf(32 + 9, length === 1 ? message.values[0] : Buffer.from(message.values.buffer));
    expect(frame.equals(encodeFrame(message, 9))).toBe(true);
    expect(decodeFrame(frame, 9)).toEqual(message);
    expect(frameSize(message)).toBe(frame.length);
  });

  test('carry any whole numbers below 2^51 exactly', () => {
    const code = fc.oneof(fc.integer({ min: -9, max: 9 }), fc.integer(), fc.integer({ min: -(2 ** 51), max: 2 ** 51 }));
    holds(
      fc.property(fc.array(code, { minLength: 1, maxLength: 300, size: 'max' }), fc.integer({ min: -2000, max: 2000 }), (codes, shift) => {
        const message = { kind: 'innovation', values: Float64Array.from(codes), shift };
        expect(decodeFrame(encodeFrame(message, 3), 3)).toEqual(message);
        expect(frameSize(message)).toBe(encodeFrame(message, 3).length);
      }),
      400,
    );
  });

  test.each([
    ['empty', Buffer.of(), /empty/],
    ['of an unknown kind', frameOf(32 * 99), /unknown kind/],
    ['replayed', encodeFrame({ kind: 'done', promise: 0 }, 7), /replayed/],
    ['not finite', frameOf(32, NaN), /finite/],
    ['not finite within a vector', frameOf(32, Buffer.from(Float64Array.of(1, Infinity).buffer)), /finite/],
    ['too long for its kind', frameOf(96, 0, 0), /wrong shape/],
    ['holding an object', frameOf(96, { a: 1 }), /map or an extension/],
    ['holding a regular expression', frameOf(96, /a+/), /map or an extension/],
    ['claiming four billion items', Buffer.from('60ddffffffff', 'hex'), /cut short/],
    ['nested without end', Buffer.alloc(100_000, 0x91), /nested/],
  ])('are refused when %s', (_, bytes, reason) => {
    expect(() => decodeFrame(bytes, 0)).toThrow(reason);
  });
});

describe('fuzzing', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 3 }));
  const mutated = fc.tuple(fc.nat(), fc.array(edit, { minLength: 1, maxLength: 3 })).map(([choice, edits]) => {
    const kinds = [...new Set(frames.map(({ kind }) => kind))];
    const alike = frames.filter(({ kind }) => kind === kinds[choice % kinds.length]);
    const bytes = [...alike[choice % alike.length].bytes];
    for (const [at, removed, added] of edits) bytes.splice(at % (bytes.length + 1), removed, ...added);
    return Buffer.from(bytes);
  });

  function attempt(action) {
    try {
      return action() ?? true;
    } catch (error) {
      expect(error).toBeInstanceOf(Violation);
    }
  }

  test('the decoder returns a message or a violation, whatever the bytes', () => {
    let accepted = 0;
    holds(
      fc.property(fc.oneof(mutated, fc.uint8Array()), (bytes) => void (attempt(() => decodeFrame(bytes, 0)) && accepted++)),
      10_000,
    );
    expect(accepted).toBeGreaterThan(300);
  });

  test('a frame that decodes but makes no sense crashes neither an agent nor the coordinator', async () => {
    await holds(
      fc.asyncProperty(fc.array(mutated, { minLength: 40, maxLength: 40 }), fc.nat(400), async (batch, atMs) => {
        const swarm = await createSimSwarm(resolveScenario(randomScenario(2).scenario, { overrides: { maxRounds: 200 } }), {
          latencyMs: 2,
        });
        await swarm.run(atMs);
        for (const message of batch.flatMap((bytes) => attempt(() => decodeFrame(bytes, 0)) ?? [])) {
          attempt(() => swarm.agents.get('a1').machine.onPeerMessage(1, message));
          // This one is meant to end the run.
          if (message.kind !== 'failure' && swarm.coordinator.alive) attempt(() => swarm.coordinator.machine.onMessage(1, message));
        }
        await swarm.run(atMs + 60_000);
      }),
      60,
    );
  });
});

describe('the quantized codec', () => {
  const signals = fc.array(
    fc.tuple(
      fc.array(fc.double({ min: -1, max: 1, noNaN: true }), { minLength: 3, maxLength: 3 }),
      fc.integer({ min: -30, max: 30 }),
      fc.integer({ min: 0, max: 12 }),
      fc.boolean(),
    ),
  );

  test('keeps within its precision, and brings a copy that missed any number of versions to the very same value', () => {
    holds(
      fc.property(signals, fc.constantFrom(1, 3), (steps, width) => {
        const copies = () => ({ said: new Float64Array(width), told: [undefined], heard: new Float64Array(width) });
        const [near, far] = [copies(), copies()];
        const [sender, receiver] = [new codecs.quantized(near), new codecs.quantized(far)];
        for (const [direction, power, digits, linkIsUp] of steps) {
          const signal = Float64Array.from(direction.slice(0, width), (x) => x * 10 ** power);
          const precision = 10 ** (power - digits);
          const rounding = 1e-14 * Math.max(1e-80, ...[...near.said, ...(near.told[0] ?? [])].map(Math.abs));
          if (!linkIsUp && !near.told[0]) {
            near.told[0] = near.said.slice();
            sender.leaveBehind(0);
          }
          sender.say(signal, precision);
          expect(Math.hypot(...signal.map((x, d) => x - near.said[d]))).toBeLessThanOrEqual(Math.max(precision, rounding));
          if (!linkIsUp) continue;
          receiver.decode(0, decodeFrame(encodeFrame(near.told[0] ? sender.catchUp(0) : sender.broadcast, 0), 0));
          near.told[0] = undefined;
          expect(far.heard.map((x) => x + 0)).toEqual(near.said.map((x) => x + 0));
        }
      }),
      300,
    );
  });
});
