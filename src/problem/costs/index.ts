/** The costs of `kinds.ts` as a whole: their types, and the way from a `type` to its definition. */
import type { Keys } from '../../math/schema-kit.js';
import type { CostChecks, CostKind } from './kind.js';
import * as kinds from './kinds.js';

type Kind = (typeof kinds)[keyof typeof kinds];

/** A cost as users write it. */
export type CostInput = Parameters<Kind['resolve']>[0];

/** A cost as plain data, with its defaults filled in. */
export type CostSpec = ReturnType<Kind['resolve']>;

type AnyKind = Omit<CostKind<string, Keys, CostSpec>, 'resolve'> & { resolve(given: CostInput, check: CostChecks): CostSpec };

export const COST_KINDS: readonly AnyKind[] = Object.values(kinds);

const byType = new Map(COST_KINDS.map((kind) => [kind.type, kind]));

export const costKindOf = ({ type }: CostInput): AnyKind => byType.get(type)!;
