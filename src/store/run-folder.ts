import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../output/errors.js';
import { NETWORK_TABLES, networkRows } from '../display/grid/tables.js';
import { type Result, RESULT_VERSION } from '../solver/result.js';
import { csvText } from '../scenario/csv.js';
import { writeAtomically } from './atomic.js';
import { Lock } from './lock.js';
import { agentFile, fileNameOf } from './records.js';
import { TidyFiles } from './tidy-files.js';

const SWARM_VERSION = 1;
const LISTS = Object.keys(NETWORK_TABLES) as (keyof typeof NETWORK_TABLES)[];

/** What `allot ctl` needs to reach a running swarm. It holds the run's secret, so only its owner may read it. */
export interface SwarmFile {
  url: string;
  token: string;
  secret: string;
  /** The authority that signed the swarm's certificates, in PEM form. */
  ca?: string;
  /** Present if `allot run` started the processes. */
  launcher?: { pid: number };
  coordinator: { pid: number };
  agents: { id: string; pid: number }[];
}

function allocationRows({ agents, periods }: Result): (string | number)[][] {
  const dimension = agents.reduce((most, { allocation }) => Math.max(most, allocation.length), 1);
  const columns = dimension === 1 ? ['allocation'] : Array.from({ length: dimension }, (_, d) => `allocation ${d + 1}`);
  if (!periods) return [['id', ...columns], ...agents.map(({ id, allocation }) => [id, ...allocation])];
  return [
    ['period', 'id', ...columns],
    ...periods.flatMap((period, p) => period.agents.map(({ id, allocation }) => [p + 1, id, ...allocation])),
  ];
}

/** The folder that `--out` names. docs/results.md lists its files. */
export class RunFolder {
  readonly scenarioFile: string;
  readonly resultFile: string;
  readonly allocationFile: string;
  readonly stateDir: string;
  /** Held by the process that runs or simulates a swarm from here. */
  readonly lock: Lock;
  private readonly swarmFile: string;
  private readonly tidyFiles: TidyFiles;

  constructor(readonly dir: string) {
    this.scenarioFile = join(dir, 'scenario.json');
    this.resultFile = join(dir, 'result.json');
    this.swarmFile = join(dir, 'swarm.json');
    this.allocationFile = join(dir, 'allocation.csv');
    this.stateDir = join(dir, 'state');
    this.tidyFiles = new TidyFiles(dir, this.stateDir);
    this.lock = new Lock(join(this.stateDir, 'lock'));
  }

  /** Takes the lock, so that no two swarms write here. */
  acquire(): void {
    if (!this.lock.take())
      throw new InputError(`--out: process ${this.lock.holder} is running a swarm from ${this.dir}; stop it, or use another folder`);
  }

  logFile(agent?: string): string {
    return agent === undefined ? join(this.dir, 'coordinator.log') : join(this.stateDir, `agent-${fileNameOf(agent)}.log`);
  }

  /** The slice of an agent that joined after the start. */
  sliceFile(agent: string): string {
    return join(this.stateDir, `slice-${fileNameOf(agent)}.json`);
  }

  /** Where `allot ctl join` leaves a slice for the launcher. */
  applicationFile(agent: string): string {
    return join(this.stateDir, `join-${fileNameOf(agent)}.json`);
  }

  /** Makes a waiting application the agent's slice, and forgets any earlier agent of that id. False if none is waiting. */
  acceptApplication(agent: string): boolean {
    if (!existsSync(this.applicationFile(agent))) return false;
    rmSync(agentFile(this.stateDir, agent).path, { force: true });
    renameSync(this.applicationFile(agent), this.sliceFile(agent));
    return true;
  }

  /** Whether a run or a simulation wrote this folder's scenario, and not a person. */
  get holdsRun(): boolean {
    return existsSync(this.scenarioFile) && existsSync(this.stateDir);
  }

  /** Removes the checkpoints and logs that an earlier run left, and nothing else. */
  removeState(): void {
    const ours = readdirSync(this.stateDir).filter((name) =>
      /^(coordinator|(agent|slice|join)-.*-[\da-f]{8})\.(json|log)(\.synced)?(\.draft)?$/.test(name),
    );
    for (const path of [this.logFile(), ...ours.map((name) => join(this.stateDir, name))]) rmSync(path, { force: true });
  }

  removeSwarm(): void {
    rmSync(this.swarmFile, { force: true });
  }

  /** Where a DC optimal power flow keeps its bus prices and flows. */
  get networkFiles(): string[] {
    return this.areaFiles.slice(0, 2);
  }

  /** A grid by areas has its generators, transfers and stores too. */
  get areaFiles(): string[] {
    return LISTS.map((list) => join(this.dir, `${list}.csv`));
  }

  /** Files of these names are the user's own, unless they came with the result that is here. */
  private removeNetworkFiles(): void {
    const text = existsSync(this.resultFile) ? readFileSync(this.resultFile, 'utf8') : '';
    if (!text.includes('"network":{')) return;
    for (const list of LISTS) if (text.includes(`"${list}":[`)) rmSync(join(this.dir, `${list}.csv`), { force: true });
  }

  removeResult(): void {
    this.tidyFiles.remove();
    this.removeNetworkFiles();
    for (const path of [this.resultFile, this.allocationFile]) rmSync(path, { force: true });
  }

  /** Adds a note to the result for each table that a file of the user's is in the way of. */
  writeResult(result: Result): void {
    const notes = this.tidyFiles
      .write(result)
      .map((file) => `${file} in the run's folder is not allot's, so it is kept and that table is not written.`);
    result.notes = [...result.notes, ...notes.filter((note) => !result.notes.includes(note))];
    writeAtomically(this.allocationFile, csvText(allocationRows(result)));
    if (!result.network) this.removeNetworkFiles();
    for (const list of LISTS) {
      const rows = networkRows(result, list);
      if (rows.length > 0) writeAtomically(join(this.dir, `${list}.csv`), csvText(rows));
    }
    writeAtomically(this.resultFile, `${JSON.stringify(result)}\n`);
  }

  readResult(): Result {
    return readVersioned(
      this.resultFile,
      RESULT_VERSION,
      'Give a folder that `allot run --out` or `allot simulate --out` has finished with.',
    );
  }

  writeSwarm(swarm: SwarmFile): void {
    writeAtomically(this.swarmFile, `${JSON.stringify({ version: SWARM_VERSION, ...swarm }, null, 1)}\n`, { secret: true });
  }

  readSwarm(): SwarmFile {
    return readVersioned(this.swarmFile, SWARM_VERSION, 'Name the --out folder of a running swarm with --dir.');
  }
}

function readVersioned<T>(path: string, version: number, cure: string): T {
  let value: (T & { version?: unknown }) | null;
  try {
    value = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    throw new InputError(`${path}: ${existsSync(path) ? `it cannot be read (${messageOf(error)})` : 'there is no such file'}. ${cure}`);
  }
  if (value?.version !== version) {
    throw new InputError(
      `${path}: its version is ${JSON.stringify(value?.version)}, and this allot reads version ${version}. Upgrade allot.`,
    );
  }
  return value;
}
