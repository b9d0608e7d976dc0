import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { agentKey, keyFromText, keyToText, linkSecret, newSecret, NONCE_BYTES, ownerKey, proofOf } from '../../src/net/keys.js';
import { NET_LIMITS } from '../../src/net/limits.js';
import { PROTOCOL_VERSION } from '../../src/protocol/messages.js';
import { decodeFrame, encodeFrame, SEQUENCE_MODULUS } from '../../src/protocol/wire/frame.js';
import { coordinatorFile } from '../../src/store/records.js';
import { RunFolder } from '../../src/store/run-folder.js';
import { BIN, start } from '../support/programs.js';
import { expectFailure, expectOptimumOf, HELD, liveSwarm, readLines, resultOf, trio, TRIO, writeScratch } from './support.js';

const frameOf = (message, sequence) => Buffer.from(encodeFrame(message, sequence));
const HEARTBEAT = { kind: 'heartbeat' };

/** A held swarm, and the test's own client for its coordinator and for agent c. */
async function target(...flags) {
  const run = await liveSwarm(trio(), ...HELD, ...flags);
  const folder = new RunFolder(run.dir);
  const secret = keyFromText(run.swarm().secret);
  const { members } = await run.statusWhen(({ phase }) => phase === 'running');
  const door = (port, logFile) => ({
    port,
    /** Connects as `identity`, sends at once what `speak` makes of the challenge, and expects to be shut out for this reason. */
    async shutsOut(reason, identity, speak, headers = {}) {
      const logged = () => readLines(logFile).filter((line) => reason.test(line.reason ?? '')).length;
      const before = logged();
      let nonce;
      const finishRequest = (request) => (nonce = request.end().getHeader('Sec-WebSocket-Key'));
      const socket = new WebSocket(`ws://127.0.0.1:${port}/?${identity}`, { finishRequest, headers });
      socket.once('message', (frame) => {
        const theirs = decodeFrame(frame, 0).nonceAndProof.subarray(0, NONCE_BYTES);
        const prove = (key) => frameOf({ kind: 'proof', proof: proofOf(key, 'dialler', identity, nonce, theirs) }, 0);
        socket._socket.cork();
        for (const sent of speak(prove, socket._socket)) socket.send(sent);
        socket._socket.uncork();
      });
      await new Promise((resolve) => socket.on('error', () => {}).on('close', resolve));
      await run.watch(() => logged() > before, `a log line with ${reason}`);
    },
  });
  return {
    run,
    secret,
    linkKey: (a, b) => linkSecret(secret, coordinatorFile(folder.stateDir).read().checkpoint.run, a, b),
    coordinator: door(Number(new URL(run.swarm().url).port), folder.logFile()),
    agent: door(members[2].port, folder.logFile('c')),
    async goesOn() {
      await run.release();
      expectOptimumOf(TRIO, await resultOf(run.ended));
    },
  };
}

test("a missing, wrong, replayed, other agent's or other run's credential is refused", async () => {
  const { run, secret, linkKey, coordinator, agent, goesOn } = await target('--heartbeat-ms', 60_000);
  const wrong = /credential is wrong/;
  await coordinator.shutsOut(/names no one/, '', () => []);
  await coordinator.shutsOut(/no credential/, 'a', () => [frameOf({ kind: 'leave' }, 0)]);
  await coordinator.shutsOut(wrong, 'a', (prove) => [prove(newSecret())]);
  await coordinator.shutsOut(wrong, 'a', (prove) => [prove(agentKey(secret, 'b'))]);
  await coordinator.shutsOut(wrong, 'a', (prove) => [prove(agentKey(newSecret(), 'a'))]);
  await coordinator.shutsOut(wrong, 'a', (prove) => [prove(ownerKey(agentKey(secret, 'a')))]);
  await coordinator.shutsOut(/web page/, 'a', () => [], { Origin: 'http://localhost' });
  // The control: with the right key this client gets past the proof.
  let recorded;
  await coordinator.shutsOut(/hello first/, 'a', (prove) => [(recorded = prove(agentKey(secret, 'a'))), frameOf({ kind: 'leave' }, 1)]);
  await coordinator.shutsOut(wrong, 'a', () => [recorded]);

  await agent.shutsOut(wrong, '0', (prove) => [prove(linkKey('b', 'c'))]);
  await agent.shutsOut(wrong, '0', (prove) => [prove(agentKey(secret, 'a'))]);
  await agent.shutsOut(wrong, 'owner', (prove) => [prove(ownerKey(agentKey(secret, 'a')))]);
  expect(await run.api('GET', '/api/status')).toMatchObject({ regroupings: 0 });
  await goesOn();
});

test('an agent with the key of another run gives up with the cure', async () => {
  const { run, goesOn } = await target();
  const key = writeScratch('key', keyToText(agentKey(newSecret(), 'a')));
  const flags = ['--slice', writeScratch('a.json', TRIO[0]), '--coordinator', run.swarm().url, '--key-file', key];
  await expectFailure(start(process.execPath, [BIN.agent, ...flags]).ended, 2, /another run.*Use the key/);
  await goesOn();
});

