import { RULE_ROLES } from '../methods/rule.js';
import { agentKey, type Key, keyToText, newSecret } from '../net/keys.js';
import { isModule } from '../problem/costs/user-module.js';
import { withRule } from '../scenario/resolve-rules.js';
import { rosterOf, sliceOf } from '../scenario/slice.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';
import { carryModule, carryRule } from './carry-module.js';
import { agentNames } from './names.js';
import { FILE_NAMES, type Files, type Plan } from './plan.js';
import type { Sites } from './sites.js';

const keyFile = (key: Key): string => `${keyToText(key)}\n`;

/** A line for each key: easy to edit, and hardly larger than it must be. */
function jsonFile(value: object): string {
  const lines = Object.entries(value).flatMap(([key, member]) => (member === undefined ? [] : `  "${key}": ${JSON.stringify(member)}`));
  return `{\n${lines.join(',\n')}\n}\n`;
}

async function filesOf(agent: AgentSpec, secret: Key): Promise<Files> {
  const modules: Files = {};
  const names = new Map<string, string>();
  const carry = async (spec: AgentSpec): Promise<AgentSpec['cost']> => {
    if (!isModule(spec.cost)) return spec.cost;
    const path = names.get(spec.cost.path) ?? FILE_NAMES.module.replace('.', `${names.size || ''}.`);
    names.set(spec.cost.path, path);
    modules[path] = await carryModule(spec, spec.cost);
    return { ...spec.cost, path };
  };
  // A cost is tried within the limits that hold in its round.
  let now = agent;
  let carried: AgentSpec = { ...agent, cost: await carry(agent), events: agent.events?.slice() };
  for (const [at, event] of agent.events?.entries() ?? []) {
    const { min = now.min, max = now.max, cost = now.cost } = event;
    now = { ...agent, min, max, cost };
    if (event.cost) carried.events![at] = { ...event, cost: await carry(now) };
  }
  for (const role of RULE_ROLES) {
    const rule = agent.rules?.[role];
    if (!rule) continue;
    modules[FILE_NAMES[role]] = await carryRule(agent, role, rule);
    carried = withRule(carried, role, { ...rule, module: FILE_NAMES[role] });
  }
  return {
    ...modules,
    [FILE_NAMES.slice]: jsonFile(sliceOf(carried)),
    [FILE_NAMES.key]: keyFile(agentKey(secret, agent.id)),
  };
}

/** Splits a scenario into the files of its processes, under a new secret. */
export async function split(scenario: Scenario, sites?: Sites): Promise<Plan> {
  const secret = newSecret();
  const names = agentNames(scenario.agents.map(({ id }) => id));
  const files = { [FILE_NAMES.roster]: jsonFile(rosterOf(scenario)), [FILE_NAMES.secret]: keyFile(secret) };
  const plan: Plan = { scenario, coordinator: { name: 'coordinator', files, site: sites?.coordinator }, agents: [] };
  for (const [position, agent] of scenario.agents.entries()) {
    plan.agents.push({ name: names[position], id: agent.id, files: await filesOf(agent, secret), site: sites?.agents.get(agent.id) });
  }
  return plan;
}
