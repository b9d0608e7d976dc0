/** The payloads in which the solver joins what methods and models have to say. */
import { aboutModules, methodStart, residuals, scales } from '../methods/payloads.js';
import { requirements } from '../models/layout.js';
import { placement } from '../models/placement.js';
import { bytes, count, flag, list, optional, orZero, real, rest, struct, type ValueOf, vector } from '../protocol/wire/fields.js';

/** Present where the problem goes by rounds: see `Spreading`. If it is `tracked`, a change takes effect with no regrouping. */
const timed = struct({ tracked: flag, smooth: flag, rounds: optional(count), periodRounds: optional(count) });

/** `model` is a position in `MODELS`. The `seed` is for users' rules. */
export const terms = struct({ model: orZero(count), requirements: optional(requirements), timed: optional(timed), seed: optional(count) });

/** Events count from round `origin`. */
export const haltQuestion = struct({ modules: optional(aboutModules), origin: orZero(count) });

/**
 * `periods` is the length of its profile, `amended` says that its owner has changed its problem, and `uses` lists its constraints by position.
 * `changes` are the next rounds in which its problem changes. Under tracking that is no one else's business, and it gives only a round by which all are over.
 * It then also gives its `compliance`.
 */
export const description = struct({
  scales,
  periods: orZero(count),
  amended: optional(flag),
  uses: optional(list(count)),
  changes: optional(list(count)),
  compliance: optional(real),
  outline: rest,
});

export const epochPlan = struct({ method: struct(methodStart), placement: optional(placement), model: rest });

/** Each agent has the price already, unless the certificate chose another. */
export const outcome = struct({ optimal: optional(flag), price: optional(vector) });

/** Under tracking, the demand and then the price in each charted coordinate, masked in the epoch that began in round `epoch`. */
const masked = optional(struct({ epoch: count, terms: bytes }));
export const snapshot = struct({ allocation: vector, cost: real, eta: real, residuals: optional(struct(residuals)), masked });

export const history = struct({ entries: list(struct({ round: count, eta: real, allocation: vector, cost: optional(real) })), masked });

export type Timed = ValueOf<typeof timed>;
export type Masked = ValueOf<typeof masked>;
export type Description = ValueOf<typeof description>;
export type AgentSnapshot = ValueOf<typeof snapshot>;
export type HistoryEntry = ValueOf<typeof history>['entries'][number];
