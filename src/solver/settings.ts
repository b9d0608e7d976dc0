/** The plain data that describes a run, after defaults are filled in and names are checked. */
import type { RuleSpecs } from '../methods/rule.js';
import type { MethodSettings } from '../methods/settings.js';
import type { TriggerParameters } from '../methods/triggers/trigger.js';
import type { ProblemSpec, SharedSpec } from '../problem/spec.js';
import type { SwarmSettings } from '../protocol/settings.js';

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
}

export interface Scenario extends RunSettings {
  agents: AgentSpec[];
}

/** An agent's slice as it was in one period of its profile. */
export type InPeriod = (spec: AgentSpec, period: number) => AgentSpec;
