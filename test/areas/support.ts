import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScenario } from '../../src/scenario/load.js';
import { optimumOf } from '../../src/verify/verify.js';
import { scratch } from '../support/programs.js';
import { fixture } from '../support/shared.js';

/** By HiGHS, so that a reader is judged without the swarm. */
export async function centralCost(path, options = {}) {
  const scenario = await loadScenario(path, options);
  const optimum = await optimumOf(scenario.agents, scenario);
  return optimum.cost ?? optimum.status;
}

/** A folder of these files, on top of those of a sample. */
export function folderOf(files, sample) {
  const dir = scratch();
  if (sample) cpSync(fixture(`pypsa/${sample}`), dir, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  return dir;
}
