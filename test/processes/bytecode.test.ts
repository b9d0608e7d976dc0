import { cpSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { POSIX, scratch, start } from '../support/programs.js';
import { resultOf, trio } from './support.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

test('the cached bytecode is kept while it fits, and does no harm if it is stale, damaged or cannot be written', async () => {
  // A copy, since other tests use the checkout's cache meanwhile.
  const root = scratch();
  cpSync(join(ROOT, 'dist'), join(root, 'dist'), { recursive: true, filter: (path) => !path.endsWith('bytecode') });
  cpSync(join(ROOT, 'package.json'), join(root, 'package.json'));
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'), 'junction');
  const [problem, out, folder] = [trio(), join(root, 'out'), join(root, 'dist/bytecode')];
  const solve = async () => {
    rmSync(out, { recursive: true, force: true });
    const command = start(process.execPath, [join(root, 'dist/src/cli/main.js'), 'run', problem, '--json', '--out', out]);
    const { rounds, cost, price } = await resultOf(command.ended);
    return { rounds, cost, price };
  };
  const expected = await solve();
  // The launcher waits for its coordinator, but may end an agent that is still saving.
  const cache = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('coordinator')),
  );
  if (POSIX) for (const path of [folder, cache]) expect(statSync(path).mode & 0o022).toBe(0);
  const isRewritten = async () => {
    const before = statSync(cache).mtimeMs;
    expect(await solve()).toEqual(expected);
    return statSync(cache).mtimeMs !== before;
  };
  expect(await isRewritten()).toBe(false);
  // A log swallows its errors, so nothing else would show that the bundle's copy of pino fails.
  expect(readFileSync(join(out, 'coordinator.log'), 'utf8')).toContain('run ended');

  writeFileSync(cache, readFileSync(cache).fill(0, 1000, 100_000));
  expect(await isRewritten()).toBe(true);
  truncateSync(cache, 10);
  expect(await isRewritten()).toBe(true);

  // V8 would not notice an edit that keeps the length.
  const bundle = join(root, 'dist/processes.bundle');
  writeFileSync(bundle, readFileSync(bundle, 'utf8').replace(/\n$/, ' '));
  expect(await isRewritten()).toBe(true);

  // Permissions would not stop root, but a file in the folder's place does.
  rmSync(folder, { recursive: true });
  writeFileSync(folder, '');
  expect(await solve()).toEqual(expected);
});
