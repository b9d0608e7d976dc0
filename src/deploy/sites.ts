/** The file that says where each process runs. */
import { z } from 'zod';
import { parseAddress } from '../net/settings.js';
import { fail, locating, type Path, pathText } from '../scenario/place.js';
import { Roster } from '../scenario/roster.js';
import { parse, record } from '../scenario/shapes.js';
import { readRecord } from '../scenario/slice.js';
import type { Site } from './plan.js';

export interface Sites {
  coordinator?: Site;
  agents: Map<string, Site>;
}

const ADDRESS_RULE = 'HOST, HOST:PORT or "[IPv6]:PORT"';
const site = z.union(
  [z.string(), record({ address: z.string(ADDRESS_RULE), listen: z.union([z.string(), z.number()], 'PORT or HOST:PORT').optional() })],
  `${ADDRESS_RULE}, or {address, listen}`,
);
const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
const outline = record({
  coordinator: z.unknown().optional(),
  agents: z.custom<object>(isObject, 'an object with an address for each id').optional(),
});

function siteOf(input: unknown, at: Path, source: string): Site {
  const given = parse(site, input, at);
  const { address, listen } = typeof given === 'string' ? { address: given, listen: undefined } : given;
  const place = `${source}: ${pathText(at)}`;
  const { host, port } = parseAddress(address, place);
  if (host === undefined || host === '0.0.0.0' || host === '::' || port === 0) {
    fail(at, `must be an address that others can reach; write ${ADDRESS_RULE}`);
  }
  if (listen === undefined) return { host, port };
  parseAddress(String(listen), `${place}.listen`);
  return { host, port, listen: String(listen) };
}

export async function loadSites(path: string, ids: readonly string[]): Promise<Sites> {
  const input = await readRecord(path);
  return locating(undefined, { source: path }, () => {
    const { coordinator, agents = {} } = parse(outline, input, []);
    const roster = new Roster(ids);
    return {
      coordinator: coordinator === undefined ? undefined : siteOf(coordinator, ['coordinator'], path),
      agents: new Map(Object.entries(agents).map(([id, given]) => [roster.idOf(id, ['agents']), siteOf(given, ['agents', id], path)])),
    };
  });
}
