import { existsSync } from 'node:fs';
import { InputError, messageOf } from '../output/errors.js';
import { toInput } from '../scenario/to-input.js';
import type { Scenario } from '../solver/settings.js';
import { writeAtomically } from './atomic.js';
import { RunFolder } from './run-folder.js';

/**
 * Takes a folder for a run, and records the scenario there as it was resolved, flags included.
 * The caller releases `folder.lock` when the run is over.
 */
export function beginRun(dir: string, scenario: Scenario, resume: boolean): RunFolder {
  const folder = new RunFolder(dir);
  if (existsSync(folder.scenarioFile) && !folder.holdsRun) {
    throw new InputError(`--out: the run would overwrite ${folder.scenarioFile}, which no run wrote; use another folder`);
  }
  try {
    folder.acquire();
    folder.removeResult();
    const tables = scenario.byAreas ? folder.areaFiles : scenario.networkAgent === undefined ? [] : folder.networkFiles;
    const foreign = !resume && tables.find((path) => existsSync(path));
    if (foreign) {
      folder.lock.release();
      throw new InputError(`the run would overwrite ${foreign}, which is no part of a result; use another folder`);
    }
    folder.removeSwarm();
    if (!resume) folder.removeState();
    writeAtomically(folder.scenarioFile, `${JSON.stringify(toInput(scenario))}\n`, { secret: true, durable: true });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (folder.lock.holder === process.pid) folder.lock.release();
    throw new InputError(`--out: cannot write to ${dir} (${messageOf(error)}); name a folder that can be written to`);
  }
  return folder;
}
