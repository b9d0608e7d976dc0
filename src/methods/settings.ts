import type { CodecName, DEFENCES, SyncName } from '../protocol/settings.js';
import { namedMethods } from './index.js';
import { triggers } from './triggers/index.js';

const namesOf = <T extends object>(kinds: T): readonly [keyof T, ...(keyof T)[]] => Object.keys(kinds) as [keyof T];

export const METHODS = namesOf(namedMethods);
export const TRIGGERS = namesOf(triggers);

/** `module` is a file of the user's, which each agent has among its `rules`. */
export type MethodName = (typeof METHODS)[number] | 'module';
export type TriggerName = (typeof TRIGGERS)[number] | 'module';

export const DEFAULT_MAX_ROUNDS = 1_000_000;

/** What a user asks of the method. */
export interface MethodSettings {
  algorithm: {
    method: MethodName | 'auto';
    trigger: TriggerName;
    codec: CodecName;
    sync: SyncName;
    step?: number;
    every?: number;
    defence?: (typeof DEFENCES)[number];
  };
  stop: { tolerance: number; maxRounds: number; rounds?: number };
}
