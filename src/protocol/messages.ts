/** Every message, its fields in wire order, and its byte class. docs/protocol.md tells how they are used. */
import { TAMPER_SIGNALS } from './faults/kind.js';
import { CODECS } from './settings.js';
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
  payload,
  positive,
  real,
  rest,
  type Shape,
  type Struct,
  struct,
  text,
  type ValueOf,
  vector,
} from './wire/fields.js';
import { riceCodes } from './wire/rice.js';

export const PROTOCOL_VERSION = 4;
export const LINK_KEY_BYTES = 16;
const port = integer(0, 65535);

/** How far an agent's flows have come. Two agents with equal stamps agree on their link's flow. */
const stamp = struct({ epoch: count, round: count });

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

const distortion = struct({
  from: count,
  seed: count,
  until: optional(count),
  drop: optional(real),
  lag: optional(integer(0, 1e4)),
  noise: optional(real),
  signal: optional(oneOf(TAMPER_SIGNALS)),
  amount: optional(real),
});
/** A directed link has its weights `inward` and `outward` as well. `distortions` act on what it delivers. One that is `unchecked` is left out of digests. */
const plannedLink = struct({
  peer: count,
  settlement,
  weights: list(real),
  outages: optional(list(count)),
  ways: optional(struct({ inward: list(real), outward: list(real) })),
  distortions: optional(list(distortion)),
  unchecked: optional(flag),
});

const switching = struct({
  type: oneOf(['sequence', 'cyclic', 'random']),
  dwell: integer(1, Number.MAX_SAFE_INTEGER),
  seed: real,
  sequence: optional(list(count)),
});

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

/** If the start asked for one, `digest` is the exclusive or of the digests of the agent's flows. It is cut to 7 bits, so it takes one byte. */
const audit = { digest: optional(integer(0, 127)), report: rest };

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
  audit: message('control', audit),
  /** Ends a checked round. */
  order: message('control', { order: rest }),

  challenge: message('setup', { nonceAndProof: bytes }),
  proof: message('setup', { proof: bytes }),
  /** Every version keeps these fields in place, so that any two can tell each other that they differ. `inRun`: this life of the agent has been welcomed before. */
  hello: message('setup', {
    version: count,
    dimension: count,
    pid: count,
    port,
    host: optional(text),
    introduction: optional(payload),
    inRun: optional(flag),
    ofOtherVersions: rest,
  }),
  welcome: message('setup', {
    run: count,
    index: count,
    heartbeatMs: optional(positive),
    /** The run before this one ended in good order, and its owners' changes with it. */
    fresh: optional(flag),
    /** The swarm stays up after it has converged. */
    serving: optional(flag),
    terms: rest,
  }),
  refuse: message('setup', { reason: text }),
  /** `align` is the stamp up to which every round of the broken epoch is complete. */
  halt: message('setup', { epoch: count, period: count, peers: optional(list(peer)), align: optional(stamp), question: rest }),
  halted: message('setup', { epoch: count, stamp, missing: list(count), description: rest }),
  start: message('setup', {
    round: count,
    codec: oneOf(CODECS),
    graphCount: integer(1, 1e6),
    links: list(plannedLink),
    /** Present in lookahead alone. */
    switching: optional(switching),
    outages: optional(list(outage)),
    /** Rounds are granted, and not ticked. */
    windowed: optional(flag),
    defended: optional(flag),
    sampling: optional(struct({ every: integer(2, Number.MAX_SAFE_INTEGER), switching })),
    plan: rest,
  }),
  /** The end with the lower index draws the `seed` of the link's masks. */
  sync: message('setup', { epoch: count, seed: optional(bytes), flow: optional(vector) }),
  /** One of the solver's questions. The answer repeats the `ticket`, so that one to a withdrawn question is known. */
  ask: message('setup', { ticket: count, topic: count, question: rest }),
  answer: message('setup', { ticket: count, answer: rest }),
  /** Asks for the tallies. `last` says that the run is over, so links that now close are no news. */
  count: message('setup', { last: flag, outcome: rest }),
  tally: message('setup', { links: list(linkTally) }),
  bye: message('setup', { reason: optional(text) }),
  leave: message('setup', {}),
  overflow: message('setup', {}),
  /** `ofOwner`: code of the agent's owner failed. `withdrawn`: the agent has taken back the change that led to it, and returns. */
  failure: message('setup', { reason: text, ofOwner: optional(flag), withdrawn: optional(flag) }),
  inject: message('control', faultOrder),

  samples: message('telemetry', { samples: rest }),
  /** Every round before `round` is complete. Each probe has a higher `ticket` than the last. */
  probe: message('telemetry', { round: count, ticket: orZero(count) }),
  snapshot: message('telemetry', { links: list(linkTally), snapshot: rest }),

  /** Between an agent and its owner. `changes` is JSON, with the keys of a scenario's agent. */
  change: message('control', { changes: text }),
  changed: message('control', { error: optional(text) }),

  /** Asks for the rounds from `from` up to `until` that the agent has kept and `stride` divides. The answer repeats the `ticket`. */
  recall: message('telemetry', { ticket: count, from: count, until: count, stride: integer(1, Number.MAX_SAFE_INTEGER) }),
  history: message('telemetry', { ticket: count, history: rest }),
  /** At the next halt the agent forgets its progress, as if it had lost its checkpoint, and keeps its problem. */
  rewind: message('setup', {}),
  /** In place of `bye`: the coordinator is being stopped, and may come back to this run. */
  suspend: message('setup', {}),

  grant: message('control', grant),
  /** Ends a window that has no checked round, or that was cut short. See `hasFired`. */
  ran: message('control', { firings: bytes }),
  /** An `order` with more to say. `cut` lists the agent's links that an attacker holds down from the next round. */
  steer: message('control', { grant: optional(struct(grant)), cut: optional(list(count)), order: rest }),
  /** The agent's owner has made a change that its promise of silence did not foresee, so it asks for a checked round. */
  wake: message('control', {}),
  /** The digests of an audit did not cancel, so the coordinator asks for each link's. They come in the order of the start's links. */
  inspect: message('control', {}),
  digests: message('control', { digests: list(integer(0, 2 ** 32 - 1)) }),
  /** The audit that ends a window. */
  audited: message('control', { firings: bytes, ...audit }),
};

export type Kind = keyof typeof MESSAGES;
export type Message<K extends Kind = Kind> = K extends Kind ? { kind: K } & Struct<(typeof MESSAGES)[K]['shape']> : never;

export type PriceMessage = Message<'innovation' | 'price'>;
export type Stamp = ValueOf<typeof stamp>;
export type Peer = ValueOf<typeof peer>;
export type Settlement = ValueOf<typeof settlement>;
export type PlannedLink = ValueOf<typeof plannedLink>;
export type LinkTally = ValueOf<typeof linkTally>;
export type Grant = Struct<typeof grant>;
export type FaultOrder = Struct<typeof faultOrder>;
