/** Shared constraints: the scenario's bounds, and each agent's coefficients in them. */
import type { Numbers } from '../problem/costs/cost.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import type { SharedConstraint } from '../problem/spec.js';
import type { AgentSpec, RunSettings } from '../solver/settings.js';
import type { ConstraintInput } from './constraint-schema.js';
import { type Dimension, sized, statedDimension, vector } from './dimension.js';
import type { AgentInput, ScenarioInput } from './input.js';
import { fail, type Path } from './place.js';
import { hasDemand } from './schema.js';
import { quote, suggest } from './wording.js';

export function resolveUses({ uses = {}, cost }: AgentInput, dimension: Dimension, at: Path): Pick<AgentSpec, 'uses'> {
  const entries = Object.entries(uses).map(([name, given]) => [name, vector(given, dimension, [...at, 'uses', name])]);
  if (entries.length === 0) return {};
  if (isCoupled(cost)) fail([...at, 'uses'], 'cannot go with the cost "disagreement"; remove one of them');
  return { uses: Object.fromEntries(entries) };
}

type User = { uses?: Record<string, Numbers> };

/** Fails unless every name in `uses` is one of the scenario's constraints. */
function checkUses({ uses = {} }: User, names: readonly string[], at: Path): void {
  const unknown = Object.keys(uses).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  const cure = names.length > 0 ? suggest(unknown, names) : 'declare it under "constraints", with a min or a max';
  fail([...at, 'uses', unknown], `there is no constraint ${quote(unknown)}; ${cure}`);
}

export function resolveConstraints(input: ScenarioInput, agents: readonly AgentSpec[]): Pick<RunSettings, 'constraints' | 'balanced'> {
  const given = input.constraints ?? {};
  const names = Object.keys(given);
  const users = agents.flatMap((agent, position): [User, Path][] => [
    [agent, ['agents', position]],
    ...(['generators', 'stores'] as const).flatMap((kind) =>
      (agent.area?.[kind] ?? []).map((unit, index): [User, Path] => [unit, ['agents', position, 'area', kind, index]]),
    ),
  ]);
  for (const [user, at] of users) checkUses(user, names, at);
  if (names.length === 0) return {};
  const dimension = statedDimension(agents[0].demand.length);
  const constraints = names.map((name) => {
    const constraint = resolveConstraint(name, given[name], dimension);
    if (constraint.each && agents[0].area)
      fail(['constraints', name, 'each'], 'a grid by areas takes only sums over all its periods; leave it out');
    if (!users.some(([{ uses }]) => [uses?.[name]].flat().some(Boolean)))
      fail(['constraints', name], `no agent uses it; give some agent "uses": {${quote(name)}: 1}, or remove it`);
    return constraint;
  });
  return { constraints, balanced: input.agents.some(hasDemand) };
}

function resolveConstraint(name: string, given: ConstraintInput, dimension: Dimension): SharedConstraint {
  const at = ['constraints', name];
  const constraint: SharedConstraint = { name, each: given.each ?? false };
  if (given.min === undefined && given.max === undefined) fail(at, 'has no bound; give a min, a max, or both (equal for an equality)');
  for (const key of ['min', 'max'] as const) {
    const bound: Numbers | undefined = given[key];
    if (Array.isArray(bound) && !constraint.each)
      fail([...at, key], 'is a list, but the constraint bounds one sum over all coordinates; give one number, or add "each": true');
    if (bound !== undefined) constraint[key] = sized(bound, dimension, [...at, key]);
  }
  const [min, max] = [constraint.min ?? -Infinity, constraint.max ?? Infinity].map((bound) => vector(bound, dimension, at));
  const crossed = min.findIndex((low, coordinate) => low > max[coordinate]);
  if (crossed >= 0) {
    const path = Array.isArray(given.min) ? [...at, 'min', crossed] : [...at, 'min'];
    fail(path, `is ${min[crossed]}, above the max of ${max[crossed]}; lower min or raise max`);
  }
  return constraint;
}
