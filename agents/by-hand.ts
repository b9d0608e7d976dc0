import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { InputError } from '../src/errors.js';
import { createLog } from '../src/log.js';
import { parseSocketUrl, readKeyFile, readTls } from '../src/net/settings.js';
import { loadSlice } from '../src/scenario/slice.js';
import { addressesOf } from './addresses.js';
import { AgentRuntime } from './runtime.js';

const HELP = `Usage: allot-agent --slice FILE --coordinator URL --key-file FILE [options]

Runs one agent. It waits for its coordinator, and reconnects whenever it must.

  --slice FILE          this agent's id, cost, demand and limits (JSON or YAML)
  --coordinator URL     ws://HOST:PORT or wss://HOST:PORT
  --key-file FILE       the key issued for this id; it may appear later
  --listen ADDRESS      PORT or HOST:PORT for neighbours (default: any free port)
  --advertise ADDRESS   HOST or HOST:PORT by which neighbours reach it (default: as the coordinator sees it)
  --state DIR           keeps a checkpoint here
  --tls-cert FILE, --tls-key FILE   serve and dial neighbours over wss://
  --tls-ca FILE         the authority to trust
`;

const text = { type: 'string' } as const;

/** `allot-agent` as a person or a container starts it. */
export async function runByHand(args: string[]): Promise<void> {
  const { values: flags } = parseArgs({
    args,
    options: { slice: text, coordinator: text, 'key-file': text, listen: text, advertise: text, state: text, 'tls-cert': text, 'tls-key': text, 'tls-ca': text, help: { type: 'boolean', short: 'h' } },
  });
  if (flags.help) return void process.stdout.write(HELP);
  const { slice, 'key-file': keyFile } = flags;
  if (slice === undefined || flags.coordinator === undefined || keyFile === undefined) {
    throw new InputError('--slice, --coordinator and --key-file are all needed. See allot-agent --help.');
  }
  const coordinator = parseSocketUrl(flags.coordinator, '--coordinator');
  const spec = await loadSlice(slice);
  const log = createLog(spec.id);
  if (existsSync(keyFile)) readKeyFile(keyFile, '--key-file');
  else log('info', 'waiting for the key file', { file: keyFile });

  const runtime = await AgentRuntime.start({
    spec,
    coordinator,
    key: () => (existsSync(keyFile) ? readKeyFile(keyFile, '--key-file') : undefined),
    ...addressesOf(coordinator, flags.listen, flags.advertise),
    stateDir: flags.state,
    tls: readTls({ cert: flags['tls-cert'], key: flags['tls-key'], ca: flags['tls-ca'] }),
    log,
    onOptimum: (allocation) => log('info', 'at the optimum', allocation.length <= 4 ? { allocation } : {}),
  });
  const stop = (): void => {
    runtime.store(true);
    runtime.stop();
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  await runtime.ended;
}
