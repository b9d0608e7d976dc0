/** Version 1 of the scenario format, as users write it. See docs/scenarios.md. */
import type { Numbers } from '../math/costs/cost.js';
import type { FamilyName } from '../math/families.js';
import type { CodecName, MethodName, SyncName, TriggerName, TriggerParameters } from '../protocol/settings.js';

/** JSON has no infinity, so `null` and these words also mean no limit. */
export type LimitInput = number | null | 'Infinity' | '-Infinity' | 'inf' | '-inf';

export type CostInput =
  /** Σ (a x² + b x + c) by coordinate, plus xᵀQx. Needs `a` or `Q`. */
  | { type: 'quadratic'; a?: Numbers; b?: Numbers; c?: Numbers; Q?: number[][] }
  /** Σ (b x + c). */
  | { type: 'linear'; b: Numbers; c?: Numbers }
  | { type: 'huber'; weight?: Numbers; center?: Numbers; delta?: Numbers }
  | { type: 'softplus'; weight?: Numbers; center?: Numbers; sharpness?: Numbers }
  /** Highest power first. */
  | { type: 'polynomial'; coefficients: number[] }
  /** [x, cost] points in ascending x. */
  | { type: 'piecewise-linear'; points: [number, number][] }
  | { type: 'disagreement' }
  /** A .js or .ts file, relative to the scenario, that only its own agent loads. `options` is JSON data. */
  | { type: 'module'; path: string; options?: unknown };

/** The demand of each period: a list, or a CSV file with a row per period. */
export type ProfileInput = Numbers[] | string | { file: string; column?: string };

export type AgentInput = {
  /** Default: a1, a2, … by position. */
  id?: string | number;
  cost: CostInput;
  min?: LimitInput | LimitInput[];
  max?: LimitInput | LimitInput[];
  /** X(0). */
  start?: Numbers;
  trigger?: Partial<TriggerParameters>;
} & ({ demand: Numbers; profile?: ProfileInput } | { demand?: Numbers; profile: ProfileInput });

/** An id, or a position from 1 where the number is not itself an id. */
export type AgentRef = string | number;
export type PairInput = [AgentRef, AgentRef];
export type LinkInput = PairInput | [AgentRef, AgentRef, weight: number];

export type FamilyInput = { weight?: number } & (
  | { type: 'ring' | 'line' | 'complete' }
  | { type: 'star'; center?: AgentRef }
  | { type: 'grid'; columns?: number }
  | { type: 'expander'; degree?: number; seed?: number }
);

export type GraphInput = FamilyName | FamilyInput | LinkInput[];

export type SwitchingInput =
  | 'cyclic'
  | 'random'
  | { type: 'cyclic' | 'random'; dwell?: number }
  /** Graph numbers from 1, repeated for ever. */
  | { type: 'sequence'; sequence: number[]; dwell?: number };

export interface TopologyInput {
  graphs?: GraphInput[];
  switching?: SwitchingInput;
}

/** `from` and `until` are rounds; `until` is exclusive. See docs/faults.md. */
export type FaultInput = { from?: number } & (
  | { type: 'link-down'; link: PairInput; until?: number }
  | { type: 'link-loss'; probability?: number; links?: PairInput[]; until?: number }
  | { type: 'burst-loss'; probability?: number; length?: number; links?: PairInput[]; until?: number }
  | { type: 'partition'; groups: AgentRef[][]; until?: number }
  | { type: 'jam'; agent: AgentRef; until?: number }
  | { type: 'dos'; duty?: number; period?: number; links?: PairInput[]; until?: number }
  | { type: 'cut-busiest'; count?: number; period?: number; until?: number }
  | { type: 'reset'; link: PairInput }
  | { type: 'black-hole'; link: PairInput; seconds?: number }
  | { type: 'delay'; link: PairInput; ms?: number; jitterMs?: number; seconds?: number }
  | { type: 'freeze'; agent?: AgentRef; seconds?: number }
  | { type: 'kill'; agent?: AgentRef }
  | { type: 'leave'; agent: AgentRef }
);

export interface ScenarioInput {
  version?: 1;
  name?: string;
  /** For whoever reads the file. */
  description?: string;
  /** Caveats to print with the result. */
  notes?: string[];
  /** Default: the length of the agents' lists, or 1 if they hold only numbers. */
  dimension?: number;
  seed?: number;
  agents: AgentInput[];
  /** Default: one seeded expander. */
  topology?: TopologyInput;
  faults?: FaultInput[];
  algorithm?: { method?: MethodName | 'auto'; trigger?: TriggerName; codec?: CodecName; sync?: SyncName; step?: number };
  stop?: { tolerance?: number; maxRounds?: number };
  recovery?: { partitionSeconds?: number; goneSeconds?: number };
  /** The least time that each period of a demand profile lasts. */
  periodSeconds?: number;
}
