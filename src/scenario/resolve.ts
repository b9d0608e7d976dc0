import { linkKey } from '../math/graph.js';
import { triggers } from '../methods/triggers/index.js';
import { plural } from '../output/format.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import type { Labels } from '../problem/spec.js';
import type { Fault } from '../protocol/faults/index.js';
import type { Topology } from '../protocol/settings.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';
import { inferDimension, statedDimension } from './dimension.js';
import type { ScenarioInput } from './input.js';
import { LIMITS } from './limits.js';
import { checkOverrides, flagOf, type Overrides } from './overrides.js';
import { fail, locating, type Origin, type Warn } from './place.js';
import type { TextOptions } from './readers/options.js';
import { ProfileFiles } from './readers/profile-files.js';
import { completeAgent } from './resolve-agent.js';
import { tieGraph, withAreas } from './resolve-areas.js';
import { resolveConstraints } from './resolve-constraints.js';
import { completeFault, type HasLink } from './resolve-fault.js';
import { withNetworkAgent } from './resolve-grid.js';
import { checkMoves, checkTiming, distributeEvents, resolveTiming } from './resolve-rounds.js';
import { resolveRules } from './resolve-rules.js';
import { resolveTopology } from './resolve-topology.js';
import { idOf, Roster } from './roster.js';
import { faultSchema, parseScenario } from './schema.js';
import { parse } from './shapes.js';
import { grouped, listed, quote } from './wording.js';

export type { Overrides };

export interface ResolveOptions extends Origin, TextOptions {
  /** Where relative paths start. Default: the working directory. */
  baseDir?: string;
  overrides?: Overrides;
}

/** Checks a scenario and fills in its defaults. Every mistake is an `InputError` that names the place and the cure. */
export function resolveScenario(input: unknown, options: ResolveOptions = {}): Scenario {
  return completeScenario(
    locating(input, options, () => parseScenario(input)),
    options,
  );
}

/** The same, for input whose shape is already checked. */
export function completeScenario(input: ScenarioInput, options: ResolveOptions): Scenario {
  const { overrides = {}, warn } = options;
  checkOverrides(overrides);
  const seed = overrides.seed ?? input.seed ?? 1;
  const step = overrides.step ?? input.algorithm?.step;
  const every =
    overrides.every ?? (overrides.trigger === undefined || overrides.trigger === 'periodic' ? input.algorithm?.every : undefined);
  const periodic = overrides.every !== undefined || (every !== undefined && input.algorithm?.trigger === undefined);
  const chosen = periodic ? { ...overrides, trigger: overrides.trigger ?? ('periodic' as const) } : overrides;
  const defence = overrides.defence ?? input.algorithm?.defence;
  const goneSeconds = overrides.goneSeconds ?? input.recovery?.goneSeconds;

  return locating(input, options, () => {
    const roster = new Roster(input.agents.map(idOf));
    const { agents: given, moves } = distributeEvents(input, roster);
    const { agents, method, trigger } = resolveRules(
      resolveAgents({ ...input, agents: given }, roster, options),
      input,
      chosen,
      options.baseDir,
    );
    const graphs = input.topology?.graphs ?? (agents[0].area && [tieGraph(agents, roster)]);
    const topology = resolveTopology({ ...input.topology, graphs }, roster, seed);
    const faults = [...resolveFaults(input, overrides, roster, linkTest(topology, roster)), ...moves];
    checkMoves(faults, roster.ids.length);
    if (trigger !== 'module' && triggers[trigger].needsFastDecay && warn) warnOfSlowDecay(agents, options.source, warn);
    const scenario = withNetworkAgent({
      name: input.name ?? 'scenario',
      dimension: agents[0].demand.length,
      ...resolveLabels(input, agents, options),
      seed,
      agents,
      ...resolveConstraints(input, agents),
      topology,
      faults,
      algorithm: {
        method,
        trigger,
        codec: overrides.codec ?? input.algorithm?.codec ?? 'quantized',
        sync: overrides.sync ?? input.algorithm?.sync ?? 'lookahead',
        ...(step === undefined ? {} : { step }),
        ...(every === undefined ? {} : { every }),
        ...(defence && { defence }),
      },
      ...resolveTiming(input, overrides),
      recovery: {
        partitionSeconds: overrides.partitionSeconds ?? input.recovery?.partitionSeconds ?? 30,
        ...(goneSeconds === undefined ? {} : { goneSeconds }),
      },
      periodSeconds: overrides.periodSeconds ?? input.periodSeconds ?? 0,
      notes: input.notes ?? [],
    });
    return checkTiming(withAreas(scenario, roster));
  });
}

