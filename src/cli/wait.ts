/** `allot ctl wait`. */
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LONGEST_TIMER_MS } from '../net/clock.js';
import { InputError, RunError } from '../output/errors.js';
import type { SwarmStatus } from '../solver/view.js';
import type { Result } from '../solver/result.js';
import { coordinatorFile } from '../store/records.js';
import { RunFolder } from '../store/run-folder.js';
import { SwarmClient } from './swarm-client.js';

const POLL_MS = 200;
/** Long enough for a program that has only just been started, or a coordinator that is being restarted. */
const PATIENCE_MS = 20_000;

/** A swarm that rests in islands has no result. */
type Outcome = { result: Result } | { islands: SwarmStatus };

/** The result with which the run ended, if it was written after `sinceMs`: an older one may be another run's. */
function lastResult(folder: RunFolder, sinceMs: number): Result | undefined {
  const record = coordinatorFile(folder.stateDir).read();
  if (typeof record !== 'object' || !record.ended || folder.lock.holder !== undefined || !existsSync(folder.resultFile)) return undefined;
  const result = folder.readResult();
  // A run that fails leaves the result of its last rest behind.
  return result.status === record.ended && statSync(folder.resultFile).mtimeMs >= sinceMs ? result : undefined;
}

/** A launcher may take any time to start its swarm, or to verify the result, and nobody answers meanwhile. */
function isBusy({ dir, lock }: RunFolder, error: Error): boolean {
  return lock.holder !== undefined && (error.cause !== undefined || !existsSync(join(dir, 'swarm.json')));
}

async function poll(dir: string, signal: AbortSignal): Promise<Outcome> {
  const folder = new RunFolder(dir);
  let sinceMs = performance.timeOrigin;
  for (let answeredAtMs = Date.now(); ; await sleep(POLL_MS, undefined, { signal })) {
    try {
      // Read anew each time, since a coordinator that is restarted may have another port.
      const rest = await new SwarmClient(dir).rest(signal);
      if (rest.settled) return rest.result ? { result: rest.result } : { islands: rest.status };
      answeredAtMs = Date.now();
      sinceMs = 0;
    } catch (error) {
      if (!(error instanceof RunError || error instanceof InputError)) throw error;
      const result = lastResult(folder, sinceMs);
      if (result) return { result };
      if (isBusy(folder, error)) answeredAtMs = Date.now();
      else if (Date.now() > answeredAtMs + PATIENCE_MS) throw error;
    }
  }
}

/** Settles once the swarm in this folder has come to rest after every order given so far, or its run has ended. */
export async function waitForRest(dir: string, timeoutSeconds?: number): Promise<Outcome> {
  const timeoutMs = Math.ceil(1000 * (timeoutSeconds ?? Infinity));
  const signal = timeoutMs > LONGEST_TIMER_MS ? new AbortController().signal : AbortSignal.timeout(timeoutMs);
  try {
    return await poll(dir, signal);
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new RunError(`The swarm in ${dir} did not come to rest within ${timeoutSeconds} s. \`allot ctl status\` shows where it stands.`);
  }
}
