import type { IncomingMessage, ServerResponse } from 'node:http';
import type { CoordinatorRuntime } from '../runtime.js';

/** `dashboard` takes either token. `operator` takes only the API token, which is never printed. */
export type Access = 'open' | 'dashboard' | 'operator';

export interface Call {
  runtime: CoordinatorRuntime;
  request: IncomingMessage;
  response: ServerResponse;
  /** The path's last part, decoded, for a route that ends in `/*`. */
  parameter: string;
  query: URLSearchParams;
  /** The request's JSON object. */
  body(): Promise<Record<string, unknown>>;
}

export interface Route {
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  access: Access;
  /** What it returns is sent as JSON. If it returns nothing, it has answered by itself. */
  handle(call: Call): unknown;
}

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function send(response: ServerResponse, status: number, type: string, content: string | Buffer): void {
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(content) }).end(content);
}
