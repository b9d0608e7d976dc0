import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { loadCost } from '../cost-loader/load.js';
import type { RuleRole, RuleSpec } from '../methods/rule.js';
import { InputError, messageOf } from '../output/errors.js';
import type { ModuleSpec } from '../problem/costs/user-module.js';
import { loadHolding } from '../rule-loader/load.js';
import type { AgentSpec } from '../solver/settings.js';
import { FILE_NAMES } from './plan.js';

/** CommonJS within an ES module needs this to reach Node's own modules. */
const REQUIRE = "import { createRequire as allotCreateRequire } from 'node:module'; const require = allotCreateRequire(import.meta.url);";

async function bundle(path: string): Promise<string> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [path],
    absWorkingDir: dirname(path),
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    banner: { js: REQUIRE },
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}

/** A module with all that it imports, as one file that is known to work away from its folder. `load` tries it at a path. */
async function carry(
  { id }: AgentSpec,
  role: 'cost' | RuleRole,
  source: string,
  load: (path: string) => Promise<unknown>,
): Promise<string> {
  await load(source);
  const elsewhere = mkdtempSync(join(tmpdir(), 'allot-module-'));
  try {
    const path = join(elsewhere, FILE_NAMES.module);
    const code = await bundle(source);
    writeFileSync(path, code);
    await load(path);
    return code;
  } catch (error) {
    const reason = messageOf((error as Error).cause ?? error);
    const cure = `Have it import its data, or put the data in the ${role}'s options`;
    throw new InputError(
      `Agent ${JSON.stringify(id)}, ${role} module ${source}: it does not work away from its folder (${reason}). ${cure}.`,
    );
  } finally {
    rmSync(elsewhere, { recursive: true, force: true });
  }
}

export function carryModule(agent: AgentSpec, cost: ModuleSpec): Promise<string> {
  return carry(agent, 'cost', cost.path, (path) => loadCost({ ...agent, cost: { ...cost, path } }));
}

export function carryRule(agent: AgentSpec, role: RuleRole, rule: RuleSpec): Promise<string> {
  return carry(agent, role, rule.module, (module) => loadHolding({ ...agent, rules: { [role]: { ...rule, module } } }));
}
