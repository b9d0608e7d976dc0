/** Every message, its fields in wire order, and its byte class. docs/protocol.md tells how they are used. */
import { coarse, fine } from './level.js';
import { CODECS, METHODS, TRIGGERS } from './settings.js';
import type { TrafficClass } from './traffic.js';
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

export const PROTOCOL_VERSION = 1;
export const LINK_KEY_BYTES = 16;

const level = optional(integer(-coarse.maxLevel, coarse.maxLevel));
const fineLevel = optional(integer(-fine.maxLevel, fine.maxLevel));
const port = integer(0, 65535);

/** How far an agent's flows have come. Two agents with equal stamps agree on their link's flow. */
const stamp = struct({ epoch: count, round: count });

/** The scalars from which the coordinator chooses the method and the step. */
const profile = struct({
  /** `constrained` stands for limits, kinks or an unknown Lipschitz constant. */
  shape: oneOf(['smooth', 'constrained', 'coupled']),
  priceScale: level,
  quantityScale: level,
  /** Quantity over price: the step that would suit this agent alone. Absent if either is zero. */
  ownStep: optional(positive),
  lipschitz: optional(real),
  periods: orZero(count),
});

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
const gauges = {
  /** The root of Σ ‖ŝ_i − ŝ_j‖² over the links that the coordinator asked about. */
  gap: fineLevel,
  /** ‖s − ŝ‖. */
  error: fineLevel,
  price: level,
  allocation: level,
  compliance: level,
  /** ‖X − v‖. These sum to no less than ‖Σ X − Σ C‖. */
  imbalance: fineLevel,
  /** How far price and flows have moved since averaging began. */
  priceMove: fineLevel,
  flowMove: fineLevel,
  /** Bit 0: some coordinate is at its upper limit. Bit 1: some is at its lower. */
  pinned: orZero(integer(0, 3)),
};

/** What an agent wrote on one link: bytes by class, then frames by class. */
const linkTally = struct({ peer: count, counts: list(count) });

const sabotage = {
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

function message<S extends Shape>(trafficClass: TrafficClass, shape: S): { trafficClass: TrafficClass; shape: S } {
  return { trafficClass, shape };
}

/** A message's code is its position here, so new ones go last. The first four fit the header into one byte. */
export const MESSAGES = {
  innovation: message('data', { values: riceCodes, shift: orZero(integer(-2200, 2200)), unit: optional(positive) }),
  price: message('data', { values: vector }),
  tick: message('control', tick),
  /** Twice the rounds for which the agent will be silent, plus one if it has not looked further than that. */
  done: message('control', { promise: orZero(count) }),
  heartbeat: message('control', {}),
  /** A tick that stops after the exchange of prices. It asks about the links that were up in the last `lookBack` rounds. */
  check: message('control', { lookBack: count, ...tick }),
  audit: message('control', gauges),
  /** Ends a checked round. */
  steer: message('control', {
    averaging: optional(oneOf(['renew', 'restart'])),
    step: optional(positive),
    damping: optional(positive),
    cut: optional(list(count)),
  }),

  challenge: message('setup', { nonceAndProof: bytes }),
  proof: message('setup', { proof: bytes }),
  hello: message('setup', { version: count, dimension: count, pid: count, port, host: optional(text) }),
  welcome: message('setup', { run: count, index: count, heartbeatMs: optional(positive) }),
  refuse: message('setup', { reason: text }),
  /** `align` is the stamp up to which every round of the broken epoch is complete. */
  halt: message('setup', { epoch: count, period: count, peers: optional(list(peer)), align: optional(stamp) }),
  status: message('setup', { epoch: count, stamp, missing: list(count), profile }),
  start: message('setup', {
    round: count,
    method: oneOf([...METHODS, 'coupled']),
    trigger: oneOf(TRIGGERS),
    codec: oneOf(CODECS),
    step: positive,
    graphCount: integer(1, 1e6),
    links: list(plannedLink),
    /** Present in lookahead alone. */
    switching: optional(switching),
    outages: optional(list(outage)),
    traced: optional(flag),
  }),
  sync: message('setup', { epoch: count, flow: optional(vector) }),
  collect: message('setup', { withPrice: optional(flag), withRoom: optional(flag) }),
  /** `excess` is X − v. The rooms are max − v and v − min. */
  result: message('setup', {
    allocation: vector,
    cost: real,
    price: optional(vector),
    excess: optional(vector),
    roomAbove: optional(vector),
    roomBelow: optional(vector),
  }),
  /** Asks for the tallies. `last` says that the run is over, so links that now close are no news; `optimal`, that it converged. */
  count: message('setup', { last: flag, optimal: optional(flag) }),
  tally: message('setup', { links: list(linkTally) }),
  bye: message('setup', { reason: optional(text) }),
  leave: message('setup', {}),
  overflow: message('setup', {}),
  failure: message('setup', { reason: text }),
  sabotage: message('control', sabotage),

  samples: message('telemetry', { rows: list(struct({ round: count, fired: flag, eta: real, allocation: vector })) }),
  /** Every round before `round` is complete. */
  probe: message('telemetry', { round: count }),
  snapshot: message('telemetry', { allocation: vector, cost: real, eta: real, links: list(linkTally), gauges: optional(struct(gauges)) }),

  /** Between an agent and its owner. `changes` is JSON, with the keys of a scenario's agent. */
  change: message('control', { changes: text }),
  changed: message('control', { error: optional(text) }),
};

export type Kind = keyof typeof MESSAGES;
export type Message<K extends Kind = Kind> = K extends Kind ? { kind: K } & Struct<(typeof MESSAGES)[K]['shape']> : never;

export type PriceMessage = Message<'innovation' | 'price'>;
export type Stamp = ValueOf<typeof stamp>;
export type Profile = ValueOf<typeof profile>;
export type Peer = ValueOf<typeof peer>;
export type Settlement = ValueOf<typeof settlement>;
export type PlannedLink = ValueOf<typeof plannedLink>;
export type Gauges = Struct<typeof gauges>;
export type LinkTally = ValueOf<typeof linkTally>;
export type Sabotage = Struct<typeof sabotage>;
export type Sample = Message<'samples'>['rows'][number];
