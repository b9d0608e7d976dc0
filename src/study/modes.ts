/** The rows of a comparison. */
import { isBalanced } from '../methods/links.js';
import type { RuleSpecs } from '../methods/rule.js';
import type { MethodName, TriggerName } from '../methods/settings.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { costKindOf } from '../problem/costs/index.js';
import type { CodecName, SyncName } from '../protocol/settings.js';
import { simulateScenario } from '../sim/simulate.js';
import type { Algorithm } from '../solver/result.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';

export interface Mode {
  id: string;
  label: string;
  trigger: TriggerName;
  codec: CodecName;
  sync: SyncName;
  /** For a periodic trigger that sends once in so many rounds. */
  every?: number;
  /** One of the paper's comparison methods, rebuilt from its abstract. It brings its own trigger, which replaces any but `periodic`. */
  rival?: Extract<MethodName, 'primal-dual' | 'passivity'>;
  /** Whether it runs at the best step of a sweep. */
  swept?: boolean;
  /** A user's files, in place of those that the agents have. */
  rules?: RuleSpecs;
}

export const PLAIN = { codec: 'f64', sync: 'lockstep' } as const;

/** The first always runs. From `adaptive` to `lookahead`, each adds one thing to the last. */
export const MODES: readonly Mode[] = [
  { id: 'periodic', label: 'periodic', trigger: 'periodic', ...PLAIN },
  { id: 'periodic-best', label: 'periodic, best step', trigger: 'periodic', ...PLAIN, swept: true },
  { id: 'static', label: 'static', trigger: 'static', ...PLAIN },
  { id: 'dynamic', label: 'dynamic', trigger: 'dynamic', ...PLAIN },
  { id: 'adaptive', label: 'adaptive', trigger: 'adaptive', ...PLAIN },
  { id: 'quantized', label: '+ quantized', trigger: 'adaptive', codec: 'quantized', sync: 'lockstep' },
  { id: 'lookahead', label: '+ lookahead', trigger: 'adaptive', codec: 'quantized', sync: 'lookahead' },
  { id: 'primal-dual', label: 'primal-dual (reconstruction)', trigger: 'adaptive', ...PLAIN, rival: 'primal-dual', swept: true },
  { id: 'passivity', label: 'passivity (reconstruction)', trigger: 'adaptive', ...PLAIN, rival: 'passivity', swept: true },
];

export const isRival = (method: string): boolean => MODES.some(({ rival }) => rival === method);

export function firstPeriodOf(scenario: Scenario): Scenario {
  return { ...scenario, agents: scenario.agents.map(({ profile, ...agent }) => agent) };
}

/** The method and the first step that the swarm picks for a scenario. */
export async function firstChoice(scenario: Scenario): Promise<Algorithm> {
  // Messages that are lost or late call for another method.
  const faults = scenario.faults.filter(({ type }) => type === 'drop' || type === 'lag');
  const { algorithm } = await simulateScenario({ ...firstPeriodOf(scenario), faults, stop: { ...scenario.stop, maxRounds: 1 } });
  return algorithm!;
}

/** `method` is named outright, or the automatic choice could differ from row to row. */
export function inMode(scenario: Scenario, { trigger, codec, sync, every, rival, rules }: Mode, method: MethodName): Scenario {
  const own = rules?.method ? 'module' : method;
  const algorithm = rival ? { method: rival, trigger, codec, sync } : { ...scenario.algorithm, method: own, trigger, codec, sync, every };
  const agents = rules ? scenario.agents.map((agent) => ({ ...agent, rules: { ...agent.rules, ...rules } })) : scenario.agents;
  return { ...scenario, agents, algorithm };
}

function lacksStrongConvexity({ cost, min, max }: AgentSpec): boolean {
  return min.some((low, j) => low < max[j] && costKindOf(cost).lacksStrongConvexity?.(cost, j, max[j] - low));
}

/** Why a mode cannot be used on a scenario, if it cannot. */
export function whyNotApplicable({ rival }: Mode, { agents, topology }: Scenario): string | undefined {
  if (rival === 'primal-dual' && topology.directed) return 'it needs links that work both ways';
  if (rival && topology.directed && !isBalanced({ size: agents.length, graphs: topology.graphs })) return 'it needs a balanced graph';
  if (rival && isCoupled(agents[0].cost)) return 'it needs separable costs';
  if (rival && agents.some(({ ramp, storage, uses, grid, area }) => ramp ?? storage ?? uses ?? grid ?? area))
    return 'it cannot respect ramps, storage, shared constraints or line limits';
  const flat = rival === 'passivity' ? agents.find(lacksStrongConvexity) : undefined;
  return flat && `it needs strongly convex costs, and that of ${JSON.stringify(flat.id)} is not`;
}
