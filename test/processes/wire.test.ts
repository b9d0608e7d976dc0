import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CERTIFY } from '../../src/certificate/topics.js';
import { COLLECT } from '../../src/models/totals.js';
import { decodeFrame } from '../../src/protocol/wire/frame.js';
import { BIN, scratch, start } from '../support/programs.js';
import { exchangesOf } from '../support/questions.js';
import { example } from '../support/shared.js';
import { readJson, readLines, resultOf, SYNCS, trio } from './support.js';

/** Every frame of a real run, with its sender and its receiver. */
async function capture(code, ...args) {
  const file = join(scratch(), 'frames.jsonl');
  const env = { ...process.env, TAP_FILE: file, NODE_OPTIONS: `--import=${new URL('tap.mjs', import.meta.url)}` };
  const result = await resultOf(
    start(process.execPath, [BIN.allot, 'run', ...args, '--json', '--heartbeat-ms', 60_000], { env }).ended,
    code,
  );
  const names = new Map([{ ...result.coordinator, id: 'coordinator' }, ...result.agents].map(({ pid, id }) => [pid, id]));
  const records = readLines(file);
  const ends = new Map(records.map(({ pid, localPort, remotePort }) => [`${localPort} ${remotePort}`, names.get(pid)]));
  const frames = records.map(({ pid, localPort, remotePort, sequence, hex }) => {
    const bytes = Buffer.from(hex, 'hex');
    return { from: ends.get(`${remotePort} ${localPort}`), to: names.get(pid), bytes, message: decodeFrame(bytes, sequence) };
  });
  const data = frames.filter(({ message }) => message.kind === 'price' || message.kind === 'innovation');
  expect(data).toHaveLength(result.frames.data);
  return { frames, data };
}

/** Tries every offset and both byte orders, so that it depends on no knowledge of the format. */
function holdsAny(bytes, secrets) {
  for (let at = 0; at + 8 <= bytes.length; at++) {
    const readings = [bytes.readDoubleBE(at), bytes.readDoubleLE(at)];
    if (secrets.some((secret) => readings.some((value) => Math.abs(value / secret - 1) < 1e-12))) return true;
  }
  return false;
}

const AGENTS = [1, 2, 3].map((n) => ({
  id: `site${n}`,
  cost: { type: 'quadratic', a: [Math.sqrt(n + 0.1), Math.sqrt(n + 4.3)], b: [Math.log(n + 1.5), Math.cos(n)], c: Math.exp(n / 3) },
  demand: [n * Math.PI, n * Math.E],
}));
const LIMITED = AGENTS.map((agent, i) => ({ ...agent, max: agent.demand.map((x) => x * Math.sqrt(4.7 + i)) }));
const involves = (name) => (frame) => frame.from === name || frame.to === name;

describe.each(SYNCS)('in %s', (sync) => {
  test.each([
    ['smooth costs', AGENTS],
    ['limits', LIMITED],
  ])('no frame to or from the coordinator holds a cost, a demand or a gradient, with %s', async (_, agents) => {
    const { frames, data } = await capture(0, trio({ agents }), '--sync', sync, '--codec', 'f64');
    const gradients = data.flatMap(({ message }) => [...message.values]);
    const secrets = [...agents.flatMap(({ cost: { a, b, c }, demand, max = [] }) => [a, b, c, demand, max].flat()), ...gradients];
    const { answers } = exchangesOf(COLLECT, frames);
    const finalResults = agents.map(({ id }) => answers.findLast(({ frame }) => frame.from === id));
    // The certificate sends the result's price, which is by then everyone's, back to the agents.
    const [price] = finalResults.flatMap((result) => (result.price ? [result.price] : []));
    const certifies = exchangesOf(CERTIFY, frames).questions;
    expect(certifies.map((question) => question.price)).toEqual(agents.map(() => price));
    const exempt = [...finalResults, ...certifies].map(({ frame }) => frame);
    const seen = frames.filter(involves('coordinator')).filter((frame) => !exempt.includes(frame));
    expect(seen.length).toBeGreaterThan(30);
    expect(seen.filter(({ bytes }) => holdsAny(bytes, secrets)).map(({ message }) => message)).toEqual([]);
    expect(data.filter(involves('coordinator'))).toEqual([]);

    // The control: the same search finds every gradient on its way between agents.
    expect(data.every(({ bytes }) => holdsAny(bytes, secrets))).toBe(true);
  });

  test('a link carries a price in exactly those rounds in which it is up', async () => {
    const file = example('paper-dos.json');
    const traceFile = join(scratch(), 'trace.jsonl');
    const { frames, data } = await capture(3, file, '--sync', sync, '--trigger', 'periodic', '--max-rounds', 80, '--trace', traceFile);
    const { agents, topology, faults } = readJson(file);
    const rows = readLines(traceFile);
    // These costs are ½‖X‖², so a price is its sender's allocation, which tells its round. An agent with no link up stands still.
    const allocationOf = (id, k) => rows[k].allocation[agents.findIndex((agent) => agent.id === id)];
    const sending = (from, to, price) =>
      `${from} ${to} ${rows.find(({ k }) => allocationOf(from, k).every((x, d) => Math.abs(x - price[d]) < 1e-13)).k}`;
    const isDown = ([a, b], k) => faults.some(({ link, from, until }) => link.includes(a) && link.includes(b) && k >= from && k < until);
    const scheduled = rows.flatMap(({ k, graph }) => topology.graphs[graph - 1].map((link) => ({ link, k })));
    const up = scheduled.filter(({ link, k }) => !isDown(link, k));
    expect(up.length).toBeLessThan(scheduled.length - 20);
    const expected = up.flatMap(({ link: [a, b], k }) => [sending(a, b, allocationOf(a, k)), sending(b, a, allocationOf(b, k))]);
    expect(data.map(({ from, to, message }) => sending(from, to, message.values)).sort()).toEqual(expected.sort());

    // A second control: a trace is telemetry that the user asked for, and its first row shows the coordinator every demand.
    const reports = frames.filter(({ to }) => to === 'coordinator');
    for (const { id, demand } of agents) expect(reports.some(({ from, bytes }) => from === id && holdsAny(bytes, demand))).toBe(true);
  });

  test('a link that is always down carries nothing with the default trigger and codec', async () => {
    const { data } = await capture(0, trio({ faults: [{ type: 'link-down', link: ['a', 'c'] }] }), '--sync', sync);
    expect(new Set(data.map(({ from, to }) => from + to))).toEqual(new Set(['ab', 'ba', 'bc', 'cb']));
  });
});
