import type { Rule, RuleContext } from '../rule.js';

/** The paper's θ, τ, β, c, ρ and η(0). */
export interface TriggerParameters {
  theta: number;
  tau: number;
  beta: number;
  c: number;
  rho: number;
  eta0: number;
}

/** What a round leaves behind for the trigger. */
export interface Observation {
  /** e = ‖s − ŝ‖, after the broadcast if there was one. */
  readonly error: number;
  /** ‖ŝ‖. */
  readonly saidNorm: number;
  /** ‖r(k)‖. */
  readonly pullNorm: number;
  /** The root mean square of ‖ŝ_i − ŝ_j‖ over the links that are up; negative if none is. */
  readonly neighbourGap: number;
}

/** A trigger keeps all that changes in the `state` it is given, so that lookahead can rewind it. Only `observe` changes it. */
export interface Trigger {
  /** The error e from which the agent broadcasts in round k. Negative means always, even for no change. */
  threshold(k: number): number;
  /** Moves on to the next round. */
  observe?(round: Observation): void;
  /** The largest error that a lossy codec may leave when it broadcasts this one. Default: half the threshold. */
  precision?(error: number): number;
  /** η, for traces. Default: the threshold. */
  eta?(): number;
}

export const TRIGGER_STATE_SIZE = 3;

/** `state` starts as zeros. `errorShare` is the error that the method can bear, as a share of the gaps to the neighbours. */
export type TriggerFactory<Options = object> = (
  state: Float64Array,
  parameters: TriggerParameters & Options,
  errorShare: number,
  context: RuleContext,
) => Trigger;

/** A rule for when to broadcast. The file of `--trigger` exports one, as its default export or member by member. */
export interface TriggerKind<Options = object> extends Rule<Options> {
  /** Called at the start, and whenever the swarm regroups. */
  readonly create: TriggerFactory<Options>;
  /** The length of `state`. Default: 3. */
  readonly stateSize?: number;
  /** It begins afresh at each regrouping. Otherwise its state runs on, as the paper's k does, through a restart too. */
  readonly rearms?: boolean;
}

export interface BuiltInTrigger extends TriggerKind {
  /** It makes `auto` take the paper's recursion. */
  readonly fromPaper?: boolean;
  /** It broadcasts in every round, and a method's own rule does not replace it. */
  readonly periodic?: boolean;
  /** Its convergence proof needs β < 1 − τ. */
  readonly needsFastDecay?: boolean;
}

/** Half the threshold, so that rounding alone causes no broadcast, but never more bits than the error is worth. */
export function precisionFor(error: number, threshold: number): number {
  return Math.max(Math.min(threshold, error) / 2, error / 16);
}
