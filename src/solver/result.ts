import type { MethodName, TriggerName } from '../methods/settings.js';
import type { ByPeriod, ModelResults } from '../models/results.js';
import type { Labels } from '../problem/spec.js';
import type { Quarantined } from '../protocol/coordinator/quarantine.js';
import type { LinkTally } from '../protocol/messages.js';
import type { CodecName, Status, SyncName } from '../protocol/settings.js';
import { addCounts, type ByClass, bytesOf, type Counts, framesOf } from '../protocol/traffic.js';

export const RESULT_VERSION = 1;

/** One line of a trace. An agent that took no part in the round, or died with its record of it, has null. */
export interface TraceRow {
  k: number;
  /** δ(k), from 1. */
  graph: number;
  fired: string[];
  eta: (number | null)[];
  allocation: (number[] | null)[];
  /** Each agent's s, and its ŝ after this round's broadcast. */
  price?: (number[] | null)[];
  said?: (number[] | null)[];
  /** In a grid by areas the total cost, which does not follow from the allocations. */
  cost?: number;
}

/** Where the swarm came to rest. */
export interface Solution<Value = ByPeriod> extends ModelResults<Value> {
  status: Status;
  /** The last round, counted from 0. */
  rounds: number;
  cost: number;
  /** The common marginal cost. Unless the run converged, it is only the first agent's. */
  price: number[];
  /** Σ C by coordinate, if the swarm was whole and so could add it up. */
  demand?: number[];
  /** ‖Σ X − Σ C‖. */
  imbalance: number;
  /** If converged, stalled or tracked: the most by which `cost` can differ from the optimum's, where that was proved. */
  costBound?: number;
  /** In its place, where no feasible point was found to prove that `cost` is not further below the optimum. */
  costEstimate?: number;
  /** Why the swarm found no optimum, where the status does not say. */
  reason?: string;
  /** Where the demand cannot be met: by coordinate, the demand above all upper limits, or (negative) below all lower ones. */
  shortfall?: number[];
  /** If partitioned: the groups of agents that cannot reach each other. */
  islands?: string[][];
}

/** An agent's part of a solution. */
export interface Allocated {
  id: string;
  /** Empty if the agent was out of reach at the end. */
  allocation: number[];
  /** If it has storage, what that holds at the end of each period. */
  energy?: number[];
}

export interface PeriodResult<Value = ByPeriod> extends Solution<Value> {
  agents: Allocated[];
}

export interface Departed {
  id: string;
  round: number;
  reason: 'announced' | 'gone';
  /** The demand that went with it. The coordinator never learns this; `run` and `simulate` fill it in. */
  demand?: number[];
}

export interface Algorithm {
  method: MethodName;
  trigger: TriggerName;
  codec: CodecName;
  sync: SyncName;
  /** The step at the end; the proximal method changes it on the way unless one was given. */
  step: number;
  /** For a periodic trigger that sends once in so many rounds. */
  every?: number;
  /** The band, if the swarm tracked. */
  track?: number;
}

interface Findings<Value = ByPeriod> extends Solution<Value>, Labels {
  name: string;
  broadcasts: number;
  /** The swarm's own bound on its relative error, at the last audit. */
  residual: number | null;
  /** How often the swarm had to regroup: after a failure, a change, or a period of a profile. */
  regroupings: number;
  algorithm: Algorithm | null;
  left: Departed[];
  /** The links that were found to carry false data, if any. */
  quarantined?: Quarantined[];
  periods?: PeriodResult<Value>[];
  notes: string[];
}

/** What the coordinator's state machine knows. `members` is by index, with those who left. */
export interface Outcome extends Findings {
  networkAgent?: string;
  members: (Omit<AgentResult, 'bytes'> & { present: boolean; tallies: LinkTally[] })[];
}

export interface AgentResult extends Allocated {
  carrier?: string;
  broadcasts: number;
  /** 0 in a simulation. */
  pid: number;
  /** What this agent wrote. */
  bytes: ByClass;
}

export interface LinkResult {
  link: [string, string];
  /** Both directions. */
  bytes: ByClass;
  frames: ByClass;
}

/** A result held against the central solver. */
export interface Verification {
  /** What the central solver finds. It is `undecided` where it cannot judge a cost, and `reason` then says why. */
  status: 'optimal' | 'infeasible' | 'unbounded' | 'undecided';
  reason?: string;
  /** Present where HiGHS found the optimum, which is then held against the cost and the constraints, not the allocation. */
  solver?: 'highs';
  /** Present if that proves the swarm's verdict wrong. */
  contradiction?: string;
  cost?: number;
  /** Relative errors. That of the allocation is given only where the optimum is unique. */
  costGap?: number;
  balanceGap?: number;
  allocationGap?: number;
}

export interface Result<Value = ByPeriod> extends Findings<Value> {
  version: typeof RESULT_VERSION;
  agents: AgentResult[];
  /** In a DC optimal power flow, the agent that holds the grid. `agents` are the generators alone. */
  networkAgent?: AgentResult;
  links: LinkResult[];
  /** What the coordinator wrote. With the agents' bytes it makes up `bytes`. */
  coordinator: { pid: number; bytes: ByClass };
  bytes: ByClass;
  frames: ByClass;
  /** `measured` from the sockets' counters, or `computed` by the simulator. */
  accounting: 'measured' | 'computed';
  /** `solve` leaves out the time at rest and in a pause. */
  seconds: { startup: number; solve: number };
  verification?: Verification;
}

/** What only the coordinator's host knows. */
export interface Measurements {
  pid: number;
  /** All that the coordinator wrote. */
  sent: Counts;
  /** By agent index, all that it wrote to the coordinator. */
  received: (Counts | undefined)[];
  accounting: Result['accounting'];
  seconds: Result['seconds'];
}

export function linkResults(members: readonly { id: string; tallies: LinkTally[] }[]): LinkResult[] {
  const byLink = new Map<string, { link: [string, string]; counts: Counts[] }>();
  members.forEach(({ tallies }, index) => {
    for (const { peer, counts } of tallies) {
      const [a, b] = [Math.min(index, peer), Math.max(index, peer)];
      if (a === b || b >= members.length) continue;
      const entry = byLink.get(`${a} ${b}`) ?? { link: [members[a].id, members[b].id], counts: [] };
      entry.counts.push(counts);
      byLink.set(`${a} ${b}`, entry);
    }
  });
  return [...byLink.values()].map(({ link, counts }) => ({ link, bytes: bytesOf(addCounts(counts)), frames: framesOf(addCounts(counts)) }));
}

export function assembleResult(
  { members, networkAgent, ...findings }: Outcome,
  { pid, sent, received, accounting, seconds }: Measurements,
): Result {
  const written = members.map(({ tallies }, index) =>
    addCounts(
      tallies.map((tally) => tally.counts),
      [received[index] ?? []],
    ),
  );
  const total = addCounts(written, [sent]);
  const agents = members.flatMap(({ present, tallies: _, ...own }, index) => (present ? [{ ...own, bytes: bytesOf(written[index]) }] : []));
  return {
    version: RESULT_VERSION,
    ...findings,
    agents: agents.filter(({ id }) => id !== networkAgent),
    ...(networkAgent !== undefined && { networkAgent: agents.find(({ id }) => id === networkAgent) }),
    links: linkResults(members),
    coordinator: { pid, bytes: bytesOf(sent) },
    bytes: bytesOf(total),
    frames: framesOf(total),
    accounting,
    seconds,
  };
}
