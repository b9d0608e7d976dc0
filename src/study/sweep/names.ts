/** What a name in a sweep stands for: a flag, an option of a module, a trigger parameter, or a key of a fault. */
import type { z } from 'zod';
import { RULE_ROLES, type RuleRole } from '../../methods/rule.js';
import { FAULT_KINDS } from '../../protocol/faults/index.js';
import { importRule } from '../../rule-loader/import-rule.js';
import { faultSchema, parts } from '../../scenario/schema.js';
import type { Scenario } from '../../solver/settings.js';
import { SOURCE_NAMES } from '../source.js';

export const TRIGGER_PARAMETERS = Object.keys(parts.agent.shape.trigger.unwrap().shape);

export interface FaultKey {
  type: string;
  key: string;
}

const FAULT_KEYS: FaultKey[] = (faultSchema as unknown as z.ZodUnion<z.ZodObject<{ type: z.ZodLiteral<string> }>[]>).options.flatMap(
  ({ shape: { type, ...keys } }) => Object.keys(keys).map((key) => ({ type: type.value, key })),
);

const distorts = (type: string): boolean => FAULT_KINDS.some((kind) => kind.type === type && 'distortion' in kind);

/** The option that a flag sets. The flag may be spelt either way. */
export function flagNamed(name: string): string | undefined {
  const option = name === 'fault' ? 'faults' : name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return SOURCE_NAMES.includes(option) ? option : undefined;
}

/** TYPE.KEY, or a KEY alone if only one type of fault has it. Modules often have a `sigma`, and a run without one must not get noise. */
export function faultKeyNamed(name: string): FaultKey | undefined {
  const found = FAULT_KEYS.filter(({ type, key }) => (name === key && !distorts(type)) || name === `${type}.${key}`);
  return found.length === 1 ? found[0] : undefined;
}

/** The options of a scenario's modules. One with no `defaults` is `open`: it may be given any. */
export type ModuleOptions = { role: RuleRole; known: string[]; open: boolean }[];

export async function moduleOptionsOf({ agents }: Scenario): Promise<ModuleOptions> {
  const found: ModuleOptions = [];
  for (const role of RULE_ROLES) {
    const files = new Map(agents.flatMap(({ rules }) => (rules?.[role] ? [[rules[role].module, rules[role]] as const] : [])));
    for (const file of files.values()) {
      const { rule, options } = await importRule(role, file, `The ${role} module ${file.module}`);
      found.push({ role, known: Object.keys(options), open: !rule.defaults });
    }
  }
  return found;
}

/** The options that ROLE.OPTION, or an OPTION alone, stands for. */
export function optionsNamed(name: string, modules: ModuleOptions): { role: RuleRole; option: string }[] {
  return modules.flatMap(({ role, known, open }) => {
    const option = name.startsWith(`${role}.`) ? name.slice(role.length + 1) : name;
    return known.includes(option) || (open && option !== name) ? [{ role, option }] : [];
  });
}

/** To suggest from. */
export function knownNames(modules: ModuleOptions): string[] {
  const flags = SOURCE_NAMES.map((name) => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`));
  const options = modules.flatMap(({ role, known }) => known.flatMap((option) => [option, `${role}.${option}`]));
  return [...options, ...TRIGGER_PARAMETERS, ...flags, ...FAULT_KEYS.map(({ type, key }) => `${type}.${key}`)];
}
