/** Adds up the rows of dispatch. The coordinator learns the sums of the demands, limits and usage, and no one agent's. */
import type { Point } from '../certificate/certifier.js';
import { type CheckedRow, NEGLIGIBLE, volumesOf } from '../certificate/rows.js';
import { norm, sum, sumVectors } from '../math/vector.js';
import type { SharedSpec } from '../problem/spec.js';
import type { Group } from '../protocol/coordinator/group.js';
import { ask, type Inquiry } from '../protocol/coordinator/poll.js';
import type { Member } from '../protocol/coordinator/roster.js';
import { sumTerms, TERM_BYTES, unitFor } from '../protocol/masked-sum.js';
import { type AnswerOf, type QuestionOf, topic } from '../protocol/topic.js';
import { checkDimension, insist } from '../protocol/violation.js';
import { bytes, flag, optional, positive, real, struct, vector } from '../protocol/wire/fields.js';
import { layoutOf, requirementsOf } from './layout.js';
import type { Placements } from './placement.js';
import type { ConstraintResult } from './results.js';

/** A demand that passes the limits by less than this share of the amounts added up is rounding. */
const FEASIBLE = 1e-12;
/** A row with nothing in it has this share of the smallest agent's quantity as its size. */
const EMPTY = 1e-6;

/**
 * An agent's allocation and cost. `totals` asks for masked terms in this `unit`: the demand, and with `limitsWithin` the limits, clipped
 * to that size. `usageUnit` asks for each constraint's A x and |A| |x|, masked. `excess` is X − v, and `energy` what a store holds. With `best`, the agent first returns
 * to the point that it was last told to keep.
 */
export const COLLECT = topic(
  0,
  {
    withPrice: optional(flag),
    totals: optional(struct({ unit: positive, limitsWithin: optional(positive) })),
    withExcess: optional(flag),
    usageUnit: optional(positive),
    best: optional(flag),
  },
  {
    allocation: vector,
    cost: real,
    terms: optional(bytes),
    price: optional(vector),
    excess: optional(vector),
    usage: optional(bytes),
    energy: optional(vector),
  },
);

/** A point, and whose results it holds. */
export interface Collected extends Point {
  members: Member[];
}

/** At the optimum all prices agree, so a few `tellers` are enough, and the others keep theirs. */
function* collect(
  { dimension }: SharedSpec,
  asked: QuestionOf<typeof COLLECT>,
  tellers: readonly (Member | undefined)[],
  usageTerms = 0,
): Inquiry<{ members: Member[]; results: AnswerOf<typeof COLLECT>[] }> {
  const members: Member[] = [];
  const totalTerms = dimension * (asked.totals?.limitsWithin === undefined ? 1 : 3);
  const results = yield* ask(
    COLLECT,
    (member) => ({ withPrice: tellers.includes(member) || undefined, ...asked }),
    (result, member) => {
      checkDimension(dimension, result.allocation, result.excess, result.energy);
      insist(!asked.totals || result.terms?.length === TERM_BYTES * totalTerms, 'a result lacks its terms');
      insist(!asked.usageUnit || result.usage?.length === TERM_BYTES * usageTerms, 'a result lacks its usage');
      members.push(member);
    },
  );
  return { members: members.sort((a, b) => a.index - b.index), results };
}

/** Where masks would not cancel. Σ (X − v) is Σ X − Σ C for as long as the flows do. */
export function* collectLoosely(shared: SharedSpec, teller: Member | undefined, best?: true): Inquiry<Collected> {
  const { members, results } = yield* collect(shared, { withExcess: true, best }, [teller]);
  const excesses = results.flatMap(({ excess }) => (excess ? [excess] : []));
  return { members, results, rows: [], excess: norm(sumVectors(excesses, shared.dimension)) };
}

/** What the rows of dispatch are measured against. `bound` is no less than the sum of the demands, and `leastQuantity` is by block. */
export interface DispatchSizes {
  bound: number;
  limited: boolean;
  leastQuantity: Float64Array;
}

/** The rows of dispatch during one epoch. */
export class Totals {
  /** The demands and any lower and upper limits, by coordinate. The problem is fixed for the epoch, so it is added up once. */
  private sums: number[] | undefined;

  constructor(
    private readonly shared: SharedSpec,
    private readonly group: Group,
    private readonly placements: Placements,
    private readonly sizes: DispatchSizes,
  ) {}

