import { networkInterfaces } from 'node:os';
import { expect, test } from 'vitest';
import { certificateFlags } from '../support/programs-certificate.js';
import { allot, scratch } from '../support/programs.js';
import { expectFailure, expectOptimumOf, liveSwarm, plant, solve, trio, TRIO } from './support.js';

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1');

test('a swarm, its API and its owners speak TLS under the name in the certificate, and nothing else', async () => {
  const run = await liveSwarm(trio(), '--serve', '--listen', 'localhost:0', ...certificateFlags(scratch(), ['localhost']));
  const { url } = run.swarm();
  expect(url).toMatch(/^https:\/\/localhost:/);
  await run.order('demand', 'a', 50);
  await run.restsAt([plant('a', 1, 50), ...TRIO.slice(1)]);
  const { members } = JSON.parse(await run.order('status', '--json'));
  for (const port of [new URL(url).port, members[2].port]) await expect(fetch(`http://localhost:${port}/healthz`)).rejects.toThrow();
});

test.skipIf(!hasIpv6)('a swarm runs over IPv6', async () => {
  expectOptimumOf(TRIO, await solve(trio(), '--listen', '[::1]:0', ...certificateFlags(scratch(), ['::1'])));
});

test('a certificate that cannot be trusted or used ends the run with the cure', async () => {
  const [good, foreign] = [['127.0.0.1'], ['elsewhere.test']].map((hosts) => certificateFlags(scratch(), hosts));
  await Promise.all([
    expectFailure(allot('run', trio(), ...good.slice(0, 4)), 2, /certificate.*--tls-ca/),
    expectFailure(allot('run', trio(), ...foreign), 2, /does not match.*name or address that the certificate bears/),
    expectFailure(allot('run', trio(), ...good.slice(0, 2), ...foreign.slice(2)), 2, /matching pair/),
    expectFailure(allot('run', trio(), ...good.slice(4)), 2, /encrypts nothing/),
  ]);
});
