/**
 * Looks for prices at which the agents' proximal steps meet every row. Those steps maximise a smooth, concave dual
 * function, whose gradient is what the rows then lack, so the coordinator needs only masked sums.
 *
 *     near   steps from the allocations, which give a feasible point that costs little more than they do
 *     any    projections of the demands, which give some feasible point
 *     ray    steps of the problem as it looks from infinitely far, which give a direction in which the cost falls for ever
 */
import { exp2, log2 } from '../math/portable.js';
import { ascend } from '../math/quasi-newton.js';
import { clamp, largest, largestMagnitude, norm, sum } from '../math/vector.js';
import { ask, type Inquiry } from '../protocol/coordinator/poll.js';
import { sumTerms } from '../protocol/masked-sum.js';
import { insist } from '../protocol/violation.js';
import { coarse, toProportions } from '../protocol/wire/level.js';
import { stepped } from './response.js';
import { type CheckedRow, hasRoom } from './rows.js';
import { RESPOND, type Search } from './topics.js';

const SETTINGS = {
  /** By goal, how many times the rows' sizes one agent's response may be. */
  range: { near: 4, any: 1e6, ray: 1e6 },
  /** The sums are this much finer than the precision that the search needs. */
  spareDigits: 4,
  /** A change of the prices is sent to this many bits. */
  stepBits: 16,
};

/** The magnitudes of a problem, which set the length of the agents' steps. */
export interface SearchSpace {
  rows: readonly CheckedRow[];
  agents: number;
  /** By coordinate of an allocation: its size, and a typical price. */
  sizes: Float64Array;
  prices: Float64Array;
  /** Where rows are far from orthogonal, the inverse of their Gram matrix, whose scale is 1. */
  inverseGram?(amounts: Float64Array): Float64Array;
  /** Where there are rows beyond `rows`, whether these allocations, or this ray, pass none of them by more than `margin`. */
  confirm?(allocations: Float64Array[], margin: number, isRay: boolean): Inquiry<boolean>;
}

/** The sums of the agents' responses to one price. */
export interface Probe {
  price: Float64Array;
  /** With the values and, unless the goal is `near`, the volumes of this response. For a ray, each bound is 0 or infinite. */
  rows: CheckedRow[];
  /** What the response costs; for the goal `near`, what it costs more than the allocations do. */
  cost: number;
}

export class PriceSearch {
  private readonly search: Omit<Search, 'price'>;
  private readonly rows: readonly CheckedRow[];
  /** By row, how far its value is expected to move for a unit of its price. */
  private readonly curvatures: Float64Array;
  private readonly reach: Float64Array;

  /** `precision` is the share of a row's size that the sums must resolve. */
  constructor(
    private readonly space: SearchSpace,
    private readonly goal: Search['goal'],
    precision: number,
  ) {
    const { rows, sizes, prices, agents } = space;
    const worth = sum(sizes.map((size, d) => size * prices[d]));
    const scales = rows.map(({ size, volume }) => Math.max(size, volume));
    const reach = (this.reach = sizes.map((size, d) => size / prices[d]));
    this.curvatures = Float64Array.from(rows, ({ coordinate, constraint }, r) =>
      constraint === undefined && coordinate !== undefined ? reach[coordinate] : (scales[r] ** 2 * sizes.length) / worth,
    );
    const atInfinity = (bound: number): number => (Number.isFinite(bound) ? 0 : bound);
    this.rows =
      goal !== 'ray' ? rows : rows.map((row) => ({ ...row, value: 0, offset: 0, min: atInfinity(row.min), max: atInfinity(row.max) }));
    const resolution = precision / SETTINGS.spareDigits / agents;
    const octave = Math.floor(log2(resolution * scales.reduce((least, scale) => Math.min(least, scale))));
    const bits = Math.ceil(log2(SETTINGS.range[goal] * largest(scales))) - octave;
    const costOctave = Math.floor(log2(resolution * worth));
    const width = Math.min(64, Math.ceil((bits + log2(agents) + 1) / 8));
    this.search = { goal, reach: coarse.toLevel(norm(reach)), reachProportions: toProportions(reach), octave, costOctave, bits, width };
  }

  /** Goes on until a probe `suffices`, or for `maxProbes`. Returns the last, which is undefined if not even the first was answered. */
  *run(start: Float64Array, maxProbes: number, suffices: (probe: Probe) => boolean): Inquiry<Probe | undefined> {
    const { space, curvatures, goal } = this;
    // Steps near the allocations are too short to use up a row's room, so its price stays as it is.
    const moving = (amounts: Float64Array): Float64Array =>
      amounts.map((amount, r) => (goal === 'near' && hasRoom(space.rows[r]) ? 0 : amount));
    const precondition = (amounts: Float64Array): Float64Array =>
      moving((space.inverseGram?.(amounts) ?? amounts).map((amount, r) => amount / curvatures[r]));
    const ascent = ascend(start, precondition);
    let last: Probe | undefined;
    for (let count = 0, next = ascent.next(); count < maxProbes && !next.done && next.value.every(Number.isFinite); count++) {
      const probe: Probe | undefined = yield* this.probe(next.value, last?.price);
      if (!probe || suffices(probe)) return probe ?? last;
      last = probe;
      next = ascent.next(moving(this.lackOf(probe)));
    }
    return last;
  }

  /** Whether the last response also respects the rows that the search did not know. */
  *confirm(margin: number): Inquiry<boolean> {
    if (!this.space.confirm) return true;
    const answers = yield* ask(RESPOND, { octave: 0 }, ({ allocation }) =>
      insist(allocation?.length === this.reach.length, 'a response lacks its allocation'),
    );
    const allocations = answers.map(({ allocation }) => allocation!);
    return yield* this.space.confirm(allocations, margin, this.goal === 'ray');
  }

  private *probe(wanted: Float64Array, before: Float64Array | undefined): Inquiry<Probe | undefined> {
    const { search, goal } = this;
    const change = before && wanted.map((p, r) => p - before[r]);
    const octave = change ? Math.max(-1000, Math.ceil(log2(largestMagnitude(change))) - SETTINGS.stepBits) : 0;
    const steps = change?.map((amount) => Math.round(amount / exp2(octave)) + 0);
    const count = this.rows.length * (goal === 'near' ? 1 : 2);
    const question = { steps, octave, search: steps ? undefined : { ...search, price: wanted } };
    const answers = yield* ask(RESPOND, question, ({ terms }) =>
      insist(!terms || terms.length === search.width * (count + 1), 'a response has the wrong size'),
    );
    const terms = answers.flatMap((answer) => (answer.terms ? [answer.terms] : []));
    if (terms.length < this.space.agents) return undefined;
    const sums = sumTerms(terms, 1, search.width);
    const rows = this.rows.map((row, r) => {
      const [value, volume] = [sums[r], sums[this.rows.length + r]].map((units) => units * exp2(search.octave));
      return goal === 'near' ? { ...row, value: row.value + value } : { ...row, value: value + (row.offset ?? 0), volume };
    });
    return { price: steps ? stepped(before!, steps, octave) : wanted, rows, cost: sums[count] * exp2(search.costOctave) };
  }

  /** A row's slack takes a proximal step too, so a row whose price has the wrong sign is drawn away from its bound. */
  private lackOf({ price, rows }: Probe): Float64Array {
    return price.map((p, r) => clamp(this.rows[r].value - this.curvatures[r] * p, rows[r].min, rows[r].max) - rows[r].value);
  }
}
