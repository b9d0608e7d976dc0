import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import {
  addOverrideFlags,
  addTlsFlags,
  nonNegativeFlag,
  type OverrideFlags,
  overridesOf,
  positiveFlag,
  tlsFilesOf,
  type TlsFlags,
} from '../src/program/flags.js';
import { runProgram } from '../src/program/command-line.js';
import { formatSummary } from '../src/program/summary.js';
import { copyCommand, whereResultWillBe, withHealthCheckNote, withSwitches } from '../src/program/container.js';
import { Fingerprint } from '../src/store/fingerprint.js';
import { COORDINATOR_PORT } from '../src/program/ports.js';
import { holdIfLooping, statusAfterRun, stopSignal } from '../src/program/restart-policy.js';
import { InputError, messageOf, RunError } from '../src/output/errors.js';
import { EXIT, exitCodeOf } from '../src/program/exit.js';
import { Marker } from '../src/program/marker.js';
import { LOG_FORMAT_HELP, logFormatOf, stderrLog } from '../src/program/stderr-log.js';
import { agentKey, apiToken, dashboardLink, type Key, keyToText, newSecret } from '../src/net/keys.js';
import { checkReadable, LOOPBACK, parseAddress, parseSocketUrl, reachableUrl, readKeyFile, readTls } from '../src/net/settings.js';
import type { Result } from '../src/solver/result.js';
import { loadRoster } from '../src/scenario/slice.js';
import { writeAtomically } from '../src/store/atomic.js';
import { coordinatorFile, type CoordinatorRecord } from '../src/store/records.js';
import { RunFolder } from '../src/store/run-folder.js';
import { anyAgentRemains, type RollCall } from './roll-call.js';
import type { CoordinatorRuntime } from './runtime.js';
import { startCoordinator } from './start.js';

interface Flags extends OverrideFlags, TlsFlags {
  roster: string;
  out: string;
  listen?: string;
  url?: string;
  secretFile?: string;
  issueKeys?: string;
  serve?: boolean;
  resume?: boolean;
  container?: boolean;
  /** The namespace of its pod. */
  kubernetes?: string;
  roundMs?: number;
  heartbeatMs?: number;
  logFormat?: string;
}

interface StartingPoint {
  /** The run to go on with, if it is not a new one. */
  saved?: CoordinatorRecord;
  /** A new run, after one that ended in good order. */
  fresh: boolean;
  secret: Key;
  /** Marks the folder as this run's. Call it only once the run's own checkpoint is there. */
  claim(): void;
}

const isContained = ({ container, kubernetes }: Flags): boolean => container || kubernetes !== undefined;
const suspensionIn = (stateDir: string): Marker => new Marker(join(stateDir, 'suspended'));

/**
 * A run that did not end in good order was cut short by a crash, and goes on unasked, unless the roster or the
 * secret has changed since. So does one that was suspended, if its agents are still in it. In Kubernetes it always does,
 * since a cluster may move all the pods at once without anyone wanting a new run.
 * A run keeps its secret across restarts, and each new run gets a new one.
 */
