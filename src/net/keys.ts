/**
 * Every key of a run derives from the coordinator's one secret. An agent holds only its own,
 * from which nothing about another's follows.
 */
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { LINK_KEY_BYTES } from '../protocol/messages.js';

export const NONCE_BYTES = 12;
const PROOF_BYTES = 16;

export type Key = Uint8Array;

function derive(key: Key, ...labels: (string | number)[]): Buffer {
  return createHmac('sha256', key).update(JSON.stringify(labels)).digest();
}

export const newSecret = (): Key => randomBytes(32);
export const agentKey = (secret: Key, id: string): Key => derive(secret, 'agent', id);
/** Lets its holder change one agent's problem, but not pose as that agent. */
export const ownerKey = (ofAgent: Key): Key => derive(ofAgent, 'owner');
export const apiToken = (secret: Key): string => derive(secret, 'api').subarray(0, 24).toString('base64url');
/** Watches and breaks the swarm, but yields no key. It is the one credential that is ever printed. */
export const dashboardToken = (secret: Key): string => derive(secret, 'dashboard').subarray(0, 18).toString('base64url');
/** The token rides in the fragment, which a browser sends to no server. */
export const dashboardLink = (url: string, secret: Key): string => `${url}/#${dashboardToken(secret)}`;

export function linkSecret(secret: Key, run: number, a: string, b: string): Key {
  return derive(secret, 'link', run, ...[a, b].sort()).subarray(0, LINK_KEY_BYTES);
}

/** Hides a link's key from all but one agent, and also reveals it to that agent. Each pad covers one key only. */
export function toggleSeal(key: Key, ofAgent: Key, run: number, peerId: string): Key {
  const pad = derive(ofAgent, 'seal', run, peerId);
  return Uint8Array.from(key, (byte, position) => byte ^ pad[position]);
}

/** Covers both sides' nonces and the role, so that it serves in no other handshake and cannot be reflected. */
export function proofOf(key: Key, role: 'dialler' | 'listener', identity: string, diallerNonce: string, listenerNonce: Uint8Array): Buffer {
  return derive(key, 'proof', role, identity, diallerNonce, Buffer.from(listenerNonce).toString('hex')).subarray(0, PROOF_BYTES);
}

export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}

export const keyToText = (key: Key): string => Buffer.from(key).toString('hex');

export function keyFromText(text: string): Key | undefined {
  return /^[0-9a-f]{64}$/i.test(text.trim()) ? Buffer.from(text.trim(), 'hex') : undefined;
}
