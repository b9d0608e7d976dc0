import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { noteOverloads } from '../display/grid/overloads.js';
import { LOOPBACK, parseAddress, readTls, type TlsFiles } from '../net/settings.js';
import { review } from '../notes/review.js';
import { InputError } from '../output/errors.js';
import type { GridSpec } from '../problem/grid.js';
import { loadSlice } from '../scenario/slice.js';
import { solvedIn, type Superseded } from '../solver/changes.js';
import type { Result } from '../solver/result.js';
import type { AgentSpec, Scenario } from '../solver/settings.js';
import type { SolveOptions } from '../solver/solve-options.js';
import { beginRun } from '../store/begin-run.js';
import { agentFile, coordinatorFile, withInfiniteLimits } from '../store/records.js';
import { RunFolder } from '../store/run-folder.js';
import { type RunningSwarm, Supervisor, type SupervisorOptions } from './supervisor.js';

/** About what an agent's process takes beyond the pages that all of them share. */
const BYTES_PER_PROCESS = 25e6;
const MIN_HEARTBEAT_MS = 20;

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
  /** Also solve centrally, for the agents as they are at the end, and add `verification` to the result. */
  verify?: boolean;
  /** The grid of a case that is solved as one bus. The result's notes say how many of its lines are overloaded. */
  unusedGrid?: GridSpec;
  /** Every agent is up and the first round has begun. */
  onReady?: (swarm: RunningSwarm & { dir: string }) => void;
  /** A serving swarm has come to rest. */
  onRest?: (result: Result) => void;
}

/** Those who were present when the run in this folder stopped, and whether the launcher has a slice for each. */
async function resumedAgents(folder: RunFolder, agents: AgentSpec[]): Promise<{ agents: AgentSpec[]; complete: boolean }> {
  const record = coordinatorFile(folder.stateDir).read();
  if (typeof record !== 'object') return { agents, complete: true };
  const original = new Map(agents.map((spec) => [spec.id, spec]));
  const present = record.checkpoint.members.filter(({ left }) => !left);
  const specs = await Promise.all(
    present.map(({ id }) => (existsSync(folder.sliceFile(id)) ? loadSlice(folder.sliceFile(id)) : original.get(id))),
  );
  return { agents: specs.filter((spec) => spec !== undefined), complete: !specs.includes(undefined) };
}

/** Each agent as it was in a period, since its owner may have changed it between two. */
function historyIn({ stateDir }: RunFolder, specs: readonly AgentSpec[]): (latest: AgentSpec, period: number) => AgentSpec {
  const supersededOf = (id: string): Superseded[] => {
    const record = agentFile(stateDir, id).read();
    return (typeof record === 'object' && record.superseded) || [];
  };
  const histories = new Map(specs.map(({ id }) => [id, supersededOf(id)]));
  return (latest, period) => withInfiniteLimits(solvedIn(latest, histories.get(latest.id)!, period));
}

async function runIn(
  folder: RunFolder,
  scenario: Scenario,
  options: LaunchOptions,
  network: Pick<SupervisorOptions, 'listen' | 'tls'>,
): Promise<Result> {
  const { agents, ...settings } = scenario;
  /** With its owner's changes. Undefined for a standalone agent. */
  const latestSpec = (id: string): AgentSpec | undefined => {
    const record = agentFile(folder.stateDir, id).read();
    return typeof record === 'object'
      ? withInfiniteLimits(record.spec)
      : (supervisor.specOf(id) ?? agents.find((agent) => agent.id === id));
  };
  const keep = (result: Result): Result => {
    for (const departed of result.left) departed.demand = latestSpec(departed.id)?.demand;
    noteOverloads(result, options.unusedGrid);
    if (options.out !== undefined) folder.writeResult(result);
    return result;
  };
  const reviewed = async (result: Result, verifies?: boolean): Promise<Result> => {
    const specs = [...result.agents, ...result.left, ...agents.filter(({ grid }) => grid)].flatMap(({ id }) => latestSpec(id) ?? []);
    const known = new Set(specs.map(({ id }) => id));
    if (result.agents.length > 0 && [result, ...(result.periods ?? [])].every((found) => found.agents.every(({ id }) => known.has(id))))
      return review(result, { ...scenario, agents: specs }, verifies, result.periods && historyIn(folder, specs));
    if (!verifies) return result;
    const reason = 'no agent is left, or one was started by hand and its cost is not known here';
    options.onLog?.('warn', `the result cannot be verified: ${reason}`);
    return { ...result, verification: { status: 'undecided', reason } };
  };
  /** A serving swarm's results are handed on in the order in which they came. */
  let rests = Promise.resolve();
  const supervisor: Supervisor = new Supervisor({
    ...options,
    ...network,
    ...(options.resume ? await resumedAgents(folder, agents) : { agents, complete: true }),
    settings,
    ids: agents.map(({ id }) => id),
    folder,
    onReady: (swarm) => options.onReady?.({ ...swarm, dir: folder.dir }),
    onRest(result) {
      rests = Promise.all([reviewed(result), rests]).then(([noted]) => {
        keep(noted);
        options.onRest?.(noted);
      });
    },
  });
  const ended = await supervisor.run().finally(() => rests);
  // The result is on disk before the review, which may take long.
  const result = keep(ended);
  return keep(await reviewed(result, options.verify));
}

/** Solves a scenario with one process per agent and one for the coordinator. */
export async function runScenario(scenario: Scenario, options: LaunchOptions = {}): Promise<Result> {
  const { out, resume = false, heartbeatMs } = options;
  const { length } = scenario.agents;
  if (length * BYTES_PER_PROCESS > totalmem()) {
    throw new InputError(
      `${length} processes would not fit in this machine's memory. Use \`allot simulate\`, or \`allot deploy\` for several machines.`,
    );
  }
  if (heartbeatMs !== undefined && !(heartbeatMs >= MIN_HEARTBEAT_MS && Number.isFinite(heartbeatMs))) {
    throw new InputError(`--heartbeat-ms: ${heartbeatMs} would take every pause for a failure; give ${MIN_HEARTBEAT_MS} or more`);
  }
  const { host = LOOPBACK, port = 0 } = options.listen === undefined ? {} : parseAddress(options.listen, '--listen');
  const tls = readTls(options.tls);
  if (tls && !tls.cert) throw new InputError('--tls-ca: alone it encrypts nothing; add --tls-cert and --tls-key');
  const folder = beginRun(out ?? mkdtempSync(join(tmpdir(), 'allot-')), scenario, resume);
  try {
    return await runIn(folder, scenario, options, { listen: { host, port }, tls });
  } finally {
    if (out === undefined) rmSync(folder.dir, { recursive: true, force: true });
    else folder.lock.release();
  }
}
