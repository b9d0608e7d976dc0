/**
 * What the coordinator and the areas say to each other. A tie that is a branch is cut in the middle. Lists by cut, or by transfer
 * between areas, are in the order of the outline, for one period after another.
 */
import { type AnswerOf, type QuestionOf, topic } from '../../protocol/topic.js';
import {
  bytes,
  count,
  flag,
  list,
  oneOf,
  optional,
  positive,
  real,
  struct,
  text,
  type ValueOf,
  vector,
} from '../../protocol/wire/fields.js';
import { coarseLevel } from '../../protocol/wire/level.js';

const tie = { number: count, area: text };

/**
 * An area as seen from its border. A cut has its susceptance to each earlier cut in the area's equivalent, and its reactance
 * with each of those that lead to the same neighbour and with itself. `uses` is a typical coefficient in each constraint.
 */
export const areaOutline = struct({
  cuts: list(struct({ ...tie, susceptances: vector, reactances: vector })),
  transfers: list(struct({ ...tie, sends: flag })),
  uses: list(struct({ name: text, size: coarseLevel })),
  price: coarseLevel,
  power: coarseLevel,
  volume: coarseLevel,
});

/**
 * The swarm's units, with that of each constraint in `uses`. `volume` is about all its load. Each border has the position of its link,
 * which of its two ends this is, and the Cholesky factor of its cuts' reactances.
 */
export const areaPlan = struct({
  price: positive,
  power: positive,
  reactance: positive,
  volume: positive,
  uses: vector,
  borders: list(struct({ area: text, link: count, first: flag, factor: vector })),
});

/**
 * What is put through the whole grid: the outputs, the prices of the lines, or how far those have climbed since that was last asked.
 * A `shortage` is the same climb again, as if no line had a limit.
 */
const subject = oneOf(['flows', 'prices', 'climb', 'shortage']);

/**
 * Asks what would reach each cut if all were at a potential of 0. With it come the flows of the transfers that the area sends and
 * its use of each constraint, or else its own prices at the cuts and of the constraints.
 */
export const EDGE = topic(
  6,
  { subject, transfers: optional(vector) },
  { surplus: vector, potentials: vector, transfers: vector, constraints: vector },
);

/**
 * Gives the potentials at which the areas fit together. For flows, `value` is the cost, `worth` that of what is broken, and `error`
 * the worst breach against what is allowed. For prices, `value` is the area's term in the bound, and `transfers` has the prices of
 * those that it receives. `size` is that of the terms of the value, and `names` say what weighs most.
 */
export const SETTLE = topic(
  7,
  { subject, potentials: vector, constraints: vector, transfers: optional(vector) },
  {
    value: real,
    size: real,
    transfers: vector,
    names: list(struct({ name: text, weight: real, line: flag })),
    breaches: optional(struct({ worth: real, imbalance: real, dearest: coarseLevel, runaway: flag })),
  },
);

/** A bus's id is a number or a name. */
const bus = struct({ number: optional(real), name: optional(text) });
const plant = { index: count, id: text, bus, carrier: optional(text), output: vector, sign: optional(real) };

/** Asks for a page of the area's part of the result, as it was last settled. Both ends of a tie list it. `loadUnit` asks for its load too, masked. */
export const DETAIL = topic(
  8,
  { page: count, loadUnit: optional(positive) },
  {
    pages: count,
    buses: list(struct({ index: count, id: bus, price: vector })),
    lines: list(struct({ index: count, id: optional(text), from: bus, to: bus, flow: vector, limit: optional(real), price: vector })),
    generators: list(struct(plant)),
    transfers: list(struct({ index: count, id: text, from: bus, to: bus, flow: vector })),
    stores: list(struct({ ...plant, energy: vector })),
    load: optional(bytes),
  },
);

export type AreaOutline = ValueOf<typeof areaOutline>;
export type AreaPlan = ValueOf<typeof areaPlan>;
export type Subject = ValueOf<typeof subject>;
export type Settling = QuestionOf<typeof SETTLE>;
export type Settled = AnswerOf<typeof SETTLE>;
export type Detail = AnswerOf<typeof DETAIL>;
