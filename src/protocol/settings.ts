/** The plain data that describes a run, after defaults are filled in and names are checked. */
import type { Numbers } from '../problem/costs/cost.js';
import type { CostSpec } from '../problem/costs/index.js';
import type { GridSpec } from '../problem/grid.js';
import { namedMethods } from '../methods/index.js';
import type { RuleSpecs } from '../methods/rule.js';
import { triggers } from '../methods/triggers/index.js';
import type { TriggerParameters } from '../methods/triggers/trigger.js';
import type { Fault } from './faults/index.js';

const namesOf = <T extends object>(kinds: T): readonly [keyof T, ...(keyof T)[]] => Object.keys(kinds) as [keyof T];

export const METHODS = namesOf(namedMethods);
export const TRIGGERS = namesOf(triggers);
export const CODECS = ['f64', 'quantized'] as const;
export const SYNCS = ['lockstep', 'lookahead', 'neighbours'] as const;

/** `module` is a file of the user's, which each agent has among its `rules`. */
export type MethodName = (typeof METHODS)[number] | 'module';
export type TriggerName = (typeof TRIGGERS)[number] | 'module';
export type CodecName = (typeof CODECS)[number];
export type SyncName = (typeof SYNCS)[number];

export type { Fault, TriggerParameters };

export const DEFAULT_MAX_ROUNDS = 1_000_000;

export function isAgentId(id: unknown): id is string {
  return typeof id === 'string' && /^\P{Cc}{1,200}$/u.test(id);
}

/** The same agent in a period of its profile. Past its end, the last demand holds. */
export function atPeriod(agent: AgentSpec, period: number): AgentSpec {
  const demand = agent.profile?.[period] ?? agent.profile?.at(-1);
  return demand === undefined ? agent : { ...agent, demand: typeof demand === 'number' ? agent.demand.map(() => demand) : demand };
}

/** All that one agent knows of the problem. Every vector has the scenario's dimension. */
export interface AgentSpec {
  id: string;
  cost: CostSpec;
  demand: number[];
  min: number[];
  max: number[];
  start?: number[];
  trigger: TriggerParameters;
  rules?: RuleSpecs;
  /** The demand of each period in turn, the first being `demand`. */
  profile?: Numbers[];
  /** −down ≤ x_t − x_(t−1) ≤ up between coordinates, and from `from` to the first. An absent rate is no limit. */
  ramp?: { up?: number; down?: number; from?: number };
  storage?: { capacity: number; initial: number; final: number; chargeEfficiency: number; dischargeEfficiency: number };
  /** By the name of a shared constraint, the agent's coefficients in it. */
  uses?: Record<string, number[]>;
  /** Only the network agent has one. Its cost is 0, its limits are 0 and 0, and its demand is the whole load. */
  grid?: GridSpec;
}

/** Bounds Σ_i ⟨uses_i, X_i⟩, or with `each` every coordinate's term on its own. An absent bound is none. */
export interface SharedConstraint {
  name: string;
  /** With `each`, a number or one for each coordinate. */
  min?: Numbers;
  max?: Numbers;
  each: boolean;
}

/** Two agents, by position from 0, and a weight. */
export type Link = [from: number, to: number, weight: number];

/** The rule for δ(k). Graphs are numbered from 0 here, and from 1 wherever users see them. */
export type Switching = { type: 'sequence'; sequence: number[]; dwell: number } | { type: 'cyclic' | 'random'; dwell: number };

export interface Topology {
  graphs: Link[][];
  switching: Switching;
}

/** Everything about a run but the agents' private data: what the coordinator may know. */
export interface RunSettings {
  name: string;
  dimension: number;
  seed: number;
  constraints?: SharedConstraint[];
  /** False where there are constraints and no agent has a demand, so that nothing has to balance. */
  balanced?: boolean;
  /** The id of the agent that holds the grid, in a DC optimal power flow. */
  networkAgent?: string;
  topology: Topology;
  faults: Fault[];
  algorithm: { method: MethodName | 'auto'; trigger: TriggerName; codec: CodecName; sync: SyncName; step?: number };
  stop: { tolerance: number; maxRounds: number };
  recovery: {
    /** How long the swarm may stay split before the run ends as `partitioned`. */
    partitionSeconds: number;
    /** How long an agent may be out of reach before it is declared gone. Never, if absent. */
    goneSeconds?: number;
  };
  /** The least time that each period of a demand profile lasts. */
  periodSeconds: number;
  /** Caveats to print with the result, such as that line limits are not modelled. */
  notes: string[];
}

export interface Scenario extends RunSettings {
  agents: AgentSpec[];
}