async function startingPointOf(
  flags: Flags,
  roster: object,
  { stateDir }: RunFolder,
  port: Omit<RollCall, 'secret' | 'ids'>,
): Promise<StartingPoint> {
  const { log } = port;
  const given = flags.secretFile === undefined ? undefined : readKeyFile(flags.secretFile, '--secret-file');
  const secretFile = join(stateDir, 'secret');
  const fingerprint = new Fingerprint(join(stateDir, 'fingerprint'), { roster, given });
  const file = coordinatorFile(stateDir);
  const record = file.read(log);
  if (record === undefined && flags.resume)
    throw new InputError(`--resume: ${flags.out} holds no run; name the run's folder, or leave the flag out`);
  const former = (): Key | undefined => given ?? (existsSync(secretFile) ? readKeyFile(secretFile, '--out') : undefined);
  const isAwaited = async ({ checkpoint: { members } }: CoordinatorRecord): Promise<boolean> => {
    const secret = suspensionIn(stateDir).isSet && former();
    if (secret && flags.kubernetes !== undefined) return true;
    return !!secret && anyAgentRemains({ ...port, secret, ids: members.filter(({ left }) => !left).map(({ id }) => id) });
  };
  const goesOn =
    record !== undefined && (flags.resume || (fingerprint.unchanged && (record === 'torn' || !record.ended || (await isAwaited(record)))));
  if (goesOn && record === 'torn') log('warn', 'the checkpoint is torn; solving from the start', { file: file.path });
  const secret = (goesOn ? former() : given) ?? newSecret();
  return {
    saved: goesOn && record !== 'torn' ? record : undefined,
    fresh: !goesOn && typeof record === 'object' && record.ended !== undefined,
    secret,
    claim() {
      if (!given) writeAtomically(secretFile, keyToText(secret), { secret: true, durable: true });
      fingerprint.keep();
      suspensionIn(stateDir).clear();
    },
  };
}

function lock(folder: RunFolder): void {
  try {
    folder.acquire();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new RunError(`Cannot write to ${folder.dir} (${messageOf(error)}). Give --out a folder that can be written to.`);
  }
  process.once('exit', () => folder.lock.release());
}

function checkFolderNames(ids: readonly string[]): void {
  const unfit = ids.find((id) => !/^\w[\w.-]*$/.test(id));
  if (unfit === undefined) return;
  throw new InputError(
    `--issue-keys: the id ${JSON.stringify(unfit)} cannot name a folder; leave the flag out, and use \`allot ctl invite ID\``,
  );
}

function publish(measured: Result, folder: RunFolder, flags: Flags): void {
  const result = isContained(flags) ? withHealthCheckNote(measured) : measured;
  folder.writeResult(result);
  const where = isContained(flags)
    ? `To get the result: ${copyCommand(folder.resultFile, flags.kubernetes)}`
    : `The result is in ${folder.resultFile}`;
  process.stdout.write(`${formatSummary(result)}\n${where}\n`);
}

async function start(flags: Flags, stopped: Promise<unknown>): Promise<CoordinatorRuntime> {
  const launchedAt = Date.now();
  checkReadable(flags.roster, '--roster');
  const roster = await loadRoster(flags.roster, overridesOf(flags));
  // A pod listens on every interface, in whichever IP versions its cluster has.
  const { host = flags.kubernetes === undefined ? LOOPBACK : undefined, port = COORDINATOR_PORT } =
    flags.listen === undefined ? {} : parseAddress(flags.listen, '--listen');
  const publicUrl = flags.url && parseSocketUrl(flags.url, '--url').replace('ws', 'http');
  const tls = readTls(tlsFilesOf(flags));
  if (flags.issueKeys !== undefined) checkFolderNames(roster.ids);
  const folder = new RunFolder(flags.out);
  lock(folder);
  const log = stderrLog('coordinator', logFormatOf(flags.logFormat), folder.logFile());
  const { saved, fresh, secret, claim } = await startingPointOf(flags, roster, folder, { address: { host, port }, tls, log, stopped });

  const runtime = await startCoordinator({
    ...flags,
    ...roster,
    secret,
    listen: { host, port },
    publicUrl,
    file: coordinatorFile(folder.stateDir),
    saved,
    fresh,
    launchedAt,
    tls,
    log,
    stopped,
    onResult: (result) => publish(result, folder, flags),
  });
  if (!saved) folder.removeResult();
  runtime.host.store(true);
  claim();
  if (flags.issueKeys !== undefined) {
    for (const id of roster.ids) writeAtomically(join(flags.issueKeys, id, 'key'), keyToText(agentKey(secret, id)), { secret: true });
  }
  const nearUrl = reachableUrl(host ?? LOOPBACK, runtime.listener.port, tls);
  // A certificate is for the public name, so that is the one by which `allot ctl` must come.
  const url = (tls?.cert && publicUrl) || nearUrl;
  folder.writeSwarm({
    url,
    token: apiToken(secret),
    secret: keyToText(secret),
    ca: tls?.ca,
    coordinator: { pid: process.pid },
    agents: [],
  });
  log('info', saved ? 'resuming the run' : 'listening', { url });
  if (flags.serve) process.stdout.write(`Dashboard: ${dashboardLink(publicUrl ?? url, secret)}\n`);
  if (flags.container) process.stdout.write(`${whereResultWillBe(folder.resultFile)}\n`);
  return runtime;
}

