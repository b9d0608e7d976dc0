import { exp, exp2, log, log2 } from '../math/portable.js';
import { type EigenvalueSolver, spectralRadius } from '../math/spectrum.js';
import { largest, sum } from '../math/vector.js';
import { InputError } from '../output/errors.js';
import type { SyncName } from '../protocol/settings.js';
import { coarse, fromProportions, rough } from '../protocol/wire/level.js';
import { methods, type RecursionName } from './index.js';
import { type LinkTraits, suitLinks } from './links.js';
import { settleModules } from './modules.js';
import type { Scales } from './payloads.js';
import type { MethodSettings, TriggerName } from './settings.js';
import { triggers } from './triggers/index.js';

/** Coordinates whose prices are within this many octaves of each other share one unit. */
const SIMILAR_OCTAVES = 4;
const MAX_OCTAVES = 200;
const SLIGHT = 1e-4;
/** An agent that may move this many times all the demands has limits that stand for none. */
const WIDE = 100;

export interface MethodPlan {
  method: RecursionName;
  trigger: TriggerName;
  sync: SyncName;
  signalVectors: number;
  step: number;
  stepGiven: boolean;
  /** Some cost needs the same step in every coordinate. */
  oneStep: boolean;
  /** For a tuned method: see `Tuning` and `Start`. */
  stepShifts: Float64Array;
  priceOctaves: Float64Array;
  /** The coordinator changes those two as the run goes, and these are what they began as. */
  firstStepShifts: Float64Array;
  firstPriceOctaves: Float64Array;
  /** Whether any agent may have a limit. */
  limited: boolean;
  /** Whether there are ramps, storage, shared constraints or a grid, so that limits alone do not say what is feasible. */
  linked: boolean;
  /** From the start, to tell what counts as zero and as huge: a typical marginal cost, and quantities of single agents. */
  priceScale: number;
  marginalScale: number;
  largestQuantity: number;
  /** No allocation up to this size has run away. */
  extent: number;
  leastQuantity: Float64Array;
  warning?: string;
}

/** The geometric mean over the coordinates. */
export const meanStep = ({ step, stepShifts }: MethodPlan): number => step * exp2(sum(stepShifts) / stepShifts.length / 4);

type Derived = 'stepShifts' | 'priceOctaves' | 'priceScale' | 'largestQuantity' | 'leastQuantity';
/** With each coordinate's share of the price and of the quantity. */
type Magnitudes = Scales & { prices: Float64Array; quantities: Float64Array };

/** Of the values above zero, so that idle agents and one extreme price both count for little. */
function geometricMean(values: number[]): number {
  const positive = values.filter((value) => value > 0);
  return positive.length > 0 ? exp(sum(positive.map(log)) / positive.length) : 0;
}

/** The mean of the agents' own steps, in which one whose price is almost nothing counts only as a large one. */
function typicalStep(own: number[]): number | undefined {
  const steps = own.filter((step) => step > 0 && step < Infinity).sort((a, b) => a - b);
  const ceiling = steps[Math.floor(0.8 * (steps.length - 1))];
  return steps.length > 0 ? sum(steps.map((step) => Math.min(step, ceiling))) / steps.length : undefined;
}

/** A swarm that is under way is not ended by one agent's change, so it then takes a method that can go on. */
function chooseMethod(
  all: readonly Scales[],
  algorithm: MethodSettings['algorithm'],
  underWay: boolean,
): Pick<MethodPlan, 'method' | 'warning'> {
  const { method, trigger, step } = algorithm;
  const coupled = all.filter(({ shape }) => shape === 'coupled').length;
  if (coupled > 0) {
    if (coupled < all.length) throw new InputError('A disagreement cost cannot be mixed with others. Give it to every agent or to none.');
    if (method !== 'auto' && method !== 'gradient')
      throw new InputError(`The ${method} method needs separable costs. Use --method gradient for disagreement costs.`);
    return { method: 'coupled' };
  }
  const linked = all.some(({ shape }) => shape === 'linked');
  if (linked && method !== 'auto' && !methods[method].linkedProblems) {
    return refuse(`The ${method} method cannot respect ramps, storage, shared constraints or line limits`, underWay);
  }
  const smooth = all.every(({ shape }) => shape === 'smooth');
  if (method === 'auto') {
    const asksForPaper = step !== undefined || (trigger !== 'module' && triggers[trigger].fromPaper);
    return { method: asksForPaper && smooth && all.some(({ lipschitz }) => lipschitz) ? 'gradient' : 'proximal' };
  }
  if (smooth || !methods[method].needsSmoothCosts) return { method };
  return refuse(`The ${method} method needs smooth costs and no limits`, underWay);
}

function refuse(problem: string, underWay: boolean): Pick<MethodPlan, 'method' | 'warning'> {
  if (underWay) return { method: 'proximal', warning: `${problem}, so the swarm goes on with the proximal method.` };
  throw new InputError(`${problem}. Leave the method out, or use --method proximal.`);
}

/** The step, the price and the smallest quantity that are typical of one coordinate. */
function coordinateOf(agents: readonly Magnitudes[], d: number): { step?: number; price: number; leastQuantity: number } {
  const quantityOf = ({ quantity, quantities }: Magnitudes): number => coarse.fromLevel(quantity) * quantities[d];
  // An agent with next to none of the resource may sit on the steep end of a utility, far from any price that will count.
  const greatest = largest(agents.filter(({ bound }) => bound !== undefined).map(quantityOf));
  const weighty = agents.filter((agent) => !(quantityOf(agent) > 0 && quantityOf(agent) < SLIGHT * greatest));
  return {
    step: typicalStep(weighty.map(({ ownStep = 0, prices, quantities }) => ownStep * (quantities[d] / prices[d]))),
    price: geometricMean(weighty.map(({ price, prices }) => coarse.fromLevel(price) * prices[d])),
    leastQuantity: agents.reduce((least, agent) => Math.min(least, quantityOf(agent) || Infinity), Infinity),
  };
}

