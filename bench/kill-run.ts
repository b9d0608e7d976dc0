/** One real run whose processes are killed and stopped from outside, at seeded moments. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { SwarmClient } from '../src/cli/swarm-client.js';
import { seededRandom } from '../src/math/random.js';
import type { SwarmStatus } from '../src/solver/view.js';
import type { Result } from '../src/solver/result.js';
import { RunFolder } from '../src/store/run-folder.js';
import { groupMembers, killGroup } from '../test/support/programs-alive.js';

const ALLOT = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const PATIENCE_MS = 90_000;
/** The swarm runs only the rounds that it is granted, so that no strike comes after the end. */
const HELD_ROUND_MS = 3_600_000;
const MOST_BURST_ROUNDS = 6;
/** A stop of up to this many heartbeats is noticed about every other time. */
const LONGEST_STOP_BEATS = 9;

export interface KillRun {
  result: Result;
  orphans: number[];
  /** From each kill until a round has been run by everyone again. */
  resumeMs: Record<'agent' | 'coordinator', number>;
}

async function poll<T>(what: string, probe: () => T | false | undefined | Promise<T | false | undefined>): Promise<T> {
  for (const giveUpAt = Date.now() + PATIENCE_MS; Date.now() < giveUpAt; await sleep(20)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

const isWhole = ({ phase, members, links }: SwarmStatus): boolean =>
  phase === 'running' && members.every(({ state }) => state === 'online') && links.every(({ state }) => state !== 'dead');

async function strikeAll(dir: string, random: () => number, heartbeatMs: number): Promise<KillRun['resumeMs']> {
  const client = new SwarmClient(dir);
  const pick = (count: number): number => Math.floor(random() * count);
  const grant = (steps: number): Promise<unknown> =>
    poll('the coordinator', () => client.call('POST', '/api/pace', { steps }).catch(() => undefined));
  const statusWhen = (what: string, holds: (status: SwarmStatus) => boolean): Promise<SwarmStatus> =>
    poll(what, () =>
      client.status().then(
        (status) => holds(status) && status,
        () => undefined,
      ),
    );

  const resumeMs = { agent: 0, coordinator: 0 };
  const strikes = (['agent', 'coordinator', 'stop'] as const)
    .map((strike) => ({ strike, place: random() }))
    .sort((a, b) => a.place - b.place);
  for (const { strike } of strikes) {
    const { coordinator, agents } = client.folder.readSwarm();
    const victims = { agent: agents, coordinator: [coordinator], stop: [coordinator, ...agents] }[strike];
    const { pid } = victims[pick(victims.length)];
    // The signal comes in a burst of rounds at full speed, where it can leave one half done.
    await grant(1 + pick(MOST_BURST_ROUNDS));
    await sleep(pick(4));
    const struckAt = performance.now();
    process.kill(pid, strike === 'stop' ? 'SIGSTOP' : 'SIGKILL');
    if (strike === 'stop') {
      await sleep(random() * LONGEST_STOP_BEATS * heartbeatMs);
      process.kill(pid, 'SIGCONT');
    }
    const isReplaced = ({ members }: SwarmStatus): boolean =>
      strike === 'stop' || (client.folder.readSwarm().coordinator.pid !== pid && members.every((member) => member.pid !== pid));
    const { round } = await statusWhen('the swarm to be whole', (status) => isReplaced(status) && isWhole(status));
    // Granted again if a regrouping uses a step up.
    await poll('a round', async () => (await grant(1)) && (await sleep(10), (await client.status()).round > round));
    if (strike !== 'stop') resumeMs[strike] = performance.now() - struckAt;
  }
  await client.call('POST', '/api/pace', { paused: false, roundMs: 0 });
  return resumeMs;
}

/** Kills an agent, kills the coordinator, and stops and continues some process, in a seeded order. */
export async function killRun(file: string, seed: number, sync: string, heartbeatMs: number): Promise<KillRun> {
  const dir = mkdtempSync(join(tmpdir(), 'allot-kill-run-'));
  const flags = ['--out', dir, '--sync', sync, '--round-ms', HELD_ROUND_MS, '--heartbeat-ms', heartbeatMs].map(String);
  const launcher = spawn(process.execPath, [ALLOT, 'run', file, ...flags], { detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
  let stderr = '';
  launcher.stderr.on('data', (chunk) => (stderr += chunk));
  const abandon = (): void => killGroup(launcher.pid!);
  process.once('exit', abandon);
  try {
    await once(launcher, 'spawn');
    await poll('the swarm', () => existsSync(join(dir, 'swarm.json')));
    const resumeMs = await strikeAll(dir, seededRandom(seed), heartbeatMs);
    await poll('the end', () => launcher.exitCode !== null);
    return { result: new RunFolder(dir).readResult(), orphans: groupMembers(launcher.pid!), resumeMs };
  } catch (error) {
    throw new Error(`${file}, seed ${seed}, ${sync}: ${(error as Error).message}\n${stderr}`, { cause: error });
  } finally {
    process.off('exit', abandon);
    abandon();
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }
}