/** An engine stops a container with SIGTERM, also in order to restart it, so there that signal must not send the agents away. */
function stop(runtime: CoordinatorRuntime, signal: NodeJS.Signals, flags: Flags): void {
  if (!isContained(flags) || signal !== 'SIGTERM' || runtime.machine.state.isOver) return runtime.host.interrupt();
  runtime.host.drive(() => suspensionIn(new RunFolder(flags.out).stateDir).set());
  const when = flags.kubernetes === undefined ? 'while its agents are still up' : 'again';
  runtime.log('info', `suspending the run, which goes on if this coordinator is started ${when}`);
  runtime.suspend();
}

async function finish(runtime: CoordinatorRuntime): Promise<void> {
  try {
    process.exitCode = exitCodeOf((await runtime.ended).status);
  } catch (error) {
    await runtime.close('interrupted', { kind: 'bye', reason: 'the run failed' });
    throw error;
  }
}

function commandLine(): Command {
  const program = new Command('allot-coordinator')
    .description('Runs the coordinator of a swarm whose agents are started separately, in any order.')
    .requiredOption('--roster <file>', 'a scenario with ids in place of agents')
    .requiredOption('--out <dir>', 'keeps the checkpoint, swarm.json and the result')
    .option('--listen <address>', `PORT or HOST:PORT (default: ${LOOPBACK}:${COORDINATOR_PORT})`)
    .option('--url <url>', 'the URL by which people reach it, if that differs')
    .option('--secret-file <file>', 'the secret from which all keys derive (default: a new one for each run)')
    .option('--issue-keys <dir>', "write each agent's key to DIR/ID/key")
    .option('--serve', 'stay up after converging, and wake when something changes')
    .option('--resume', 'go on with the run in --out even if it was ended in good order')
    .option('--container', 'obey ALLOT_ONCE and ALLOT_DOS, suspend the run on SIGTERM, and end so that a restart policy does not loop')
    .option('--kubernetes <namespace>', 'run as a pod there: listen on every interface, and go on with the run after a SIGTERM')
    .option('--log-format <format>', LOG_FORMAT_HELP)
    .option('--round-ms <ms>', 'the least time that a round takes', nonNegativeFlag)
    .option('--heartbeat-ms <ms>', 'the heartbeat interval for the whole swarm', positiveFlag);
  return addTlsFlags(addOverrideFlags(program));
}

/** `allot-coordinator` as a person or a container starts it. */
export async function runStandalone(): Promise<never> {
  const stopped = stopSignal();
  // Not from the parsed flags, since a mistake among them must not loop either.
  const inContainer = process.argv.includes('--container');
  let began = false;
  await runProgram(
    commandLine().action(async (flags: Flags) => {
      const runtime = await start(inContainer ? withSwitches(flags, process.env) : flags, stopped);
      began = true;
      void stopped.then((signal) => stop(runtime, signal, flags));
      await finish(runtime);
    }),
  );
  const status = Number(process.exitCode ?? 0);
  if (inContainer && !began && status === EXIT.badInput) await holdIfLooping(stopped);
  // Node drops its signal handlers as it winds down by itself, and a stop that came just then would change the status.
  return process.exit(inContainer && began ? await statusAfterRun(status, stopped) : status);
}