function resolveAgents(input: ScenarioInput, roster: Roster, options: ResolveOptions): AgentSpec[] {
  const dimension =
    input.dimension === undefined ? inferDimension(input.agents, (position) => ['agents', position]) : statedDimension(input.dimension);
  if (input.agents.length * dimension.size > LIMITS.values) {
    fail(
      ['agents'],
      `${grouped(input.agents.length)} agents × dimension ${grouped(dimension.size)} is past the limit of ${grouped(LIMITS.values)}`,
    );
  }
  const baseDir = options.baseDir ?? '.';
  const context = { dimension, baseDir, profiles: new ProfileFiles(input.agents, baseDir, options) };
  const coupled = isCoupled(input.agents[0].cost);
  let first: { position: number; periods: number } | undefined;
  let profileValues = 0;

  return input.agents.map((given, position) => {
    const at = ['agents', position];
    if (isCoupled(given.cost) !== coupled) {
      fail(
        [...at, 'cost'],
        'the cost "disagreement" couples neighbours and cannot be mixed with others; give it to every agent or to none',
      );
    }
    const agent = completeAgent(given, roster.ids[position], context, at);
    if (!agent.profile) return agent;
    const periods = agent.profile.length;
    first ??= { position, periods };
    if (periods !== first.periods) {
      fail(
        [...at, 'profile'],
        `has ${periods} periods, but agents[${first.position}].profile has ${first.periods}; all profiles need the same length`,
      );
    }
    for (const demand of agent.profile) profileValues += Array.isArray(demand) ? demand.length : 1;
    if (profileValues > LIMITS.values)
      fail([...at, 'profile'], `takes the profiles past the limit of ${grouped(LIMITS.values)} numbers in all; use fewer periods`);
    return agent;
  });
}

/** A program may have changed the periods of what it loaded, and names that no longer fit are no reason to refuse it. */
function resolveLabels(input: ScenarioInput, agents: AgentSpec[], { source, warn }: ResolveOptions): Labels & Pick<Scenario, 'carriers'> {
  const { times, units } = input;
  const dimension = agents[0].demand.length;
  const periods = dimension > 1 ? dimension : (agents.find(({ profile }) => profile)?.profile?.length ?? 1);
  const fit = times?.length === periods;
  if (times && !fit)
    warn?.(
      `${source ? `${source}: ` : ''}times has ${plural(times.length, 'name')} for ${plural(periods, 'period')}, so they are not used`,
    );
  const carriers = input.agents.map(({ carrier = null }) => carrier);
  return { ...(fit && { times }), ...(units && { units }), ...(carriers.some(Boolean) && { carriers }) };
}

function resolveFaults(input: ScenarioInput, overrides: Overrides, roster: Roster, hasLink: HasLink): Fault[] {
  const scheduled = (input.faults ?? []).map((fault, index) => completeFault(fault, roster, hasLink, ['faults', index]));
  const at = [flagOf('faults')];
  const added = locating(undefined, {}, () =>
    (overrides.faults ?? []).map((fault) => completeFault(parse(faultSchema, fault, at), roster, hasLink, at)),
  );
  if (overrides.linkLoss) added.push({ type: 'link-loss', probability: overrides.linkLoss, from: 0 });
  return [...scheduled, ...added];
}

function linkTest({ graphs }: Topology, roster: Roster): HasLink {
  let keys: Set<number> | undefined;
  return (a, b) => {
    keys ??= new Set(graphs.flat().map(([from, to]) => linkKey(from, to)));
    return keys.has(linkKey(roster.positionOf(a, []), roster.positionOf(b, [])));
  };
}

function warnOfSlowDecay(agents: AgentSpec[], source: string | undefined, warn: Warn): void {
  const ids = agents.filter(({ trigger }) => trigger.beta + trigger.tau >= 1).map(({ id }) => quote(id));
  if (ids.length === 0) return;
  warn(
    `${source ? `${source}: ` : ''}beta is not below 1 − tau for ${listed(ids)}, as the paper's proof for the dynamic trigger assumes; lower beta or tau`,
  );
}
