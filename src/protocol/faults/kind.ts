/** What the file of a fault defines. `kinds.ts` lists them. */
import type { z } from 'zod';
import type { Outage } from '../../math/schedule.js';
import type { Fail, KeyPath, Keys, Schema, SchemaKit, Tagged } from '../../math/schema-kit.js';

/** An id, or a position from 1 where the number is not itself an id. */
export type AgentRef = string | number;
type LinkRef = [AgentRef, AgentRef];
export type NamedLink = [string, string];

export interface FaultSchemaKit extends SchemaKit {
  flag: Schema<boolean>;
  agent: Schema<AgentRef>;
  link: Schema<LinkRef>;
  links: Schema<LinkRef[]>;
}

/** Checks against the swarm's agents and links. They turn references into ids; `path` defaults to the key of the same name. */
export interface FaultChecks {
  agentCount: number;
  fail: Fail;
  /** A user's text, made safe for a message. */
  quote(text: string): string;
  agent(ref: AgentRef, path?: KeyPath): string;
  link(link: LinkRef, path?: KeyPath): NamedLink;
  /** To spread into the fault, so that the key stays absent if it was. */
  links(links: LinkRef[] | undefined): { links?: NamedLink[] };
}

/** A subcommand of `allot ctl`. */
export interface FaultCommand {
  usage: string;
  summary: string;
  /** The keys that its arguments give. */
  read?(args: string[], number: (text: string) => number): object;
  /** Each takes a number, and sets the key of its name. */
  flags?: [flag: string, description: string, range?: 'positive' | 'non-negative'][];
}

/** `Data` is the stored fault but for its rounds, which are added to every definition. */
export interface Definition<Type extends string, Own extends Keys, Data> {
  type: Type;
  keys(kit: FaultSchemaKit): Own;
  /** Fills in the defaults. The result is stored as JSON, and must resolve to itself. */
  resolve(given: Tagged<Type, Own>, check: FaultChecks): Data;
  /** As the dashboard lists it. */
  label(fault: Data): string;
  /** Without one, `allot ctl fault JSON` adds it. */
  command?: FaultCommand;
}

/** Rounds from `from` up to but excluding `until`; without `until`, until healed. */
export interface Window {
  from: number;
  until?: number;
}

export type Covers = (a: string, b: string) => boolean;

export interface LinkOutage {
  outage: Outage;
  covers: Covers;
}

/** Every `period` rounds, cuts the `count` links that carried most frames in the period before. */
export interface Attacker extends Window {
  count: number;
  period: number;
}

export const TAMPER_SIGNALS = ['bias', 'constant', 'ramp', 'sine', 'replay'] as const;

/** What happens to prices on their way. Only the receiver's `Reception` knows of it, and neither end's recursion does. */
export interface Distortion extends Window {
  seed: number;
  /** The probability that a message is lost, the most rounds by which it is late, and the standard deviation of its noise. */
  drop?: number;
  lag?: number;
  noise?: number;
  signal?: (typeof TAMPER_SIGNALS)[number];
  amount?: number;
}

export interface LinkDistortion {
  distortion: Distortion;
  /** From the sender to the receiver. */
  covers: Covers;
}

/** An announced fault has an outage, an attacker or a distortion. */
export interface AnnouncedEffect<Data> {
  /** Set for a denial of service: an attacker's doing, and no accident. */
  denial?: boolean;
  /** Which links it takes down, and in which rounds of its window: in all, unless the `Outage` says otherwise. */
  outage?(fault: Data): { covers: Covers } & Partial<Pick<Outage, 'period' | 'downFor' | 'probability' | 'length'>>;
  /** For a fault whose links depend on the traffic, and so cannot be planned. */
  attacker?(fault: Data): Pick<Attacker, 'count' | 'period'>;
  distortion?(fault: Data): { covers: Covers } & Omit<Distortion, keyof Window | 'seed'>;
}

/** What one process is to do to itself. The hosts carry out each `action`. */
export interface Order {
  /** An agent, or else the coordinator. */
  to?: string;
  /** The other end, for an action on a link. */
  peer?: string;
  action: 'reset' | 'black-hole' | 'delay' | 'freeze' | 'kill';
  durationMs?: number;
  delayMs?: number;
  jitterMs?: number;
}

export interface SilentEffect<Data> {
  orders(fault: Data): Order[];
  /** Set if it stays in force until it is healed, or until its orders' time is up. */
  lasting?: boolean;
}

type From = { from: z.ZodOptional<Schema<number>> };
type Until = { until: z.ZodOptional<Schema<number>> };

export type AnnouncedKind<Type extends string, Own extends Keys, Data> = Definition<Type, Own & From & Until, Data & Window> &
  AnnouncedEffect<Data & Window> & { category: 'announced' };

/** A fault that is in the plan of an epoch, for a window of rounds. */
export function announcedFault<const Type extends string, Own extends Keys, Data extends { type: Type }>(
  definition: Definition<Type, Own, Data> & AnnouncedEffect<Data & Window>,
): AnnouncedKind<Type, Own, Data> {
  return {
    ...definition,
    category: 'announced',
    keys: (kit) => ({ ...definition.keys(kit), from: kit.whole(0).optional(), until: kit.whole(1).optional() }),
    resolve(given, check) {
      const { from = 0, until } = given as Partial<Window>;
      if (until !== undefined && until <= from)
        check.fail(['until'], `is ${until}, but must come after from (${from}), since it is the first round without the fault`);
      return { ...definition.resolve(given as Tagged<Type, Own>, check), from, ...(until !== undefined && { until }) };
    },
  };
}

export type MomentKind<Type extends string, Own extends Keys, Data> = Definition<Type, Own & From, Data & { from: number }>;

/** Adds the key `from`, for what happens in one round. */
export function inOneRound<const Type extends string, Own extends Keys, Data extends { type: Type }>(
  definition: Definition<Type, Own, Data>,
): MomentKind<Type, Own, Data> {
  return {
    ...definition,
    keys: (kit) => ({ ...definition.keys(kit), from: kit.whole(0).optional() }),
    resolve: (given, check) => ({ ...definition.resolve(given as Tagged<Type, Own>, check), from: (given as Partial<Window>).from ?? 0 }),
  };
}

/** A fault that strikes in round `from`, and that the protocol must find out for itself. */
export function silentFault<const Type extends string, Own extends Keys, Data extends { type: Type }>(
  definition: Definition<Type, Own, Data> & SilentEffect<Data>,
): MomentKind<Type, Own, Data> & SilentEffect<Data & { from: number }> & { category: 'silent' } {
  return { ...definition, ...inOneRound(definition), category: 'silent' };
}
