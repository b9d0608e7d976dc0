import type { FaultEntry } from '../protocol/coordinator/fault-schedule.js';
import type { Quarantined } from '../protocol/coordinator/quarantine.js';
import type { Status } from '../protocol/settings.js';
import type { CoordinatorMachine } from './coordinator-machine.js';
import { type Progress, progressOf } from './progress.js';
import type { Algorithm } from './result.js';

/** The swarm as the coordinator knows it without asking anyone. */
export interface SwarmStatus extends Progress {
  name: string;
  dimension: number;
  /** In a DC optimal power flow, the agent that holds the grid. */
  networkAgent?: string;
  /** Why the swarm is resting, if it is. */
  status: Status | null;
  /** What the result says of a status such as `stalled`. */
  reason: string | null;
  period: number;
  paused: boolean;
  roundMs: number;
  regroupings: number;
  algorithm: Algorithm | null;
  /** δ(k), from 1. */
  graph: number;
  graphCount: number;
  members: {
    id: string;
    state: 'online' | 'offline' | 'left';
    broadcasts: number;
    pid: number | null;
    host: string | null;
    port: number | null;
  }[];
  /** `idle`: not in the active graph. `down`: an announced fault holds it down. `dead`: its ends have lost each other. */
  links: { link: [string, string]; state: 'up' | 'idle' | 'down' | 'dead' }[];
  faults: FaultEntry[];
  islands: string[][] | null;
  quarantined: Quarantined[];
}

export function statusOf(machine: CoordinatorMachine): SwarmStatus {
  const { state, pacing } = machine;
  const { roster, round, settings } = state;
  const group = state.epoch?.group;
  const graph = group?.graphAt(round) ?? 0;
  const planned = new Map(group?.links.map((link, position) => [link.key, { live: link.live, position }]));
  const stateOf = (key: number, weights: number[]): SwarmStatus['links'][number]['state'] => {
    const link = planned.get(key);
    if (group && !link && state.quarantined.length > 0) return 'down';
    if (!group || !link?.live) return 'dead';
    return group.schedule.isDown(link.position, round) ? 'down' : weights[graph] > 0 ? 'up' : 'idle';
  };
  return {
    name: settings.name,
    dimension: settings.dimension,
    networkAgent: settings.networkAgent,
    ...progressOf(machine),
    status: machine.phase === 'resting' ? (state.solution?.status ?? 'partitioned') : null,
    reason: state.solution?.reason ?? null,
    period: state.period,
    paused: pacing.paused,
    roundMs: pacing.roundMs,
    regroupings: Math.max(0, state.regroupings),
    algorithm: state.algorithm,
    graph: graph + 1,
    graphCount: roster.graphs.length,
    members: roster.members.map(({ id, left, online, broadcasts, contact }) => ({
      id,
      state: left ? 'left' : online ? 'online' : 'offline',
      broadcasts,
      pid: contact?.pid ?? null,
      host: contact?.host ?? null,
      port: contact?.port ?? null,
    })),
    links: roster.links.map(({ a, b, key, weights }) => ({
      link: [roster.members[a].id, roster.members[b].id],
      state: stateOf(key, weights),
    })),
    faults: state.faults.prune(round),
    islands: state.islands?.map((island) => island.map(({ id }) => id)) ?? null,
    quarantined: state.quarantined,
  };
}
