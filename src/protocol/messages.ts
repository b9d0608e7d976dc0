/** Every message, its fields in wire order, and its byte class. docs/protocol.md tells how they are used. */
import { coarse, fine, ratio, rough } from '../problem/level.js';
import { CODECS, METHODS, TRIGGERS } from './settings.js';
import type { TrafficClass } from './traffic.js';
import { MAX_WINDOW_ROUNDS } from './window.js';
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
  type Shape,
  type Struct,
  struct,
  text,
  type ValueOf,
  vector,
} from './wire/fields.js';
import { riceCodes } from './wire/rice.js';

export const PROTOCOL_VERSION = 3;
export const LINK_KEY_BYTES = 16;
/** The bits of `pinned`: some coordinate is at its upper limit; some is at its lower. */
export const PINNED_HIGH = 1;
export const PINNED_LOW = 2;
export const SKEWED_OCTAVES = 8;

const level = optional(integer(-coarse.maxLevel, coarse.maxLevel));
const fineLevel = optional(integer(-fine.maxLevel, fine.maxLevel));
const ratioLevel = optional(integer(-ratio.maxLevel, ratio.maxLevel));
const roughLevel = optional(integer(-rough.maxLevel, rough.maxLevel));
const port = integer(0, 65535);

/** How far an agent's flows have come. Two agents with equal stamps agree on their link's flow. */
const stamp = struct({ epoch: count, round: count });

/** How a slice differs from a plain one: it names constraints, holds a grid, or has no demand. */
const ties = struct({ uses: list(text), grid: flag, idle: flag });

/** See `toProportions`. */
const proportions = optional(riceCodes);

/** Whether the agent has a user's trigger, which of its modules is not pure, and what its method says. */
const modules = struct({
  trigger: flag,
  impure: optional(text),
  method: optional(struct({ signalVectors: integer(1, 1e3), needsSmoothCosts: flag, step: positive, bound: optional(positive) })),
});

/** Asks about the trigger module, and with `graph` about the method module, which chooses its step from that. */
const aboutModules = struct({ trigger: flag, graph: optional(struct({ spectralRadius: real, meanDegree: real })) });

/** The magnitudes from which the coordinator chooses the method and the step. */
const scales = struct({
  /** `constrained` stands for limits, kinks or an unknown Lipschitz constant, and `linked` for ramps, storage, shared constraints or a grid. */
  shape: oneOf(['smooth', 'constrained', 'coupled', 'linked']),
  /** The agent's marginal cost, and how far it may move. */
  price: level,
  quantity: level,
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
  marginal: level,
  periods: orZero(count),
  /** No smaller than any of its finite limits, or than the move that would double its marginal cost. */
  extent: roughLevel,
  modules: optional(modules),
});

/** See `Tuning`. */
const tuning = struct({
  turns: integer(1, Number.MAX_SAFE_INTEGER),
  release: optional(flag),
  restart: optional(oneOf(['mean', 'here', 'start'])),
  bold: optional(flag),
  stepShifts: optional(riceCodes),
  unitShifts: optional(riceCodes),
  synchronous: optional(flag),
});

/** The shared constraints, with bounds for each of their rows. */
const requirements = struct({ balanced: flag, constraints: list(struct({ name: text, each: flag, min: vector, max: vector })) });

/** What the coordinator needs of a grid before any line is watched. An island is named by one of its buses. */
const gridOutline = struct({ islands: list(real), generators: list(struct({ id: text, island: count, start: real })) });

/** A generator gets its `column` and its `demand`. The network gets what to add to its own, and the watched `lines`. See `Whitening`. */
const gridPlan = struct({ demand: vector, column: optional(vector), lines: optional(list(count)), factor: vector });

const peer = struct({ index: count, id: text, sealedKey: bytes, port: optional(port), host: optional(text) });

const outage = struct({
  from: count,
  period: positive,
  downFor: real,
  probability: real,
  length: positive,
  seed: real,
  until: optional(count),
});

