/** What a method's two sides say to each other. docs/algorithm.md tells how they use it. */
import {
  bytes,
  count,
  flag,
  integer,
  list,
  oneOf,
  optional,
  orZero,
  positive,
  real,
  struct,
  type Struct,
  text,
  type ValueOf,
  vector,
} from '../protocol/wire/fields.js';
import { coarseLevel, fineLevel, proportions, ratioLevel, roughLevel } from '../protocol/wire/level.js';
import { riceCodes } from '../protocol/wire/rice.js';
import { GRAPH_KINDS } from './method.js';
import { METHODS, TRIGGERS } from './settings.js';

/** The bits of `pinned`: some coordinate is at its upper limit; some is at its lower. */
export const PINNED_HIGH = 1;
export const PINNED_LOW = 2;
export const SKEWED_OCTAVES = 8;

/** Whether the agent has a user's trigger, which of its modules is not pure, and what its method says. */
const modules = struct({
  trigger: flag,
  impure: optional(text),
  method: optional(
    struct({
      signalVectors: integer(1, 1e3),
      needsSmoothCosts: flag,
      step: positive,
      bound: optional(positive),
      graphs: optional(oneOf(GRAPH_KINDS)),
    }),
  ),
});

/** Asks about the trigger module, and with `graph` about the method module, which chooses its step from that. */
export const aboutModules = struct({ trigger: flag, graph: optional(struct({ spectralRadius: real, meanDegree: real })) });

/** The magnitudes from which the coordinator chooses the method and the step. */
export const scales = struct({
  /** `constrained` stands for limits, kinks or an unknown Lipschitz constant, and `linked` for ramps, storage, shared constraints or a grid. */
  shape: oneOf(['smooth', 'constrained', 'coupled', 'linked']),
  /** The agent's marginal cost, and how far it may move. */
  price: coarseLevel,
  quantity: coarseLevel,
  /** No smaller than its demand, or than the allocation nearest to that. */
  bound: roughLevel,
  /** Quantity over price: the step that would suit this agent alone. */
  ownStep: optional(positive),
  lipschitz: optional(real),
  priceProportions: proportions,
  quantityProportions: proportions,
  /** Its cost needs the same step in every coordinate. */
  oneStep: optional(flag),
  /** With shared constraints, where `price` is by row: the marginal cost itself. */
  marginal: coarseLevel,
  /** No smaller than any of its finite limits, or than the move that would double its marginal cost. */
  extent: roughLevel,
  modules: optional(modules),
});

/** See `Tuning`. */
const tuning = struct({
  turns: integer(1, Number.MAX_SAFE_INTEGER),
  release: optional(flag),
  restart: optional(oneOf(['mean', 'here', 'start'])),
  strong: optional(flag),
  stepShifts: optional(riceCodes),
  unitShifts: optional(riceCodes),
  synchronous: optional(flag),
  caution: optional(integer(0, 64)),
  priceLimit: optional(real),
  /** For push-sum, a typical price, of which its masked sums are multiples. */
  priceScale: optional(positive),
});

/** How an epoch begins. Steps, units and proportions go by block, which is a set of rows that share them. */
export const methodStart = {
  method: oneOf([...METHODS, 'coupled', 'module']),
  trigger: oneOf([...TRIGGERS, 'module']),
  step: positive,
  tuning: optional(tuning),
  priceOctaves: optional(riceCodes),
  /** All rows are one block. */
  oneStep: optional(flag),
  traced: optional(flag),
  /** See `Tracker`. A smaller price than `leastPrice` has the band of that one. */
  tracking: optional(struct({ band: positive, leastPrice: positive, damps: optional(flag) })),
};

/** Residuals and sizes, as levels. */
export const residuals = {
  /** The root of Σ ‖ŝ_i − ŝ_j‖² over the links that the coordinator asked about. */
  gap: fineLevel,
  /** ‖s − ŝ‖. */
  error: coarseLevel,
  price: coarseLevel,
  allocation: coarseLevel,
  compliance: coarseLevel,
  /** ‖X − v‖. */
  imbalance: fineLevel,
  pinned: orZero(integer(0, PINNED_HIGH | PINNED_LOW)),
};

/** See `Motion`. */
const motion = {
  speed: fineLevel,
  /** In multiples of the speed. */
  priceTravel: ratioLevel,
  flowTravel: ratioLevel,
  turned: optional(flag),
  priceProportions: proportions,
  flowProportions: proportions,
  /** Only where the signal's coordinates differ by more than `SKEWED_OCTAVES`. */
  signalProportions: proportions,
};

/** `changed` has two masked terms: 1 if the agent's problem has changed since the last audit, and 1 if it drifts. `bound` is as in `scales`. */
const tracked = struct({ calm: flag, changed: bytes, bound: roughLevel });
export const CHANGED_BYTES = 3;

/** What an agent tells at an audit. `usage` bounds its terms in the constraints, and `free` is 1 where a coordinate is off its limits. `sums` are push-sum's, masked. */
export const report = struct({
  ...residuals,
  ...motion,
  marginal: coarseLevel,
  usage: roughLevel,
  free: optional(riceCodes),
  tracked: optional(tracked),
  sums: optional(bytes),
});

/** See `Tracker`. */
const aids = struct({ predicts: optional(flag), damps: optional(flag), exact: optional(flag) });

/** What it is told after one. `keep` says that the allocation of the audit before was the best so far. */
export const order = struct({
  tuning: optional(tuning),
  keep: optional(flag),
  dropFlows: optional(flag),
  centre: optional(vector),
  aids: optional(aids),
});

/** Rounds of a trace. */
export const samples = struct({
  rounds: list(struct({ round: count, fired: flag, eta: real, allocation: vector, price: vector, said: vector, cost: optional(real) })),
});

export type Aids = ValueOf<typeof aids>;
export type Scales = ValueOf<typeof scales>;
export type ModulesQuestion = ValueOf<typeof aboutModules>;
export type MethodStart = Struct<typeof methodStart>;
export type Residuals = Struct<typeof residuals>;
export type Report = ValueOf<typeof report>;
export type Order = ValueOf<typeof order>;
export type Sample = ValueOf<typeof samples>['rounds'][number];
