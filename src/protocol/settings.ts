import type { Fault } from './faults/index.js';

export const CODECS = ['f64', 'quantized'] as const;
export const SYNCS = ['lockstep', 'lookahead', 'neighbours'] as const;

export const DEFENCES = ['quarantine', 'off'] as const;

export type CodecName = (typeof CODECS)[number];
export type SyncName = (typeof SYNCS)[number];

export function isAgentId(id: unknown): id is string {
  return typeof id === 'string' && /^\P{Cc}{1,200}$/u.test(id);
}

/** Two agents, by position from 0, and a weight. */
export type Link = [from: number, to: number, weight: number];

/** The rule for δ(k). Graphs are numbered from 0 here, and from 1 wherever users see them. */
export type Switching = { type: 'sequence'; sequence: number[]; dwell: number } | { type: 'cyclic' | 'random'; dwell: number };

export interface Topology {
  graphs: Link[][];
  switching: Switching;
  /** A link carries prices only from its first agent to its second. */
  directed?: boolean;
}

/** What the protocol knows of a run. */
export interface SwarmSettings {
  seed: number;
  topology: Topology;
  faults: Fault[];
  /** With `every`, prices are exchanged only once in so many rounds. */
  algorithm: { codec: CodecName; every?: number };
  /** With `rounds`, the run goes on to that round whatever happens. */
  stop: { maxRounds: number; rounds?: number };
  recovery: {
    /** How long the swarm may stay split before the run ends as `partitioned`. */
    partitionSeconds: number;
    /** How long an agent may be out of reach before it is declared gone. Never, if absent. */
    goneSeconds?: number;
  };
  /** The least time that each period of a demand profile lasts. */
  periodSeconds: number;
}

export type Status = 'converged' | 'max-rounds' | 'infeasible' | 'partitioned' | 'diverged' | 'interrupted' | 'stalled' | 'completed';
