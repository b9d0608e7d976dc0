import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { groupMembers, killGroup } from './programs-alive.js';
import { start, until } from './programs.js';

const text = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');

/** Every command of the README's shell blocks, in order. One that is meant to fail has the comment `# exits with N`. */
export const README_COMMANDS = [...text.matchAll(/^```(\w*)\r?\n(.*?)^```/gms)]
  .filter(([, language]) => /^(sh|bash|shell|console|)$/.test(language))
  .flatMap(([, , body]) => body.replace(/\\\r?\n/g, '').split('\n'))
  .flatMap((line) => {
    const code = Number(/# exits with (\d)/.exec(line)?.[1] ?? 0);
    return line
      .replace(/(^|\s)#.*/, '')
      .split('&&')
      .map((command) => ({ command: command.trim(), code }));
  })
  .filter(({ command }) => command !== '');

/** The commands that test/processes/readme.test.ts types in the checkout. */
export const IN_CHECKOUT = /^npm (start|run track)$/;
/** test/system/package.test.ts runs this with a tarball and with a git URL of its own, and then types the others. */
export const INSTALL = /^npm install (git\+\S+|\S+\.tgz)$/;
export const ONCE_INSTALLED = /^(npx allot |cp .*node_modules\/allot\/)/;

/** Types the README's commands that match, as a user would. Those that serve stay up until the end, and then get Ctrl-C. */
export async function typeReadme(pattern, cwd) {
  const groups = [];
  const serving = [];
  for (const { command, code } of README_COMMANDS.filter(({ command }) => pattern.test(command))) {
    // Were the package not installed, npx would otherwise fetch one of its name.
    const { child, output, ended } = start('sh', ['-c', command], {
      cwd,
      detached: true,
      env: { ...process.env, npm_config_yes: 'false' },
    });
    groups.push(child.pid);
    onTestFinished(() => killGroup(child.pid));
    const told = () => `${command}\n${output.stdout}${output.stderr}`;
    if (command.includes('--serve')) {
      serving.push(child.pid);
      await until(() => /converged/.test(output.stdout) || child.exitCode !== null, `${command} to converge`);
      expect(child.exitCode, told()).toBe(null);
      const page = await fetch(/Dashboard: (\S+)/.exec(output.stdout + output.stderr)[1]);
      expect(await page.text()).toContain('<html');
    } else expect((await ended).code, told()).toBe(code);
  }
  expect(groups).not.toEqual([]);
  for (const leader of serving) if (groupMembers(leader).length > 0) process.kill(-leader, 'SIGINT');
  await until(() => groups.flatMap(groupMembers).length === 0, 'every process to end');
}
