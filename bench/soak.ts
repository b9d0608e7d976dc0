/**
 * Runs a real swarm for a very long time: does any process's memory keep growing, and does a browser slow the rounds?
 *
 *     npm run bench:soak -- [--rounds 200000] [--track]
 *
 * It judges by what is left after a forced collection. Resident memory is no measure, since it includes garbage that V8
 * has not yet found worth collecting.
 *
 * Every agent broadcasts in every round, and the swarm regroups once for every ROUNDS_PER_REGROUPING, as a link is cut or
 * healed. Stretches with no browser, a stalled one and a live one take turns, so that a drift in the machine's speed falls
 * on all three alike.
 *
 * With --track the microgrid example follows its day over and over instead, with no regrouping. Its demands are smooth, one
 * steps once in ROUNDS_PER_EVENT, and an owner changes another at every poll. The run's folder must then stay level too.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Update } from '../coordinator/telemetry/update.js';
import { changeProblem } from '../src/cli/membership.js';
import { SwarmClient } from '../src/cli/swarm-client.js';
import { loadScenario } from '../src/index.js';
import { grouped, table } from '../src/output/format.js';
import type { SwarmStatus } from '../src/solver/view.js';
import type { SwarmFile } from '../src/store/run-folder.js';
import { growthOf, LEAK_BYTES_PER_ROUND } from './growth.js';
import { inRepo, median } from './support.js';

const BROWSERS = ['none', 'stalled', 'live'] as const;
const STRETCHES = 16 * BROWSERS.length;
/** So keeping even a small object for each regrouping counts as a leak. */
const ROUNDS_PER_REGROUPING = 50;
const ROUNDS_PER_EVENT = 100;
/** In a shorter run, the second half still holds buffers that are filling and code that is being compiled. */
const LEAST_ROUNDS = 200_000;
const CONNECTIONS_OF_A_BROWSER = 6;
const POLL_MS = 100;
const REGROUP_POLL_MS = 5;
/** With this step the paper's example is still far from its optimum after many million rounds. */
const ENDLESS = ['--trigger', 'periodic', '--sync', 'lockstep', '--step', '1e-8', '--max-rounds', '1e12'];

type Browser = (typeof BROWSERS)[number];

interface Stretch {
  browser: Browser;
  round: number;
  roundsPerSecond: number;
  liveBytes: number[];
}

/** Fails if the process is gone, so a restart cannot pass for steady memory. */
async function liveBytesOf(pid: number): Promise<number> {
  const path = join(dir, `heap-${pid}`);
  rmSync(path, { force: true });
  process.kill(pid, 'SIGUSR2');
  while (process.kill(pid, 0) && !existsSync(path)) await sleep(POLL_MS);
  return Number(readFileSync(path, 'utf8'));
}

