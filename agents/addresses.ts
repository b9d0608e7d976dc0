import { isLoopback, parseAddress } from '../src/net/settings.js';
import type { RuntimeOptions } from './runtime.js';

/** An agent whose coordinator is on loopback listens there too; any other listens on every interface. */
export function addressesOf(coordinator: string, listen?: string, advertise?: string): Pick<RuntimeOptions, 'listen' | 'advertise'> {
  const { hostname } = new URL(coordinator);
  const given = listen === undefined ? {} : parseAddress(listen, '--listen');
  const loopback = hostname.startsWith('[') ? '::1' : '127.0.0.1';
  const advertised = advertise === undefined ? {} : parseAddress(advertise, '--advertise');
  const host = given.host ?? (isLoopback(hostname) ? loopback : undefined);
  const onlyHost = host === '0.0.0.0' || host === '::' ? undefined : host;
  return { listen: { host, port: given.port ?? 0 }, advertise: { host: advertised.host ?? onlyHost, port: advertised.port } };
}
