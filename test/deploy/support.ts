import { randomInt } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'vitest';

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Writes text as it is and anything else as JSON. Returns the path. */
export function put(dir, name, content) {
  writeFileSync(join(dir, name), typeof content === 'string' ? content : JSON.stringify(content));
  return join(dir, name);
}

const given = new Set();

/** Below the range from which the kernel picks, so that no socket takes it by chance before it is used. */
export async function freePort() {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(15_000, 30_000);
    if (!given.has(port) && (await canListen('127.0.0.1', port))) return given.add(port) && port;
  }
  throw new Error('No port is free');
}

export function canListen(host, port = 0) {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, host, () => server.close(() => resolve(true)));
  });
}

export const AWKWARD_IDS = [
  '$HOME ${USER} $$',
  `it's "quoted"`,
  '$(touch x) `touch y`; touch z',
  'Düne Gas',
  'dune gas',
  '<img src=x onerror=alert(1)>',
  'coordinator',
  'no',
  '../up: {a} #b',
  '電力',
  '007',
  'a very long name that goes on and on, well past all that a host name or a secret can hold',
];

/** Agent i has the cost x² / i and a demand of 10, so the optimum shares the total in proportion to i. */
export function proportional(ids) {
  return { name: 'shares', agents: ids.map((id, i) => ({ id, cost: { type: 'quadratic', a: 1 / (i + 1) }, demand: 10 })) };
}

export function expectProportional(result, ids, total = 10 * ids.length) {
  expect(result.status).toBe('converged');
  expect(result.agents.map(({ id }) => id)).toEqual(ids);
  const weights = (ids.length * (ids.length + 1)) / 2;
  result.agents.forEach(({ allocation }, i) => expect(allocation[0]).toBeCloseTo((total * (i + 1)) / weights, 2));
}

/** The same, with the first agent's cost in a TypeScript module that imports another file. */
export function proportionalWithModule(dir, ids, name = 'shares') {
  put(dir, 'square.cjs', "require('node:assert'); exports.square = (x) => x * x;");
  const lines = [
    "import { square } from './square.cjs';",
    'export const value = ([x]: number[], { a }: { a: number }): number => a * square(x);',
    'export const gradient = ([x]: number[], { a }: { a: number }): number => 2 * a * x;',
  ];
  put(dir, 'cost.ts', lines.join('\n'));
  const { agents } = proportional(ids);
  const cost = { type: 'module', path: 'cost.ts', options: { a: 1 } };
  return put(dir, 'scenario.json', { name, agents: [{ ...agents[0], cost }, ...agents.slice(1)] });
}
