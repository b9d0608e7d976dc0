import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { parseArgs } from 'node:util';
import { holdIfLooping, statusAfterRun, stopSignal } from '../src/program/restart-policy.js';
import { InputError } from '../src/output/errors.js';
import { EXIT, explain } from '../src/program/exit.js';
import { LOG_FORMAT_HELP, logFormatOf, stderrLog } from '../src/program/stderr-log.js';
import type { Log } from '../src/output/log.js';
import type { Key } from '../src/net/keys.js';
import { checkReadable, parseSocketUrl, readKeyFile, readTls } from '../src/net/settings.js';
import { loadSlice } from '../src/scenario/slice.js';
import { agentFile } from '../src/store/records.js';
import { addressesOf } from './addresses.js';
import { AgentRuntime } from './runtime.js';
import { UnfinishedRun } from './unfinished-run.js';

const HELP = `Usage: allot-agent --slice FILE --coordinator URL --key-file FILE [options]

Runs one agent. It waits for its coordinator, and reconnects whenever it must.

  --slice FILE          this agent's id, cost, demand and limits (JSON or YAML)
  --coordinator URL     ws://HOST:PORT or wss://HOST:PORT, with a proxy's path if there is one
  --key-file FILE       the key issued for this id; it may appear later
  --listen ADDRESS      PORT or HOST:PORT for neighbours (default: any free port)
  --advertise ADDRESS   HOST or HOST:PORT by which neighbours reach it (default: as the coordinator sees it)
  --state DIR           keeps a checkpoint here
  --tls-cert FILE       serve and dial neighbours over wss://, with this certificate
  --tls-key FILE        the certificate's private key
  --tls-ca FILE         the authority to trust
  --container           end so that a restart policy does not loop
  --rejoin-seconds S    with --state: if restarted in mid-run, exit once no coordinator has answered for this long
  --log-format FORMAT   ${LOG_FORMAT_HELP}
`;

const text = { type: 'string' } as const;
const OPTIONS = {
  slice: text,
  coordinator: text,
  'key-file': text,
  listen: text,
  advertise: text,
  state: text,
  'tls-cert': text,
  'tls-key': text,
  'tls-ca': text,
  'rejoin-seconds': text,
  'log-format': text,
  container: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

function rejoinSecondsOf(flag: string | undefined, stateDir: string | undefined): number | undefined {
  if (flag === undefined) return undefined;
  if (!(Number(flag) > 0)) throw new InputError(`--rejoin-seconds: ${JSON.stringify(flag)} is no time; give a number above 0`);
  if (stateDir === undefined)
    throw new InputError('--rejoin-seconds: only its checkpoint tells an agent that it was in a run; add --state');
  return Number(flag);
}

interface Started {
  runtime: AgentRuntime;
  log: Log;
  unfinished?: UnfinishedRun;
}

/** Undefined if only help was asked for. */
async function start(args: string[]): Promise<Started | undefined> {
  const { values: flags } = parseArgs({ args, options: OPTIONS });
  if (flags.help) return void process.stdout.write(HELP);
  const { slice, 'key-file': keyFile } = flags;
  if (slice === undefined || flags.coordinator === undefined || keyFile === undefined) {
    throw new InputError('--slice, --coordinator and --key-file are all needed. See allot-agent --help.');
  }
  const coordinator = parseSocketUrl(flags.coordinator, '--coordinator');
  checkReadable(slice, '--slice');
  const spec = await loadSlice(slice);
  const rejoinSeconds = rejoinSecondsOf(flags['rejoin-seconds'], flags.state);
  const logFile = flags.state && agentFile(flags.state, spec.id).path.replace(/json$/, 'log');
  const log = stderrLog(spec.id, logFormatOf(flags['log-format']), logFile);
  const key = (): Key | undefined => (existsSync(keyFile) ? readKeyFile(keyFile, '--key-file') : undefined);
  if (!key()) log('info', 'waiting for the key file', { file: keyFile });

  const runtime = await AgentRuntime.start({
    spec,
    coordinator,
    key,
    ...addressesOf(coordinator, flags.listen, flags.advertise),
    stateDir: flags.state,
    tls: readTls({ cert: flags['tls-cert'], key: flags['tls-key'], ca: flags['tls-ca'] }),
    log,
    onOptimum: (allocation) => log('info', 'at the optimum', allocation.length <= 4 ? { allocation } : {}),
  });
  return { runtime, log, unfinished: rejoinSeconds ? new UnfinishedRun(flags.state!, runtime.host, rejoinSeconds) : undefined };
}

/** The status to exit with, once the agent's part is over or it is stopped. */
async function takePart({ runtime: { host, ended }, log, unfinished }: Started, stopped: Promise<NodeJS.Signals>): Promise<number> {
  const abandoned = unfinished
    ?.abandoned()
    .then(() => log('warn', 'no coordinator answers, so the run that this agent was in is taken to be over'));
  const signal = await Promise.race([ended, stopped, ...(abandoned ? [abandoned] : [])]);
  if (signal) host.store(true);
  host.stop();
  // An agent that is stopped after its coordinator goes down with its whole project.
  const over = !signal || host.machine.admission === 'suspended';
  unfinished?.onExit(over);
  // Otherwise the swarm still needs this agent, so whatever watches over it must not take this for the end of its work.
  return over ? 0 : 128 + constants.signals[signal];
}

/** `allot-agent` as a person or a container starts it. */
export async function runStandalone(args: string[]): Promise<never> {
  const stopped = stopSignal();
  const inContainer = args.includes('--container');
  let started: Started | undefined;
  try {
    started = await start(args);
    return process.exit(started ? await takePart(started, stopped) : 0);
  } catch (error) {
    const status = explain('allot-agent', error);
    if (inContainer && status === EXIT.badInput) await holdIfLooping(stopped);
    // A running agent that fails tells the coordinator, which ends the run or goes on without it.
    return process.exit(inContainer && started && status === EXIT.failure ? await statusAfterRun(status, stopped) : status);
  }
}
