import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { isIPv4, isIPv6 } from 'node:net';
import { join } from 'node:path';

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  return Buffer.concat([
    Buffer.from([tag, ...(length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255])]),
    body,
  ]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
const named = (commonName) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, commonName))));
const inDays = (days) => der(0x17, `${new Date(Date.now() + days * 864e5).toISOString().replace(/\D/g, '').slice(2, 14)}Z`);
const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));

function alternativeName(host) {
  if (isIPv4(host)) return der(0x87, host.split('.').map(Number));
  if (!isIPv6(host)) return der(0x82, host);
  const [head, tail = ''] = host.split('::').map((half) =>
    half
      .split(':')
      .map((group) => group.padStart(4, '0'))
      .join(''),
  );
  return der(0x87, Buffer.from(head.padEnd(32 - tail.length, '0') + tail, 'hex'));
}

function issue(subject, publicKey, extension, signingKey) {
  const serial = der(0x02, [1, ...randomBytes(8)]);
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const facts = [ECDSA_WITH_SHA256, named('test authority'), sequence(inDays(-1), inDays(1)), named(subject), key];
  const body = sequence(der(0xa0, der(0x02, [2])), serial, ...facts, der(0xa3, sequence(extension)));
  return new X509Certificate(sequence(body, ECDSA_WITH_SHA256, der(0x03, [0], sign('sha256', body, signingKey)))).toString();
}

/** Writes a new authority and its certificate for these names and addresses, and returns the flags that use them. */
export function certificateFlags(dir, hosts) {
  const [authority, leaf] = [0, 1].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
  const isAuthority = sequence(oid('551d13'), der(0x04, sequence(der(0x01, [255]))));
  const names = sequence(oid('551d11'), der(0x04, sequence(...hosts.map(alternativeName))));
  const files = {
    cert: issue('swarm', leaf.publicKey, names, authority.privateKey),
    key: leaf.privateKey.export({ type: 'pkcs8', format: 'pem' }),
    ca: issue('test authority', authority.publicKey, isAuthority, authority.privateKey),
  };
  return Object.entries(files).flatMap(([kind, pem]) => {
    writeFileSync(join(dir, `${kind}.pem`), pem);
    return [`--tls-${kind}`, join(dir, `${kind}.pem`)];
  });
}
