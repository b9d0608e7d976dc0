import { exp2 } from '../math/portable.js';

/** How quickly failures are noticed and repaired. Real processes and the simulator use the same figures. */
export interface Timing {
  /** A connection with nothing to say for this long sends a heartbeat. */
  heartbeatMs: number;
  /** How long a regrouping waits for a lost agent or link before the rest go on without it. */
  graceMs: number;
}

export const DEFAULT_TIMING: Timing = { heartbeatMs: 1500, graceMs: 2500 };

/** Every deadline keeps its proportion to the heartbeat. */
export function timingFor(heartbeatMs = DEFAULT_TIMING.heartbeatMs): Timing {
  return { heartbeatMs, graceMs: (DEFAULT_TIMING.graceMs * heartbeatMs) / DEFAULT_TIMING.heartbeatMs };
}

/** A connection that brings nothing for this many heartbeat intervals is dead. */
export const MISSED_HEARTBEATS = 4;
/** How long a new connection may take to authenticate, and an agent then to say hello. */
export const HANDSHAKE_MS = 10_000;
export const CHECKPOINT_INTERVAL_MS = 1000;

const FIRST_RETRY_MS = 25;
export const LONGEST_RETRY_MS = 1000;

/** The wait before dialling again. `random`, from 0 to 1, keeps a swarm from dialling in step. */
export function backOffMs(failures: number, random: number): number {
  return Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * exp2(Math.min(failures, 16))) * (0.5 + random / 2);
}
