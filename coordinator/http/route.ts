import type { IncomingMessage, ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import type { CoordinatorRuntime } from '../runtime.js';

/** A shorter answer gains nothing from being compressed. */
const LEAST_GZIP_BYTES = 512;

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

export function send(response: ServerResponse, status: number, type: string, plain: string | Buffer): void {
  const zipped = plain.length >= LEAST_GZIP_BYTES && /\bgzip\s*(,|$)/.test(String(response.req.headers['accept-encoding']));
  if (zipped) response.setHeader('Content-Encoding', 'gzip');
  const content = zipped ? gzipSync(plain, { level: 3 }) : plain;
  response.writeHead(status, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(content) }).end(content);
}
