/** The rows of a comparison that come from the user: modules, and settings given by flags. */
import { basename } from 'node:path';
import type { RuleSpec } from '../methods/rule.js';
import { importRule, roleOf } from '../rule-loader/import-rule.js';
import { locating } from '../scenario/place.js';
import { resolveRule } from '../scenario/resolve-rules.js';
import { ruleFile } from '../scenario/rule-schema.js';
import { parse } from '../scenario/shapes.js';
import type { Scenario } from '../solver/settings.js';
import { type Mode, PLAIN } from './modes.js';

const nameOf = ({ module, options = {} }: RuleSpec): string =>
  [basename(module), ...Object.entries(options).map(([name, value]) => `${name}=${JSON.stringify(value)}`)].join(' ');

/** The scenario's trigger by name, or by its file if all agents have the same. */
function triggerName({ algorithm, agents }: Scenario): string {
  if (algorithm.trigger !== 'module') return algorithm.trigger;
  const names = new Set(agents.map(({ rules }) => rules?.trigger && nameOf(rules.trigger)));
  return (names.size === 1 && [...names][0]) || "the agents' own triggers";
}

/** A trigger runs with the method of the other rows. A method runs with the scenario's trigger. */
export async function addedMode(given: string | RuleSpec, scenario: Scenario): Promise<Mode> {
  const at = ['--add'];
  const file = locating(undefined, {}, () =>
    resolveRule(parse(ruleFile, typeof given === 'string' ? { module: given } : given, at), '.', at),
  );
  const owner = `--add ${file.module}`;
  const role = await roleOf(file.module, owner);
  await importRule(role, file, owner);
  const id = nameOf(file);
  if (role === 'trigger') return { id, label: id, trigger: 'module', ...PLAIN, rules: { trigger: file } };
  return { id, label: `${id}, ${triggerName(scenario)}`, trigger: scenario.algorithm.trigger, ...PLAIN, rules: { method: file } };
}

/** The scenario's own trigger module on the plain wire, where it can be held against the built-in triggers. */
export function ownModes(scenario: Scenario): Mode[] {
  const id = triggerName(scenario);
  return scenario.algorithm.trigger === 'module' ? [{ id, label: id, trigger: 'module', ...PLAIN }] : [];
}

/** The trigger, the codec and the synchronisation with which `simulate` would run. */
export function givenMode(scenario: Scenario): Mode {
  const { trigger, codec, sync, every } = scenario.algorithm;
  const label = `as given (${triggerName(scenario)}${every ? ` every ${every}` : ''}, ${codec}, ${sync})`;
  return { id: 'given', label, trigger, codec, sync, every };
}

/** Two files may have one name, and an id is how a row is found. */
export function withUniqueIds(modes: readonly Mode[]): Mode[] {
  return modes.map((mode, index) => {
    const earlier = modes.slice(0, index).filter(({ id }) => id === mode.id).length;
    return earlier === 0 ? mode : { ...mode, id: `${mode.id} (${earlier + 1})`, label: `${mode.label} (${earlier + 1})` };
  });
}
