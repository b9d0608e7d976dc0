/** A problem as plain data, after defaults are filled in and names are checked. */
import type { AreaSpec } from './area.js';
import type { Numbers } from './costs/cost.js';
import type { CostSpec } from './costs/index.js';
import type { GridSpec } from './grid.js';

/** All that one agent knows of the problem. Every vector has the scenario's dimension. */
export interface ProblemSpec {
  id: string;
  cost: CostSpec;
  demand: number[];
  min: number[];
  max: number[];
  start?: number[];
  /** The demand of each period in turn, the first being `demand`. */
  profile?: Numbers[];
  /** Its owner's changes, in the order of their rounds. */
  events?: ProblemEvent[];
  /** −down ≤ x_t − x_(t−1) ≤ up between coordinates, and from `from` to the first. An absent rate is no limit. */
  ramp?: { up?: number; down?: number; from?: number };
  storage?: { capacity: number; initial: number; final: number; chargeEfficiency: number; dischargeEfficiency: number };
  /** By the name of a shared constraint, the agent's coefficients in it. */
  uses?: Record<string, number[]>;
  /** Only the network agent has one. Its cost is 0, its limits are 0 and 0, and its demand is the whole load. */
  grid?: GridSpec;
  /** In a grid by areas, every agent has one. */
  area?: AreaSpec;
}

/** What an owner can change while the swarm runs. */
export const CHANGEABLE = ['demand', 'min', 'max', 'cost'] as const;

export type ProblemEvent = { round: number } & Partial<Pick<ProblemSpec, (typeof CHANGEABLE)[number]>>;

/** Bounds Σ_i ⟨uses_i, X_i⟩, or with `each` every coordinate's term on its own. An absent bound is none. */
export interface SharedConstraint {
  name: string;
  /** With `each`, a number or one for each coordinate. */
  min?: Numbers;
  max?: Numbers;
  each: boolean;
}

export interface Units {
  allocation?: string;
  price?: string;
  /** Of what a store holds. */
  energy?: string;
}

/** The input's own words, with which a result is shown. They change nothing that is solved. */
export interface Labels {
  /** The names of the coordinates, or in one dimension those of a profile's periods. */
  times?: string[];
  units?: Units;
}

/** What all agents and the coordinator know of the problem. */
export interface SharedSpec extends Labels {
  dimension: number;
  constraints?: SharedConstraint[];
  /** False where there are constraints and no agent has a demand, so that nothing has to balance. */
  balanced?: boolean;
  /** The id of the agent that holds the grid, in a DC optimal power flow. */
  networkAgent?: string;
  /** Each agent holds an area of a grid. Its links include one for each pair of areas that a tie joins. */
  byAreas?: boolean;
  /** By position among the first agents, the label by which each is grouped in a chart. */
  carriers?: (string | null)[];
}

/** The same agent in a period of its profile. Past its end, the last demand holds. */
export function atPeriod<Spec extends ProblemSpec>(agent: Spec, period: number): Spec {
  const demand = agent.profile?.[period] ?? agent.profile?.at(-1);
  return demand === undefined ? agent : { ...agent, demand: typeof demand === 'number' ? agent.demand.map(() => demand) : demand };
}
