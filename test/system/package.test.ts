import { cpSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { put, readJson } from '../deploy/support.js';
import { scratch, start } from '../support/programs.js';
import { ONCE_INSTALLED, typeReadme } from '../support/readme.js';
import { fixture } from '../support/shared.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAPER = 'node_modules/allot/examples/paper.json';
const { cost } = readJson(fixture('optima.json')).paper;

const PROGRAM = `
import { InputError, type Result, simulate } from 'allot';
import { type AgentOptions, startAgent } from 'allot/agent';

const result: Result = await simulate('${PAPER}');
// @ts-expect-error The types are real ones, not any.
result.agents[0].alocation;
const options: AgentOptions = { agent: { id: 'a', cost: { type: 'linear', b: 1 }, demand: 1 }, coordinator: 'no URL', key: '' };
const refused = await startAgent(options).catch((error: unknown) => error instanceof InputError);
console.log(JSON.stringify({ cost: result.cost, refused }));
`;

async function run(cwd, command, ...args) {
  const { code, stdout, stderr } = await start(command, args, { cwd }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

/** Installs into an empty folder, and does there all that a new user does first. */
async function expectUsable(source) {
  const dir = scratch();
  put(dir, 'package.json', { private: true });
  await run(dir, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  await typeReadme(ONCE_INSTALLED, dir);

  const npx = (...args) => run(dir, 'npx', '--no', '--', ...args);
  expect(JSON.parse(await npx('allot', 'run', PAPER, '--json')).cost).toBeCloseTo(cost, 4);
  for (const bin of ['allot-agent', 'allot-coordinator']) expect(await npx(bin, '--help')).toContain(`Usage: ${bin}`);

  await npx('allot', 'deploy', 'node_modules/allot/examples/bandwidth/scenario.yaml');
  for (const path of ['image/Dockerfile', 'image/package-lock.json', 'image/dist/agents/main.js', 'secrets/agent-cafe/cost.mjs']) {
    expect(existsSync(join(dir, 'deployment', path)), path).toBe(true);
  }
  expect(existsSync(join(dir, 'deployment/image/dist/bytecode'))).toBe(false);

  put(dir, 'program.mts', PROGRAM);
  await run(dir, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.mts');
  expect(JSON.parse(await run(dir, process.execPath, 'program.mjs'))).toEqual({ cost: expect.closeTo(cost, 4), refused: true });
}

describe('the package', { timeout: 600_000 }, () => {
  test('is small, holds what users need, and works from its tarball', async () => {
    const dir = scratch();
    const listing = await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', dir);
    const [{ filename, files }] = JSON.parse(listing.slice(listing.search(/^\[/m)));
    const paths = files.map(({ path }) => path);
    expect(paths).toEqual(expect.arrayContaining(['LICENSE', 'dist/src/index.d.ts', 'dist/agents/index.d.ts', 'examples/paper.json']));
    expect(paths.filter((path) => /dashboard.*\/index\.html$/.test(path))).toHaveLength(1);
    expect(paths.filter((path) => /tsbuildinfo|bytecode\/|\.test\.|^(test|src|\.ci)\//.test(path))).toEqual([]);
    expect(statSync(join(dir, filename)).size).toBeLessThan(1_000_000);
    await expectUsable(join(dir, filename));
  });

  test('builds itself when installed from a git URL', async () => {
    // The working tree as a new repository, so that changes count before they are committed.
    const repository = scratch();
    const paths = (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
    for (const path of paths.filter((path) => path && existsSync(join(ROOT, path)))) cpSync(join(ROOT, path), join(repository, path));
    const git = (...args) =>
      run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', '-c', 'commit.gpgsign=false', ...args);
    await git('init', '--quiet');
    await git('add', '--all');
    await git('commit', '--quiet', '--message', 'all');
    await expectUsable(`git+file://${repository}`);
  });
});
