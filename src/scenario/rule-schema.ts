/** How a scenario or a flag names a trigger or a method. */
import { z } from 'zod';
import type { ScriptPath } from '../solver/overrides.js';
import { record } from './shapes.js';

const SCRIPT = /\.[cm]?[jt]s$/;
const FILE_RULE = 'the path of a .js or .ts file';

export const isScriptPath = (value: unknown): value is ScriptPath =>
  typeof value === 'string' && SCRIPT.test(value) && !/\p{Cc}/u.test(value);

const path = z.custom<string>(isScriptPath, FILE_RULE).meta({ type: 'string', pattern: SCRIPT.source });

export const ruleFile = record({ module: path, options: z.record(z.string(), z.unknown(), 'an object of options').optional() });

/** `module` stands for each agent's own file. */
export function ruleChoice<const Names extends readonly string[]>(
  names: Names,
): z.ZodType<Names[number] | 'module' | ScriptPath | z.output<typeof ruleFile>> {
  return z.union([z.enum([...names, 'module']), path, ruleFile], `one of ${names.join(', ')}, or ${FILE_RULE}`);
}
