/** What `allot run` and `allot simulate` do once their flags are read. */
import { closeSync, existsSync, mkdirSync, openSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { noteOverloads } from '../display/grid/overloads.js';
import { review } from '../notes/review.js';
import { InputError, messageOf, RunError } from '../output/errors.js';
import type { GridSpec } from '../problem/grid.js';
import { exitCodeOf } from '../program/exit.js';
import { type OverrideFlags, overridesOf, type ReadFlags, readOptionsOf, tlsFilesOf, type TlsFlags } from '../program/flags.js';
import type { LogFormat } from '../program/stderr-log.js';
import { formatSummary } from '../program/summary.js';
import { loadWithGrid } from '../scenario/load.js';
import { flagOf } from '../scenario/overrides.js';
import { isPypsaFolder } from '../scenario/readers/format.js';
import type { Result, TraceRow } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import type { SolveOptions } from '../solver/solve-options.js';
import { beginRun } from '../store/begin-run.js';
import { RunFolder } from '../store/run-folder.js';
import { Terminal } from './terminal.js';

export interface SolveFlags extends OverrideFlags, ReadFlags {
  roundMs?: number;
  json?: boolean;
  trace?: string;
  out?: string;
  verify?: boolean;
  verbose?: boolean;
  logFormat?: LogFormat;
}

export interface RunFlags extends SolveFlags, TlsFlags {
  serve?: boolean;
  listen?: string;
  restart: boolean;
  heartbeatMs?: number;
}

type Solver = (scenario: Scenario, options: SolveOptions & { unusedGrid?: GridSpec }, terminal: Terminal) => Promise<Result>;

/** The checkpoints hold what these flags made, so a resumed run could not follow them. */
const FIXED_AT_START = [
  'fault',
  'linkLoss',
  'seed',
  'demand',
  'topology',
  'profile',
  'profileColumn',
  'profileRows',
  'horizon',
  'periodMinutes',
  'network',
  'dcModel',
  'areas',
  'dcLines',
] as const;

const sameFile = (a: string, b: string): boolean => existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);

function openTrace(path: string): number {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'w');
  } catch (error) {
    throw new InputError(`--trace: cannot write ${path} (${messageOf(error)}); name a file in a folder that can be written to`);
  }
}

function writeTrace(file: number, row: TraceRow): void {
  try {
    writeFileSync(file, `${JSON.stringify(row)}\n`);
  } catch (error) {
    throw new RunError(`--trace: cannot write round ${row.k} (${messageOf(error)}); check that the disk has room`);
  }
}

function print(result: Result, { json }: SolveFlags): void {
  process.stdout.write(json ? `${JSON.stringify(result)}\n` : formatSummary(result));
}

async function solve(file: string, flags: SolveFlags, solver: Solver): Promise<void> {
  const { scenario, unusedGrid } = await loadWithGrid(file, { ...readOptionsOf(flags), overrides: overridesOf(flags) });
  if (flags.trace !== undefined && sameFile(flags.trace, file))
    throw new InputError(`--trace: that would overwrite ${file}; name another file`);
  const trace = flags.trace === undefined ? undefined : openTrace(flags.trace);
  const terminal = new Terminal(flags.verbose ?? false, flags.logFormat);
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt).on('SIGHUP', interrupt);
  let result: Result;
  try {
    const options: SolveOptions = {
      roundMs: flags.roundMs,
      signal: controller.signal,
      onTrace: trace === undefined ? undefined : (row) => writeTrace(trace, row),
      onProgress: (progress) => terminal.progress(progress),
      onLog: (level, message, details) => terminal.log(level, message, details),
    };
    result = await solver(scenario, { ...options, unusedGrid }, terminal);
  } finally {
    terminal.clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt).off('SIGHUP', interrupt);
    if (trace !== undefined) closeSync(trace);
  }
  print(result, flags);
  const contradiction = result.verification?.contradiction;
  if (contradiction) throw new RunError(`--verify contradicts the verdict "${result.status}": ${contradiction}. Do not use this result.`);
  if (result.verification?.status === 'undecided')
    process.stderr.write(`allot: --verify cannot judge this result, which is therefore unchecked: ${result.verification.reason}.\n`);
  process.exitCode = exitCodeOf(result.status, result.verification);
}

function protectInput(file: string, { out }: SolveFlags): void {
  const { scenarioFile, resultFile, allocationFile } = new RunFolder(out ?? '');
  // With the closing dot only a folder matches, such as a PyPSA network's, whose tables have the names of a result's.
  if (out !== undefined && [`${out}/.`, scenarioFile, resultFile, allocationFile].some((path) => sameFile(path, file))) {
    throw new InputError(`--out: the run would overwrite ${file}; use another folder`);
  }
}

export async function simulate(file: string, flags: SolveFlags): Promise<void> {
  protectInput(file, flags);
  const { simulateScenario } = await import('../sim/simulate.js');
  return solve(file, flags, async (scenario, options) => {
    const folder = flags.out === undefined ? undefined : beginRun(flags.out, scenario, false);
    try {
      const solved = noteOverloads(await simulateScenario(scenario, options), options.unusedGrid);
      const result = await review(solved, scenario, flags.verify);
      folder?.writeResult(result);
      return result;
    } finally {
      folder?.lock.release();
    }
  });
}

function checkResumable(dir: string, flags: RunFlags): void {
  if (!new RunFolder(dir).holdsRun)
    throw new InputError(
      `${dir}: this folder holds no run to resume; give a scenario file, a run's --out folder, or a PyPSA folder with buses.csv and snapshots.csv`,
    );
  if (flags.out !== undefined && !sameFile(flags.out, dir))
    throw new InputError(`--out: a resumed run stays in ${dir}; leave the flag out`);
  const fixed = FIXED_AT_START.find((key) => flags[key] !== undefined);
  if (fixed)
    throw new InputError(
      `${flagOf(fixed)}: a resumed run keeps its problem, its links and its faults; use \`allot ctl\`, or start a new run`,
    );
}

/** A folder that is no PyPSA network resumes the run in it. */
export async function run(file: string, given: RunFlags): Promise<void> {
  const resume = existsSync(file) && statSync(file).isDirectory() && !isPypsaFolder(file);
  if (resume) checkResumable(file, given);
  else protectInput(file, given);
  const flags = resume ? { ...given, out: file } : given;
  const { runScenario } = await import('../launch/run.js');
  const { out, serve, listen, restart, heartbeatMs, verify } = flags;
  return solve(resume ? new RunFolder(file).scenarioFile : file, flags, (scenario, options, terminal) =>
    runScenario(scenario, {
      ...options,
      ...{ out, resume, serve, listen, restart, heartbeatMs, verify, tls: tlsFilesOf(flags) },
      onReady({ dashboard, dir }) {
        if (serve || flags.roundMs) terminal.say(`Dashboard: ${dashboard}\nControl:   allot ctl --dir ${JSON.stringify(dir)} status`);
      },
      onRest(result) {
        terminal.clear();
        print(result, flags);
      },
    }),
  );
}
