/** A child's side of the pipe to the launcher. */
import { setFlagsFromString } from 'node:v8';
import { CostError } from '../cost-loader/cost-error.js';
import { InputError, messageOf, RunError } from '../output/errors.js';
import { EXIT } from './exit.js';
import type { ChildReport } from './briefs.js';

const LOADED_MS = 3000;

/**
 * A small young generation keeps a process's memory down, at no cost to work that allocates so little. As a flag of the command it
 * would void the code cache of Node's own modules, which adds a fifth to the start-up, so it is set once those have loaded.
 */
const limitYoungGeneration = (): void => setFlagsFromString('--semi-space-growth-factor=1');

export function tellLauncher(report: ChildReport): Promise<void> {
  return new Promise((resolve) => process.send!(report, () => resolve()));
}

async function exitWith(error: unknown): Promise<never> {
  const foreseen = error instanceof InputError || error instanceof RunError;
  await tellLauncher({
    kind: 'error',
    message: messageOf(error),
    cause: !foreseen ? 'unforeseen' : error instanceof InputError ? 'input' : error instanceof CostError ? 'cost' : 'run',
  });
  process.exit(EXIT.failure);
}

/** Waits for the brief, runs `main` on it, and exits. The process also exits as soon as the launcher is gone. */
export async function runAsChild<Brief>(main: (brief: Brief) => Promise<void>, saveBytecode?: () => void): Promise<never> {
  // A terminal signals the whole process group, and the launcher ends the run in good order.
  process.on('SIGINT', () => {}).on('SIGHUP', () => {});
  // Only the launcher can tell whether this was meant for the group or for this process alone.
  process.on('SIGTERM', () => void tellLauncher({ kind: 'terminate' }));
  process.on('uncaughtException', (error) => void exitWith(error));
  process.once('exit', () => process.connected && void tellLauncher({ kind: 'exiting' }));
  process.once('disconnect', () => process.exit(EXIT.failure));
  if (!process.connected) process.exit(EXIT.failure);
  setTimeout(() => {
    // V8 accepts bytecode only under the flags with which it was saved.
    saveBytecode?.();
    saveBytecode = undefined;
    limitYoungGeneration();
  }, LOADED_MS).unref();
  await main(await new Promise((resolve) => process.once('message', (brief) => resolve(brief as Brief)))).catch(exitWith);
  await tellLauncher({ kind: 'finished' });
  saveBytecode?.();
  process.exit();
}
