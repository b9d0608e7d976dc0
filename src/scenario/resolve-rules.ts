/** A user's trigger or method is named once for the swarm, and handed to each agent. The settings keep only the word `module`. */
import { resolve } from 'node:path';
import { RULE_ROLES, type RuleRole, type RuleSpec, type RuleSpecs } from '../methods/rule.js';
import type { Overrides } from '../solver/overrides.js';
import type { AgentSpec, RunSettings } from '../solver/settings.js';
import type { ScenarioInput } from './input.js';
import { fail, locating, type Path } from './place.js';
import { checkPlainData, isFile } from './resolve-cost.js';
import { isScriptPath } from './rule-schema.js';

type Names = Pick<RunSettings['algorithm'], RuleRole>;

/** Undefined for a built-in rule. */
function fileOf(choice: string | RuleSpec | undefined): RuleSpec | undefined {
  return typeof choice === 'object' ? choice : isScriptPath(choice) ? { module: choice } : undefined;
}

/** The same rules with paths that hold in any folder. */
export function rulesFrom<Rules extends Partial<Record<RuleRole, string | RuleSpec>>>(rules: Rules, folder: string): Rules {
  const moved = RULE_ROLES.flatMap((role) => {
    const file = fileOf(rules[role]);
    return file ? [[role, { ...file, module: resolve(folder, file.module) }]] : [];
  });
  return { ...rules, ...Object.fromEntries(moved) };
}

export function resolveRule({ module, options }: RuleSpec, baseDir: string, at: Path): RuleSpec {
  const path = resolve(baseDir, module);
  if (!isFile(path)) fail(at, `there is no file ${path}; a flag's path starts from the working folder, and a scenario's from its own`);
  if (options === undefined) return { module: path };
  checkPlainData(options, [...at, 'options']);
  return { module: path, options };
}

export function resolveOwnRules(rules: RuleSpecs, baseDir: string, at: Path): RuleSpecs {
  return Object.fromEntries(RULE_ROLES.flatMap((role) => (rules[role] ? [[role, resolveRule(rules[role], baseDir, [...at, role])]] : [])));
}

/** Gives an agent this file, or with undefined takes its own away. */
export function withRule({ rules: before, ...agent }: AgentSpec, role: RuleRole, file: RuleSpec | undefined): AgentSpec {
  const entries = Object.entries({ ...before, [role]: file }).filter(([, value]) => value);
  return entries.length > 0 ? { ...agent, rules: Object.fromEntries(entries) } : agent;
}

/** A flag comes before the scenario's `algorithm`, and that before the agents' own `rules`. */
export function resolveRules(
  given: AgentSpec[],
  input: ScenarioInput,
  overrides: Overrides,
  baseDir = '.',
): Names & { agents: AgentSpec[] } {
  let agents = given;
  const settle = <Role extends RuleRole>(role: Role, usual: Names[Role]): Names[Role] => {
    const choice = overrides[role] ?? input.algorithm?.[role] ?? (agents.some(({ rules }) => rules?.[role]) ? 'module' : usual);
    if (choice === 'module') return 'module';
    const named = fileOf(choice);
    const file =
      named &&
      (overrides[role]
        ? locating(undefined, {}, () => resolveRule(named, '.', [`--${role}`]))
        : resolveRule(named, baseDir, ['algorithm', role]));
    if (file || agents.some(({ rules }) => rules)) agents = agents.map((agent) => withRule(agent, role, file));
    return file ? 'module' : (choice as Names[Role]);
  };
  return { method: settle('method', 'auto'), trigger: settle('trigger', 'adaptive'), agents };
}