test("a member's bad frame closes that connection with a logged reason, and the run goes on", async () => {
  const { secret, linkKey, coordinator, agent, goesOn } = await target();
  const notFinite = frameOf({ kind: 'price', values: Float64Array.of(0.5) }, 1);
  notFinite.writeDoubleBE(NaN, notFinite.length - 8);
  for (const [door, identity, key, limit] of [
    [coordinator, 'a', agentKey(secret, 'a'), NET_LIMITS.controlFrameBytes],
    [agent, '0', linkKey('a', 'c'), NET_LIMITS.peerFrameBytes],
  ]) {
    const sends = (reason, ...frames) => door.shutsOut(reason, identity, (prove) => [prove(key), ...frames]);
    await sends(/map or an extension/, Buffer.from([0x81, 1, 1]));
    await sends(/is text/, 'hello');
    await sends(/replayed/, frameOf(HEARTBEAT, 1), frameOf(HEARTBEAT, 1));
    await sends(/finite/, notFinite);
    await sends(/payload size/, Buffer.alloc(limit + 1));
  }
  await agent.shutsOut(/only prices and flows/, '0', (prove) => [prove(linkKey('a', 'c')), frameOf({ kind: 'bye' }, 1)]);
  await coordinator.shutsOut(/too many bytes/, 'a', () => [Buffer.alloc(1024 * 1024)]);
  await goesOn();
});

test('frames that come too fast close the connection', async () => {
  const { secret, coordinator, goesOn } = await target('--heartbeat-ms', 200);
  // Framed beforehand, with a mask of zeros, since a client library cannot send them fast enough.
  const framed = (payload) => Buffer.from([0x82, 0x80 + payload.length, 0, 0, 0, 0, ...payload]);
  const cycle = Buffer.concat(Array.from({ length: SEQUENCE_MODULUS }, (_, n) => framed(frameOf(HEARTBEAT, n + 1))));
  await coordinator.shutsOut(/too fast/, 'a', (prove, tcp) => {
    tcp.write(Buffer.concat([framed(prove(agentKey(secret, 'a'))), ...Array(30_000).fill(cycle)]));
    return [];
  });
  await goesOn();
});

test('idle strangers are shed, fill no log, and keep no member out', async () => {
  const { run, coordinator, goesOn } = await target();
  const excess = NET_LIMITS.loggedRefusals + 50;
  let closed = 0;
  for (let n = 0; n < NET_LIMITS.unauthenticatedConnections + excess; n++) {
    const socket = connect(coordinator.port, '127.0.0.1')
      .on('error', () => {})
      .on('close', () => closed++);
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
  }
  await run.watch(() => closed >= excess, 'the oldest to be closed');
  const refusals = readLines(new RunFolder(run.dir).logFile()).filter(({ msg }) => msg === 'refused a connection');
  expect(refusals.some(({ reason }) => /too many connections/.test(reason))).toBe(true);
  expect(refusals.filter(({ time }) => time < refusals[0].time + 9000).length).toBeLessThanOrEqual(NET_LIMITS.loggedRefusals);
  process.kill(run.pidOf('b'), 'SIGKILL');
  await goesOn();
});

test('a member that gives a nonsensical address brings down no neighbour', async () => {
  const { run, secret, coordinator, goesOn } = await target('--heartbeat-ms', 250);
  const hello = { kind: 'hello', version: PROTOCOL_VERSION, dimension: 1, pid: 1, port: 1, host: 'not a host' };
  await coordinator.shutsOut(/nothing came/, 'd', (prove) => [prove(agentKey(secret, 'd')), frameOf(hello, 1)]);
  await run.watch(() => readLines(new RunFolder(run.dir).logFile('a')).some(({ reason }) => /is no address/.test(reason)), 'a complaint');
  await run.order('leave', 'd');
  await goesOn();
});

test.skipIf(process.platform !== 'linux')('no secret is on a command line, in an environment, in a log or in the output', async () => {
  const { run, secret, linkKey, goesOn } = await target('--verbose');
  const { launcher, coordinator, agents, token } = run.swarm();
  const keys = [secret, linkKey('a', 'b'), ...TRIO.map(({ id }) => agentKey(secret, id))];
  const secrets = [token, ...keys.flatMap((key) => ['hex', 'base64'].map((encoding) => Buffer.from(key).toString(encoding)))];
  const leaks = (text) => secrets.some((one) => text.includes(one));
  const pids = [launcher, coordinator, ...agents].map(({ pid }) => pid);
  expect(
    pids.flatMap((pid) => [`/proc/${pid}/cmdline`, `/proc/${pid}/environ`]).filter((path) => leaks(readFileSync(path, 'latin1'))),
  ).toEqual([]);
  await run.order('invite', 'a');
  await run.order('demand', 'a', TRIO[0].demand);
  process.kill(run.pidOf('b'), 'SIGKILL');
  await goesOn();
  expect(leaks(run.output.stdout + run.output.stderr)).toBe(false);
  const files = readdirSync(run.dir, { recursive: true }).filter((name) => name !== 'state');
  expect(files.filter((name) => leaks(readFileSync(join(run.dir, name), 'utf8')))).toEqual(['swarm.json']);
});