function magnitudesOf(given: readonly Scales[], dimension: number): Pick<MethodPlan, Derived> & { ownStep: number } {
  // No agent is likely to move further than all the demands together, whatever its limits allow.
  const demands = sum(given.map(({ bound }) => rough.fromLevel(bound))) || Infinity;
  const all = given.map((scales) => {
    const excess = coarse.fromLevel(scales.quantity) / (WIDE * demands);
    if (!(excess > 1)) return scales;
    return { ...scales, quantity: coarse.toLevel(demands), ownStep: scales.ownStep && scales.ownStep / (WIDE * excess) };
  });
  const agents = all.map((scales) => ({
    prices: fromProportions(1, scales.priceProportions, dimension),
    quantities: fromProportions(1, scales.quantityProportions, dimension),
    ...scales,
  }));
  const coordinates = Array.from({ length: dimension }, (_, d) => coordinateOf(agents, d));
  const highestPrice = largest(coordinates.map(({ price }) => price));
  const largestQuantity = largest(all.map(({ quantity }) => coarse.fromLevel(quantity))) || 1;
  const ownStep =
    geometricMean(coordinates.map(({ step = 0 }) => step)) ||
    (typicalStep(all.map(({ ownStep = 0 }) => ownStep)) ?? largestQuantity / (highestPrice || 1));
  const octaves = Float64Array.from(coordinates, ({ price }) =>
    price > 0 ? Math.min(MAX_OCTAVES, Math.round(log2(highestPrice / price))) : 0,
  );
  const leastOfAll = coordinates.reduce((least, { leastQuantity }) => Math.min(least, leastQuantity), Infinity);
  return {
    ownStep,
    stepShifts: Float64Array.from(coordinates, ({ step = ownStep }) => Math.round(4 * log2(step / ownStep)) + 0),
    priceOctaves: largest(octaves) > SIMILAR_OCTAVES ? octaves : octaves.fill(0),
    priceScale: highestPrice || 1,
    largestQuantity,
    leastQuantity: Float64Array.from(coordinates, ({ leastQuantity }) => [leastQuantity, leastOfAll].find(Number.isFinite) ?? 1),
  };
}

export interface Swarm extends LinkTraits {
  /** The sum of the links' largest weights. */
  totalWeight: number;
  /** A change or a newcomer may have made the given step too long, and must not make the swarm diverge. */
  mayShortenStep?: boolean;
  /** How many sets of rows have a step and a unit of their own. */
  blocks: number;
}

/** The method and its first step, from the agents' magnitudes and the graphs. */
export function planMethod(
  { scales, size, graphs, totalWeight, ...swarm }: Swarm,
  settings: MethodSettings,
  solver: EigenvalueSolver,
): MethodPlan {
  const { algorithm, method: named, warnings } = settleModules(scales, settings.algorithm, swarm.underWay);
  const chosen = chooseMethod(scales, algorithm, swarm.underWay);
  const { method, warning } = suitLinks(chosen, algorithm, named?.graphs, { scales, graphs, size, ...swarm });
  const module = method === 'module' ? named : undefined;
  const { ownStep, stepShifts, priceOctaves, ...sizes } = magnitudesOf(scales, swarm.blocks);
  const { step, bound = Infinity } =
    module ??
    methods[method].firstStep(
      {
        ownStep,
        directed: swarm.directed,
        meanDegree: (2 * totalWeight) / scales.length,
        lipschitz: largest(scales.map(({ lipschitz = 0 }) => lipschitz)),
        spectralRadius: () => spectralRadius(size, graphs, solver),
      },
      {},
    );
  // A step that was given for another method means nothing to this one.
  const pastBound = (algorithm.step ?? 0) >= bound;
  const given = warning || (pastBound && swarm.mayShortenStep) ? undefined : algorithm.step;
  const oneStep = scales.some((agent) => agent.oneStep);
  const shifts = oneStep ? Float64Array.of(0) : given === undefined ? stepShifts : stepShifts.fill(0);
  const outcome = given === undefined ? 'the swarm goes on with a shorter one' : 'the run may diverge';
  const tooLong = `The step ${algorithm.step} is not below ${module ? "the module's" : "Theorem 1's"} bound of ${bound.toPrecision(4)}, so ${outcome}.`;
  return {
    method,
    // An agent that waited for its price to change could leave all the others waiting.
    trigger: methods[method].sums ? 'periodic' : algorithm.trigger,
    sync: algorithm.sync,
    signalVectors: (module ?? methods[method]).signalVectors,
    step: given ?? step,
    stepGiven: given !== undefined,
    oneStep,
    stepShifts: shifts,
    priceOctaves: methods[method].tuned && !oneStep ? priceOctaves : priceOctaves.fill(0),
    firstStepShifts: shifts.slice(),
    firstPriceOctaves: priceOctaves.slice(),
    limited: scales.some(({ shape }) => shape === 'constrained' || shape === 'linked'),
    linked: scales.some(({ shape }) => shape === 'linked'),
    ...sizes,
    extent: largest(scales.map(({ extent }) => rough.fromLevel(extent))),
    warning: [...warnings, warning ?? (pastBound && tooLong)].filter(Boolean).join(' ') || undefined,
    marginalScale: geometricMean(scales.map(({ price, marginal = price }) => coarse.fromLevel(marginal))) || 1,
  };
}
