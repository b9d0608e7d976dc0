import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { scratch, start, until } from './programs.js';

const works = (command, ...args) => spawnSync(command, args, { timeout: 60_000 }).status === 0;

export const hasEngine = works('docker', 'info');
/** `docker compose`, and the older `docker-compose`, as far as they are installed. */
export const COMPOSE_COMMANDS = hasEngine
  ? [['docker', 'compose'], ['docker-compose']].filter((command) => works(...command, 'version'))
  : [];
/** Tests that need Docker report a skip without it. */
export const hasCompose = COMPOSE_COMMANDS.length > 0;

/** A first build installs and compiles everything, and may have to fetch the base image. */
export const BUILD_MS = 600_000;

/** An engine may be in use for other things, so all that a test makes there goes by a name of its own. */
export const uniqueName = () => `allot-test-${randomBytes(4).toString('hex')}`;

/** Runs a command to its end. Unlike `start`, it also works in the hooks of a whole file. */
export function finish(command, args, options) {
  const child = spawn(command, args.map(String), { stdio: ['ignore', 'pipe', 'pipe'], timeout: BUILD_MS, ...options });
  const [stdout, stderr] = [child.stdout, child.stderr].map(async (stream) => Buffer.concat(await stream.toArray()).toString());
  return new Promise((resolve) => child.on('close', async (code) => resolve({ code, stdout: await stdout, stderr: await stderr })));
}

/** Of a failed command's output, which for a build runs to thousands of lines. */
const SHOWN_CHARACTERS = 4000;

export async function outputOf(finishing) {
  const { code, stdout, stderr } = await finishing;
  expect(code, stdout.slice(-SHOWN_CHARACTERS) + stderr.slice(-SHOWN_CHARACTERS)).toBe(0);
  return stdout.trim();
}

export const tryDocker = (...args) => finish('docker', args);
export const docker = (...args) => outputOf(tryDocker(...args));
export const dockerWith = (env, ...args) => outputOf(finish('docker', args, { env: { ...process.env, ...env } }));
export const inspect = async (container) => JSON.parse(await docker('inspect', container))[0];
export const linesOf = (text) => text.split('\n').filter(Boolean);

/** Like `until`, for probes that start processes and so must leave the machine some time. */
export const eventually = (probe, what) => until(async () => (await probe()) || sleep(500, false), what, 150_000);

/** The answer of `allot ctl` in the coordinator's container, or undefined while there is none. */
export async function ctl(container, ...args) {
  const { code, stdout } = await tryDocker('exec', container, 'allot', 'ctl', '--json', ...args);
  return code === 0 ? JSON.parse(stdout) : undefined;
}

/** The swarm's status, once all agents are there and it is past this round. */
export function runningPast(container, round) {
  return eventually(async () => {
    const status = await ctl(container, 'status');
    return status?.round > round && status.members.every(({ state }) => state === 'online') && status;
  }, `every agent, and a round past ${round}`);
}

/** A copy of the Docker client's settings that gives every container a proxy, at a port of its own on which nothing listens. */
export function settingsWithProxy() {
  const [own, copy] = [process.env.DOCKER_CONFIG ?? join(homedir(), '.docker'), scratch()];
  const entries = existsSync(own) ? readdirSync(own) : [];
  for (const entry of entries) if (entry !== 'config.json') symlinkSync(join(own, entry), join(copy, entry));
  const settings = entries.includes('config.json') ? JSON.parse(readFileSync(join(own, 'config.json'), 'utf8')) : {};
  const proxies = { default: { httpProxy: 'http://127.0.0.1:9', noProxy: '127.0.0.1' } };
  writeFileSync(join(copy, 'config.json'), JSON.stringify({ ...settings, proxies }));
  return { DOCKER_CONFIG: copy };
}

/** Starts a command in a process group of its own, so that it can be sent Ctrl-C as a terminal sends it. */
function startInTerminal(command, args, options) {
  const started = start(command, args, { ...options, detached: true });
  let running = true;
  void started.ended.then(() => (running = false));
  const signal = (name) => void (running && process.kill(-started.child.pid, name));
  onTestFinished(() => signal('SIGKILL'));
  return { ...started, pressCtrlC: () => signal('SIGINT') };
}

/** The Compose project in a folder. `port` is where it publishes the coordinator. */
export function composeProject(dir, port, [program, ...words] = COMPOSE_COMMANDS[0]) {
  const name = uniqueName();
  const command = (args, variables = {}) => {
    const env = {
      ...process.env,
      COMPOSE_PROJECT_NAME: name,
      ALLOT_ONCE: '',
      ALLOT_DOS: '',
      ALLOT_ROUND_MS: '',
      ALLOT_LOG_FORMAT: '',
      ALLOT_PORT: String(port),
      ...variables,
    };
    return [program, [...words, ...args], { cwd: dir, env }];
  };
  const containers = async (...labels) => {
    const filters = [`project=${name}`, ...labels].flatMap((label) => ['--filter', `label=com.docker.compose.${label}`]);
    return linesOf(await docker('ps', '--all', '--quiet', ...filters));
  };
  return {
    image: `allot:${name}`,
    run: (args, variables) => outputOf(finish(...command(args, variables))),
    start: (args, variables) => startInTerminal(...command(args, variables)),
    container: async (service) => (await containers(`service=${service}`))[0],
    inspectAll: async () => JSON.parse(await docker('inspect', ...(await containers()))),
  };
}
