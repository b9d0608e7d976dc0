/** The faults of `kinds.ts` as a whole: their types, and what the rest of allot asks of any fault. */
import type { Keys } from '../../math/schema-kit.js';
import type { AnnouncedEffect, Attacker, Definition, FaultChecks, LinkDistortion, LinkOutage, Order, SilentEffect } from './kind.js';
import * as kinds from './kinds.js';

type Kind = (typeof kinds)[keyof typeof kinds];
type Category = Kind['category'];
type FaultIn<C extends Category> = ReturnType<Extract<Kind, { category: C }>['resolve']>;

/** A fault as users write it. `from` and `until` are rounds; `until` is exclusive. See docs/faults.md. */
export type FaultInput = Parameters<Kind['resolve']>[0];

/** A fault as plain data, with its defaults filled in and its agents named by id. */
export type Fault = FaultIn<Category>;
export type AnnouncedFault = FaultIn<'announced'>;
export type SilentFault = FaultIn<'silent'>;
export type Departure = FaultIn<'departure'>;

interface AnyKind extends Omit<Definition<string, Keys, Fault>, 'resolve'>, AnnouncedEffect<Fault>, Partial<SilentEffect<Fault>> {
  category: Category;
  resolve(given: FaultInput, check: FaultChecks): Fault;
}

export const FAULT_KINDS: readonly AnyKind[] = Object.values(kinds);

const byType = new Map(FAULT_KINDS.map((kind) => [kind.type, kind]));

export const faultKindOf = ({ type }: FaultInput): AnyKind => byType.get(type)!;

export const isAnnounced = (fault: Fault): fault is AnnouncedFault => faultKindOf(fault).category === 'announced';
export const isDeparture = (fault: Fault): fault is Departure => faultKindOf(fault).category === 'departure';
export const isLasting = (fault: Fault): boolean => faultKindOf(fault).lasting === true;
export const isDenial = (fault: Fault): boolean => faultKindOf(fault).denial === true;
export const labelOf = (fault: Fault): string => faultKindOf(fault).label(fault);
export const ordersOf = (fault: Fault): Order[] => faultKindOf(fault).orders?.(fault) ?? [];

/** Whether the seed changes what it does. */
export function isRandom(fault: Fault): boolean {
  const { drop, lag, noise } = faultKindOf(fault).distortion?.(fault) ?? {};
  if (drop || lag || noise) return true;
  const probability = faultKindOf(fault).outage?.(fault).probability ?? 1;
  return probability > 0 && probability < 1;
}

export function outageOf(fault: AnnouncedFault, seed: number): LinkOutage | undefined {
  const own = faultKindOf(fault).outage?.(fault);
  if (!own) return undefined;
  const { covers, period = 1, downFor = 1, probability, length = 1 } = own;
  // An outage goes to the agents, and a seed of 0 takes fewer bytes.
  const chance = probability === undefined ? { probability: 1, length, seed: 0 } : { probability, length, seed };
  return { outage: { from: fault.from, until: fault.until, period, downFor, ...chance }, covers };
}

export function distortionOf(fault: AnnouncedFault, seed: number): LinkDistortion | undefined {
  const { covers, ...own } = faultKindOf(fault).distortion?.(fault) ?? {};
  return covers && { distortion: { ...own, from: fault.from, until: fault.until, seed }, covers };
}

export function attackerOf(fault: AnnouncedFault): Attacker | undefined {
  const own = faultKindOf(fault).attacker?.(fault);
  return own && { ...own, from: fault.from, until: fault.until };
}
