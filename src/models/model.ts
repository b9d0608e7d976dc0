/**
 * A model turns a kind of problem into the one form, and its answer back into results. Every model starts from the rows of
 * dispatch, which are the balances and the shared constraints, and may put others in their place or beside them.
 */
import type { Point, Proof } from '../certificate/certifier.js';
import type { Scales } from '../methods/payloads.js';
import type { Form, FormRow } from '../problem/form.js';
import type { ProblemSpec, SharedSpec } from '../problem/spec.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import type { Handler } from '../protocol/topic.js';
import { flag, list, optional, type Payload, struct, text, type ValueOf } from '../protocol/wire/fields.js';
import type { ModelResults } from './results.js';

/** How a slice differs from a plain one: it names constraints, holds a grid, has no demand, or has a disagreement cost. */
export const introduction = struct({ uses: list(text), grid: flag, idle: flag, coupled: optional(flag), area: optional(flag) });
export type Introduction = ValueOf<typeof introduction>;

/** A point, with what only its model can do at it. */
export interface ModelPoint extends Point {
  /** Takes in the rows that the point breaks, or in a `review` may arrange them anew. Returns whether that needs a new epoch. */
  changeRows?(review: boolean, turns: number): boolean;
  /** The model's own results at an optimum. `prices` are by row. */
  describe?(prices: readonly number[]): Inquiry<ModelResults>;
}

/** How far a point is from the optimum. `error` is the largest of its relative errors, and `worst` says what that is of. */
export interface Assessment {
  error: number;
  worst: string;
  /** Set if the point has run so far that the problem seems to have no optimum. */
  runaway?: Proof;
  findings: Pick<ModelResults, 'constraints'> & { imbalance: number; costEstimate: number };
}

/** For a model whose agents hold more than their allocations show, so that only it can check them. Each needs a checked round. */
export interface Judge {
  /** The positions of the links without which there is no answer. */
  readonly neededLinks: readonly number[];
  /** `allowed` is a converged run's relative error. */
  assess(allowed: number): Inquiry<Assessment>;
  /** From the way that prices have gone since it was last asked. */
  proveInfeasible(): Inquiry<Proof | undefined>;
  /** The results at the point that was last assessed. */
  describe(): Inquiry<ModelResults & { price: number[]; demand: number[] }>;
}

/** The coordinator's side, for a whole run. Agents are given by id. */
export interface Model {
  /** Why this slice does not fit the problem, if it does not. To take it in would be to ignore a part of it in silence. */
  refusalOf(id: string, slice: Introduction): string | undefined;
  /** The agent that takes no share of any slack and cannot leave, and what to say if it does. */
  readonly keeper?: { id: string; loss: string };
  /** Why this agent cannot leave, if it cannot and is not the keeper. */
  lossOf?(id: string): string;
  /** That of the latest `plans`, in place of the general certificate. */
  readonly judge?: Judge;
  /** How many blocks its rows fall into. Default: one for each row of dispatch. */
  readonly blocks?: number;
  learn?(id: string, outline: Payload): void;
  /** Each agent's part for an epoch. Throws an InputError if these agents make no problem together. */
  plans?(ids: readonly string[], group: Group): Map<string, Payload>;
  /** Is told at each audit whether an agent is off its limits in a coordinate. */
  observe?(isFree: (id: string, coordinate: number) => boolean): void;
  /** Puts the model's own rows into a point. `ids` are those of its results, and `allowed` is a converged run's relative error. */
  extend?(point: Point, ids: readonly string[], allowed: number): Inquiry<ModelPoint>;
  beginPeriod?(): void;
  /** Keys to add to the coordinator's checkpoint. */
  save?(): object;
}

export interface ModelKind {
  appliesTo(shared: SharedSpec): boolean;
  /** `saved` has the keys that `save` gave, if the run is resumed. */
  create(shared: SharedSpec, saved: object): Model;

  /** The rest is the agent's side. If this is set, it says why only the keeper may have a demand. */
  readonly noDemand?: string;
  /** In place of the magnitudes that the agent's cost and limits show. */
  scalesOf?(spec: ProblemSpec): Scales;
  outlineOf?(spec: ProblemSpec): Payload;
  /** `rows` are those of dispatch, and `plan` is the agent's own from `plans`. */
  formOf(spec: ProblemSpec, rows: FormRow[], plan: Payload): Form | undefined;
  readonly handlers?: Handler<ProblemSpec>[];
}
