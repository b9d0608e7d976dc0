import { InputError } from '../output/errors.js';
import { Timetable } from '../problem/timetable.js';
import { NOT_YET, type OwnerState } from './changes.js';
import type { Holding } from './memory.js';
import type { Timed } from './payloads.js';
import type { AgentSpec } from './settings.js';

/** How many of its next changes an agent names. It may be a few rounds behind the swarm when it does. */
export const CHANGES_NAMED = 4;

/** Under tracking, the round of the last change is rounded up to a multiple of this. */
const VAGUE_ROUNDS = 256;

const differ = (a: readonly number[], b: readonly number[]): boolean => a.some((value, d) => value !== b[d]);

export const hasSameTerms = (a: AgentSpec, b: AgentSpec): boolean =>
  !differ(a.min, b.min) && !differ(a.max, b.max) && JSON.stringify(a.cost) === JSON.stringify(b.cost);

/** Joins an agent's timetable to the changes that its owner makes as it runs. Rounds are the swarm's here. */
export class OwnTimetable {
  /** The round from which the timetable counts. */
  origin = 0;
  private readonly timetable: Timetable;

  constructor(
    private readonly slice: Holding,
    private readonly timed?: Timed,
  ) {
    this.timetable = new Timetable(slice.spec, timed);
  }

  get isEmpty(): boolean {
    return this.timetable.lastRound < 0;
  }

  /** The limits and costs that are yet to come, or were. */
  get laterHoldings(): Holding[] {
    const { spec, laterCosts } = this.slice;
    return this.timetable.terms.map((terms, position) => ({ spec: { ...spec, ...terms }, cost: laterCosts![position] }));
  }

  /** Returns the very holding that the state has if nothing differs. */
  holdingAt({ holding, demandSince, ownTerms }: OwnerState, round: number): Holding {
    if (this.isEmpty) return holding;
    const { spec } = holding;
    const position = ownTerms ? -1 : this.timetable.termsAt(round - this.origin);
    const { min, max, cost } = this.timetable.terms[position] ?? spec;
    const demand = this.timetable.demandAt(round - this.origin, demandSince) ?? spec.demand;
    if (!spec.events && !spec.profile && !differ(demand, spec.demand) && min === spec.min && max === spec.max && cost === spec.cost)
      return holding;
    const now = { ...spec, demand, min, max, cost, events: undefined, profile: undefined };
    return { spec: now, cost: this.slice.laterCosts?.[position] ?? holding.cost };
  }

  nextAfter(round: number): number {
    return this.origin + this.timetable.nextAfter(round - this.origin);
  }

  /** See `description`. */
  changesAfter(round: number): number[] | undefined {
    const last = this.origin + this.timetable.lastRound;
    if (last <= round) return undefined;
    if (this.timed?.tracked) return [VAGUE_ROUNDS * Math.ceil(last / VAGUE_ROUNDS)];
    const rounds = [this.nextAfter(round)];
    while (rounds.length < CHANGES_NAMED && rounds.at(-1)! < last) rounds.push(this.nextAfter(rounds.at(-1)!));
    return rounds;
  }

  /** What to note of an owner's change from `before` to `after`. Limits and a cost are checked together, so those of the two sources are not mixed. */
  marksOf({ spec: before }: Holding, { spec: after }: Holding, round: number): Pick<OwnerState, 'demandSince' | 'ownTerms'> {
    // Before the welcome it is not known whether a profile goes by rounds.
    if (!this.slice.spec.events && !this.slice.spec.profile) return {};
    const ownTerms = !hasSameTerms(before, after);
    const last = this.origin + (this.timetable.terms.at(-1)?.round ?? -Infinity);
    if (ownTerms && last > round) {
      const reason = `its events set its limits or cost up to round ${last}; until then only its demand can be changed`;
      throw new InputError(`agent ${JSON.stringify(after.id)}: ${reason}`);
    }
    return { ...(ownTerms && { ownTerms }), ...(differ(before.demand, after.demand) && { demandSince: NOT_YET }) };
  }

  /** The owner's changes come into force in this round. */
  inForce(state: OwnerState, round: number): OwnerState {
    return state.demandSince === NOT_YET ? { ...state, demandSince: round - this.origin } : state;
  }
}