async function call<T>({ url, token }: SwarmFile, method: string, path: string, body?: object): Promise<T> {
  const response = await fetch(url + path, { method, headers: { Authorization: `Bearer ${token}` }, body: body && JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
  return (await response.json()) as T;
}

/** Asks for the whole history on every connection, and reads none of it. Returns how to close them. */
function stall({ url, token }: SwarmFile): () => void {
  const { host, hostname, port } = new URL(url);
  const sockets = Array.from({ length: CONNECTIONS_OF_A_BROWSER }, () =>
    connect(Number(port), hostname)
      .pause()
      .on('error', () => {}),
  );
  for (const socket of sockets) socket.write(`GET /api/telemetry HTTP/1.1\r\nHost: ${host}\r\nAuthorization: Bearer ${token}\r\n\r\n`);
  return () => sockets.forEach((socket) => socket.destroy());
}

/** The changes outlast the soak, which runs some way past its rounds. */
async function endlessDay(rounds: number): Promise<string> {
  const { agents, periodRounds, ...day } = await loadScenario(inRepo('examples/microgrid.yaml'));
  const repeated = (profile: unknown[]): unknown[] =>
    Array.from({ length: (2 * rounds) / periodRounds! }, (_, at) => profile[at % profile.length]);
  const endless = agents.map(({ profile, ...agent }) => ({ ...agent, profile: Array.isArray(profile) ? repeated(profile) : undefined }));
  const steps = { length: (2 * rounds) / ROUNDS_PER_EVENT };
  const events = Array.from(steps, (_, step) => ({ round: ROUNDS_PER_EVENT * (step + 1), agent: 'mill', demand: 4 + (step % 7) }));
  const file = join(dir, 'endless.json');
  writeFileSync(file, JSON.stringify({ ...day, periodRounds, agents: endless, events, stop: { rounds: 2 * rounds } }));
  return file;
}

function bytesOnDisk(): number {
  const sizes = readdirSync(dir, { recursive: true }).map(
    (path) => statSync(join(dir, String(path)), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((total, size) => total + size);
}

/** Runs on to round `until`. Only the live browser's requests reach the agents; the others' status is the coordinator's own. */
async function runStretch(swarm: SwarmFile, browser: Browser, until: number): Promise<Pick<Stretch, 'round' | 'roundsPerSecond'>> {
  const status = (): Promise<SwarmStatus> => call(swarm, 'GET', '/api/status');
  const { round: first } = await status();
  const startedAt = performance.now();
  const release = browser === 'stalled' ? stall(swarm) : undefined;
  let round = first;
  do {
    await sleep(POLL_MS);
    if (track) await changeProblem(new SwarmClient(dir), 'waste', { demand: 6 + (++liveChanges % 5) });
    const now = browser === 'live' ? (await call<Update>(swarm, 'GET', `/api/telemetry?from=${round}`)).news!.status : await status();
    if (now.status !== null) throw new Error(`The swarm stopped as ${now.status} in round ${now.round}.`);
    round = now.round;
  } while (round < until);
  release?.();
  return { round, roundsPerSecond: (1000 * (round - first)) / (performance.now() - startedAt) };
}

async function regroup(swarm: SwarmFile, times: number): Promise<void> {
  for (let done = 0; done < times; done++) {
    await (done % 2 === 0
      ? call(swarm, 'POST', '/api/faults', { type: 'link-down', link: ['a1', 'a2'] })
      : call(swarm, 'DELETE', '/api/faults'));
    while ((await call<SwarmStatus>(swarm, 'GET', '/api/status')).phase === 'regrouping') await sleep(REGROUP_POLL_MS);
  }
  await call(swarm, 'DELETE', '/api/faults');
}

async function soak(swarm: SwarmFile, pids: number[], rounds: number): Promise<Stretch[]> {
  const stretches: Stretch[] = [];
  for (let number = 0; number < STRETCHES; number++) {
    const browser = BROWSERS[number % BROWSERS.length];
    if (track) await call(swarm, 'POST', '/api/pace', { paused: false });
    else await regroup(swarm, Math.ceil(rounds / STRETCHES / ROUNDS_PER_REGROUPING));
    const speed = await runStretch(swarm, browser, (rounds * (number + 1)) / STRETCHES);
    if (track) await call(swarm, 'POST', '/api/pace', { paused: true });
    const liveBytes = await Promise.all(pids.map(liveBytesOf));
    stretches.push({ browser, ...speed, liveBytes: track ? [...liveBytes, bytesOnDisk()] : liveBytes });
    process.stderr.write(`round ${grouped(speed.round)}: ${grouped(Math.round(speed.roundsPerSecond))} a second, browser: ${browser}\n`);
  }
  return stretches;
}

/** Prints the findings, and returns whether memory held steady. */
function report(names: string[], stretches: Stretch[]): boolean {
  const print = (title: string, rows: string[][]): void => console.log(`\n${title}\n${table(rows, 1).join('\n')}`);
  const mib = (bytes: number): string => (bytes / 2 ** 20).toFixed(2);
  console.log(`${grouped(stretches.at(-1)!.round)} rounds on ${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
  const timeline = stretches.filter((_, number) => (number + 1) % BROWSERS.length === 0);
  print('Live data in MiB', [['round', ...names], ...timeline.map(({ round, liveBytes }) => [grouped(round), ...liveBytes.map(mib)])]);

  const verdicts = names.map((name, position) => {
    const growth = growthOf(stretches.map(({ round, liveBytes }) => ({ round, bytes: liveBytes[position] })));
    return { name, growth, grows: !(growth < LEAK_BYTES_PER_ROUND) };
  });
  print(`Growth over the second half; a process leaks if it gains ${LEAK_BYTES_PER_ROUND} bytes a round`, [
    ['process', 'bytes a round', 'verdict'],
    ...verdicts.map(({ name, growth, grows }) => [name, growth.toFixed(2), grows ? 'GROWS' : 'level']),
  ]);
  if (stretches.at(-1)!.round < LEAST_ROUNDS) console.log('In so short a run, a warm-up can look like a leak.');

  const speeds = BROWSERS.map((kind) => stretches.filter(({ browser }) => browser === kind).map(({ roundsPerSecond }) => roundsPerSecond));
  const row = (title: string, pick: (values: number[]) => number): string[] => [
    title,
    ...speeds.map((values) => grouped(Math.round(pick(values)))),
  ];
  print('Rounds a second', [
    ['browser', ...BROWSERS],
    row('median', median),
    row('slowest', (values) => Math.min(...values)),
    row('fastest', (values) => Math.max(...values)),
    row('% of none', (values) => (100 * median(values)) / median(speeds[0])),
  ]);
  return verdicts.every(({ grows }) => !grows);
}

const { values } = parseArgs({ options: { rounds: { type: 'string', default: String(LEAST_ROUNDS) }, track: { type: 'boolean' } } });
const [rounds, track] = [Number(values.rounds), values.track];
let liveChanges = 0;
if (!(rounds >= STRETCHES)) throw new Error(`--rounds must be a number of at least ${STRETCHES}.`);
const dir = mkdtempSync(join(tmpdir(), 'allot-soak-'));
const problem = track ? [await endlessDay(rounds)] : [inRepo('examples/paper.json'), ...ENDLESS];
const command = [inRepo('dist/src/cli/main.js'), 'run', ...problem, '--serve', '--out', dir];
const probe = { NODE_OPTIONS: `--expose-gc --import=${new URL('heap-probe.mjs', import.meta.url)}`, HEAP_PROBE_DIR: dir };
const launcher = spawn(process.execPath, command, {
  env: { ...process.env, ...probe },
  stdio: ['ignore', 'ignore', 'inherit'],
});
const exited = once(launcher, 'exit');
try {
  const swarmFile = join(dir, 'swarm.json');
  while (!existsSync(swarmFile) && launcher.exitCode === null) await sleep(POLL_MS);
  const swarm: SwarmFile = JSON.parse(readFileSync(swarmFile, 'utf8'));
  const processes = [{ id: 'launcher', pid: launcher.pid! }, { id: 'coordinator', pid: swarm.coordinator.pid }, ...swarm.agents];
  const [names, pids] = [processes.map(({ id }) => id), processes.map(({ pid }) => pid)];
  process.exitCode = report(track ? [...names, 'disk'] : names, await soak(swarm, pids, rounds)) ? 0 : 1;
  const { regroupings } = await call<SwarmStatus>(swarm, 'GET', '/api/status');
  if (track) console.log(`\n${grouped(liveChanges)} live changes, and ${regroupings} regroupings`);
} finally {
  launcher.kill('SIGINT');
  await exited;
  rmSync(dir, { recursive: true, force: true });
}
