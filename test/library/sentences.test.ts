import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shellWord } from '../../src/deploy/names.js';
import { sentenceOf } from '../../src/display/sentences.js';
import { proportional, put } from '../deploy/support.js';
import { allot, BIN, scratch, start, until } from '../support/programs.js';

/** util-linux's, which runs a command on a terminal of its own. */
const hasScript = /util-linux/.test(String(spawnSync('script', ['--version']).stdout));

test('a message without a sentence of its own keeps all its details', () => {
  expect(sentenceOf('warn', 'refused a connection', { remote: '10.0.0.1:5', reason: 'the credential is wrong' })).toBe(
    'warning: Refused a connection (remote 10.0.0.1:5): the credential is wrong.',
  );
  expect(sentenceOf('info', 'fault strikes', { fault: { type: 'reset', link: ['a', 'b'] } })).toBe(
    'Fault strikes (fault type reset, link a, b).',
  );
});

test("another's text cannot add a line or steer the terminal", () => {
  expect(sentenceOf('warn', 'run failed', { reason: 'a\nb\u001b[2J\u202e' })).toBe('warning: Run failed: a\\u000ab\\u001b[2J\\u202e.');
});

test('a run warns in sentences, or in JSON lines when asked', async () => {
  const file = put(scratch(), 'scenario.json', { ...proportional(['a', 'b', 'c']), faults: [{ type: 'leave', agent: 'c', from: 2 }] });
  expect((await allot('simulate', file)).stderr).toBe('warning: Agent "c" has left, with its demand.\n');
  expect(JSON.parse((await allot('simulate', file, '--log-format', 'json')).stderr)).toMatchObject({ msg: 'agent left', agent: 'c' });
  expect(await allot('simulate', file, '--log-format', 'xml')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('give text or json'),
  });
});

test.skipIf(!hasScript)('a coordinator on a terminal speaks in sentences', async () => {
  const dir = scratch();
  const words = [
    process.execPath,
    BIN.coordinator,
    '--roster',
    put(dir, 'roster.json', { agents: ['a', 'b'] }),
    '--out',
    dir,
    '--listen',
    '0',
  ];
  const terminal = start('script', ['-qec', `exec ${words.map(shellWord).join(' ')}`, join(dir, 'typescript')]);
  await until(() => /listening/i.test(terminal.output.stdout), 'the coordinator');
  await allot('ctl', '--dir', dir, 'stop');
  const { stdout } = await terminal.ended;
  expect(stdout).toContain('The run ended after 0 rounds: interrupted.');
  expect(stdout).not.toContain('{"');
});
