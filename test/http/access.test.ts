import { expect, test } from 'vitest';
import { serve, triangle } from './support.js';

const WATCHING = ['GET /api/status', 'GET /api/result', 'GET /api/telemetry', 'GET /api/traffic', 'GET /metrics'];
const BREAKING = ['POST /api/faults', 'DELETE /api/faults', 'DELETE /api/faults/1', 'POST /api/pace'];
const OPERATING = ['POST /api/invitations', 'DELETE /api/agents/a', 'POST /api/stop'];

test('each route takes only the tokens that it should', async () => {
  const { ask, watcher, token, rest, status } = await serve(triangle());
  const statusOf = async (route, as) => (await ask(...route.split(' '), { as })).status;
  await rest();
  for (const route of [...WATCHING, ...BREAKING, ...OPERATING]) {
    for (const wrong of [null, 'wrong', token.slice(1), `${watcher}x`]) expect(await statusOf(route, wrong), route).toBe(401);
  }
  expect((await ask('GET', `/api/status?token=${token}`, { as: null })).headers['www-authenticate']).toBe('Bearer');
  for (const route of WATCHING) expect([await statusOf(route, watcher), await statusOf(route, token)], route).toEqual([200, 200]);
  expect(await Promise.all(BREAKING.map((route) => statusOf(route, watcher)))).toEqual([400, 200, 404, 200]);
  for (const route of OPERATING) expect(await statusOf(route, watcher), route).toBe(403);
  for (const path of ['/', '/assets/main.js', '/healthz', '/readyz']) expect(await statusOf(`GET ${path}`, null), path).toBe(200);
  expect(await status()).toMatchObject({ status: 'converged', agentsOnline: 3, regroupings: 0 });
});

test('another Origin or an unknown Host is refused, even with a token', async () => {
  const { ask, url, status } = await serve(triangle());
  const { port } = new URL(url);
  const pause = async (headers) => (await ask('POST', '/api/pace', { headers, body: { paused: true } })).status;
  for (const Origin of ['http://elsewhere.example', 'null', 'http://127.0.0.1:1']) expect(await pause({ Origin }), Origin).toBe(403);
  for (const Host of [`elsewhere.example:${port}`, `localhost.example:${port}`]) {
    expect(await pause({ Host, Origin: `http://${Host}` }), Host).toBe(403);
    expect((await ask('GET', '/', { headers: { Host } })).status).toBe(403);
    expect((await ask('GET', '/healthz', { headers: { Host } })).status).toBe(200);
  }
  expect((await status()).paused).toBe(false);
  for (const Host of [`localhost:${port}`, `127.0.0.1:${port}`, `[::1]:${port}`])
    expect(await pause({ Host, Origin: `http://${Host}` }), Host).toBe(200);
});

test('the page is served under a strict policy, and no other file is', async () => {
  const { ask } = await serve(triangle());
  const page = await ask('GET', '/', { as: null });
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
  const references = [...page.text.matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => path);
  expect(references).toContain('assets/uPlot.iife.min.js');
  for (const path of references) expect((await ask('GET', `/${path}`, { as: null })).status, path).toBe(200);
  for (const path of ['../assets.js', '..%2Fassets.js', 'constructor', ''])
    expect((await ask('GET', `/assets/${path}`)).status, path).toBe(404);
});
