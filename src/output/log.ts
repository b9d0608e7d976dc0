import { createRequire } from 'node:module';
import type pino from 'pino';

export type LogLevel = 'debug' | 'info' | 'warn';
export type Log = (level: LogLevel, message: string, details?: object) => void;

const STDERR = 2;

function openLogger(name: string, file?: string): pino.Logger {
  const create = createRequire(import.meta.url)('pino') as typeof pino;
  // Synchronous, or a process that is killed loses the lines that would explain it.
  return create(
    { base: { name, pid: process.pid }, level: 'debug' },
    create.destination({ dest: file ?? STDERR, sync: true, mkdir: true }),
  );
}

/** JSON lines through pino, to a file or stderr. pino loads with the first line, which most agents never write. */
export function createLog(name: string, file?: string): Log {
  let logger: pino.Logger | undefined;
  return (level, message, details = {}) => {
    try {
      (logger ??= openLogger(name, file))[level](details, message);
    } catch {
      // A log that cannot be written ends no run. The checkpoint beside it reports the trouble.
    }
  };
}
