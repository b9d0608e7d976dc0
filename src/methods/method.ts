import type { Cost, Limits } from '../problem/costs/cost.js';
import type { Coupling } from '../problem/coupling.js';
import type { Problem } from '../problem/form.js';
import type { CodecName } from '../protocol/settings.js';
import type { Rule, RuleContext } from './rule.js';
import type { TriggerFactory } from './triggers/trigger.js';

/** An agent's links. Vectors that belong to links lie end to end, in the order of the neighbours' indices. */
export interface Links {
  readonly count: number;
  /** a_ij in this round: 0 where the link is down. */
  readonly weights: Float64Array;
  /** The largest a_ij of any graph. */
  readonly fullWeights: readonly number[];
  /** ŝ_j, the signal last heard from each neighbour. */
  readonly heard: Float64Array;
  /** F_ij, the resource that has gone to each neighbour. The other end holds −F_ij, to the bit. */
  readonly flows: Float64Array;
  /** Only with a `coupling`, where some rows do not live on every link: 1 for each that does, laid out like the flows. */
  readonly carried?: Uint8Array;
  /** Only for a tuned method under tracking: `weights`, with 0 for each link that rests. Any other method finds such a link down. */
  readonly activeWeights?: Float64Array;
}

/** A recursion goes on from wherever a step has left X, so neither of these tells it whether the step finished. */
interface MethodCost extends Omit<Cost, 'prox' | 'project'> {
  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array, state?: Float64Array): void;
  project?(limits: Limits, x: Float64Array): void;
}

interface MethodCoupling extends Omit<Coupling, 'step'> {
  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array, state?: Float64Array): void;
}

/** What a recursion reads and writes. */
export interface Agent extends Omit<Problem, 'cost'> {
  readonly cost: MethodCost;
  /** X. */
  readonly allocation: Float64Array;
  /** For a method that takes `linkedProblems`. With one, `demand` and all vectors but X have an entry for each of its rows. */
  readonly coupling?: MethodCoupling;
  /** y, what X puts into the sums. Without a coupling it is X itself. */
  readonly resource: Float64Array;
  /** v, the agent's share of the resource: Σ v = Σ C in every round. */
  readonly share: Float64Array;
  /** What the agent would broadcast: its price s, then whatever else the method shares. */
  readonly signal: Float64Array;
  /** ŝ, the signal as last broadcast. */
  readonly said: Float64Array;
  readonly links: Links;
  /** The method's own numbers. All that `advance` changes lives in these vectors, so that lookahead can rewind it. */
  readonly state: Float64Array;
}

/** How an epoch begins. */
export interface Start {
  /** h. */
  readonly step: number;
  /** Whether allocation and price come from earlier rounds. */
  readonly warm: boolean;
  /** Whether links may work one way only. */
  readonly directed?: boolean;
  /** For a tuned method: see `Tuning`. */
  readonly tuning?: Tuning;
  /** For a tuned method: by coordinate, the octaves by which its prices are smaller than the largest. */
  readonly priceOctaves?: ArrayLike<number>;
}

/** What the coordinator tells a tuned method at the start and after each audit. */
export interface Tuning {
  /** How many turns each link may take before the next tuning. */
  readonly turns: number;
  /** Whether the agent waits for the next tuning before it steps. */
  readonly synchronous?: boolean;
  /** Where to restart: at the mean since the last restart, where the iterate is, or as at the very start. */
  readonly restart?: 'mean' | 'here' | 'start';
  /** With a restart: whether to over-relax strongly from there on. */
  readonly strong?: boolean;
  /** @deprecated The former name of `strong`. It was never set at a start. */
  readonly bold?: boolean;
  /** By coordinate, the step's distance from h, in quarter octaves. One entry stands for all. */
  readonly stepShifts?: ArrayLike<number>;
  /** With a restart: by coordinate, the octaves by which the signal's unit grows. All that was said before is then void. */
  readonly unitShifts?: ArrayLike<number>;
  /** From now on, the errors that the adaptive trigger and the codec leave are halved this many times. */
  readonly caution?: number;
  /** Lets go of the links that have taken no turn since this was last asked. */
  readonly release?: boolean;
  /** From now on no price is larger than this in size, as if the rest of the demand could be shed at that price. 0 stands for no limit. */
  readonly priceLimit?: number;
}

/** How a tuned method's iterate moves, in the units of the signal. */
export interface Motion {
  /** The size of the latest turn. */
  speed: number;
  /** By coordinate, how far prices and flows have come since the last restart. */
  priceTravel: Float64Array;
  flowTravel: Float64Array;
  /** Whether prices have taken another direction than before that restart. */
  turned: boolean;
}

