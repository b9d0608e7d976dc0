import type { RuleSpec } from '../methods/rule.js';
import type { MethodName, TriggerName } from '../methods/settings.js';
import type { FaultInput } from '../protocol/faults/index.js';
import type { CodecName, SyncName } from '../protocol/settings.js';
import type { RunSettings } from './settings.js';

export type ScriptPath = `${string}.${'' | 'c' | 'm'}${'js' | 'ts'}`;

/** Settings that take the place of a scenario's own, as flags give them. */
export interface Overrides {
  method?: MethodName | 'auto' | ScriptPath | RuleSpec;
  trigger?: TriggerName | ScriptPath | RuleSpec;
  codec?: CodecName;
  sync?: SyncName;
  step?: number;
  tolerance?: number;
  maxRounds?: number;
  seed?: number;
  /** Adds a fault: each link is down in each round with this probability. */
  linkLoss?: number;
  /** Added to the scenario's faults. */
  faults?: FaultInput[];
  goneSeconds?: number;
  partitionSeconds?: number;
  periodSeconds?: number;
  /** Follow changes as they come, and rest while prices agree to within this share of their size. */
  track?: number;
  /** Run exactly to this round, and end as `completed`. */
  rounds?: number;
  /** A periodic trigger that sends once in so many rounds. */
  every?: number;
  /** What the gradient and proximal methods do about false data. Default: `quarantine`. */
  defence?: RunSettings['algorithm']['defence'];
  periodRounds?: number;
  spread?: RunSettings['spread'];
}

const NAMES: Record<keyof Overrides, true> = {
  method: true,
  trigger: true,
  codec: true,
  sync: true,
  step: true,
  tolerance: true,
  maxRounds: true,
  seed: true,
  linkLoss: true,
  faults: true,
  goneSeconds: true,
  partitionSeconds: true,
  periodSeconds: true,
  track: true,
  rounds: true,
  every: true,
  defence: true,
  periodRounds: true,
  spread: true,
};

/** The overrides among other options or flags. */
export function overridesIn(options: Overrides): Overrides {
  return Object.fromEntries(Object.keys(NAMES).map((name) => [name, options[name as keyof Overrides]]));
}
