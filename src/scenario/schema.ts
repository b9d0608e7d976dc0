/** The shape of each part of a scenario. What depends on other parts is checked as it is resolved. */
import { z } from 'zod';
import { FAMILIES } from '../math/families.js';
import { CODECS, METHODS, SYNCS, TRIGGERS } from '../protocol/settings.js';
import type { AgentInput, AgentRef, CostInput, FaultInput, GraphInput, LimitInput, LinkInput, ScenarioInput } from './input.js';
import { LIMITS } from './limits.js';
import { fail, valueAt, type Path } from './place.js';
import { choice, finite, fraction, list, nonNegative, numberThat, parse, positive, record, share, tagged, whole } from './shapes.js';
import { grouped } from './wording.js';

export type * from './input.js';

const type = z.literal;
const upTo = (most: number, things: string, least = 1): string => `a list of ${least} to ${grouped(most)} ${things}`;
const textLike = (pattern: RegExp, expected: string): z.ZodType<string> =>
  z.custom<string>((value) => typeof value === 'string' && pattern.test(value), expected);

const LABEL = new RegExp(`^[^\\p{Cc}\\p{Cs}]{1,${LIMITS.idLength}}$`, 'u');
const LABEL_RULE = `text of 1 to ${LIMITS.idLength} characters with no control characters`;
const prose = z.custom<string>((value) => typeof value === 'string' && !/[^\P{Cc}\n\t]/u.test(value), 'text with no control characters');
const filePath = textLike(/^[^\p{Cc}]{1,4096}$/u, 'the path of a file');

const isAgentRef = (value: unknown): boolean => Number.isSafeInteger(value) || (typeof value === 'string' && LABEL.test(value));
const agentRef = z.custom<AgentRef>(isAgentRef, "an agent's id, or its position from 1");

function vectorOf<T>(item: z.ZodType<T>, one: string): z.ZodType<T | T[]> {
  const expected = `${one}, or ${upTo(LIMITS.dimension, 'of them')}`;
  return z.union([item, list(item, expected, 1, LIMITS.dimension)], expected);
}

const numbers = vectorOf(finite, 'a finite number');
const isLimit = (value: unknown): boolean =>
  value === null || (typeof value === 'number' ? !Number.isNaN(value) : typeof value === 'string' && /^[-+]?inf(inity)?$/i.test(value));
const limits = vectorOf(z.custom<LimitInput>(isLimit, 'a number, or null for no limit'), 'a number or null (no limit)');

const cost: z.ZodType<CostInput> = tagged([
  record({
    type: type('quadratic'),
    a: numbers.optional(),
    b: numbers.optional(),
    c: numbers.optional(),
    Q: list(
      list(finite, upTo(LIMITS.matrixSide, 'numbers'), 1, LIMITS.matrixSide),
      upTo(LIMITS.matrixSide, 'rows'),
      1,
      LIMITS.matrixSide,
    ).optional(),
  }),
  record({ type: type('linear'), b: numbers, c: numbers.optional() }),
  record({ type: type('huber'), weight: numbers.optional(), center: numbers.optional(), delta: numbers.optional() }),
  record({ type: type('softplus'), weight: numbers.optional(), center: numbers.optional(), sharpness: numbers.optional() }),
  record({
    type: type('polynomial'),
    coefficients: list(finite, upTo(LIMITS.polynomialDegree + 1, 'numbers, highest power first'), 1, LIMITS.polynomialDegree + 1),
  }),
  record({
    type: type('piecewise-linear'),
    points: list(z.tuple([finite, finite], 'a point [x, cost]'), upTo(LIMITS.curvePoints, 'points [x, cost]', 2), 2, LIMITS.curvePoints),
  }),
  record({ type: type('disagreement') }),
  record({ type: type('module'), path: filePath, options: z.unknown().optional() }),
]);

const PROFILE_RULE = 'a list of demands, the path of a CSV file, or {file, column}';

const agent = record({
  id: z.custom<AgentRef>(isAgentRef, LABEL_RULE).optional(),
  cost,
  demand: numbers.optional(),
  min: limits.optional(),
  max: limits.optional(),
  start: numbers.optional(),
  trigger: record({
    theta: fraction,
    tau: fraction,
    beta: fraction,
    c: numberThat((value) => value > 1, 'a number above 1'),
    rho: positive,
    eta0: positive,
  })
    .partial()
    .optional(),
  profile: z
    .union(
      [list(numbers, PROFILE_RULE), filePath, record({ file: filePath, column: textLike(LABEL, LABEL_RULE).optional() })],
      PROFILE_RULE,
    )
    .optional(),
});

const from = whole(0).optional();
const window = { from, until: whole(1).optional() };
const link = z.tuple([agentRef, agentRef], 'a link [i, j]');
const links = list(link, 'a list of links [i, j]').optional();
const rounds = whole(1).optional();
const seconds = positive.optional();