  /** Masks cancel only if all take part, and hide a term only if links that hold join it to all the others. `usage` bounds that of any row. */
  *collect(usage: number, best?: true): Inquiry<Collected> {
    const { shared, group, sizes } = this;
    const { dimension, constraints = [] } = shared;
    if (!group.isWhole) return yield* collectLoosely(shared, group.members[0], best);
    // A limit beyond four times all the demands together lets one agent balance the swarm alone, so it can be clipped there.
    const within = 4 * sizes.bound || 1;
    const unit = unitFor(group.members.length * within);
    const totals = this.sums ? undefined : { unit, limitsWithin: sizes.limited ? within : undefined };
    const usageUnit = constraints.length > 0 ? unitFor(usage || 1) : undefined;
    const tellers = new Map(constraints.map(({ name }, position) => [name, this.placements.tellerOf(position)]));
    const layout = layoutOf(requirementsOf(shared), dimension);
    const usageTerms = 2 * layout.filter(({ constraint }) => constraint !== undefined).length;
    const telling = [0, ...tellers.values()].map((position) => group.members[position]);
    const { members, results } = yield* collect(shared, { totals, usageUnit, best }, telling, usageTerms);
    const sumOf = (key: 'terms' | 'usage', inUnits: number): number[] =>
      sumTerms(
        results.map((result) => result[key]!),
        inUnits,
      );
    const sums = (this.sums ??= sumOf('terms', unit));
    const used = usageUnit === undefined ? [] : sumOf('usage', usageUnit);
    const volumes = volumesOf(results);
    let term = 0;
    const rows = layout.map(({ constraint, coordinate, min, max }, block): CheckedRow => {
      const where = dimension > 1 && coordinate !== undefined ? ` coordinate ${coordinate + 1}` : '';
      const sizeOf = (amount: number, volume: number): number =>
        Math.max(Math.abs(amount), NEGLIGIBLE * volume, EMPTY * sizes.leastQuantity[block]);
      if (constraint === undefined) {
        const [name, demand, volume] = [`the balance${where && ` of${where}`}`, sums[block], volumes[block]];
        const value = sum(results.map(({ allocation }) => allocation[block]));
        return { name, balances: true, block, coordinate, value, min: demand, max: demand, size: sizeOf(demand, volume), volume };
      }
      const [name, value, volume] = [`the constraint ${JSON.stringify(constraint)}${where && ` in${where}`}`, used[term++], used[term++]];
      return { name, block, constraint, coordinate, teller: tellers.get(constraint), value, min, max, size: sizeOf(value, volume), volume };
    });
    return { members, results, rows, ...(sizes.limited && shared.balanced !== false && roomOf(sums, volumes)) };
  }
}

/** A sum of limits is exact wherever it could bind, and otherwise merely far from the demand. */
function roomOf(sums: readonly number[], volumes: readonly number[]): Pick<Point, 'shortfall' | 'atLimit'> {
  const beyond = (part: number, side: number): number[] =>
    volumes.map((volume, d) => {
      const excess = side * (sums[d] - sums[part * volumes.length + d]);
      return Math.abs(excess) > FEASIBLE * (Math.abs(sums[d]) + volume) ? excess : 0;
    });
  const [above, below] = [beyond(2, 1), beyond(1, -1)];
  return {
    shortfall: above.map((excess, d) => Math.max(0, excess) - Math.max(0, below[d])),
    atLimit: above.map((excess, d) => (excess === 0 ? 1 : below[d] === 0 ? -1 : 0)),
  };
}

/** `prices` are by row, where they are known. */
export function constraintResults(
  rows: readonly CheckedRow[],
  prices: readonly number[] | undefined,
  shared: SharedSpec,
): ConstraintResult[] {
  const priceOf = (r: number): number => (rows[r].min === rows[r].max ? (prices?.[r] ?? 0) : Math.abs(prices?.[r] ?? 0));
  return (shared.constraints ?? []).map(({ name, each, ...bounds }) => {
    const own = rows.flatMap(({ constraint }, r) => (constraint === name ? [r] : []));
    const [values, ownPrices] = [own.map((r) => rows[r].value), own.map(priceOf)];
    return { name, ...(each ? { value: values, price: ownPrices } : { value: values[0], price: ownPrices[0] }), ...bounds };
  });
}
