import { statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../output/errors.js';
import type { CostModule } from './cost-module.js';

const JAVASCRIPT = ['.js', '.mjs', '.cjs'];
const TYPESCRIPT = ['.ts', '.mts', '.cts'];

/** tsx compiles afresh on every import, and a simulation may name one file for thousands of agents. */
const compiled = new Map<string, Promise<unknown>>();

export async function importCostModule(path: string, owner: string): Promise<CostModule> {
  const exports = await importUserFile(path, owner, ['value', 'gradient', 'prox', 'lipschitz']);
  for (const name of ['value', 'gradient']) {
    if (typeof exports[name] !== 'function') throw new InputError(`${owner}: "${name}" is missing. Export a function ${name}(x, options).`);
  }
  if (exports.prox !== undefined && typeof exports.prox !== 'function') {
    throw new InputError(`${owner}: "prox" is not a function. Export prox(point, step, options), or leave it out.`);
  }
  return exports as unknown as CostModule;
}

/** Imports a user's file, whose exports of interest are `names`. `owner` starts every message. */
export async function importUserFile(path: string, owner: string, names: readonly string[]): Promise<Exports> {
  const extension = extname(path).toLowerCase();
  const kinds = [...JAVASCRIPT, ...TYPESCRIPT];
  if (!kinds.includes(extension))
    throw new InputError(`${owner}: this is not a script. Name a file that ends in one of ${kinds.join(', ')}.`);
  if (!isFile(path)) throw new InputError(`${owner}: there is no such file. Correct its path.`);

  const url = pathToFileURL(resolve(path)).href;
  let exported: unknown;
  try {
    exported = await (JAVASCRIPT.includes(extension) ? import(url) : importTypeScript(url));
  } catch (error) {
    throw new InputError(`${owner}: the file failed to load. Correct this error in it: ${messageOf(error)}`, { cause: error });
  }
  return unwrap(exported, names);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function importTypeScript(url: string): Promise<unknown> {
  if (!compiled.has(url)) {
    const loading = import('tsx/esm/api').then(({ tsImport }) => tsImport(url, { parentURL: import.meta.url, tsconfig: false }));
    compiled.set(url, loading);
    loading.catch(() => compiled.delete(url));
  }
  return compiled.get(url)!;
}

type Exports = Record<string, unknown>;

/** CommonJS arrives as a default export, so a default export compiled to CommonJS lies two levels down. */
function unwrap(exported: unknown, names: readonly string[]): Exports {
  const outer = exported as Exports;
  const inner = outer.default as Exports | undefined;
  const levels = [outer, inner, inner?.default as Exports | undefined];
  // Node guesses the named exports of CommonJS and may miss some, so the fullest level wins.
  const count = (level?: Exports): number => names.filter((name) => level?.[name] !== undefined).length;
  return levels.reduce<Exports>((best, level) => (level && count(level) > count(best) ? level : best), outer);
}
