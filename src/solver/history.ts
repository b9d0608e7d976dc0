import type { Iterate } from '../methods/iterate.js';
import { costOf } from '../methods/report.js';
import type { Message } from '../protocol/messages.js';
import { finite } from '../protocol/wire/level.js';
import type { HistoryEntry } from './payloads.js';

/** Enough of the allocation for a chart. */
export const CHARTED_COORDINATES = 8;
export const HISTORY_ROWS = 256;

type Entry = HistoryEntry & { charted?: number[] };

/** The least power of two that has at most `entries` multiples from 0 to `round`. */
export function strideFor(round: number, entries: number): number {
  let stride = 1;
  while (round >= stride * entries) stride *= 2;
  return stride;
}

/** The masked sums of a chart are in this unit, which leaves room for totals up to 1e22. */
export const CHARTED_UNIT = 2 ** -52;

/** The demand and then the price in each charted coordinate. Only their sums over the swarm leave the agent. */
export function chartedOf({ problem: { demand }, price }: Iterate): number[] {
  const own = [...demand.subarray(0, CHARTED_COORDINATES)];
  return [...own, ...own.map((_, d) => price[d] ?? 0)];
}

function costOrNothing(iterate: Iterate): number | undefined {
  try {
    return finite(costOf(iterate));
  } catch {
    // A user's cost may have no value here, and a run that never asks for one must not fail of it.
    return undefined;
  }
}

/**
 * An agent's own past, for whoever comes to watch later. It only reads the iterate, and sends nothing.
 * The stride depends on the round alone, so all agents keep the same rounds, whenever they were started.
 */
export class AgentHistory {
  private entries: Entry[] = [];
  private stride = 1;

  /** Call it for each round that is really run, before the iterate moves on. */
  record(iterate: Iterate): void {
    const { round } = iterate;
    if (round >= this.stride * HISTORY_ROWS) {
      this.stride = strideFor(round, HISTORY_ROWS);
      this.entries = this.entries.filter((entry) => entry.round % this.stride === 0);
    }
    if (round % this.stride !== 0) return;
    // A round that a failure cut short may be run again.
    while ((this.entries.at(-1)?.round ?? -1) >= round) this.entries.pop();
    const allocation = iterate.agent.allocation.slice(0, CHARTED_COORDINATES).map(finite);
    this.entries.push({
      round,
      eta: finite(iterate.eta),
      allocation,
      cost: costOrNothing(iterate),
      charted: iterate.start.tracking && chartedOf(iterate),
    });
  }

  select({ from, until, stride }: Message<'recall'>): Entry[] {
    return this.entries.filter(({ round }) => round >= from && round < until && round % stride === 0);
  }

  clear(): void {
    this.entries = [];
    this.stride = 1;
  }
}
