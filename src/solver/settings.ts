/** The plain data that describes a run, after defaults are filled in and names are checked. */
import type { RuleSpecs } from '../methods/rule.js';
import type { MethodSettings } from '../methods/settings.js';
import type { TriggerParameters } from '../methods/triggers/trigger.js';
import type { ProblemSpec, SharedSpec } from '../problem/spec.js';
import { Timetable } from '../problem/timetable.js';
import type { SwarmSettings } from '../protocol/settings.js';
import type { Timed } from './payloads.js';

/** An agent's slice: its part of the problem, and its own rules. */
export interface AgentSpec extends ProblemSpec {
  trigger: TriggerParameters;
  rules?: RuleSpecs;
}

/** Everything about a run but the agents' private data: what the coordinator may know. */
export interface RunSettings extends Omit<SwarmSettings, keyof MethodSettings>, MethodSettings, SharedSpec {
  name: string;
  /** Caveats to print with the result, such as that line limits are not modelled. */
  notes: string[];
  /** The band within which a swarm that follows its changes rests. */
  track?: number;
  /** For a profile that is spread over the rounds. */
  periodRounds?: number;
  spread?: (typeof SPREADS)[number];
}

export const SPREADS = ['steps', 'smooth'] as const;

/** Undefined unless the problem goes by rounds. The periods of a profile are then solved in turn. */
export function timedOf({ track, stop: { rounds }, periodRounds, spread }: RunSettings): Timed | undefined {
  if ((track ?? rounds ?? periodRounds) === undefined) return undefined;
  return { tracked: track !== undefined, smooth: spread === 'smooth', rounds, periodRounds };
}

/** The agents as they are in a round, with nothing more to come. */
export function agentsAt(scenario: Scenario, round: number): AgentSpec[] {
  const timed = timedOf(scenario);
  return scenario.agents.map((spec) => (spec.events || (timed && spec.profile) ? new Timetable(spec, timed).specAt(spec, round) : spec));
}

export interface Scenario extends RunSettings {
  agents: AgentSpec[];
}

/** An agent's slice as it was in one period of its profile. */
export type InPeriod = (spec: AgentSpec, period: number) => AgentSpec;
