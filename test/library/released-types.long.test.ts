/** The snapshot holds the public types of release 9466284. It stands for users' programs, so it is never written anew. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch } from '../support/programs.js';
import { fixture } from '../support/shared.js';
import { breaks, publicShapes } from '../support/type-shapes.js';

const isWritten = (name) =>
  / (\w*(Input|Options)|Overrides|AgentChanges|CostModule|Method|Recursion|RuleSpec|Trigger|TriggerKind)$/.test(name);

test('a program that was written against the release still compiles', () => {
  const released = JSON.parse(readFileSync(fixture('released-types.json'), 'utf8'));
  expect(breaks(released, publicShapes(fileURLToPath(new URL('../../dist', import.meta.url))), isWritten)).toEqual([]);
});

test('the comparison finds each kind of break, and passes additions', () => {
  const shapesOf = (text) => {
    const dist = scratch();
    for (const folder of ['src', 'agents']) {
      mkdirSync(join(dist, folder));
      writeFileSync(join(dist, folder, 'index.d.ts'), folder === 'src' ? text : 'export {};');
    }
    return publicShapes(dist);
  };
  const before = shapesOf(`
    export interface Options { a?: number; b?: number; mode?: 'x' | 'y'; onRow?: (row: { k: number }) => void }
    export interface Result { cost: number; flow: number; bound?: number; status: 'done' | 'lost'; rows: number[] }
    export declare function solve(file: string): Promise<number>;
    export declare function load(): void;`);
  const grown = shapesOf(`
    export interface Options { a?: number | string; b?: number; c?: 1; mode?: 'x' | 'y' | 'z'; onRow?: (row: { k: number; t: 1 }, more: 1) => void }
    export interface Result<V = number> { cost: number; flow: V; bound: number; status: 'done' | 'lost' | 'new'; rows: number[]; notes: string[] }
    export declare function solve(file: string, more?: number): Promise<number>;
    export declare function load(): void;
    export declare function save(): void;`);
  const broken = shapesOf(`
    export interface Options { a: number; mode?: 'x'; onRow?: (row: {}) => void }
    export interface Result<V = number | number[]> { cost?: number; flow: V; status: 'done'; rows: readonly number[] }
    export declare function solve(file: string, more: number): Promise<number>;`);
  expect(breaks(before, grown, isWritten)).toEqual([]);
  expect(breaks(before, broken, isWritten).map((fault) => fault.replace(/^allot (type )?/, ''))).toEqual([
    'solve takes other arguments',
    'load is gone',
    'Options.a is no longer "undefined"',
    'Options.b is gone',
    'Options.mode is no longer "y"',
    'Options.onRow(1).k is gone',
    'Options.a is now required',
    'Result.cost may now be "undefined"',
    'Result.flow may now be "Array"',
    'Result.bound is gone',
    'Result.status is no longer "lost"',
    'Result.rows is now a ReadonlyArray',
  ]);
});
