import { type LinkResult, linkResults } from '../../src/protocol/result.js';
import { addCounts, type ByClass, bytesOf, framesOf } from '../../src/protocol/traffic.js';
import type { CoordinatorRuntime } from '../runtime.js';
import type { History } from './history.js';
import type { PeriodicBytes } from './periodic.js';

export interface Totals {
  bytes: ByClass;
  frames: ByClass;
  /** Computed, where all else here is measured. */
  periodic: PeriodicBytes;
}

export interface Traffic extends Totals {
  links: LinkResult[];
}

/** The coordinator's connections as they are now, and the agents' links as of their last tallies. */
export function totalsOf({ machine, measurements: { sent, received } }: CoordinatorRuntime, history: History): Totals {
  const onLinks = machine.state.roster.members.flatMap(({ tallies }) => tallies.map(({ counts }) => counts));
  const counts = addCounts([sent], received.map((counts) => counts ?? []), onLinks);
  return { bytes: bytesOf(counts), frames: framesOf(counts), periodic: history.periodicBytes };
}

export function trafficOf(runtime: CoordinatorRuntime, history: History): Traffic {
  return { ...totalsOf(runtime, history), links: linkResults(runtime.machine.state.roster.members) };
}
