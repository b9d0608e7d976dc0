import type { Progress } from '../solver/progress.js';
import { grouped, significant } from '../output/format.js';
import { createLog, type LogLevel } from '../output/log.js';
import { sentenceOf } from '../display/sentences.js';
import type { LogFormat } from '../program/stderr-log.js';

const CLEAR_LINE = '\r\x1b[K';

/** stderr during a run: messages, and on a terminal a live line beneath them. */
export class Terminal {
  private showsProgress = false;
  private readonly asJson = createLog('coordinator');

  constructor(
    private readonly verbose: boolean,
    private readonly format?: LogFormat,
  ) {}

  progress({ phase, round, broadcasts, residual, agentsOnline, agents }: Progress): void {
    if (!process.stderr.isTTY || this.format === 'json') return;
    const counts = `round ${grouped(round)}  broadcasts ${grouped(broadcasts)}${residual === null ? '' : `  residual ${significant(residual, 2)}`}`;
    const line =
      phase === 'assembling'
        ? `starting: ${agentsOnline} of ${agents} agents are up`
        : phase === 'running'
          ? counts
          : `${counts}  (${phase})`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.showsProgress = true;
  }

  log(level: LogLevel, message: string, details?: object): void {
    if (level !== 'warn' && !this.verbose) return;
    if (this.format === 'json') return this.asJson(level, message, details);
    // A whole log that goes to a pipe may be read by a program.
    if (this.verbose && !this.format && !process.stderr.isTTY)
      return this.say(`${level === 'warn' ? 'warning: ' : ''}${message}${details ? ` ${JSON.stringify(details)}` : ''}`);
    this.say(sentenceOf(level, message, details));
  }

  say(line: string): void {
    this.clear();
    process.stderr.write(`${line}\n`);
  }

  clear(): void {
    if (this.showsProgress) process.stderr.write(CLEAR_LINE);
    this.showsProgress = false;
  }
}
