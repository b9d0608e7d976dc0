import type { Sabotage } from '../protocol/messages.js';

const KILLED = 137;

/** Carries out a `kill` or a `freeze` on this very process. */
export function harmSelf({ type, durationMs = 0 }: Sabotage): void {
  if (type === 'freeze') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);
  if (type !== 'kill') return;
  process.kill(process.pid, 'SIGKILL');
  // A container's first process is immune to its own signals.
  process.exit(KILLED);
}
