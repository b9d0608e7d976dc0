import { InputError } from '../output/errors.js';
import { createLog, type Log } from '../output/log.js';
import { sentenceOf } from '../display/sentences.js';

export type LogFormat = 'text' | 'json';

export const LOG_FORMAT_HELP = 'text or json (default: text on a terminal, and otherwise json)';

export function logFormatOf(flag: string | undefined): LogFormat {
  if (flag === undefined) return process.stderr.isTTY ? 'text' : 'json';
  if (flag === 'text' || flag === 'json') return flag;
  throw new InputError(`--log-format: ${JSON.stringify(flag)} is no format; give text or json`);
}

/** The log of a standalone process. While stderr gets sentences, the JSON lines go to `file`, if there is one. */
export function stderrLog(name: string, format: LogFormat, file?: string): Log {
  if (format === 'json') return createLog(name);
  const toFile = file === undefined ? undefined : createLog(name, file);
  // A terminal that hangs up ends no run.
  process.stderr.on('error', () => {});
  return (level, message, details) => {
    toFile?.(level, message, details);
    process.stderr.write(`${sentenceOf(level, message, details)}\n`);
  };
}
