import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { put } from '../deploy/support.js';
import { scratch, start } from '../support/programs.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const read = (...path) => readFileSync(join(...path), 'utf8');
const page = read(ROOT, 'docs/your-own-trigger.md');
const blocks = (language) => [...page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);

test.skipIf(spawnSync('python3', ['--version']).status !== 0)(
  'the page "Test your own trigger" works from an installed package, and shows the figure that it makes',
  { timeout: 600_000 },
  async () => {
    const cwd = scratch();
    const run = async (command, ...args) => {
      // Were the package not installed, npx would otherwise fetch one of its name.
      const { code, stdout, stderr } = await start(command, args, { cwd, env: { ...process.env, npm_config_yes: 'false' } }).ended;
      expect(code, stdout + stderr).toBe(0);
      return stdout;
    };
    const tarball = (await run('npm', 'pack', '--silent', ROOT)).trim().split('\n').at(-1);
    put(cwd, 'package.json', { private: true });
    await run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', `./${tarball}`);
    expect(JSON.parse(read(cwd, 'node_modules/allot/dist/scenario.schema.json')).required).toEqual(['agents']);

    put(cwd, 'mine.ts', blocks('ts')[0]);
    const examples = ['dynamic-trigger.ts', 'gradient-method.ts'].map((name) => `node_modules/allot/examples/rules/${name}`);
    await run(
      join(ROOT, 'node_modules/.bin/tsc'),
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      'mine.ts',
      ...examples,
    );

    const printed = await run('sh', '-ec', blocks('sh').join(''));
    expect(printed).toMatch(/paper: converged[^]*measured[^]*^ {2}mine\.ts +[\d.]+ kB[^]*75 runs in the simulator, of which 75 converged/m);
    const [figure] = /<svg xmlns[^]*?<\/svg>(?=<\/div><figcaption)/.exec(read(cwd, 'dos/report.html'));
    await expect(`${figure}\n`).toMatchFileSnapshot(join(ROOT, 'docs/your-own-trigger.svg'));

    expect(await run('python3', '-c', blocks('python')[0])).toMatch(/^0\.1 3 \d+\n0\.3 3 \d+\n0\.5 3 \d+\n$/);
  },
);
