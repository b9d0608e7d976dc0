import { availableParallelism } from 'node:os';
import { agentKey, apiToken, dashboardLink, keyToText, newSecret } from '../net/keys.js';
import type { Address } from '../net/listener.js';
import { reachableUrl } from '../net/settings.js';
import type { Tls } from '../net/websocket.js';
import { InputError, RunError } from '../output/errors.js';
import type { ChildReport } from '../program/briefs.js';
import { DEFAULT_TIMING } from '../protocol/timing.js';
import { loadSlice } from '../scenario/slice.js';
import type { Result } from '../solver/result.js';
import type { AgentSpec, RunSettings } from '../solver/settings.js';
import type { SolveOptions } from '../solver/solve-options.js';
import type { RunFolder } from '../store/run-folder.js';
import { Child } from './child.js';
import { Watchdog } from './watchdog.js';

/** Past this many processes to a core, each waits long enough for its turn that deadlines must stretch. */
const PROCESSES_PER_CORE = 40;
/** When a child reports a signal, the launcher waits this long to see whether the whole process group got it. */
const GROUP_SIGNAL_MS = 100;

export interface RunningSwarm {
  /** The coordinator's HTTP API, and its token. */
  url: string;
  token: string;
  /** A link for a browser. */
  dashboard: string;
}

export interface SupervisorOptions extends SolveOptions {
  settings: RunSettings;
  ids: string[];
  /** Those to start: on a resumed run, the ones still present. */
  agents: AgentSpec[];
  /** False if the swarm also has members whom someone else starts. */
  complete: boolean;
  folder: RunFolder;
  listen: Required<Address>;
  tls?: Tls;
  serve?: boolean;
  restart?: boolean;
  heartbeatMs?: number;
  onReady?: (swarm: RunningSwarm) => void;
  onRest?: (result: Result) => void;
}

/** Starts a swarm's processes on this machine, restarts those that are killed, and leaves none behind. */
export class Supervisor {
  private readonly secret = newSecret();
  private readonly launchedAt = Date.now();
  private readonly agents = new Map<string, { spec: AgentSpec; child: Child; refused?: boolean }>();
  private readonly coordinator: Child = new Child('The coordinator', 'coordinator', {
    onReport: (report) => this.onReport(report, this.coordinator),
    onExit: (cause = 'it exited', killed) => this.onDeath(this.coordinator, cause, killed, () => this.startCoordinator()),
  });
  private readonly overload: number;
  private watchdog!: Watchdog;
  private port: number | undefined;
  private tracedRound = -1;
  private begun = false;
  private over = false;
  private resolve!: (result: Result) => void;
  private reject!: (error: unknown) => void;

  constructor(private readonly options: SupervisorOptions) {
    this.overload = Math.max(1, options.agents.length / availableParallelism() / PROCESSES_PER_CORE);
  }

  async run(): Promise<Result> {
    const { signal, agents } = this.options;
    const ended = new Promise<Result>((resolve, reject) => Object.assign(this, { resolve, reject }));
    const interrupt = (): void => this.interruptIfAsked();
    this.watchdog = new Watchdog(agents.length, this.overload, {
      onSlowStart: (seconds) => this.onSlowStart(seconds),
      onUnresponsive: () => void this.coordinator.kill('it stopped answering'),
    });
    signal?.addEventListener('abort', interrupt);
    try {
      this.startCoordinator();
      for (const spec of agents) this.startAgent(spec);
      const result = await ended;
      // It still has its checkpoint to close and the agents to dismiss.
      this.watchdog.expectEnd();
      await this.coordinator.exited;
      return result;
    } finally {
      this.over = true;
      this.watchdog.stop();
      signal?.removeEventListener('abort', interrupt);
      await Promise.all(this.children.map((child) => child.kill()));
    }
  }

  /** The slice with which an agent was started. */
  specOf(id: string): AgentSpec | undefined {
    return this.agents.get(id)?.spec;
  }

  private get children(): Child[] {
    return [this.coordinator, ...[...this.agents.values()].map(({ child }) => child)];
  }

  private get url(): string {
    return reachableUrl(this.options.listen.host, this.port!, this.options.tls);
  }

  private interruptIfAsked(): void {
    if (!this.options.signal?.aborted || !this.coordinator.listening) return;
    this.coordinator.tell('interrupt');
    this.watchdog.expectEnd();
  }

  private startCoordinator(): void {
    const { settings, ids, complete, folder, listen, tls, serve = false, roundMs, onTrace } = this.options;
    this.coordinator.spawn();
    this.coordinator.tell({
      settings,
      ids,
      secret: keyToText(this.secret),
      listen: { host: listen.host, port: this.port ?? listen.port },
      stateDir: folder.stateDir,
      logFile: folder.logFile(),
      launchedAt: this.launchedAt,
      heartbeatMs: this.options.heartbeatMs ?? Math.round(DEFAULT_TIMING.heartbeatMs * this.overload),
      awaitsAll: complete && !this.begun,
      serve,
      traced: onTrace !== undefined,
      roundMs,
      tls,
    });
    this.publish();
  }

