import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { table } from '../src/output/format.js';
import type { Result } from '../src/solver/result.js';
import { casesDir } from '../test/support/shared.js';

export const inRepo = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const BASELINE = ['--trigger', 'periodic', '--codec', 'f64', '--sync', 'lockstep'];
export const DEFAULTS = ['--trigger', 'adaptive', '--codec', 'quantized', '--sync', 'lookahead'];

/** The JSON that a script prints, whatever its exit code. Each measurement gets a fresh process on the compiled code. */
export async function jsonFrom<T>(script: string, ...args: (string | number)[]): Promise<T> {
  const run = promisify(execFile)(process.execPath, [inRepo(script), ...args.map(String)], { maxBuffer: 2 ** 30 });
  const { stdout, stderr } = await run.catch((error: { stdout: string; stderr: string }) => error);
  if (stdout === '') throw new Error(stderr);
  return JSON.parse(stdout);
}

export const allot = (...args: (string | number)[]): Promise<Result> => jsonFrom('dist/src/cli/main.js', ...args, '--json');

/** A public case, if the folder of cases has it. */
export function publicCase(name: string): string | undefined {
  if (existsSync(join(casesDir, name))) return join(casesDir, name);
  console.log(`skipped ${name}: set ALLOT_CASES to a folder that holds it`);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the rivals in turn, several times over, so that a change in the machine's load falls on all alike. */
export async function sideBySide<T>(times: number, ...rivals: (() => Promise<T>)[]): Promise<T[][]> {
  const results = rivals.map((): T[] => []);
  for (let turn = 0; turn < times; turn++) for (const [position, rival] of rivals.entries()) results[position].push(await rival());
  return results;
}

export function show(title: string, rows: (string | number)[][]): void {
  console.log(`\n${title}\n${table(rows.map((row) => row.map(String))).join('\n')}`);
}
