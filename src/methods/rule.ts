/** What triggers and methods have in common, whether they are built in or a user's. */
export interface Rule<Options> {
  /** Its options, each with the value that it has unless the user gives another. Any other option is then refused. */
  readonly defaults?: Options;
  /** False if it is random or keeps anything outside its `state`. Rounds then run in lock-step. Default: found by trying it. */
  readonly pure?: boolean;
}

export const RULE_ROLES = ['trigger', 'method'] as const;
export type RuleRole = (typeof RULE_ROLES)[number];

/** A user's file, which only agents load. */
export interface RuleSpec {
  module: string;
  options?: Record<string, unknown>;
}

export type RuleSpecs = Partial<Record<RuleRole, RuleSpec>>;
