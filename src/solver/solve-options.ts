import type { LogLevel } from '../output/log.js';
import type { Progress } from './progress.js';
import type { TraceRow } from './result.js';

/** What `simulate` and `run` both take. */
export interface SolveOptions {
  /** The least time that a round takes. */
  roundMs?: number;
  /** Aborting ends the run in good order, with the status `interrupted`. */
  signal?: AbortSignal;
  /** Called for every round in order. Asking for it makes the agents send telemetry. */
  onTrace?: (row: TraceRow) => void;
  onProgress?: (progress: Progress) => void;
  /** The coordinator's warnings and notices. */
  onLog?: (level: LogLevel, message: string, details?: object) => void;
}