/** What an iteration asks of a method that sends running sums. */
export interface Sums {
  /** Adds this round's share to the sums of the links that are up, just before they are broadcast. */
  push(outWeights: Float64Array): void;
  /** The agent's terms of the sums that an audit needs, and its weighted distance from the centre. */
  audit(priceScale: number): { terms: number[]; distance: number };
  recentre(centre: Float64Array): void;
  /** Begins again from the agent's own data, as all agents do in the same round. */
  restart(): void;
}

/** One agent's recursion, for one epoch. */
export interface Recursion {
  /** From round k to k + 1. Returns false if it had nothing to do, and such a round does not count for the trigger. */
  advance(): boolean | void;
  /** s, where that is not simply the start of the signal. */
  price?(): Float64Array;
  /** By coordinate, the price that 1 stands for in the signal. Default: 1. */
  readonly priceUnit?: Float64Array;
  /** How far the price is from a subgradient at the allocation, for methods where they differ. */
  slack?(): number;
  /** For push-sum: see there. */
  readonly sums?: Sums;
  /** Under tracking, takes in a change of the problem in a round in which `advance` had nothing to do. */
  refresh?(): void;
  /** The last three are for a tuned method. This one is called after each `advance` that is no mere look ahead. */
  record?(): void;
  motion?(): Motion;
  tune?(tuning: Tuning): void;
}

/** What the first step is chosen from. A module is asked by each agent, with its own `ownStep` and l, and the least step is taken. */
export interface StepData {
  /** A typical quantity over a typical marginal cost. */
  ownStep: number;
  meanDegree: number;
  /** Given to built-in methods alone. */
  directed?: boolean;
  /** l, the largest Lipschitz constant; 0 if none is known. */
  lipschitz: number;
  /** λ_d, the largest Laplacian eigenvalue of any graph. It is computed when asked for. */
  spectralRadius(): number;
}

export const GRAPH_KINDS = ['undirected', 'balanced', 'directed'] as const;

/** An update rule. The file of `--method` exports one, as its default export or member by member. */
export interface Method<Options = object> extends Rule<Options> {
  /** Sets up the first round: at the start, and whenever the swarm regroups. `state` is then zeros, and the flows run on. */
  begin(agent: Agent, start: Start, options: Options, context: RuleContext): Recursion;
  /** The step unless the user gives one, and the bound below which convergence is proved, if there is one. Default: Theorem 1's step. */
  firstStep?(data: StepData, options: Options): { step: number; bound?: number };
  /** The length of `state`. Default: 0. */
  stateSize?(dimension: number, links: number): number;
  /** The length of the signal, in multiples of the dimension. Default: 1. */
  readonly signalVectors?: number;
  /** The graphs that it works on. On a `balanced` directed one, each agent's weights in equal its weights out. Default: `undirected`. */
  readonly graphs?: (typeof GRAPH_KINDS)[number];
  /** It cannot respect limits, kinks, or a cost with no Lipschitz constant. */
  readonly needsSmoothCosts?: boolean;
  /** The error that the adaptive trigger may leave, as a share of the gaps to the neighbours. Default: 0.45. */
  readonly errorShare?: number;
  /** A rule of the method's own, which replaces every built-in event trigger. */
  readonly trigger?: TriggerFactory<Options>;
}

export interface BuiltInMethod extends Method {
  /** The coordinator restarts it and changes its step as it runs, and counts time in turns of the links. */
  readonly tuned?: boolean;
  /** It can respect ramps, storage, shared constraints and grids. */
  readonly linkedProblems?: boolean;
  /** The costs couple neighbours, and at the optimum all allocations are equal. */
  readonly couplesNeighbours?: boolean;
  /** Both ends of a link work out its flow to the same bits, which shows up false data. */
  readonly defensible?: boolean;
  /** It needs no message to arrive, or to be on time. It then has a signal for each link, of this length, and no flows. */
  sums?(dimension: number): number;
  /** In place of the swarm's codec. */
  readonly codec?: CodecName;
  /** Rebuilt from a paper's abstract, as a rival to compare with. */
  readonly reconstruction?: boolean;
}

/** v = C − Σ_j F_ij. */
export function updateShare({ share, demand, links: { flows } }: Agent): void {
  share.set(demand);
  for (let at = 0; at < flows.length;) for (let d = 0; d < share.length; d++) share[d] -= flows[at++];
}

/** Writes r = Σ_j a_ij (ŝ_i − ŝ_j), and adds `gain` times each link's term to its flow. */
export function moveFlows({ said, links: { count, weights, heard, flows } }: Agent, gain: number, r: Float64Array): void {
  r.fill(0);
  for (let link = 0; link < count; link++) {
    if (weights[link] === 0) continue;
    for (let d = 0; d < r.length; d++) {
      const term = weights[link] * (said[d] - heard[link * said.length + d]);
      r[d] += term;
      flows[link * r.length + d] += gain * term;
    }
  }
}
