import { createSimSwarm } from '../sim/simulate.js';
import type { Result, TraceRow } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';

export interface TraceObserver {
  /** Returns whether to go on. `bytes` were written before the row's round, telemetry aside; 0 without `countBytes`. */
  onRow(row: TraceRow, bytes: number): boolean;
  countBytes?: boolean;
}

/** Simulates a scenario and shows every round to an observer, which may end it early. Its result includes the telemetry. */
export async function runTraced(scenario: Scenario, { onRow, countBytes }: TraceObserver): Promise<Result> {
  const bytesBefore: number[] = [];
  let following = true;
  const swarm = await createSimSwarm(scenario, {
    onRound(round) {
      if (!countBytes) return;
      // The silent rounds that lookahead skipped cost nothing, so they share this round's count.
      for (const bytes = swarm.bytesSoFar; bytesBefore.length <= round;) bytesBefore.push(bytes);
    },
    onTrace(row) {
      if (!following || onRow(row, bytesBefore[row.k] ?? bytesBefore.at(-1) ?? 0)) return;
      following = false;
      swarm.coordinator.machine.interrupt();
    },
  });
  return swarm.resultOf(await swarm.run(), { startup: 0, solve: 0 });
}

/** How many rounds an amount of work pays for. Work counts rounds of one scalar agent with few links, never time, so studies repeat exactly. */
export function roundsFor(work: number, { agents, dimension, topology }: Scenario): number {
  const links = topology.graphs.reduce((most, graph) => Math.max(most, graph.length), 0);
  return Math.ceil(work / (Math.max(agents.length, links / 2) * (1 + (dimension - 1) / 24)));
}
