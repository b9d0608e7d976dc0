/** The types of a scenario as users write it, all derived from its schemas. See docs/scenarios.md. */
export type { CostInput } from '../problem/costs/index.js';
export type { FaultInput } from '../protocol/faults/index.js';
export type { AgentRef } from '../protocol/faults/kind.js';
export type {
  AgentInput,
  EventInput,
  FamilyInput,
  GraphInput,
  LimitInput,
  LinkInput,
  ProfileInput,
  ScenarioInput,
  SwitchingInput,
  TopologyInput,
} from './schema.js';
