import type { AgentSpec, Scenario } from '../solver/settings.js';
import type { AgentInput, LimitInput, LinkInput, ScenarioInput } from './input.js';

/** A scenario as JSON-safe input that resolves to an equal scenario, from any folder. */
export function toInput(scenario: Scenario): ScenarioInput {
  const { name, notes, dimension, seed, agents, topology, faults, algorithm, stop, recovery, periodSeconds } = scenario;
  const { track, periodRounds, spread, times, units, carriers = [] } = scenario;
  const graphs = topology.graphs.map((links) =>
    links.map(([a, b, weight]): LinkInput => (weight === 1 ? [agents[a].id, agents[b].id] : [agents[a].id, agents[b].id, weight])),
  );
  const rule = topology.switching;
  const switching = rule.type === 'sequence' ? { ...rule, sequence: rule.sequence.map((index) => index + 1) } : rule;
  return {
    version: 1,
    name,
    notes,
    dimension,
    seed,
    agents: agents
      .map((agent, position) => ({ ...toAgentInput(agent), ...(carriers[position] && { carrier: carriers[position] }) }))
      .map((agent) => (scenario.balanced === false ? withoutDemand(agent) : agent)),
    ...(scenario.constraints && { constraints: Object.fromEntries(scenario.constraints.map(({ name, ...bounds }) => [name, bounds])) }),
    topology: { graphs, switching, ...(topology.directed && { directed: true }) },
    faults,
    algorithm,
    stop,
    recovery,
    periodSeconds,
    ...Object.fromEntries(Object.entries({ track, periodRounds, spread, times, units }).filter(([, value]) => value !== undefined)),
  };
}

/** Even a demand of 0 would ask for a balance. */
const withoutDemand = ({ demand: _, ...agent }: AgentInput): AgentInput => ({ ...agent, uses: agent.uses ?? {} });

/** One agent as JSON-safe input. */
export function toAgentInput({ min, max, events, ...rest }: AgentSpec): AgentInput {
  const written = (limits: number[]): LimitInput[] =>
    limits.map((limit) => (Number.isFinite(limit) ? limit : limit > 0 ? 'Infinity' : '-Infinity'));
  return {
    ...rest,
    ...(min.some(Number.isFinite) ? { min: written(min) } : {}),
    ...(max.some(Number.isFinite) ? { max: written(max) } : {}),
    ...(events && {
      events: events.map((event) => ({ ...event, min: event.min && written(event.min), max: event.max && written(event.max) })),
    }),
  };
}
