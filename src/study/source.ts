/** What a study runs on: a file with its reader's options, or a scenario as an object. It is read anew for each seed. */
import { InputError } from '../output/errors.js';
import { type ReadFlags, readOptionsOf } from '../program/flags.js';
import type { ScenarioInput } from '../scenario/input.js';
import { type Edit, loadScenario } from '../scenario/load.js';
import { resolveScenario } from '../scenario/resolve.js';
import { parseScenario } from '../scenario/schema.js';
import { type Overrides, overridesIn } from '../solver/overrides.js';
import type { Scenario } from '../solver/settings.js';

export type Source = ScenarioInput | string;

export interface SourceOptions extends Overrides, ReadFlags {
  /** Told of what is legal but may not be meant. */
  warn?: (message: string) => void;
}

const READ_NAMES = Object.keys(readOptionsOf({})).filter((name) => name !== 'warn');

/** Every option that changes what is run. */
export const SOURCE_NAMES: readonly string[] = [...Object.keys(overridesIn({})), ...READ_NAMES];

export async function scenarioFrom(source: Source, options: SourceOptions, edit?: Edit): Promise<Scenario> {
  const common = { overrides: overridesIn(options), warn: options.warn };
  if (typeof source === 'string') return loadScenario(source, { ...readOptionsOf(options), ...common }, edit);
  const stray = READ_NAMES.find((name) => options[name as keyof ReadFlags] !== undefined);
  if (stray) throw new InputError(`${stray}: this says how to read a file; give the file's path, or change the scenario itself`);
  return resolveScenario(edit ? edit(parseScenario(source)) : source, common);
}
