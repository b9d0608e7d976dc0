/**
 * Version 1 of the scenario format: the schema of each part, and the input type that follows from it.
 * What depends on other parts is checked as it is resolved.
 */
import { z } from 'zod';
import { FAMILIES } from '../math/families.js';
import type { SchemaKit } from '../math/schema-kit.js';
import { METHODS, TRIGGERS } from '../methods/settings.js';
import { COST_KINDS, type CostInput } from '../problem/costs/index.js';
import type { CostSchemaKit } from '../problem/costs/kind.js';
import { FAULT_KINDS, type FaultInput } from '../protocol/faults/index.js';
import type { AgentRef, FaultSchemaKit } from '../protocol/faults/kind.js';
import { CODECS, DEFENCES, SYNCS } from '../protocol/settings.js';
import { SPREADS } from '../solver/settings.js';
import { areaSchema, name } from './area-schema.js';
import { constraintsOf, ramp, storage, usesOf } from './constraint-schema.js';
import { gridSchema } from './grid-schema.js';
import { LIMITS } from './limits.js';
import { fail, type Path, valueAt } from './place.js';
import { ruleChoice, ruleFile } from './rule-schema.js';
import {
  boundedList,
  choice,
  finite,
  flag,
  fraction,
  list,
  nonNegative,
  numberThat,
  pair,
  parse,
  positive,
  record,
  share,
  tagged,
  taggedFrom,
  whole,
} from './shapes.js';
import { grouped } from './wording.js';

const type = z.literal;
const textLike = (pattern: RegExp, expected: string): z.ZodType<string> =>
  z.custom<string>((value) => typeof value === 'string' && pattern.test(value), expected).meta({ type: 'string' });

