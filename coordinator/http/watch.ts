/** The routes for those who watch a swarm. Their code is loaded by the first request, since most runs have none. */
import type { CoordinatorRuntime } from '../runtime.js';
import { History } from '../telemetry/history.js';
import { Observer } from '../telemetry/observer.js';
import { type Call, HttpError, type Route, send } from './route.js';

/** Less than the time after which a connection counts as stalled. */
const MAX_WAIT_SECONDS = 25;

async function sendAsset({ response }: Call, name: string): Promise<void> {
  const { assets, CONTENT_SECURITY_POLICY } = await import('../dashboard/assets.js');
  const asset = assets.get(name);
  if (!asset) throw new HttpError(404, 'There is no such file.');
  send(response.setHeader('Content-Security-Policy', CONTENT_SECURITY_POLICY), 200, asset.type, asset.content);
}

export function watchRoutes(runtime: CoordinatorRuntime): Route[] {
  const history = new History(runtime.machine.state, runtime.host.timing.heartbeatMs);
  runtime.on('round', (round, _, fired) => history.onRound(round, fired));
  let loaded: Promise<Observer> | undefined;
  const observer = (): Promise<Observer> =>
    (loaded ??= import('../telemetry/observer.js').then(({ Observer }) => new Observer(runtime, history)));

  async function telemetry({ query, request }: Call): Promise<unknown> {
    const from = query.get('from') ?? '0';
    if (!/^\d{1,15}$/.test(from)) throw new HttpError(400, 'from must be a round: a whole number from 0.');
    const seconds = Number(query.get('wait'));
    if (!(seconds >= 0 && seconds <= MAX_WAIT_SECONDS)) throw new HttpError(400, `wait must be from 0 to ${MAX_WAIT_SECONDS} seconds.`);
    const untilMs = performance.now() + 1000 * seconds;
    return (await observer()).update(Number(from), query.get('seen'), () => performance.now() < untilMs && !request.socket.destroyed);
  }

  async function metrics({ response }: Call): Promise<void> {
    const registry = await (await observer()).metrics();
    send(response, 200, registry.contentType, await registry.metrics());
  }

  return [
    { method: 'GET', path: '/', access: 'open', handle: (call) => sendAsset(call, 'index.html') },
    { method: 'GET', path: '/assets/*', access: 'open', handle: (call) => sendAsset(call, call.parameter) },
    { method: 'GET', path: '/api/telemetry', access: 'dashboard', handle: telemetry },
    { method: 'GET', path: '/api/traffic', access: 'dashboard', handle: async () => (await observer()).traffic() },
    { method: 'GET', path: '/api/state', access: 'dashboard', handle: async () => (await observer()).state() },
    { method: 'GET', path: '/api/rest', access: 'dashboard', handle: async () => (await observer()).rest() },
    { method: 'GET', path: '/metrics', access: 'dashboard', handle: metrics },
  ];
}
