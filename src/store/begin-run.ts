import { InputError, messageOf } from '../errors.js';
import type { Scenario } from '../protocol/settings.js';
import { toInput } from '../scenario/to-input.js';
import { writeAtomically } from './atomic.js';
import { RunFolder } from './run-folder.js';

/** Readies a folder for a run, and records the scenario there as it was resolved, flags included. */
export function beginRun(dir: string, scenario: Scenario, resume: boolean): RunFolder {
  const folder = new RunFolder(dir);
  const { holder } = folder;
  if (holder !== undefined) throw new InputError(`--out: process ${holder} is running a swarm from ${dir}; stop it, or use another folder`);
  try {
    if (!resume) folder.clear();
    writeAtomically(folder.scenarioFile, `${JSON.stringify(toInput(scenario))}\n`, { secret: true });
  } catch (error) {
    throw new InputError(`--out: ${messageOf(error)}`);
  }
  return folder;
}
