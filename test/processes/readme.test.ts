import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { POSIX } from '../support/programs.js';
import { IN_CHECKOUT, INSTALL, ONCE_INSTALLED, README_COMMANDS, typeReadme } from '../support/readme.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The commands that run elsewhere, each with the file that runs it and the words that do so. */
const ELSEWHERE = {
  'npm ci': ['.ci/run', /^npm ci\b/m],
  'npm test': ['.ci/run', /^npm test$/m],
  'docker compose up': ['test/system/compose.test.ts', /project\.start\(\['up'\]/],
};

test.each(README_COMMANDS.map(({ command }) => command))("a test runs the README's `%s`", (command) => {
  if ([IN_CHECKOUT, INSTALL, ONCE_INSTALLED].some((pattern) => pattern.test(command))) return;
  expect(Object.keys(ELSEWHERE)).toContain(command);
  const [file, words] = ELSEWHERE[command];
  expect(readFileSync(join(ROOT, file), 'utf8')).toMatch(words);
});

test.skipIf(!POSIX)("the README's npm scripts succeed in the checkout, and leave no process", () => typeReadme(IN_CHECKOUT, ROOT));
