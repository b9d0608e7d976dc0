/** What `allot run` and `allot simulate` do once their flags are read. */
import { closeSync, existsSync, mkdirSync, openSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { exitCodeOf } from '../exit.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../protocol/result.js';
import type { Scenario } from '../protocol/settings.js';
import { loadScenario } from '../scenario/load.js';
import { beginRun } from '../store/begin-run.js';
import { RunFolder } from '../store/run-folder.js';
import type { RunFlags, SolveFlags } from './commands/solve.js';
import { overridesOf, readOptionsOf, tlsFilesOf } from './flags.js';
import { formatSummary } from './summary.js';
import { Terminal } from './terminal.js';

type Solver = (scenario: Scenario, options: SolveOptions, terminal: Terminal) => Promise<Result>;

const sameFile = (a: string, b: string): boolean => existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);

function openTrace(path: string): number {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'w');
  } catch (error) {
    throw new InputError(`--trace: cannot write ${path} (${messageOf(error)}); name a file in a folder that can be written to`);
  }
}

function print(result: Result, { json }: SolveFlags): void {
  process.stdout.write(json ? `${JSON.stringify(result)}\n` : formatSummary(result));
}

async function solve(file: string, flags: SolveFlags, solver: Solver): Promise<void> {
  const scenario = await loadScenario(file, { ...readOptionsOf(flags), overrides: overridesOf(flags) });
  if (flags.trace !== undefined && sameFile(flags.trace, file)) throw new InputError(`--trace: that would overwrite ${file}; name another file`);
  const trace = flags.trace === undefined ? undefined : openTrace(flags.trace);
  const terminal = new Terminal(flags.verbose ?? false);
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt).on('SIGHUP', interrupt);
  let result: Result;
  try {
    const options: SolveOptions = {
      roundMs: flags.roundMs,
      signal: controller.signal,
      onTrace: trace === undefined ? undefined : (row) => writeFileSync(trace, `${JSON.stringify(row)}\n`),
      onProgress: (progress) => terminal.progress(progress),
      onLog: (level, message, details) => terminal.log(level, message, details),
    };
    result = await solver(scenario, options, terminal);
  } finally {
    terminal.clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt).off('SIGHUP', interrupt);
    if (trace !== undefined) closeSync(trace);
  }
  if (flags.verify) result.verification = await (await import('../verify.js')).verify(scenario.agents, result);
  if (flags.out !== undefined) new RunFolder(flags.out).writeResult(result);
  print(result, flags);
  process.exitCode = exitCodeOf(result.status);
}

function protectInput(file: string, { out }: SolveFlags): void {
  if (out !== undefined && sameFile(new RunFolder(out).scenarioFile, file)) throw new InputError(`--out: the run would overwrite ${file}; use another folder`);
}

export async function simulate(file: string, flags: SolveFlags): Promise<void> {
  protectInput(file, flags);
  const { simulateScenario } = await import('../sim/simulate.js');
  return solve(file, flags, (scenario, options) => {
    if (flags.out !== undefined) beginRun(flags.out, scenario, false);
    return simulateScenario(scenario, options);
  });
}

/** A folder in place of a file resumes the run in it. */
export async function run(file: string, given: RunFlags): Promise<void> {
  const resume = statSync(file, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (resume && given.out !== undefined && !sameFile(given.out, file)) throw new InputError(`--out: a resumed run stays in ${file}; leave the flag out`);
  if (resume && !existsSync(new RunFolder(file).scenarioFile)) throw new InputError(`${file}: this folder holds no run to resume; give a scenario file, or a run's --out folder`);
  if (given.serve && given.verify) throw new InputError('--verify checks the problem as the file has it, which --serve lets change; use one of them');
  if (!resume) protectInput(file, given);
  const flags = resume ? { ...given, out: file } : given;
  const { runScenario } = await import('../launch/run.js');
  const { out, serve, listen, restart, heartbeatMs } = flags;
  return solve(resume ? new RunFolder(file).scenarioFile : file, flags, (scenario, options, terminal) =>
    runScenario(scenario, {
      ...options,
      ...{ out, resume, serve, listen, restart, heartbeatMs, tls: tlsFilesOf(flags) },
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