const LABEL = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${LIMITS.idLength}}$`, 'u');
const LABEL_RULE = `text of 1 to ${LIMITS.idLength} characters with no control characters`;
const prose = z
  .custom<string>((value) => typeof value === 'string' && !/[^\P{Cc}\n\t]/u.test(value), 'text with no control characters')
  .meta({ type: 'string' });
const filePath = textLike(/^[^\p{Cc}]{1,4096}$/u, 'the path of a file');

const isAgentRef = (value: unknown): boolean => Number.isSafeInteger(value) || (typeof value === 'string' && LABEL.test(value));
const agentRefAs = (expected: string): z.ZodType<AgentRef> =>
  z.custom<AgentRef>(isAgentRef, expected).meta({ type: ['string', 'integer'] });
const agentRef = agentRefAs("an agent's id, or its position from 1");

function vectorOf<T>(item: z.ZodType<T>, one: string): z.ZodType<T | T[]> {
  const expected = `${one}, or a list of 1 to ${grouped(LIMITS.dimension)} of them`;
  return z.union([item, list(item, expected, 1, LIMITS.dimension)], expected);
}

const numbers = vectorOf(finite, 'a finite number');

/** JSON has no infinity, so `null` and these words also mean no limit. */
export type LimitInput = number | null | 'Infinity' | '-Infinity' | 'inf' | '-inf';

const isLimit = (value: unknown): boolean =>
  value === null || (typeof value === 'number' ? !Number.isNaN(value) : typeof value === 'string' && /^[-+]?inf(inity)?$/i.test(value));
const LIMIT_JSON = { type: ['number', 'null', 'string'], pattern: '^[-+]?[Ii][Nn][Ff]([Ii][Nn][Ii][Tt][Yy])?$' };
const limits = vectorOf(z.custom<LimitInput>(isLimit, 'a number, or null for no limit').meta(LIMIT_JSON), 'a number or null (no limit)');

const kit: SchemaKit = { finite, positive, nonNegative, share, whole, choice, pair, list, boundedList };

const costKit: CostSchemaKit = { ...kit, numbers, filePath, anything: z.unknown(), limits: LIMITS };
const cost = taggedFrom<CostInput>(COST_KINDS.map((kind) => ({ type: kind.type, keys: kind.keys(costKit) })));

const link = pair(agentRef, 'a link [i, j]');
const faultKit: FaultSchemaKit = { ...kit, flag, agent: agentRef, link, links: list(link, 'a list of links [i, j]') };
export const faultSchema = taggedFrom<FaultInput>(FAULT_KINDS.map((kind) => ({ type: kind.type, keys: kind.keys(faultKit) })));

const PROFILE_RULE = 'a list of demands, the path of a CSV file, or {file, column}';
const profile = z.union(
  [list(numbers, PROFILE_RULE), filePath, record({ file: filePath, column: textLike(LABEL, LABEL_RULE).optional() })],
  PROFILE_RULE,
);

/** The demand of each period: a list, or a CSV file with a row per period. */
export type ProfileInput = z.output<typeof profile>;

const change = { round: whole(0), demand: numbers.optional(), min: limits.optional(), max: limits.optional(), cost: cost.optional() };
const event = record({ ...change, agent: agentRef, leave: flag.optional(), rejoin: flag.optional() });

/** An owner's change in a round, or an agent's departure or return. */
export type EventInput = z.output<typeof event>;

const agent = record({
  /** Default: a1, a2, … by position. */
  id: agentRefAs(LABEL_RULE).optional(),
  /** Such as wind or coal. Charts group many plants by it. */
  carrier: name.optional(),
  cost,
  demand: numbers.optional(),
  min: limits.optional(),
  max: limits.optional(),
  /** Makes this the network agent of a DC optimal power flow. */
  grid: gridSchema.optional(),
  /** Makes this one area of a grid. */
  area: areaSchema.optional(),
  /** X(0). */
  start: numbers.optional(),
  trigger: record({
    theta: fraction,
    tau: fraction,
    beta: fraction,
    c: numberThat((value) => value > 1, 'a number above 1', { exclusiveMinimum: 1 }),
    rho: positive,
    eta0: positive,
  })
    .partial()
    .optional(),
  /** Its own trigger and method, for a swarm whose `algorithm` says `module`. */
  rules: record({ trigger: ruleFile.optional(), method: ruleFile.optional() }).optional(),
  profile: profile.optional(),
  /** Its own part of the scenario's `events`. */
  events: boundedList(record(change), 'events, each {round, demand, min, max, cost}', 0, LIMITS.events).optional(),
  ramp: ramp.optional(),
  storage: storage.optional(),
  /** By the name of a shared constraint, the agent's coefficients in it. */
  uses: usesOf(numbers).optional(),
});

/** An agent needs a demand, a profile or both, unless there are shared constraints and no agent has either. */
export type AgentInput = z.output<typeof agent> &
  ({ demand: z.output<typeof numbers> } | { profile: ProfileInput } | { uses: NonNullable<z.output<typeof agent>['uses']> });

export const hasDemand = (input: unknown): boolean => ['demand', 'profile'].some((key) => valueAt(input, [key]) !== undefined);

const seconds = positive.optional();

/** The settings that flags can also give. */
export const settings = {
  method: ruleChoice(['auto', ...METHODS]).optional(),
  trigger: ruleChoice(TRIGGERS).optional(),
  codec: choice(CODECS).optional(),
  sync: choice(SYNCS).optional(),
  step: positive.optional(),
  tolerance: fraction.optional(),
  maxRounds: whole(1).optional(),
  seed: whole(0, 2 ** 32 - 1).optional(),
  partitionSeconds: seconds,
  goneSeconds: seconds,
  periodSeconds: nonNegative.optional(),
  track: fraction.optional(),
  rounds: whole(1).optional(),
  every: whole(1).optional(),
  periodRounds: whole(1).optional(),
  spread: choice(SPREADS).optional(),
  defence: choice(DEFENCES).optional(),
};

const weight = positive.optional();
const familyName = choice(FAMILIES);
const family = tagged([
  record({ type: type(['ring', 'line', 'complete']), weight }),
  record({ type: type('star'), center: agentRef.optional(), weight }),
  record({ type: type('grid'), columns: whole(1).optional(), weight }),
  record({ type: type('expander'), degree: whole(2).optional(), seed: settings.seed, weight }),
]);
const LINK_RULE = 'a link [i, j] or [i, j, weight] (each graph is a list of links, and "graphs" a list of graphs)';
const weightedLink = z.tuple([agentRef, agentRef, weight], LINK_RULE);

export type FamilyInput = z.output<typeof family>;
export type LinkInput = z.output<typeof weightedLink>;
export type GraphInput = z.output<typeof familyName> | FamilyInput | LinkInput[];

const dwell = whole(1).optional();
const switchingName = choice(['cyclic', 'random']);
const switching = tagged([
  record({ type: type(['cyclic', 'random']), dwell }),
  record({ type: type('sequence'), sequence: list(whole(1), 'a list of graph numbers, from 1'), dwell }),
]);

export type SwitchingInput = z.output<typeof switchingName | typeof switching>;

export interface TopologyInput {
  graphs?: GraphInput[];
  switching?: SwitchingInput;
  /** A link [a, b] carries prices from a to b only. */
  directed?: boolean;
}

/** Long lists are left to `parseScenario`, which takes an item at a time and so stops at the first mistake. */
const outline = record({
  /** For editors. */
  $schema: prose.optional(),
  version: z.literal(1, 'the number 1').optional(),
  name: name.optional(),
  /** For whoever reads the file. */
  description: prose.optional(),
  /** Caveats to print with the result. */
  notes: list(prose, 'a list of texts', 0).optional(),
  /** Default: the length of the agents' lists, or 1 if they hold only numbers. */
  dimension: whole(1, LIMITS.dimension).optional(),
  /** The names of the coordinates, or in one dimension those of a profile's periods. */
  times: boundedList(name, 'names of periods', 1, LIMITS.tableLines).optional(),
  /** For the labels of a result. Nothing is converted. */
  units: record({ allocation: name.optional(), price: name.optional(), energy: name.optional() }).optional(),
  seed: settings.seed,
  agents: boundedList(z.unknown(), 'agents, each with a cost and a demand', 1, LIMITS.agents),
  constraints: constraintsOf(numbers).optional(),
  topology: record({
    graphs: boundedList(z.unknown(), 'graphs, such as ["ring"]', 1, LIMITS.graphs).optional(),
    switching: z.unknown().optional(),
    directed: flag.optional(),
  }).optional(),
  faults: boundedList(z.unknown(), 'faults', 0, LIMITS.faults).optional(),
  algorithm: record({
    method: settings.method,
    trigger: settings.trigger,
    codec: settings.codec,
    sync: settings.sync,
    step: settings.step,
    every: settings.every,
    defence: settings.defence,
  }).optional(),
  stop: record({ tolerance: settings.tolerance, maxRounds: settings.maxRounds, rounds: settings.rounds }).optional(),
  recovery: record({ partitionSeconds: settings.partitionSeconds, goneSeconds: settings.goneSeconds }).optional(),
  /** The least time that each period of a demand profile lasts. */
  periodSeconds: settings.periodSeconds,
  events: boundedList(event, 'events, each {round, agent, demand, min, max, cost}', 0, LIMITS.events).optional(),
  /** Follow changes as they come, and rest while prices agree to within this share of their size. */
  track: settings.track,
  /** How a profile is spread over the rounds. */
  periodRounds: settings.periodRounds,
  spread: settings.spread,
});

/** What the JSON Schema is put together from. */
export const parts = { outline, agent, familyName, family, weightedLink, switchingName, switching };

export interface ScenarioInput extends Omit<z.output<typeof outline>, 'agents' | 'topology' | 'faults'> {
  agents: AgentInput[];
  /** Default: one seeded expander. */
  topology?: TopologyInput;
  faults?: FaultInput[];
}

export function parseAgent(input: unknown, at: Path, needsDemand = valueAt(input, ['uses']) === undefined): AgentInput {
  const parsed = parse(agent, input, at);
  if (needsDemand && !hasDemand(parsed)) fail([...at, 'demand'], 'is missing; give a number (0 for none) or a list of numbers');
  return parsed as AgentInput;
}

function parseGraphs(graphs: unknown[]): GraphInput[] {
  const linkCount = graphs.reduce<number>((sum, graph) => sum + (Array.isArray(graph) ? graph.length : 0), 0);
  if (linkCount > LIMITS.links) fail(['topology', 'graphs'], `has ${grouped(linkCount)} links, and the limit is ${grouped(LIMITS.links)}`);
  return graphs.map((graph, index) => {
    const at = ['topology', 'graphs', index];
    if (Array.isArray(graph)) return Array.from(graph, (item, position) => parse(weightedLink, item, [...at, position]));
    return typeof graph === 'string' ? parse(familyName, graph, at) : parse(family, graph, at);
  });
}

export function parseScenario(input: unknown): ScenarioInput {
  // A newer file may well have keys that are unknown here, so its version is the thing to report.
  const version = valueAt(input, ['version']);
  if (typeof version === 'number' && version > 1)
    fail(['version'], `is ${version}, but this release of allot reads version 1; upgrade allot`);

  const { agents, topology, faults, ...rest } = parse(outline, input, []);
  const balanced = Object.keys(rest.constraints ?? {}).length === 0 || agents.some(hasDemand);
  const scenario: ScenarioInput = { ...rest, agents: agents.map((item, index) => parseAgent(item, ['agents', index], balanced)) };
  if (topology) {
    scenario.topology = topology.graphs ? { graphs: parseGraphs(topology.graphs) } : {};
    if (topology.directed) scenario.topology.directed = true;
    const rule = topology.switching;
    const at = ['topology', 'switching'];
    if (rule !== undefined)
      scenario.topology.switching = typeof rule === 'string' ? parse(switchingName, rule, at) : parse(switching, rule, at);
  }
  if (faults) scenario.faults = faults.map((item, index) => parse(faultSchema, item, ['faults', index]));
  return scenario;
}
