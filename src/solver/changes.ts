/** What becomes of an owner's changes as periods pass and runs end. No neighbour can give these back, so the machine syncs them. */
import { atPeriod } from '../problem/spec.js';
import type { Holding } from './memory.js';
import type { AgentSpec } from './settings.js';

/** The problem that a change replaced. It held in the periods before `before`, or in all until rounds begin on the change. */
export interface Superseded {
  before?: number;
  spec: AgentSpec;
}

/** An agent's problem as it stands. Each function here returns the very value it was given if there is nothing to alter. */
export interface OwnerState {
  /** With the owner's changes, and the demand of `period`. */
  holding: Holding;
  period: number;
  amended?: boolean;
  /** The slice with only those changes that were made out of any run's reach. A fresh run starts from it. */
  unseen?: Holding;
  /** The run to which the changes belong has let the agent go. */
  ended?: boolean;
  /** Oldest first, and at most one for each period. */
  superseded?: Superseded[];
  /** The round in which the owner's own demand came into force, or `NOT_YET`. It holds until the timetable next sets one. */
  demandSince?: number;
  /** The owner has set limits or a cost, after the last of those in the timetable. */
  ownTerms?: boolean;
}

export const NOT_YET = Number.MAX_SAFE_INTEGER;

/** The owner has set a demand that the profile does not hold yet. */
function departsFromProfile(spec: AgentSpec, period: number): boolean {
  return atPeriod(spec, period).demand.some((amount, d) => amount !== spec.demand[d]);
}

export function afterChange(state: OwnerState, holding: Holding, unseen: Holding | undefined): OwnerState {
  const { superseded = [] } = state;
  const awaitsRounds = superseded.some(({ before }) => before === undefined);
  const replaced = awaitsRounds ? [] : [{ spec: { ...state.holding.spec, profile: undefined } }];
  return { ...state, holding, amended: true, unseen, superseded: [...superseded, ...replaced] };
}

/** Changes last until their run ends in good order. A run that merely replaces a lost one inherits them. */
export function afterWelcome(state: OwnerState, slice: Holding, sameRun: boolean, fresh: boolean): OwnerState {
  const { unseen, ended } = state;
  if (!sameRun && (fresh || ended)) return { holding: unseen ?? slice, period: 0, amended: unseen !== undefined };
  return unseen || ended ? { ...state, unseen: undefined, ended: undefined } : state;
}

/** Carries an unsolved change of demand into the next period, since it would otherwise never count. */
export function inPeriod(state: OwnerState, period: number): OwnerState {
  if (period === state.period) return state;
  const { spec, cost } = state.holding;
  return { ...state, period, holding: { cost, spec: departsFromProfile(spec, state.period) ? spec : atPeriod(spec, period) } };
}

/** Rounds begin, which ties the latest changes to this period. If periods are being solved again, their old record goes. */
export function inForce(state: OwnerState): OwnerState {
  const { holding, period, superseded = [] } = state;
  const { spec, cost } = holding;
  const departs = departsFromProfile(spec, period);
  if (!departs && superseded.every(({ before = Infinity }) => before <= period)) return state;
  const profile = departs
    ? Array.from({ length: Math.max(spec.profile!.length, period + 1) }, (_, p) =>
        p === period ? spec.demand : (spec.profile![p] ?? spec.profile!.at(-1)),
      )
    : spec.profile;
  const closed = superseded.map(({ before = period, spec }) => ({ before: Math.min(before, period), spec }));
  return {
    ...state,
    holding: departs ? { cost, spec: { ...spec, profile } } : holding,
    superseded: closed.filter(({ before }, position) => before > (closed[position - 1]?.before ?? 0)),
  };
}

/** The problem that the agent had when `period` was solved. */
export function solvedIn(latest: AgentSpec, superseded: readonly Superseded[], period: number): AgentSpec {
  const then = superseded.find(({ before = Infinity }) => period < before)?.spec ?? latest;
  return atPeriod({ ...then, profile: latest.profile }, period);
}
