/**
 * Looks for prices at which the agents' proximal steps meet every row. Those steps maximise a smooth, concave dual
 * function, whose gradient is what the rows then lack, so the coordinator needs only masked sums.
 *
 *     near   steps from the allocations, which give a feasible point that costs little more than they do
 *     any    projections of the demands, which give some feasible point
 *     ray    steps of the problem as it looks from infinitely far, which give a direction in which the cost falls for ever
 */
import { ascend } from '../math/quasi-newton.js';
import { clamp, largest, norm, sum } from '../math/vector.js';
import { ask, type Inquiry } from '../protocol/coordinator/poll.js';
import { coarse, rough, toProportions } from '../protocol/level.js';
import { sumTerms, TERM_BYTES } from '../protocol/masked-sum.js';
import type { Message } from '../protocol/messages.js';
import { insist } from '../protocol/violation.js';
import { unitWithin } from './response.js';
import type { Row } from './rows.js';

/** A response may be this many times the rows' sizes. */
const RANGE = 1e6;

export type Goal = Message<'respond'>['goal'];

/** The magnitudes of a problem, which set the length of the agents' steps. */
export interface SearchSpace {
  rows: readonly Row[];
  /** By coordinate of an allocation: its size, and a typical price. */
  sizes: Float64Array;
  prices: Float64Array;
  /** Where rows are far from orthogonal, the inverse of their Gram matrix. */
  inverseGram?(amounts: Float64Array): Float64Array;
  /** Where there are rows beyond `rows`, whether these allocations, or this ray, pass none of them by more than `margin`. */
  confirm?(allocations: Float64Array[], margin: number, isRay: boolean): Inquiry<boolean>;
}

/** The sums of the agents' responses to one price. */
export interface Probe {
  price: Float64Array;
  /** With the values and, unless the goal is `near`, the volumes of this response. For a ray, each bound is 0 or infinite. */
  rows: Row[];
  cost: number;
}

export class PriceSearch {
  private readonly question: Omit<Message<'respond'>, 'price'>;
  private readonly rows: readonly Row[];
  /** By row, how far its value is expected to move for a unit of its price. */
  private readonly curvatures: Float64Array;
  private readonly reach: Float64Array;

  constructor(
    private readonly space: SearchSpace,
    private readonly goal: Goal,
  ) {
    const { rows, sizes, prices } = space;
    const worth = sum(sizes.map((size, d) => size * prices[d]));
    const scales = rows.map(({ size, volume }) => Math.max(size, volume));
    const reach = (this.reach = sizes.map((size, d) => size / prices[d]));
    this.curvatures = Float64Array.from(rows, ({ balances }, r) =>
      space.inverseGram ? reach[0] : balances ? reach[r] : (scales[r] ** 2 * sizes.length) / worth,
    );
    const atInfinity = (bound: number): number => (Number.isFinite(bound) ? 0 : bound);
    this.rows = goal !== 'ray' ? rows : rows.map((row) => ({ ...row, value: 0, offset: 0, min: atInfinity(row.min), max: atInfinity(row.max) }));
    this.question = {
      kind: 'respond',
      goal,
      reach: coarse.toLevel(norm(reach)),
      reachProportions: toProportions(reach),
      within: rough.toLevel(RANGE * largest(scales)),
      costWithin: rough.toLevel(RANGE * RANGE * worth),
    };
  }

  /** Goes on until a probe `suffices`, or for `maxProbes`. Returns the last, which is undefined if not even the first was answered. */
  *run(start: Float64Array, maxProbes: number, suffices: (probe: Probe) => boolean): Inquiry<Probe | undefined> {
    const { space, curvatures, reach } = this;
    const precondition = (amounts: Float64Array): Float64Array =>
      space.inverseGram?.(amounts).map((entry) => entry / reach[0]) ?? amounts.map((amount, r) => amount / curvatures[r]);
    const ascent = ascend(start, precondition);
    let last: Probe | undefined;
    for (let count = 0, next = ascent.next(); count < maxProbes && !next.done && next.value.every(Number.isFinite); count++) {
      const probe = this.probeOf(next.value, yield* this.ask(next.value));
      if (!probe || suffices(probe)) return probe ?? last;
      last = probe;
      next = ascent.next(this.lackOf(probe));
    }
    return last;
  }

  /** Whether the response of this probe also respects the rows that the search did not know. */
  *confirm({ price }: Probe, margin: number): Inquiry<boolean> {
    if (!this.space.confirm) return true;
    const allocations = (yield* this.ask(price, true)).map(({ allocation }) => allocation!);
    return allocations.every(Boolean) && (yield* this.space.confirm(allocations, margin, this.goal === 'ray'));
  }

  private ask(price: Float64Array, withAllocation?: true): Inquiry<Message<'response'>[]> {
    const terms = this.rows.length * (this.goal === 'near' ? 1 : 2);
    return ask({ ...this.question, price, withAllocation }, 'response', ({ usage, cost }) =>
      insist(!usage || (usage.length === TERM_BYTES * terms && cost?.length === TERM_BYTES), 'a response has the wrong size'),
    );
  }

  private probeOf(price: Float64Array, answers: readonly Message<'response'>[]): Probe | undefined {
    if (answers.some(({ usage }) => !usage)) return undefined;
    const sumOf = (key: 'usage' | 'cost', within: number | undefined): number[] =>
      sumTerms(
        answers.map((answer) => answer[key]!),
        unitWithin(within),
      );
    const sums = sumOf('usage', this.question.within);
    const rows = this.rows.map((row, r) => ({ ...row, value: sums[r] + (row.offset ?? 0), volume: sums[this.rows.length + r] ?? row.volume }));
    return { price, rows, cost: sumOf('cost', this.question.costWithin)[0] };
  }

  /** A row's slack takes a proximal step too, so a row whose price has the wrong sign is drawn away from its bound. */
  private lackOf({ price, rows }: Probe): Float64Array {
    return price.map((p, r) => clamp(this.rows[r].value - this.curvatures[r] * p, rows[r].min, rows[r].max) - rows[r].value);
  }
}
