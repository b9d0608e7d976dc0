/**
 * Time to solution over slow links, in each `sync` mode. Every connection, those to the
 * coordinator too, passes through a TCP relay on loopback that delays each direction.
 * Usage: npm run bench:delay -- [ONE_WAY_MS]
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { table } from '../src/output/format.js';
import type { Result } from '../src/solver/result.js';
import { SYNCS } from '../src/protocol/settings.js';
import { RunFolder } from '../src/store/run-folder.js';
import { splitForStandalone } from '../test/support/programs-standalone.js';
import { delayingRelay } from '../test/support/relay.js';
import { example } from '../test/support/shared.js';

const delayMs = Number(process.argv[2] ?? 20);
const TIMEOUT_MS = 300_000;
const PROBLEMS: [file: string, ...flags: string[]][] = [
  ['paper.json'],
  ['paper.json', '--trigger', 'adaptive', '--codec', 'quantized'],
  ['small-grid.m'],
  ['day-ahead.yaml'],
];

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function play(role: string, args: (string | number)[], signal: AbortSignal): Promise<void> {
  const entry = fileURLToPath(new URL(`../dist/${role}/main.js`, import.meta.url));
  const child = spawn(process.execPath, [entry, ...args.map(String)], { signal, stdio: ['ignore', 'ignore', 'pipe'] });
  const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  if (code !== 0) throw new Error(`${role} ended with ${code}: ${stderr.join('')}`);
}

async function solveDelayed(file: string, flags: string[]): Promise<Result> {
  const dir = mkdtempSync(join(tmpdir(), 'allot-delay-'));
  const { out, coordinator, agents } = await splitForStandalone(example(file), dir);
  const ports: number[] = await Promise.all([coordinator, ...agents].map(freePort));
  const relays = await Promise.all(ports.map((port) => delayingRelay(port, delayMs)));
  const [url, ...advertised] = relays.map(({ port }) => `127.0.0.1:${port}`);
  const controller = new AbortController();
  const deadline = setTimeout(() => controller.abort(), TIMEOUT_MS);
  const addresses = (i: number): (string | number)[] => [
    '--coordinator',
    `ws://${url}`,
    '--listen',
    ports[i + 1],
    '--advertise',
    advertised[i],
  ];
  try {
    await Promise.all([
      play('coordinator', [...coordinator, '--listen', ports[0], ...flags], controller.signal),
      ...agents.map((agent: string[], i: number) => play('agents', [...agent, ...addresses(i)], controller.signal)),
    ]);
    return new RunFolder(out).readResult();
  } finally {
    clearTimeout(deadline);
    controller.abort();
    for (const relay of relays) relay.close();
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }
}

const rows = [['', 'rounds', ...SYNCS.map((sync) => `${sync}, s`), 'neighbours / lockstep']];
for (const [file, ...flags] of PROBLEMS) {
  const results: Result[] = [];
  for (const sync of SYNCS) results.push(await solveDelayed(file, [...flags, '--sync', sync]));
  const times = results.map(({ seconds }) => seconds.solve);
  rows.push([[file, ...flags].join(' '), String(results[0].rounds), ...[...times, times[2] / times[0]].map((figure) => figure.toFixed(2))]);
}
console.log([`With ${delayMs} ms each way on every connection`, ...table(rows)].join('\n'));
