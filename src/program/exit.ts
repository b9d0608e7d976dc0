import { InputError, messageOf, RunError } from '../output/errors.js';
import type { Status } from '../protocol/settings.js';
import type { Verification } from '../solver/result.js';

export const EXIT = { converged: 0, failure: 1, badInput: 2, noOptimum: 3, unverified: 4 } as const;

/** A check that was asked for and could not be made is no pass. */
export function exitCodeOf(status: Status, verification?: Verification): number {
  if (status !== 'converged' && status !== 'completed') return EXIT.noOptimum;
  return verification?.status === 'undecided' ? EXIT.unverified : EXIT.converged;
}

/** Prints an error as users should see it, and returns the exit code. Only a fault of allot's own gets a stack trace. */
export function explain(program: string, error: unknown): number {
  const badFlag = String((error as { code?: unknown } | null)?.code).startsWith('ERR_PARSE_ARGS');
  const expected = badFlag || error instanceof InputError || error instanceof RunError;
  const text = expected || !(error instanceof Error) ? messageOf(error) : error.stack;
  process.stderr.write(`${program}: ${text}${badFlag ? `\nSee ${program} --help.` : ''}\n`);
  return badFlag || error instanceof InputError ? EXIT.badInput : EXIT.failure;
}
