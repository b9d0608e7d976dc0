import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { type AgentBrief, type ChildReport, type CoordinatorBrief, LAUNCHED_FLAG } from './briefs.js';

/** A process that dies more often than this is not worth starting again. */
const MAX_DEATHS_PER_MINUTE = 60;
/** A small young generation keeps a process's memory down, at no cost to work that allocates so little. */
const NODE_FLAGS = ['--max-semi-space-size=2'];
const KEPT_STDERR_CHARACTERS = 2000;

const fromSource = import.meta.url.endsWith('.ts');

export interface ChildHandler {
  onReport(report: ChildReport): void;
  /** `cause` is undefined for a clean exit. `killed` says that a signal caused it, and not the process itself. */
  onExit(cause: string | undefined, killed: boolean): void;
}

/** One role in a local swarm, through however many processes play it. */
export class Child {
  private process: ChildProcess | undefined;
  private exited: Promise<void> = Promise.resolve();
  private deaths: number[] = [];

  constructor(
    private readonly role: 'agents' | 'coordinator',
    private readonly handler: ChildHandler,
  ) {}

  get pid(): number | undefined {
    return this.process?.pid;
  }

  get diesTooOften(): boolean {
    return this.deaths.length > MAX_DEATHS_PER_MINUTE;
  }

  spawn(): void {
    const entry = fileURLToPath(new URL(`../../${this.role}/main.${fromSource ? 'ts' : 'js'}`, import.meta.url));
    const execArgv = fromSource ? [...NODE_FLAGS, '--import', import.meta.resolve('tsx')] : NODE_FLAGS;
    // A user's cost may print, and the launcher's stdout is for the result alone.
    const child = (this.process = fork(entry, [LAUNCHED_FLAG], { execArgv, stdio: ['ignore', 2, 'pipe', 'ipc'] }));
    let stderr = '';
    child.stderr?.on('data', (chunk) => (stderr = (stderr + chunk).slice(-KEPT_STDERR_CHARACTERS)));
    child.on('message', (report) => this.handler.onReport(report as ChildReport));
    child.on('error', (error) => (stderr += error.message));
    this.exited = new Promise((resolve) => {
      child.once('close', (code, signal) => {
        this.process = undefined;
        this.deaths = [...this.deaths.filter((at) => at > Date.now() - 60_000), Date.now()];
        resolve();
        this.handler.onExit(code === 0 ? undefined : `${signal ?? `exit code ${code}`}${stderr && `: ${stderr.trim()}`}`, signal !== null);
      });
    });
  }

  /** A process that has just died takes no message, and its exit is handled apart. */
  tell(message: AgentBrief | CoordinatorBrief | 'interrupt'): void {
    if (this.process?.connected) this.process.send(message, () => {});
  }

  /** SIGKILL, since nothing is left to save and a frozen process heeds nothing else. */
  kill(): Promise<void> {
    this.process?.kill('SIGKILL');
    return this.exited;
  }

  exit(): Promise<void> {
    return this.exited;
  }
}
