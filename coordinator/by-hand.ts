import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { addOverrideFlags, addTlsFlags, nonNegativeFlag, type OverrideFlags, overridesOf, positiveFlag, tlsFilesOf, type TlsFlags } from '../src/cli/flags.js';
import { runProgram } from '../src/cli/program.js';
import { formatSummary } from '../src/cli/summary.js';
import { InputError } from '../src/errors.js';
import { exitCodeOf } from '../src/exit.js';
import { createLog } from '../src/log.js';
import { agentKey, apiToken, dashboardLink, type Key, keyToText, newSecret } from '../src/net/keys.js';
import { LOOPBACK, parseAddress, parseSocketUrl, reachableUrl, readKeyFile, readTls } from '../src/net/settings.js';
import { loadRoster } from '../src/scenario/slice.js';
import { writeAtomically } from '../src/store/atomic.js';
import { coordinatorFile } from '../src/store/records.js';
import { RunFolder } from '../src/store/run-folder.js';
import { CoordinatorRuntime } from './runtime.js';

const DEFAULT_PORT = 7400;

interface Flags extends OverrideFlags, TlsFlags {
  roster: string;
  out: string;
  listen?: string;
  url?: string;
  secretFile?: string;
  issueKeys?: string;
  serve?: boolean;
  resume?: boolean;
  roundMs?: number;
  heartbeatMs?: number;
}

/** A run keeps its secret across restarts, and each new run gets a new one. */
function secretFor(flags: Flags, folder: RunFolder, resuming: boolean): Key {
  if (flags.secretFile !== undefined) return readKeyFile(flags.secretFile, '--secret-file');
  const path = join(folder.stateDir, 'secret');
  if (!resuming || !existsSync(path)) writeAtomically(path, keyToText(newSecret()), { secret: true, durable: true });
  return readKeyFile(path, '--out');
}

function issueKeys(dir: string, ids: readonly string[], secret: Key): void {
  const unfit = ids.find((id) => !/^\w[\w.-]*$/.test(id));
  if (unfit !== undefined) throw new InputError(`--issue-keys: the id ${JSON.stringify(unfit)} cannot name a folder; use \`allot ctl invite\` for it`);
  for (const id of ids) writeAtomically(join(dir, id, 'key'), keyToText(agentKey(secret, id)), { secret: true });
}

async function coordinate(flags: Flags): Promise<void> {
  const launchedAt = Date.now();
  const { settings, ids } = await loadRoster(flags.roster, overridesOf(flags));
  const { host = LOOPBACK, port = DEFAULT_PORT } = flags.listen === undefined ? {} : parseAddress(flags.listen, '--listen');
  const publicUrl = flags.url && parseSocketUrl(flags.url, '--url').replace('ws', 'http');
  const tls = readTls(tlsFilesOf(flags));
  const log = createLog('coordinator');
  const folder = new RunFolder(flags.out);
  const file = coordinatorFile(folder.stateDir);
  const record = file.read();
  if (record === 'torn') log('warn', 'the checkpoint is torn; solving from the start', { file: file.path });
  // A run that did not end in good order was cut short by a crash, and goes on unasked.
  const saved = typeof record === 'object' && (!record.ended || flags.resume) ? record : undefined;
  const secret = secretFor(flags, folder, saved !== undefined || record === 'torn');

  const runtime = await CoordinatorRuntime.start({
    ...flags,
    settings,
    ids,
    secret,
    listen: { host, port },
    publicUrl,
    file,
    saved,
    launchedAt,
    tls,
    log,
    onResult(result) {
      folder.writeResult(result);
      process.stdout.write(`${formatSummary(result)}\nThe result is in ${folder.resultFile}\n`);
    },
  });
  if (!saved) folder.removeResult();
  runtime.store(true);
  if (flags.issueKeys !== undefined) issueKeys(flags.issueKeys, ids, secret);
  const url = reachableUrl(host, runtime.listener.port, tls);
  folder.writeSwarm({ url, token: apiToken(secret), secret: keyToText(secret), ca: tls?.ca, coordinator: { pid: process.pid }, agents: [] });
  log('info', saved ? 'resuming the run' : 'listening', { url });
  if (flags.serve) process.stdout.write(`Dashboard: ${dashboardLink(publicUrl ?? url, secret)}\n`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => runtime.machine.interrupt());
  try {
    process.exitCode = exitCodeOf((await runtime.ended).status);
  } catch (error) {
    runtime.store(true, 'interrupted');
    await runtime.dismissAll({ kind: 'bye', reason: 'the run failed' });
    throw error;
  }
}

/** `allot-coordinator` as a person or a container starts it. */
export function runByHand(): Promise<void> {
  const program = new Command('allot-coordinator')
    .description('Runs the coordinator of a swarm whose agents are started separately, in any order.')
    .requiredOption('--roster <file>', 'a scenario with ids in place of agents')
    .requiredOption('--out <dir>', 'keeps the checkpoint, swarm.json and the result')
    .option('--listen <address>', `PORT or HOST:PORT (default: ${LOOPBACK}:${DEFAULT_PORT})`)
    .option('--url <url>', 'the URL by which people reach it, if that differs')
    .option('--secret-file <file>', 'the secret from which all keys derive (default: a new one for each run)')
    .option('--issue-keys <dir>', "write each agent's key to DIR/ID/key")
    .option('--serve', 'stay up after converging, and wake when something changes')
    .option('--resume', 'go on with the run in --out even if it was ended in good order')
    .option('--round-ms <ms>', 'the least time that a round takes', nonNegativeFlag)
    .option('--heartbeat-ms <ms>', 'the heartbeat interval for the whole swarm', positiveFlag)
    .action(coordinate);
  return runProgram(addTlsFlags(addOverrideFlags(program)));
}
