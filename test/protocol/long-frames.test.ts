import { expect, test } from 'vitest';
import { gridPlan } from '../../src/models/grid/payloads.js';
import { decodeFrame, encodeFrame } from '../../src/protocol/wire/frame.js';
import { epochPlan } from '../../src/solver/payloads.js';

test("a grid's start comes back whole", () => {
  const grid = {
    islands: 1,
    demand: Float64Array.of(1, 2),
    factors: [Float64Array.of(1)],
    column: Float64Array.of(1, 0.5),
    lines: [3],
  };
  const method = { method: 'proximal', trigger: 'adaptive', step: 0.5 };
  const start = { kind: 'start', round: 0, codec: 'f64', graphCount: 1, links: [] };
  const frame = encodeFrame({ ...start, plan: epochPlan.pack({ method, model: gridPlan.pack(grid) }) }, 7);

  const decoded = decodeFrame(frame, 7);
  const plan = epochPlan.unpack(decoded.plan);
  expect(decoded).toMatchObject(start);
  expect(plan.method).toMatchObject(method);
  expect(gridPlan.unpack(plan.model)).toEqual(grid);
});

test.each([12, 13, 14, 40, 300])('a frame comes back whole on either side of 15 values, with a payload of %i', (length) => {
  const message = { kind: 'ask', ticket: 1, topic: 2, question: Array.from({ length }, (_, value) => value) };
  expect(decodeFrame(encodeFrame(message, 7), 7)).toEqual(message);
});