  private startAgent(spec: AgentSpec): void {
    const start = (): void => {
      child.spawn();
      if (this.port !== undefined) this.brief(spec, child);
      this.publish();
    };
    const child: Child = new Child(`Agent ${JSON.stringify(spec.id)}`, 'agents', {
      onReport: (report) => this.onReport(report, child),
      onExit: (cause, killed) => {
        const agent = this.agents.get(spec.id);
        if (cause !== undefined && agent?.child === child && !agent.refused) this.onDeath(child, cause, killed, start);
        this.publish();
      },
    });
    const replaced = this.agents.get(spec.id);
    this.agents.set(spec.id, { spec, child });
    void replaced?.child.kill();
    start();
  }

  private brief(spec: AgentSpec, child: Child): void {
    const { folder, tls } = this.options;
    const key = keyToText(agentKey(this.secret, spec.id));
    const coordinator = this.url.replace('http', 'ws');
    child.tell({ spec, coordinator, key, stateDir: folder.stateDir, logFile: folder.logFile(spec.id), tls });
  }

  /** A process that was killed is started again. One that failed by itself would only fail again. */
  private onDeath(child: Child, cause: string, killed: boolean, start: () => void): void {
    const { restart = true, signal, settings, onLog } = this.options;
    const isAgent = child !== this.coordinator;
    if (this.over || (signal?.aborted && isAgent)) return;
    // An interrupted run needs its coordinator to say how far it came, and Ctrl-C kills one that is still loading.
    if (killed && !child.diesTooOften && (restart || signal?.aborted || cause === 'SIGINT')) {
      if (cause !== 'SIGINT') onLog?.('warn', `${child.name} died and is being restarted`, { cause });
      return start();
    }
    // With a time set for it, the swarm declares the agent gone and goes on.
    if (killed && isAgent && this.begun && settings.recovery.goneSeconds !== undefined) return;
    this.reject(new RunError(`${child.name} ${child.diesTooOften ? 'keeps dying' : 'died'} (${cause}).`));
  }

  private onSlowStart(seconds: number): void {
    const late = this.children.filter((child) => child.pid !== undefined && !child.listening).map(({ name }) => name);
    const cause = late.length === 0 ? 'some agents did not reach the coordinator' : `still starting: ${late.slice(0, 5).join(', ')}`;
    this.reject(new RunError(`The swarm did not come up within ${seconds} s (${cause}).`));
  }

  private onReport(report: ChildReport, child: Child): void {
    try {
      if (!this.over) this.handle(report, child);
    } catch (error) {
      this.reject(error);
    }
  }

  private handle(report: ChildReport, child: Child): void {
    const { options } = this;
    switch (report.kind) {
      case 'listening':
        if (child !== this.coordinator) return;
        this.interruptIfAsked();
        if (this.port !== undefined) return;
        this.port = report.port;
        return this.agents.forEach((agent) => this.brief(agent.spec, agent.child));
      case 'begun':
        if (this.begun) return;
        this.begun = true;
        this.publish();
        return options.onReady?.({ url: this.url, token: apiToken(this.secret), dashboard: dashboardLink(this.url, this.secret) });
      case 'progress':
        this.watchdog.hear(report.progress.phase === 'assembling');
        return options.onProgress?.(report.progress);
      case 'log':
        return options.onLog?.(report.level, report.message, report.details);
      case 'trace':
        // A restarted coordinator does not know which rounds it has reported.
        if (report.row.k <= this.tracedRound) return;
        this.tracedRound = report.row.k;
        return options.onTrace?.(report.row);
      case 'invited':
        return void this.startJoiner(report.id).catch(this.reject);
      case 'terminate':
        return void setTimeout(() => this.over || options.signal?.aborted || child.kill('SIGTERM'), GROUP_SIGNAL_MS);
      case 'result':
        if (!report.last) return options.onRest?.(report.result);
        this.over = true;
        return this.resolve(report.result);
      case 'error':
        if (options.serve && report.cause === 'cost' && this.dropNewcomer(child)) return;
        if (report.cause === 'input') return this.reject(new InputError(report.message));
        return this.reject(new RunError(report.cause === 'unforeseen' ? `${child.name} failed: ${report.message}` : report.message));
    }
  }

  /** The swarm goes on without a newcomer whose cost has failed, and its coordinator says why. False for any other process. */
  private dropNewcomer(child: Child): boolean {
    const agent = [...this.agents.values()].find((entry) => entry.child === child);
    if (!agent || this.options.ids.includes(agent.spec.id)) return false;
    agent.refused = true;
    return true;
  }

  /** `allot ctl join` leaves the slice in the run's folder, so that it never passes through the coordinator. */
  private async startJoiner(id: string): Promise<void> {
    const { folder } = this.options;
    if (!folder.acceptApplication(id)) return;
    const spec = await loadSlice(folder.sliceFile(id));
    if (!this.over) this.startAgent(spec);
  }

  private publish(): void {
    if (!this.begun || this.over) return;
    const { url, secret, options } = this;
    try {
      options.folder.writeSwarm({
        url,
        token: apiToken(secret),
        secret: keyToText(secret),
        ca: options.tls?.ca,
        launcher: { pid: process.pid },
        coordinator: { pid: this.coordinator.pid ?? 0 },
        agents: [...this.agents].flatMap(([id, { child }]) => (child.pid === undefined ? [] : [{ id, pid: child.pid }])),
      });
    } catch (error) {
      this.reject(error);
    }
  }
}
