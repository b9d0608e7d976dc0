import type { TriggerParameters } from '../methods/triggers/trigger.js';
import type { Numbers } from '../problem/costs/cost.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { CHANGEABLE, type ProblemEvent } from '../problem/spec.js';
import type { AgentSpec } from '../solver/settings.js';
import { type Dimension, inferDimension, sized, statedDimension, vector } from './dimension.js';
import type { AgentInput, LimitInput } from './input.js';
import { fail, locating, type Path } from './place.js';
import { ProfileFiles } from './readers/profile-files.js';
import { resolveArea } from './resolve-areas.js';
import { resolveUses } from './resolve-constraints.js';
import { resolveCost } from './resolve-cost.js';
import { resolveGrid } from './resolve-grid.js';
import { resolveHorizon } from './resolve-horizon.js';
import { resolveOwnRules } from './resolve-rules.js';
import { idOf } from './roster.js';
import { parseAgent } from './schema.js';

export interface AgentOptions {
  /** Default: the length of the agent's own lists. */
  dimension?: number;
  source?: string;
  /** Where relative paths start. Default: the working directory. */
  baseDir?: string;
}

interface AgentContext {
  dimension: Dimension;
  baseDir: string;
  profiles: ProfileFiles;
}

/** For an event that was moved to its agent, where the user wrote it. */
export const EVENT_PLACES = new WeakMap<object, Path>();

/** Checks one agent on its own and fills in its defaults. An `AgentSpec` resolves to an equal one. */
export function resolveAgent(input: unknown, options: AgentOptions = {}): AgentSpec {
  return locating(input, options, () => {
    const agent = parseAgent(input, []);
    const dimension = options.dimension === undefined ? inferDimension([agent], () => []) : statedDimension(options.dimension);
    const baseDir = options.baseDir ?? '.';
    return completeAgent(agent, idOf(agent, 0), { dimension, baseDir, profiles: new ProfileFiles([agent], baseDir) }, []);
  });
}

export function completeAgent(agent: AgentInput, id: string, context: AgentContext, at: Path): AgentSpec {
  const { dimension, baseDir } = context;
  const given = vector(agent.demand ?? 0, dimension, [...at, 'demand']);
  const profile = resolveProfile(agent, id, context, [...at, 'profile']);
  const min = limitVector(agent.min, -Infinity, dimension, [...at, 'min']);
  const max = limitVector(agent.max, Infinity, dimension, [...at, 'max']);
  const pathTo = (key: 'min' | 'start', coordinate: number): Path => (Array.isArray(agent[key]) ? [...at, key, coordinate] : [...at, key]);

  const crossed = min.findIndex((low, coordinate) => low > max[coordinate]);
  if (crossed >= 0) fail(pathTo('min', crossed), `is ${min[crossed]}, above the max of ${max[crossed]}; lower min or raise max`);

  const spec: AgentSpec = {
    id,
    cost: resolveCost(agent.cost, { dimension, min, max, baseDir }, [...at, 'cost']),
    demand: profile ? vector(profile[0], dimension, at) : given,
    min,
    max,
    trigger: resolveTrigger(agent.trigger ?? {}, [...at, 'trigger']),
    ...resolveHorizon(agent, min, max, at),
    ...resolveUses(agent, dimension, at),
  };
  if (agent.start !== undefined) {
    const start = vector(agent.start, dimension, [...at, 'start']);
    const out = start.findIndex((x, coordinate) => x < min[coordinate] || x > max[coordinate]);
    if (out >= 0)
      fail(pathTo('start', out), `is ${start[out]}, outside the limits ${min[out]} to ${max[out]}; move it within them, or leave it out`);
    spec.start = start;
  }
  if (agent.rules) spec.rules = resolveOwnRules(agent.rules, baseDir, [...at, 'rules']);
  if (profile) spec.profile = profile;
  if (agent.events?.length) spec.events = resolveEvents(agent, id, context, at);
  if (agent.grid) spec.grid = resolveGrid(agent.grid, spec, at);
  if (agent.area) spec.area = resolveArea(agent.area, spec, dimension, at);
  return spec;
}

/** Each event is checked as the agent that it leaves. */
function resolveEvents({ events, profile, start, ...first }: AgentInput, id: string, context: AgentContext, at: Path): ProblemEvent[] {
  const placed = events!.map((event, position) => ({ event, path: EVENT_PLACES.get(event) ?? [...at, 'events', position] }));
  let agent = first as AgentInput;
  return placed
    .sort((a, b) => a.event.round - b.event.round)
    .map(({ event: { round, ...changes }, path }) => {
      const given = CHANGEABLE.filter((key) => changes[key] !== undefined);
      if (given.length === 0) fail(path, `changes nothing; give one of ${CHANGEABLE.join(', ')}`);
      if ((agent.grid ?? agent.area) && given.some((key) => key !== 'demand'))
        fail(path, 'this agent holds a grid, so only its demand can be changed');
      if (changes.cost && isCoupled(changes.cost) !== isCoupled(agent.cost))
        fail([...path, 'cost'], 'the cost "disagreement" is for every agent or none, so no event can bring it or take it away');
      if (given.join() === 'demand') return { round, demand: vector(changes.demand!, context.dimension, [...path, 'demand']) };
      agent = { ...agent, ...Object.fromEntries(given.map((key) => [key, changes[key]])) };
      const spec = completeAgent(agent, id, context, path);
      return { round, ...Object.fromEntries(given.map((key) => [key, spec[key]])) };
    });
}

function resolveProfile({ profile }: AgentInput, id: string, { dimension, profiles }: AgentContext, at: Path): Numbers[] | undefined {
  if (profile === undefined) return undefined;
  const demands = Array.isArray(profile) ? profile : profiles.demands(profile, id, dimension.size, at);
  return demands.map((demand, period) => sized(demand, dimension, [...at, period]));
}

function limitVector(given: AgentInput['min'], none: number, dimension: Dimension, at: Path): number[] {
  const toNumber = (limit: LimitInput | undefined): number =>
    typeof limit === 'string' ? (limit.startsWith('-') ? -Infinity : Infinity) : (limit ?? none);
  const limits = vector(Array.isArray(given) ? given.map(toNumber) : toNumber(given), dimension, at);
  if (limits.includes(-none)) fail(at, `is ${-none}, which no allocation can meet; for no limit, write null or "${none}"`);
  return limits;
}

/** The defaults are those of the first agent in the paper's example. A default is lowered where, with a given value, it would break τ + θ < 1 or τ + β < 1. */
function resolveTrigger(given: Partial<TriggerParameters>, at: Path): TriggerParameters {
  const beside = (other: number, usual: number): number => (usual + other < 1 ? usual : (1 - other) / 2);
  const tau = given.tau ?? beside(Math.max(given.theta ?? 0, given.beta ?? 0), 0.2);
  const { theta = beside(tau, 0.1), beta = beside(tau, 0.75), c = 2, rho = 1, eta0 = 1.5 } = given;
  if (tau + theta >= 1) fail([...at, 'tau'], `is ${tau}, but must be below 1 − theta, and theta is ${theta}; lower one of them`);
  return { theta, tau, beta, c, rho, eta0 };
}
