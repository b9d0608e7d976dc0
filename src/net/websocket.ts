import { createRequire } from 'node:module';
import type * as Ws from 'ws';

// The ES module wrapper of ws makes Node scan each of its files for exports, which every process would pay for at start.
export const { WebSocket, WebSocketServer } = createRequire(import.meta.url)('ws') as typeof Ws;

/** PEM text. `ca` is trusted in place of the system's authorities. */
export interface Tls {
  cert?: string;
  key?: string;
  ca?: string;
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
