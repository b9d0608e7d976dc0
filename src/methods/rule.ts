/** What triggers and methods have in common, whether they are built in or a user's. */
export interface Rule<Options> {
  /** Its options, each with the value that it has unless the user gives another. Any other option is then refused. */
  readonly defaults?: Options;
  /** False if it is random or keeps anything outside its `state`. Rounds then run in lock-step. Default: found by trying it. */
  readonly pure?: boolean;
}

/** What a rule may know of its place in the swarm. Lists go by link, and `round`, `outWeights` and `outDegree` are those of the present round. */
export interface RuleContext {
  readonly id: string;
  readonly neighbours: readonly string[];
  /** k. While a method advances from k to k + 1, it is still k. */
  readonly round: number;
  /** The weights of the links that carry this agent's signal away. They differ from `links.weights` only on a directed graph. */
  readonly outWeights: ArrayLike<number>;
  readonly outDegree: number;
  /** The round in which a message from that neighbour last got through, or −1 if none has since the last regrouping. */
  heardAt(link: number): number;
  /** Seeded draws, uniform from 0 up to 1 and standard normal. Lookahead rewinds them, so a rule that uses them is still pure. */
  random(): number;
  gaussian(): number;
}

export const RULE_ROLES = ['trigger', 'method'] as const;
export type RuleRole = (typeof RULE_ROLES)[number];

/** A user's file, which only agents load. */
export interface RuleSpec {
  module: string;
  options?: Record<string, unknown>;
}

export type RuleSpecs = Partial<Record<RuleRole, RuleSpec>>;
