/** Reads the network flags that `allot run`, `allot-agent` and `allot-coordinator` share. */
import { accessSync, constants, readFileSync } from 'node:fs';
import { InputError, messageOf } from '../output/errors.js';
import { type Key, keyFromText } from './keys.js';
import { hostAndPort, type Tls } from './websocket.js';

export const LOOPBACK = '127.0.0.1';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/.test(host);
}

/** The HTTP URL at which a process on this machine reaches a listener. */
export function reachableUrl(host: string, port: number, tls: Tls | undefined): string {
  return `${tls?.cert ? 'https' : 'http'}://${hostAndPort(host === '0.0.0.0' || host === '::' ? LOOPBACK : host, port)}`;
}

/** PORT, HOST, HOST:PORT or [IPv6]:PORT. */
export function parseAddress(text: string, flag: string): { host?: string; port?: number } {
  const [, bracketed, name, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))?(?::(\d+))?$/i.exec(/^\d+$/.test(text) ? `:${text}` : text) ?? [];
  if ((bracketed ?? name ?? port) === undefined || Number(port ?? 0) > 65535) {
    throw new InputError(
      `${flag}: ${JSON.stringify(text)} is not an address; write PORT, HOST:PORT or [IPv6]:PORT, with a port up to 65535`,
    );
  }
  return { host: bracketed ?? name, port: port === undefined ? undefined : Number(port) };
}

/** The WebSocket URL of a coordinator, from that or from its HTTP one. It keeps a proxy's path, and ends in no slash. */
export function parseSocketUrl(text: string, flag: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^(ws|http)s?:$/.test(url.protocol)) {
    throw new InputError(`${flag}: ${JSON.stringify(text)} is not a URL; write ws://HOST:PORT or wss://HOST:PORT`);
  }
  return `${url.protocol.replace('http', 'ws')}//${url.host}${url.pathname.replace(/\/+$/, '')}`;
}

/** A container's user is not the owner of the files that are mounted in it. Any other trouble is left to whoever reads the file. */
export function checkReadable(path: string, place: string): void {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return;
    throw new InputError(
      `${place}: user ${process.getuid?.()} may not read ${path}. Give that user the right. ` +
        'For a container, run `chmod a+r` on the file that is mounted there, and keep others out with the mode of its folder.',
    );
  }
}

function readFlagFile(path: string, flag: string): string {
  checkReadable(path, flag);
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new InputError(`${flag}: cannot read ${path} (${messageOf(error)}); check the path and its permissions`);
  }
}

export function readKeyFile(path: string, flag: string): Key {
  const key = keyFromText(readFlagFile(path, flag));
  if (!key) throw new InputError(`${flag}: ${path} holds no key; it must hold 64 hexadecimal digits`);
  return key;
}

/** Paths of PEM files. */
export interface TlsFiles {
  cert?: string;
  key?: string;
  ca?: string;
}

export function readTls({ cert, key, ca }: TlsFiles = {}): Tls | undefined {
  if ((cert === undefined) !== (key === undefined)) throw new InputError('--tls-cert and --tls-key go together; give both');
  if (cert === undefined && ca === undefined) return undefined;
  return {
    cert: cert && readFlagFile(cert, '--tls-cert'),
    key: key && readFlagFile(key, '--tls-key'),
    ca: ca && readFlagFile(ca, '--tls-ca'),
  };
}
