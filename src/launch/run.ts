import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { LOOPBACK, parseAddress, readTls, type TlsFiles } from '../net/settings.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../protocol/result.js';
import type { AgentSpec, Scenario } from '../protocol/settings.js';
import { loadSlice } from '../scenario/slice.js';
import { beginRun } from '../store/begin-run.js';
import { agentFile, coordinatorFile } from '../store/records.js';
import { RunFolder } from '../store/run-folder.js';
import { type RunningSwarm, Supervisor } from './supervisor.js';

/** About what an agent's process takes beyond the pages that all of them share. */
const BYTES_PER_PROCESS = 25e6;

export interface LaunchOptions extends SolveOptions {
  /** The run's folder. Without it the run keeps its state in a temporary one. */
  out?: string;
  /** Go on with the run in `out`. */
  resume?: boolean;
  /** Stay up after converging and wake when something changes, until `signal` aborts. */
  serve?: boolean;
  /** PORT or HOST:PORT for the coordinator. Default: any free port on loopback. */
  listen?: string;
  tls?: TlsFiles;
  /** Whether a process that is killed is started again. Default: true. */
  restart?: boolean;
  heartbeatMs?: number;
  /** Every agent is up and the first round has begun. */
  onReady?: (swarm: RunningSwarm & { dir: string }) => void;
  /** A serving swarm has come to rest. */
  onRest?: (result: Result) => void;
}

/** Those who were present when the run in this folder stopped. */
async function survivors(folder: RunFolder, agents: AgentSpec[]): Promise<AgentSpec[]> {
  const record = coordinatorFile(folder.stateDir).read();
  if (typeof record !== 'object') return agents;
  const original = new Map(agents.map((spec) => [spec.id, spec]));
  const specs: AgentSpec[] = [];
  for (const { id, left } of record.checkpoint.members) {
    const spec = existsSync(folder.sliceFile(id)) ? await loadSlice(folder.sliceFile(id)) : original.get(id);
    if (spec && !left) specs.push(spec);
  }
  return specs;
}

/** Solves a scenario with one process per agent and one for the coordinator. */
export async function runScenario(scenario: Scenario, options: LaunchOptions = {}): Promise<Result> {
  const { agents, ...settings } = scenario;
  const { out, resume = false } = options;
  if (agents.length * BYTES_PER_PROCESS > totalmem()) {
    throw new InputError(`${agents.length} processes would not fit in this machine's memory. Use \`allot simulate\`, or \`allot deploy\` for several machines.`);
  }
  const { host = LOOPBACK, port = 0 } = options.listen === undefined ? {} : parseAddress(options.listen, '--listen');
  const tls = readTls(options.tls);
  const folder = out === undefined ? new RunFolder(mkdtempSync(join(tmpdir(), 'allot-'))) : beginRun(out, scenario, resume);

  const keep = (result: Result): Result => {
    for (const departed of result.left) {
      const record = agentFile(folder.stateDir, departed.id).read();
      departed.demand = (typeof record === 'object' ? record.spec : (supervisor.specOf(departed.id) ?? agents.find(({ id }) => id === departed.id)))?.demand;
    }
    if (out !== undefined) folder.writeResult(result);
    return result;
  };
  const supervisor: Supervisor = new Supervisor({
    ...options,
    settings,
    ids: agents.map(({ id }) => id),
    agents: resume ? await survivors(folder, agents) : agents,
    folder,
    listen: { host, port },
    tls,
    onReady: (swarm) => options.onReady?.({ ...swarm, dir: folder.dir }),
    onRest(result) {
      keep(result);
      options.onRest?.(result);
    },
  });
  try {
    return keep(await supervisor.run());
  } finally {
    if (out === undefined) rmSync(folder.dir, { recursive: true, force: true });
  }
}
