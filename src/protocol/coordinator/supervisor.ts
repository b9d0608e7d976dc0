/** What the coordinator's side of the protocol needs of whatever solves the problem. Each payload is the solver's own, and is carried unread. */
import type { Message } from '../messages.js';
import type { CodecName, Status, SyncName } from '../settings.js';
import type { Payload } from '../wire/fields.js';
import type { Connectivity, Group } from './group.js';
import type { Inquiry } from './poll.js';
import type { Member } from './roster.js';

/** The rounds have come to rest. The supervisor gets this very value back, so it may hold more. */
export interface Rest {
  status: Status;
  /** No change that an owner could make would mend it, so it ends even a serving swarm. */
  fatal?: boolean;
  /** What the agents are told of it. */
  outcome: Payload;
  /** If the epoch can go on from here once an agent wakes it, the order with which it does. */
  resume?(): Payload;
}

/** Where the swarm stands at an audit. */
export interface Audit {
  round: number;
  connectivity: Connectivity;
  /** For how many rounds it has been split, if it is. */
  apartFor?: number;
  /** No round may follow. */
  last: boolean;
  /** An agent has asked for it, to take in a change. */
  woken: boolean;
}

/** The order is asked for after an attacker has aimed, since it may look at the rounds to come. A `regroup` starts a new epoch, and counts as a regrouping if the problem has changed. */
export type Decision = { order: () => Payload } | { rest: Rest } | { regroup: true; changed?: boolean };

/** Steers the rounds of one epoch. */
export interface Steering {
  /** In place of the group's own islands, where some links are needed even though others could join their ends. */
  islands?(round: number): Member[][];
  readonly sync: SyncName;
  /** The length of the agents' demand profiles; 0 if they have none. */
  readonly periods: number;
  planFor(member: Member): Payload;
  /** The round of the next audit. If that is after `limit`, any later round will do. */
  nextAudit(limit: number): number;
  /** Is told how many agents broadcast in a round, at most a window later. */
  onRound?(round: number, broadcasts: number): void;
  hear(member: Member, report: Payload): void;
  decide(audit: Audit): Inquiry<Decision>;
  /** Ends the rounds at this audit, whatever it shows. */
  conclude(status: Status): Inquiry<Rest>;
}

export interface Supervisor {
  /** Whether the agents report every round. */
  readonly traces: boolean;
  /** Whether the problem needs every link, so that none may be cut for carrying false data. */
  readonly needsAllLinks: boolean;
  /** How the rounds of the epoch that was last planned are run. With `defended`, the flows of each link must cancel, and audits are at most `maxGap` rounds apart. */
  readonly conduct: { codec: CodecName; defended: boolean; maxGap?: number };
  /** Why this agent cannot take part, if it cannot. `member` is its place on the roster, if it has one. */
  refusalOf(id: string, hello: Message<'hello'>, member: Member | undefined): string | undefined;
  /** Returns the terms of its welcome, and those members who turn out not to fit now that it has come. */
  admit(member: Member, hello: Message<'hello'>): { terms: Payload; misfits: { member: Member; reason: string }[] };
  /** If the run cannot go on without this member, what to say when it leaves. */
  lossOf(member: Member): string | undefined;
  haltQuestion(): Payload;
  /** Throws a Violation if the message's payload is unsound. */
  hear(member: Member, message: Message<'halted' | 'samples' | 'snapshot' | 'history'>): void;
  /** From the members' answers to the halt. Throws an InputError if they cannot be solved together. */
  plan(group: Group): Steering;
  /** Ends with whatever each agent has, wherever it is. */
  collect(status: Status): Inquiry<Rest>;
  /** A period of a profile begins, or has come to rest. */
  beginPeriod(): void;
  recordPeriod(rest: Rest): void;
  /** If `last`, the host keeps the result, says `bye` to all and ends. */
  report(rest: Rest, last: boolean): void;
}
