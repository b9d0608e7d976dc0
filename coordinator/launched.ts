import type { CoordinatorBrief } from '../src/program/briefs.js';
import { tellLauncher } from '../src/program/launched.js';
import { createLog, type Log } from '../src/output/log.js';
import { keyFromText } from '../src/net/keys.js';
import { PROGRESS_INTERVAL_MS, progressOf } from '../src/solver/progress.js';
import { coordinatorFile } from '../src/store/records.js';
import { startCoordinator } from './start.js';

/** The coordinator as a child of `allot run`, which keeps the results. */
export async function runLaunched({ secret, stateDir, logFile, traced, ...brief }: CoordinatorBrief): Promise<void> {
  const toFile = createLog('coordinator', logFile);
  const log: Log = (level, message, details) => {
    toFile(level, message, details);
    void tellLauncher({ kind: 'log', level, message, details });
  };
  const file = coordinatorFile(stateDir);
  const saved = file.read(log);
  if (saved === 'torn') log('warn', 'the checkpoint is torn; solving from the start', { file: file.path });

  const runtime = await startCoordinator({
    ...brief,
    secret: keyFromText(secret)!,
    file,
    saved: saved === 'torn' ? undefined : saved,
    log,
    onTrace: traced ? (row) => void tellLauncher({ kind: 'trace', row }) : undefined,
    onResult: (result, last) => tellLauncher({ kind: 'result', result, last }),
  });
  runtime.on('begun', () => void tellLauncher({ kind: 'begun' }));
  runtime.on('invited', (id) => void tellLauncher({ kind: 'invited', id }));
  process.on('message', () => runtime.host.interrupt());
  setInterval(() => void tellLauncher({ kind: 'progress', progress: progressOf(runtime.machine) }), PROGRESS_INTERVAL_MS);
  void tellLauncher({ kind: 'listening', port: runtime.listener.port });
  log('info', 'listening', { port: runtime.listener.port });
  await runtime.ended;
}
