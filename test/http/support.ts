import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { dashboardToken, keyFromText } from '../../src/net/keys.js';
import { scratch, startSwarm, until } from '../support/programs.js';

export const HOSTILE = '<img src=x onerror=alert(1)>';

/** A triangle. Agent i costs (i + 1) x², so a total demand D is shared as D × [6, 3, 2] / 11. */
export function triangle(ids = ['a', 'b', 'c'], rest = {}) {
  const agents = ids.map((id, i) => ({ id, demand: [2, 4, 5][i], cost: { type: 'quadratic', a: i + 1 } }));
  const file = join(scratch(), 'scenario.json');
  writeFileSync(
    file,
    JSON.stringify({ name: 'triangle', agents, topology: { graphs: [ids.map((id, i) => [id, ids[(i + 1) % 3]])] }, ...rest }),
  );
  return file;
}

/** Small enough that rounds go on for as long as any test, each with a price from everyone. */
export const ENDLESS = ['--trigger', 'periodic', '--step', '1e-9', '--max-rounds', '1e9'];

export async function serve(file, ...flags) {
  const run = await startSwarm(file, '--serve', ...flags);
  const { url, token, secret } = run.swarm();
  const watcher = dashboardToken(keyFromText(secret));

  /** Unlike `fetch`, it lets a test set any header. */
  const ask = (method, path, { as = token, headers = {}, body } = {}) =>
    new Promise((resolve, reject) => {
      const options = { method, path, agent: false, headers: { ...(as && { Authorization: `Bearer ${as}` }), ...headers } };
      const sent = request(url, options, (response) =>
        response.toArray().then((chunks) => {
          const text = Buffer.concat(chunks).toString();
          const json = response.headers['content-type'] === 'application/json' ? JSON.parse(text) : undefined;
          resolve({ status: response.statusCode, headers: response.headers, text, json });
        }, reject),
      );
      sent.on('error', reject).end(typeof body === 'object' ? JSON.stringify(body) : body);
    });
  const status = () => run.api('GET', '/api/status');
  /** The result of the first rest after round `after`. */
  const rest = (after = -1) =>
    until(async () => {
      const result = await run.api('GET', '/api/result');
      return result.rounds > after && result;
    }, 'the swarm to rest');
  return { ...run, url, token, watcher, link: `${url}/#${watcher}`, ask, status, rest };
}
