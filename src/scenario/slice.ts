/** A scenario split in two: a slice for each agent, and a roster for the coordinator that holds nothing private. */
import { dirname, extname } from 'node:path';
import { InputError } from '../output/errors.js';
import type { AgentSpec, RunSettings, Scenario } from '../solver/settings.js';
import type { AgentInput, ScenarioInput } from './input.js';
import { LIMITS } from './limits.js';
import type { Overrides } from './overrides.js';
import { locating, valueAt } from './place.js';
import { readJson } from './readers/json.js';
import { readText } from './readers/text.js';
import { resolveAgent } from './resolve-agent.js';
import { checkAreaSettings } from './resolve-areas.js';
import { checkStays } from './resolve-grid.js';
import { resolveScenario } from './resolve.js';
import { flag, parse, whole } from './shapes.js';
import { toAgentInput, toInput } from './to-input.js';

const FORMAT_VERSION = 1;

/** One agent of a scenario. `dimension` is needed only where every vector is written as one number. */
export type SliceInput = AgentInput & { version?: typeof FORMAT_VERSION; dimension?: number };

/** A scenario with ids in place of agents. `balanced` is false where none of them has a demand. */
export type RosterInput = Omit<ScenarioInput, 'agents'> & {
  agents: string[];
  networkAgent?: string;
  byAreas?: boolean;
  balanced?: boolean;
  carriers?: Scenario['carriers'];
};

export function sliceOf(agent: AgentSpec): SliceInput {
  return { version: FORMAT_VERSION, ...toAgentInput(agent) };
}

export function rosterOf(scenario: Scenario): RosterInput {
  const { agents, networkAgent, byAreas, balanced, carriers } = scenario;
  return {
    ...toInput(scenario),
    agents: agents.map(({ id }) => id),
    ...(networkAgent !== undefined && { networkAgent }),
    ...(byAreas && { byAreas }),
    ...(balanced === false && { balanced }),
    ...(carriers && { carriers }),
  };
}

/** The one object in a JSON or YAML file. */
export async function readRecord(path: string): Promise<Record<string, unknown>> {
  const isYaml = /^\.ya?ml$/i.test(extname(path));
  const text = readText(path, {}, isYaml ? LIMITS.yamlBytes : LIMITS.fileBytes);
  const { data } = isYaml ? (await import('./readers/yaml.js')).readYaml(text, path) : readJson(text, path);
  if (typeof data !== 'object' || data === null || Array.isArray(data)) {
    throw new InputError(`${path}: it must hold one object of keys and values; see docs/deployment.md`);
  }
  return data as Record<string, unknown>;
}

export async function loadSlice(path: string, swarmDimension?: number): Promise<AgentSpec> {
  const { version = FORMAT_VERSION, dimension = swarmDimension, ...agent } = await readRecord(path);
  if (version !== FORMAT_VERSION) {
    throw new InputError(`${path}: version is ${JSON.stringify(version)}, and this allot reads version ${FORMAT_VERSION}; upgrade allot`);
  }
  if ('agents' in agent)
    throw new InputError(`${path}: this is a whole scenario, and a slice is one agent; \`allot deploy\` splits a scenario`);
  if (agent.id === undefined) throw new InputError(`${path}: id is missing; give the id for which this agent's key was issued`);
  const size = locating(agent, { source: path }, () => parse(whole(1, LIMITS.dimension).optional(), dimension, ['dimension']));
  return resolveAgent(agent, { dimension: size, source: path, baseDir: dirname(path) });
}

export async function loadRoster(path: string, overrides?: Overrides): Promise<{ settings: RunSettings; ids: string[] }> {
  const { networkAgent, byAreas, balanced, carriers, ...roster } = await readRecord(path);
  if (!Array.isArray(roster.agents) || roster.agents.some((id) => typeof id === 'object')) {
    throw new InputError(
      `${path}: agents must be a list of ids, since a coordinator is not to see their costs; \`allot deploy\` splits a scenario`,
    );
  }
  // With placeholder agents, the checks of a whole scenario can be used on the roster.
  const demand = locating({ balanced }, { source: path }, () => parse(flag.optional(), balanced, ['balanced'])) === false ? undefined : 0;
  const uses = Object.fromEntries(Object.keys(roster.constraints ?? {}).map((name) => [name, 1]));
  const blanks = roster.agents.map((id, position) => ({
    id,
    carrier: valueAt(carriers, [position]) ?? undefined,
    cost: { type: 'linear', b: 0 },
    demand,
    ...(position === 0 && { uses }),
  }));
  const { agents, ...settings } = resolveScenario({ ...roster, agents: blanks }, { source: path, overrides });
  if (agents.some(({ rules }) => rules))
    throw new InputError(
      `${path}: a coordinator loads no trigger or method; put the file under \`rules\` in each slice, and write "module" here`,
    );
  if (agents.some(({ events }) => events))
    throw new InputError(`${path}: a coordinator is not to see an agent's changes; put them under \`events\` in its slice`);
  // The times may be those of a profile, which the placeholders lack.
  if (roster.times && settings.dimension === 1) settings.times = roster.times as string[];
  const ids = agents.map(({ id }) => id);
  if (networkAgent !== undefined) {
    if (typeof networkAgent !== 'string' || !ids.includes(networkAgent))
      throw new InputError(`${path}: networkAgent is none of the agents; give the id of the one whose slice has the grid`);
    locating(roster, { source: path }, () => checkStays(settings, networkAgent));
    settings.networkAgent = networkAgent;
  }
  locating(roster, { source: path }, () => {
    if (parse(flag.optional(), byAreas, ['byAreas'])) checkAreaSettings(settings).byAreas = true;
  });
  return { settings, ids };
}