/** On a live link: both are `fresh`, or one end `give`s its flow and the other `take`s it. On a dead one: both `keep` or `drop` it. */
const settlement = oneOf(['fresh', 'give', 'take', 'keep', 'drop']);

const plannedLink = struct({ peer: count, settlement, weights: list(real), outages: optional(list(count)) });

const switching = struct({
  type: oneOf(['sequence', 'cyclic', 'random']),
  dwell: integer(1, Number.MAX_SAFE_INTEGER),
  seed: real,
  sequence: optional(list(count)),
});

/** Residuals and sizes, as levels. */
const residuals = {
  /** The root of Σ ‖ŝ_i − ŝ_j‖² over the links that the coordinator asked about. */
  gap: fineLevel,
  /** ‖s − ŝ‖. */
  error: level,
  price: level,
  allocation: level,
  compliance: level,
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

/** What an agent wrote on one link: bytes by class, then frames by class. */
const linkTally = struct({ peer: count, counts: list(count) });

const faultOrder = {
  type: oneOf(['reset', 'black-hole', 'delay', 'freeze', 'kill', 'heal']),
  /** Names the fault, so that `heal` can end it. */
  fault: count,
  peer: optional(count),
  durationMs: optional(real),
  delayMs: optional(real),
  jitterMs: optional(real),
};

/** `skip` counts the rounds since this agent's last tick; `graph` is δ(k), sent in lock-step. */
const tick = { expected: orZero(count), skip: orZero(count), graph: orZero(count) };

/** A window of `rounds`, with δ(k) for each where there are several graphs. With a `lookBack`, as in `check`, the last is checked. */
const grant = { rounds: integer(1, MAX_WINDOW_ROUNDS), lookBack: optional(count), graphs: optional(list(count)) };

const octave = integer(-1100, 1100);

/** How a search for prices begins. Each masked term has `width` bytes, and is under 2^`bits` units of 2^`octave`, or for the cost 2^`costOctave`. */
const search = struct({
  goal: oneOf(['near', 'any', 'ray']),
  price: vector,
  reach: level,
  octave,
  costOctave: octave,
  bits: count,
  width: integer(1, 64),
  reachProportions: proportions,
});

function message<S extends Shape>(trafficClass: TrafficClass, shape: S): { trafficClass: TrafficClass; shape: S } {
  return { trafficClass, shape };
}

/** A message's code is its position here, so new ones go last. The first four fit the header into one byte. */
export const MESSAGES = {
  innovation: message('data', { values: riceCodes, shift: orZero(integer(-2200, 2200)), unit: optional(positive) }),
  price: message('data', { values: vector }),
  tick: message('control', tick),
  /** Twice the rounds for which the agent will be silent, plus one if it has not looked further than that. To a neighbour: no price in this round. */
  done: message('control', { promise: orZero(count) }),
  heartbeat: message('control', {}),
  /** A tick that stops after the exchange of prices. It asks about the links that were up in the last `lookBack` rounds. */
  check: message('control', { lookBack: count, ...tick }),
  audit: message('control', { ...residuals, ...motion, marginal: level, usage: roughLevel, firings: optional(bytes) }),
  /** Ends a checked round. `cut` lists the agent's links that an attacker holds down from the next. */
  steer: message('control', {
    tuning: optional(tuning),
    grant: optional(struct(grant)),
    cut: optional(list(count)),
    dropFlows: optional(flag),
    /** The allocation of the audit before this one was the best so far. */
    keep: optional(flag),
  }),

  challenge: message('setup', { nonceAndProof: bytes }),
  proof: message('setup', { proof: bytes }),
  /** `coupled`: its cost is a disagreement cost. `inRun`: this life of the agent has been welcomed before. */
  hello: message('setup', {
    version: count,
    dimension: count,
    pid: count,
    port,
    host: optional(text),
    ties: optional(ties),
    coupled: optional(flag),
    inRun: optional(flag),
  }),
  welcome: message('setup', {
    run: count,
    index: count,
    heartbeatMs: optional(positive),
    requirements: optional(requirements),
    onGrid: optional(flag),
    /** The run before this one ended in good order, and its owners' changes with it. */
    fresh: optional(flag),
    /** The swarm stays up after it has converged. */
    serving: optional(flag),
  }),
  refuse: message('setup', { reason: text }),
  /** `align` is the stamp up to which every round of the broken epoch is complete. */
  halt: message('setup', {
    epoch: count,
    period: count,
    peers: optional(list(peer)),
    align: optional(stamp),
    modules: optional(aboutModules),
  }),
  /** `amended`: its owner has changed its problem. */
  halted: message('setup', { epoch: count, stamp, missing: list(count), scales, grid: optional(gridOutline), amended: optional(flag) }),
  start: message('setup', {
    round: count,
    method: oneOf([...METHODS, 'coupled', 'module']),
    trigger: oneOf([...TRIGGERS, 'module']),
    codec: oneOf(CODECS),
    step: positive,
    graphCount: integer(1, 1e6),
    links: list(plannedLink),
    tuning: optional(tuning),
    priceOctaves: optional(riceCodes),
    /** Present in lookahead alone. */
    switching: optional(switching),
    outages: optional(list(outage)),
    traced: optional(flag),
    /** Audits need no proportions, since all coordinates have one step. */
    oneStep: optional(flag),
    /** How many share the slack of the constraints. */
    members: optional(integer(1, Number.MAX_SAFE_INTEGER)),
    grid: optional(gridPlan),
    /** Rounds are granted, and not ticked. */
    windowed: optional(flag),
  }),
  /** The end with the lower index draws the `seed` of the link's masks. */
  sync: message('setup', { epoch: count, seed: optional(bytes), flow: optional(vector) }),
  /** `totals` asks for masked terms in this `unit`: the demand, and with `limitsWithin` the limits, clipped to that size. */
  collect: message('setup', {
    withPrice: optional(flag),
    totals: optional(struct({ unit: positive, limitsWithin: optional(positive) })),
    withExcess: optional(flag),
    /** Asks for each constraint's A x and |A| |x|, masked. */
    usageUnit: optional(positive),
    /** The agent first returns to the allocation that it was last told to keep. */
    best: optional(flag),
  }),
  /** `excess` is X − v. */
  result: message('setup', {
    allocation: vector,
    cost: real,
    terms: optional(bytes),
    price: optional(vector),
    excess: optional(vector),
    usage: optional(bytes),
  }),
  /** Asks for the tallies. `last` says that the run is over, so links that now close are no news; `optimal`, that it converged. */
  count: message('setup', { last: flag, optimal: optional(flag), price: optional(vector) }),
  tally: message('setup', { links: list(linkTally) }),
  bye: message('setup', { reason: optional(text) }),
  leave: message('setup', {}),
  overflow: message('setup', {}),
  /** `ofCost`: the agent's own cost module failed. `withdrawn`: the agent has taken back the change that led to it, and returns. */
  failure: message('setup', { reason: text, ofCost: optional(flag), withdrawn: optional(flag) }),
  inject: message('control', faultOrder),

  samples: message('telemetry', { rows: list(struct({ round: count, fired: flag, eta: real, allocation: vector })) }),
  /** Every round before `round` is complete. */
  probe: message('telemetry', { round: count }),
  snapshot: message('telemetry', {
    allocation: vector,
    cost: real,
    eta: real,
    links: list(linkTally),
    residuals: optional(struct(residuals)),
  }),

  /** Between an agent and its owner. `changes` is JSON, with the keys of a scenario's agent. */
  change: message('control', { changes: text }),
  changed: message('control', { error: optional(text) }),

  /** Asks how good the allocation is at one common price. `atLimit` is ±1 where the demand is the sum of the upper or lower limits. */
  certify: message('setup', {
    price: vector,
    size: level,
    sizeProportions: proportions,
    deficits: optional(riceCodes),
    leastPrice: level,
    atLimit: optional(riceCodes),
  }),
  /** `move` is how far one proximal step at that price would take the agent, in shares of each coordinate's size. */
  gap: message('setup', { gap: real, move: real, offers: optional(riceCodes), shift: optional(vector), margins: optional(vector) }),
  /** Asks for the most that the agent can supply in a direction, masked. There is no `term` if that is not `within` the bound. */
  supply: message('setup', { direction: vector, within: positive, unit: positive, size: level, sizeProportions: proportions }),
  supplied: message('setup', { term: optional(bytes), shift: optional(vector) }),
  /** Asks the network agent for the flows on the `watched` lines, and for the `most` overloaded others. `outputs` are by generator. */
  survey: message('setup', { outputs: vector, watched: list(count), most: count, margin: real }),
  /** `loads` are by island, and `factors` by generator. */
  overloads: message('setup', {
    loads: vector,
    flows: vector,
    lines: list(struct({ line: count, from: real, to: real, min: real, max: real, size: positive, factors: vector })),
  }),
  /** Asks it for the whole grid at the optimum. `prices` are by row. */
  describe: message('setup', { outputs: vector, watched: list(count), prices: vector }),
  description: message('setup', {
    buses: list(struct({ id: real, price: real })),
    lines: list(struct({ from: real, to: real, flow: real, limit: optional(real) })),
  }),

  /** Asks for the rounds from `from` up to `until` that the agent has kept and `stride` divides. The answer repeats the `ticket`. */
  recall: message('telemetry', { ticket: count, from: count, until: count, stride: integer(1, Number.MAX_SAFE_INTEGER) }),
  history: message('telemetry', {
    ticket: count,
    rows: list(struct({ round: count, eta: real, allocation: vector, cost: optional(real) })),
  }),
  /** At the next halt the agent forgets its progress, as if it had lost its checkpoint, and keeps its problem. */
  rewind: message('setup', {}),
  /** In place of `bye`: the coordinator is being stopped, and may come back to this run. */
  suspend: message('setup', {}),

  grant: message('control', grant),
  /** Ends a window that has no checked round, or that was cut short. See `hasFired`. */
  ran: message('control', { firings: bytes }),

  /**
   * Asks for a proximal step: at the first price of a `search`, or at the last price plus `steps` × 2^`octave`.
   * With neither, it asks for the allocation of the last step. The answer is empty if the step failed, or its terms do not fit.
   */
  respond: message('setup', { steps: optional(riceCodes), octave: orZero(octave), search: optional(search) }),
  response: message('setup', { terms: optional(bytes), allocation: optional(vector) }),
};

export type Kind = keyof typeof MESSAGES;
export type Message<K extends Kind = Kind> = K extends Kind ? { kind: K } & Struct<(typeof MESSAGES)[K]['shape']> : never;

export type PriceMessage = Message<'innovation' | 'price'>;
export type Search = ValueOf<typeof search>;
export type Stamp = ValueOf<typeof stamp>;
export type Scales = ValueOf<typeof scales>;
export type Requirements = ValueOf<typeof requirements>;
export type GridOutline = ValueOf<typeof gridOutline>;
export type GridPlan = ValueOf<typeof gridPlan>;
export type Peer = ValueOf<typeof peer>;
export type Settlement = ValueOf<typeof settlement>;
export type PlannedLink = ValueOf<typeof plannedLink>;
export type Residuals = Struct<typeof residuals>;
export type LinkTally = ValueOf<typeof linkTally>;
export type Grant = Struct<typeof grant>;
export type FaultOrder = Struct<typeof faultOrder>;
export type Sample = Message<'samples'>['rows'][number];
