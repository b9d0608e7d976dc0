/**
 * What the coordinator and the agents of a grid say to each other. A grid's rows are each island's balance and then the flow
 * on each watched line. Over a horizon each of them, and each generator's output, has an entry for every period in turn.
 */
import { BlockWhitening, type Whitening } from '../../math/whitening.js';
import { type AnswerOf, type QuestionOf, topic } from '../../protocol/topic.js';
import { count, list, optional, positive, real, struct, text, type ValueOf, vector } from '../../protocol/wire/fields.js';

/** What the coordinator needs of a grid before any line is watched. An island is named by one of its buses. */
export const gridOutline = struct({ islands: list(real), generators: list(struct({ id: text, island: count, start: real })) });

/**
 * A generator gets its `column`, which is the same in every period, and its `demand`. The network agent gets what to add to its own
 * demand, and the watched `lines`. `factors` are those of the periods' whitenings, or one for all.
 */
export const gridPlan = struct({
  islands: count,
  demand: vector,
  factors: list(vector),
  column: optional(vector),
  lines: optional(list(count)),
});

/** Asks the network agent for the islands' loads, the flows on the `watched` lines, and the `most` overloaded others with their shift factors. */
export const SURVEY = topic(
  4,
  { outputs: vector, watched: list(count), most: count, margin: real },
  {
    loads: vector,
    flows: vector,
    lines: list(struct({ line: count, from: real, to: real, min: real, max: real, size: positive, factors: vector })),
  },
);

/** Asks it for the whole grid at the optimum. `prices` are those of the grid's rows. */
export const DESCRIBE = topic(
  5,
  { outputs: vector, watched: list(count), prices: vector },
  { buses: list(struct({ id: real, price: vector })), lines: list(struct({ from: real, to: real, flow: vector, limit: optional(real) })) },
);

export type GridOutline = ValueOf<typeof gridOutline>;
export type GridPlan = ValueOf<typeof gridPlan>;
export type Survey = QuestionOf<typeof SURVEY>;
export type Overloads = AnswerOf<typeof SURVEY>;

/** One period's entries of a list that has all periods of each thing in turn. */
export const inPeriodOf = (all: ArrayLike<number>, period: number, periods: number): Float64Array =>
  Float64Array.from({ length: all.length / periods }, (_, thing) => all[thing * periods + period]);

/** The inverse of `inPeriodOf`, from a list for each period. */
export const overPeriods = (byPeriod: readonly ArrayLike<number>[]): Float64Array =>
  Float64Array.from(
    { length: byPeriod.length * byPeriod[0].length },
    (_, at) => byPeriod[at % byPeriod.length][Math.floor(at / byPeriod.length)],
  );

/**
 * Among a problem's rows, the balances come first, then the constraints, and the lines last, since only they grow in number.
 * Returns the whitening of each period's rows by their ids.
 */
export function blockWhiteningOf(whitenings: readonly Whitening[], islands: number, periods: number, constraints: number): BlockWhitening {
  return new BlockWhitening(
    Array.from({ length: periods }, (_, t) => {
      const whitening = whitenings[t] ?? whitenings[0];
      return { whitening, entries: Array.from({ length: whitening.size }, (_, j) => j * periods + t + (j < islands ? 0 : constraints)) };
    }),
  );
}
