import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { certificateFlags } from '../support/programs-certificate.js';
import { BIN, scratch, start } from '../support/programs.js';
import { example } from '../support/shared.js';
import { expectKnownOptimum } from './support.js';

/** IP, and TCP with timestamps. */
const HEADER_BYTES = 52;
const UNSHARE = ['--map-root-user', '--net', 'sh', '-c'];
/** On a busy machine TCP would probe for late acknowledgements with copies that no process wrote. */
const PREPARE = 'PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && { echo 0 2>/dev/null >/proc/sys/net/ipv4/tcp_early_retrans || true; }';
const allowed = spawnSync('unshare', [...UNSHARE, PREPARE]).status === 0;
const DEFAULTS = ['--trigger', 'adaptive', '--codec', 'quantized'];

test.skipIf(!allowed).each([
  ["the paper's trigger in lock-step", () => ['--sync', 'lockstep']],
  ['the default trigger and codec', () => DEFAULTS],
  ['TLS', () => [...DEFAULTS, ...certificateFlags(scratch(), ['127.0.0.1'])]],
  [
    'heartbeats and a reconnection',
    () => [...DEFAULTS, '--round-ms', 10, '--heartbeat-ms', 200, '--fault', '{"type":"reset","link":[1,2],"from":20}'],
  ],
])("bytes.total is within 3 percent of the kernel's count, with %s", async (_, flags) => {
  const command = [process.execPath, BIN.allot, 'run', example('paper.json'), '--json', ...flags()];
  const { code, stdout, stderr } = await start('unshare', [...UNSHARE, `${PREPARE} && "$@" && cat /proc/net/dev`, 'sh', ...command]).ended;
  expect(code, stderr).toBe(0);
  const result = JSON.parse(stdout.split('\n')[0]);
  const [bytes, packets] = /lo: *(\d+) +(\d+)/.exec(stdout).slice(1).map(Number);
  expectKnownOptimum('paper', result);
  expect(Math.abs(result.bytes.total / (bytes - HEADER_BYTES * packets) - 1)).toBeLessThan(0.03);
});
