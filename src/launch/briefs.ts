/** What the launcher and its children say to each other, over a pipe that is no part of the swarm's network. */
import { InputError, messageOf } from '../errors.js';
import type { Address } from '../net/listener.js';
import type { Tls } from '../net/websocket.js';
import type { LogLevel } from '../protocol/coordinator/host.js';
import type { Progress } from '../protocol/progress.js';
import type { Result, TraceRow } from '../protocol/result.js';
import type { AgentSpec, RunSettings } from '../protocol/settings.js';

/** Marks a child of the launcher. Its brief comes over the pipe, so no key is on a command line or in the environment. */
export const LAUNCHED_FLAG = '--launched';

export interface AgentBrief {
  spec: AgentSpec;
  coordinator: string;
  key: string;
  stateDir: string;
  logFile: string;
  tls?: Tls;
}

export interface CoordinatorBrief {
  settings: RunSettings;
  ids: string[];
  secret: string;
  listen: Address;
  stateDir: string;
  logFile: string;
  launchedAt: number;
  heartbeatMs: number;
  serve: boolean;
  traced: boolean;
  roundMs?: number;
  tls?: Tls;
}

export type ChildReport =
  | { kind: 'listening'; port: number }
  | { kind: 'begun' }
  | { kind: 'progress'; progress: Progress }
  | { kind: 'log'; level: LogLevel; message: string; details?: object }
  | { kind: 'trace'; row: TraceRow }
  | { kind: 'invited'; id: string }
  | { kind: 'result'; result: Result; last: boolean }
  | { kind: 'error'; message: string; badInput: boolean };

export function tellLauncher(report: ChildReport): Promise<void> {
  return new Promise((resolve) => process.send!(report, () => resolve()));
}

export function reportError(error: unknown): Promise<void> {
  return tellLauncher({ kind: 'error', message: messageOf(error), badInput: error instanceof InputError });
}

/** Ties this process's life to the launcher's, and waits for its brief. */
export function awaitBrief<T>(): Promise<T> {
  // Ctrl-C reaches the whole process group, and the launcher ends the run in good order.
  process.on('SIGINT', () => {});
  process.once('disconnect', () => process.exit(1));
  if (!process.connected) process.exit(1);
  return new Promise((resolve) => process.once('message', (brief) => resolve(brief as T)));
}
