import { type LinkResult, linkResults } from '../../src/solver/result.js';
import { addCounts, type ByClass, bytesOf, framesOf } from '../../src/protocol/traffic.js';
import type { CoordinatorRuntime } from '../runtime.js';
import type { History } from './history.js';
import { bothWays } from './periodic.js';

export interface PeriodicBytes {
  data: number;
  control: number;
}

export interface Totals {
  bytes: ByClass;
  frames: ByClass;
  /** Computed, where all else here is measured. */
  periodic: PeriodicBytes;
}

export interface Traffic extends Totals {
  links: LinkResult[];
}

/** Prices are sized here and not as the rounds go, so that a run which nobody watches does no such work. */
export function periodicBytesOf({ state: { method, settings }, periodicCost }: History): PeriodicBytes {
  const width = settings.dimension * (method?.plan.signalVectors ?? 1);
  // Whole numbers pack shorter than real prices do.
  const exchangeBytes = bothWays({ kind: 'price', values: new Float64Array(width).fill(Math.PI) });
  return { data: periodicCost.exchanges * exchangeBytes, control: periodicCost.controlBytes };
}

/** The coordinator's connections as they are now, and the agents' links as of their last tallies. */
export function totalsOf({ machine, measurements: { sent, received } }: CoordinatorRuntime, history: History): Totals {
  const onLinks = machine.state.roster.members.flatMap(({ tallies }) => tallies.map(({ counts }) => counts));
  const counts = addCounts(
    [sent],
    received.map((counts) => counts ?? []),
    onLinks,
  );
  return { bytes: bytesOf(counts), frames: framesOf(counts), periodic: periodicBytesOf(history) };
}

export function trafficOf(runtime: CoordinatorRuntime, history: History): Traffic {
  return { ...totalsOf(runtime, history), links: linkResults(runtime.machine.state.roster.members) };
}
