/** What the launcher and its children say to each other, over a pipe that is no part of the swarm's network. */
import type { Address } from '../net/listener.js';
import type { Tls } from '../net/websocket.js';
import type { LogLevel } from '../output/log.js';
import type { Progress } from '../solver/progress.js';
import type { Result, TraceRow } from '../solver/result.js';
import type { AgentSpec, RunSettings } from '../solver/settings.js';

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
  awaitsAll: boolean;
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
  /** It was sent SIGTERM. */
  | { kind: 'terminate' }
  /** Its work is done, so it must not be restarted when it exits. */
  | { kind: 'finished' }
  /** It is ending by itself, with whatever status. */
  | { kind: 'exiting' }
  /** The message of an `unforeseen` error does not name the process, so the launcher adds that. */
  | { kind: 'error'; message: string; cause: 'input' | 'cost' | 'run' | 'unforeseen' };
