import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { InputError, RunError } from '../errors.js';
import { agentKey, apiToken, dashboardLink, keyToText, newSecret } from '../net/keys.js';
import type { Address } from '../net/listener.js';
import { reachableUrl } from '../net/settings.js';
import type { Tls } from '../net/websocket.js';
import type { SolveOptions } from '../options.js';
import type { Result } from '../protocol/result.js';
import type { AgentSpec, RunSettings } from '../protocol/settings.js';
import { DEFAULT_TIMING } from '../protocol/timing.js';
import { loadSlice } from '../scenario/slice.js';
import type { RunFolder } from '../store/run-folder.js';
import type { ChildReport } from './briefs.js';
import { Child } from './child.js';

/** Past this many processes to a core, each waits long enough for its turn that deadlines must stretch. */
const PROCESSES_PER_CORE = 40;
const INTERRUPT_PATIENCE_MS = 7000;
/** The coordinator reports several times a second. One that is silent for this long is replaced. */
const SILENCE_SECONDS = 60;
const STARTUP_SECONDS = { base: 60, perAgent: 1 };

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
  private readonly agents = new Map<string, { spec: AgentSpec; child: Child }>();
  private readonly coordinator = new Child('coordinator', {
    onReport: (report) => this.onReport(report),
    onExit: (cause, killed) => this.onDeath('The coordinator', this.coordinator, cause ?? 'it exited', killed, () => this.startCoordinator()),
  });
  private port: number | undefined;
  private begun = false;
  private silentSeconds = 0;
  private over = false;
  private resolve!: (result: Result) => void;
  private reject!: (error: unknown) => void;

  constructor(private readonly options: SupervisorOptions) {}

  async run(): Promise<Result> {
    const { signal, agents } = this.options;
    const ended = new Promise<Result>((resolve, reject) => Object.assign(this, { resolve, reject }));
    let seconds = 0;
    const watchdog = setInterval(() => this.watch(++seconds), 1000);
    let deadline: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      if (this.port !== undefined) this.coordinator.tell('interrupt');
      deadline = setTimeout(() => this.reject(new RunError('Interrupted, and the coordinator did not answer in time.')), INTERRUPT_PATIENCE_MS);
    };
    signal?.addEventListener('abort', interrupt);
    try {
      this.startCoordinator();
      for (const spec of agents) this.startAgent(spec);
      if (signal?.aborted) interrupt();
      const result = await ended;
      // It still has its checkpoint to close and the agents to dismiss.
      const impatience = setTimeout(() => void this.coordinator.kill(), INTERRUPT_PATIENCE_MS);
      await this.coordinator.exit();
      clearTimeout(impatience);
      return result;
    } finally {
      this.over = true;
      clearInterval(watchdog);
      clearTimeout(deadline);
      signal?.removeEventListener('abort', interrupt);
      await Promise.all([this.coordinator, ...[...this.agents.values()].map(({ child }) => child)].map((child) => child.kill()));
    }
  }

  /** The slice with which an agent was started. */
  specOf(id: string): AgentSpec | undefined {
    return this.agents.get(id)?.spec;
  }

  private get url(): string {
    return reachableUrl(this.options.listen.host, this.port!, this.options.tls);
  }

  private startCoordinator(): void {
    const { settings, ids, folder, listen, tls, serve = false, roundMs, onTrace } = this.options;
    const crowding = Math.max(1, ids.length / availableParallelism() / PROCESSES_PER_CORE);
    this.silentSeconds = 0;
    this.coordinator.spawn();
    this.coordinator.tell({
      settings,
      ids,
      secret: keyToText(this.secret),
      listen: { host: listen.host, port: this.port ?? listen.port },
      stateDir: folder.stateDir,
      logFile: folder.logFile(),
      launchedAt: this.launchedAt,
      heartbeatMs: this.options.heartbeatMs ?? Math.round(DEFAULT_TIMING.heartbeatMs * crowding),
      serve,
      traced: onTrace !== undefined,
      roundMs,
      tls,
    });
    this.publish();
  }

  private startAgent(spec: AgentSpec): void {
    const name = `Agent ${JSON.stringify(spec.id)}`;
    const start = (): void => {
      child.spawn();
      if (this.port !== undefined) this.brief(spec, child);
      this.publish();
    };
    const child: Child = new Child('agents', {
      onReport: (report) => this.onReport(report),
      onExit: (cause, killed) => (cause === undefined ? this.publish() : this.onDeath(name, child, cause, killed, start)),
    });
    this.agents.set(spec.id, { spec, child });
    start();
  }

  private brief(spec: AgentSpec, child: Child): void {
    const { folder, tls } = this.options;
    const key = keyToText(agentKey(this.secret, spec.id));
    child.tell({ spec, coordinator: this.url.replace('http', 'ws'), key, stateDir: folder.stateDir, logFile: folder.logFile(spec.id), tls });
  }

  /** A process that was killed is started again. One that failed by itself would only fail again. */
  private onDeath(name: string, child: Child, cause: string, killed: boolean, start: () => void): void {
    const { restart = true, signal, settings, onLog } = this.options;
    if (this.over || (signal?.aborted && child !== this.coordinator)) return;
    if (killed && restart && !child.diesTooOften && !signal?.aborted) {
      onLog?.('warn', `${name} died and is being restarted`, { cause });
      return start();
    }
    // With a time set for it, the swarm declares the agent gone and goes on.
    if (killed && child !== this.coordinator && settings.recovery.goneSeconds !== undefined) return this.publish();
    this.reject(new RunError(`${name} ${child.diesTooOften ? 'keeps dying' : 'died'} (${cause}).`));
  }

  private onReport(report: ChildReport): void {
    try {
      if (!this.over) this.handle(report);
    } catch (error) {
      this.reject(error);
    }
  }

  private handle(report: ChildReport): void {
    const { options } = this;
    this.silentSeconds = 0;
    switch (report.kind) {
      case 'listening':
        if (options.signal?.aborted) this.coordinator.tell('interrupt');
        if (this.port !== undefined) return;
        this.port = report.port;
        return this.agents.forEach(({ spec, child }) => this.brief(spec, child));
      case 'begun':
        if (this.begun) return;
        this.begun = true;
        this.publish();
        return options.onReady?.({ url: this.url, token: apiToken(this.secret), dashboard: dashboardLink(this.url, this.secret) });
      case 'progress':
        return options.onProgress?.(report.progress);
      case 'log':
        return options.onLog?.(report.level, report.message, report.details);
      case 'trace':
        return options.onTrace?.(report.row);
      case 'invited':
        return void this.startJoiner(report.id).catch(this.reject);
      case 'result':
        if (!report.last) return options.onRest?.(report.result);
        this.over = true;
        return this.resolve(report.result);
      case 'error':
        return this.reject(report.badInput ? new InputError(report.message) : new RunError(report.message));
    }
  }

  /** `allot ctl join` leaves the slice in the run's folder, so that it never passes through the coordinator. */
  private async startJoiner(id: string): Promise<void> {
    const path = this.options.folder.sliceFile(id);
    if (!existsSync(path)) return;
    const spec = await loadSlice(path);
    if (!this.over && this.agents.get(id)?.child.pid === undefined) this.startAgent(spec);
  }

  private publish(): void {
    if (!this.begun || this.over) return;
    const { folder, tls } = this.options;
    const agents = [...this.agents].flatMap(([id, { child }]) => (child.pid === undefined ? [] : [{ id, pid: child.pid }]));
    const { url, secret } = this;
    try {
      folder.writeSwarm({ url, token: apiToken(secret), secret: keyToText(secret), ca: tls?.ca, launcher: { pid: process.pid }, coordinator: { pid: this.coordinator.pid ?? 0 }, agents });
    } catch (error) {
      this.reject(error);
    }
  }

  private watch(seconds: number): void {
    const limit = STARTUP_SECONDS.base + STARTUP_SECONDS.perAgent * this.agents.size;
    if (!this.begun && seconds > limit) this.reject(new RunError(`The swarm did not come up within ${limit} s. See the logs in ${this.options.folder.dir}.`));
    else if (this.begun && ++this.silentSeconds > SILENCE_SECONDS) void this.coordinator.kill();
  }
}
