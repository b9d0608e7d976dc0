import type { Status } from '../../protocol/settings.js';

/** What a flag or a key of a scenario may hold. Null leaves the scenario's own setting. */
export type Value = number | string | boolean | object | null;

/** A value for each name that is varied. */
export type Point = Record<string, Value>;

/** The round from which the true error stays within a target, and the broadcasts up to and including that round. */
export interface Arrival {
  rounds: number;
  broadcasts: number;
}

/** The figures are those of the run's `Result`. A run that `failed` has none, only its `reason`. */
export interface RunOutcome {
  status: Status | 'failed';
  rounds?: number;
  broadcasts?: number;
  /** `bytes.total`. */
  bytes?: number;
  cost?: number;
  /** Of a run that completed a given number of `rounds`: the root mean square of its error in allocation. */
  error?: number;
  /** For each of the sweep's `targets`; null where the run did not get there. */
  arrivals?: (Arrival | null)[];
  reason?: string;
}

/** One that was cut short or blew up must not pass for a cheap one. */
export const hasFinished = ({ status }: RunOutcome): boolean => status === 'converged' || status === 'completed';

export interface SweepRow extends RunOutcome {
  values: Point;
  seed: number;
}

export const SWEEP_VERSION = 1;

export interface Sweep {
  version: typeof SWEEP_VERSION;
  name: string;
  /** What was varied, as it was given. */
  names: string[];
  targets: number[];
  /** How many runs were asked for. There are fewer rows only if the sweep was interrupted. */
  runs: number;
  /** The seed changes fastest, then the last name. */
  rows: SweepRow[];
  /** The scenario's caveats, such as that line limits are not modelled. */
  notes: string[];
}