export const faultSchema: z.ZodType<FaultInput> = tagged([
  record({ type: type('link-down'), link, ...window }),
  record({ type: type('link-loss'), probability: share.optional(), links, ...window }),
  record({ type: type('burst-loss'), probability: share.optional(), length: rounds, links, ...window }),
  record({ type: type('partition'), groups: list(list(agentRef, 'a list of agents'), 'a list of groups of agents'), ...window }),
  record({ type: type('jam'), agent: agentRef, ...window }),
  record({ type: type('dos'), duty: share.optional(), period: rounds, links, ...window }),
  record({ type: type('cut-busiest'), count: whole(1).optional(), period: rounds, ...window }),
  record({ type: type('reset'), link, from }),
  record({ type: type('black-hole'), link, seconds, from }),
  record({ type: type('delay'), link, ms: nonNegative.optional(), jitterMs: nonNegative.optional(), seconds, from }),
  record({ type: type('freeze'), agent: agentRef.optional(), seconds, from }),
  record({ type: type('kill'), agent: agentRef.optional(), from }),
  record({ type: type('leave'), agent: agentRef, from }),
]);

/** The settings that flags can also give. */
export const settings = {
  method: choice(['auto', ...METHODS]).optional(),
  trigger: choice(TRIGGERS).optional(),
  codec: choice(CODECS).optional(),
  sync: choice(SYNCS).optional(),
  step: positive.optional(),
  tolerance: fraction.optional(),
  maxRounds: whole(1).optional(),
  seed: whole(0, 2 ** 32 - 1).optional(),
  partitionSeconds: seconds,
  goneSeconds: seconds,
  periodSeconds: nonNegative.optional(),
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

const switchingName = choice(['cyclic', 'random']);
const switching = tagged([
  record({ type: type(['cyclic', 'random']), dwell: rounds }),
  record({ type: type('sequence'), sequence: list(whole(1), 'a list of graph numbers, from 1'), dwell: rounds }),
]);

/** Long lists are left to `parseScenario`, which takes an item at a time and so stops at the first mistake. */
const outline = record({
  version: z.literal(1, 'the number 1').optional(),
  name: textLike(LABEL, LABEL_RULE).optional(),
  description: prose.optional(),
  notes: list(prose, 'a list of texts', 0).optional(),
  dimension: whole(1, LIMITS.dimension).optional(),
  seed: settings.seed,
  agents: list(z.unknown(), upTo(LIMITS.agents, 'agents, each with a cost and a demand'), 1, LIMITS.agents),
  topology: record({
    graphs: list(z.unknown(), upTo(LIMITS.graphs, 'graphs, such as ["ring"]'), 1, LIMITS.graphs).optional(),
    switching: z.unknown().optional(),
  }).optional(),
  faults: list(z.unknown(), upTo(LIMITS.faults, 'faults', 0), 0, LIMITS.faults).optional(),
  algorithm: record({
    method: settings.method,
    trigger: settings.trigger,
    codec: settings.codec,
    sync: settings.sync,
    step: settings.step,
  }).optional(),
  stop: record({ tolerance: settings.tolerance, maxRounds: settings.maxRounds }).optional(),
  recovery: record({ partitionSeconds: settings.partitionSeconds, goneSeconds: settings.goneSeconds }).optional(),
  periodSeconds: settings.periodSeconds,
});

export function parseAgent(input: unknown, at: Path): AgentInput {
  const parsed = parse(agent, input, at);
  if (parsed.demand === undefined && parsed.profile === undefined)
    fail([...at, 'demand'], 'is missing; give a number (0 for none) or a list of numbers');
  return parsed as AgentInput;
}

function parseGraphs(graphs: unknown[]): GraphInput[] {
  const linkCount = graphs.reduce<number>((sum, graph) => sum + (Array.isArray(graph) ? graph.length : 0), 0);
  if (linkCount > LIMITS.links) fail(['topology', 'graphs'], `has ${grouped(linkCount)} links, and the limit is ${grouped(LIMITS.links)}`);
  return graphs.map((graph, index) => {
    const at = ['topology', 'graphs', index];
    if (Array.isArray(graph)) return Array.from(graph, (item, position) => parse(weightedLink, item, [...at, position]) as LinkInput);
    return typeof graph === 'string' ? parse(familyName, graph, at) : parse(family, graph, at);
  });
}

export function parseScenario(input: unknown): ScenarioInput {
  // A newer file may well have keys that are unknown here, so its version is the thing to report.
  const version = valueAt(input, ['version']);
  if (typeof version === 'number' && version > 1)
    fail(['version'], `is ${version}, but this release of allot reads version 1; upgrade allot`);

  const { agents, topology, faults, ...rest } = parse(outline, input, []);
  const scenario: ScenarioInput = { ...rest, agents: agents.map((item, index) => parseAgent(item, ['agents', index])) };
  if (topology) {
    scenario.topology = topology.graphs ? { graphs: parseGraphs(topology.graphs) } : {};
    const rule = topology.switching;
    const at = ['topology', 'switching'];
    if (rule !== undefined)
      scenario.topology.switching = typeof rule === 'string' ? parse(switchingName, rule, at) : parse(switching, rule, at);
  }
  if (faults) scenario.faults = faults.map((item, index) => parse(faultSchema, item, ['faults', index]));
  return scenario;
}
