/** The payloads in which the solver joins what methods and models have to say. */
import { aboutModules, methodStart, residuals, scales } from '../methods/payloads.js';
import { requirements } from '../models/layout.js';
import { placement } from '../models/placement.js';
import { count, flag, list, optional, orZero, real, rest, struct, type ValueOf, vector } from '../protocol/wire/fields.js';

/** `model` is a position in `MODELS`. */
export const terms = struct({ model: orZero(count), requirements: optional(requirements) });

export const haltQuestion = struct({ modules: optional(aboutModules) });

/** `periods` is the length of its profile, `amended` says that its owner has changed its problem, and `uses` lists its constraints by position. */
export const description = struct({ scales, periods: orZero(count), amended: optional(flag), uses: optional(list(count)), outline: rest });

export const epochPlan = struct({ method: struct(methodStart), placement: optional(placement), model: rest });

/** Each agent has the price already, unless the certificate chose another. */
export const outcome = struct({ optimal: optional(flag), price: optional(vector) });

export const snapshot = struct({ allocation: vector, cost: real, eta: real, residuals: optional(struct(residuals)) });

export const history = struct({ entries: list(struct({ round: count, eta: real, allocation: vector, cost: optional(real) })) });

export type Description = ValueOf<typeof description>;
export type AgentSnapshot = ValueOf<typeof snapshot>;
export type HistoryEntry = ValueOf<typeof history>['entries'][number];
