import { InputError } from '../../errors.js';
import type { Recursion } from '../../math/methods/index.js';
import { type EigenvalueSolver, spectralRadius } from '../../math/spectrum.js';
import { largest, sum } from '../../math/vector.js';
import { coarse } from '../level.js';
import type { Profile } from '../messages.js';
import type { Link, RunSettings } from '../settings.js';

/** The share of Theorem 1's bound that the default step takes. */
const SAFETY = 0.99;
/** Past either of these the paper's step, bound by the stiffest cost and the whole graph, takes many thousands of rounds. */
const MAX_AGENTS_FOR_GRADIENT = 256;
const MAX_STIFFNESS_RATIO = 100;
const RIVAL_STEPS = { 'primal-dual': 0.2, passivity: 0.3 };

export interface Choice {
  method: Recursion;
  step: number;
  /** Whether the coordinator may change the step as the run goes. */
  adaptable: boolean;
  /** A typical marginal cost and the largest quantity at the start, to tell what counts as zero and as huge. */
  priceScale: number;
  quantityScale: number;
  warning?: string;
}

/** Of the values above zero, so that idle agents and one extreme price both count for little. */
function geometricMean(values: number[]): number {
  const positive = values.filter((value) => value > 0);
  return positive.length > 0 ? Math.exp(sum(positive.map(Math.log)) / positive.length) : 0;
}

/** The mean of the agents' own steps, in which one whose price is almost nothing counts only as a large one. */
function typicalStep(profiles: readonly Profile[]): number | undefined {
  const steps = profiles.flatMap(({ ownStep }) => ownStep ?? []).sort((a, b) => a - b);
  const ceiling = steps[Math.floor(0.8 * (steps.length - 1))];
  return steps.length > 0 ? sum(steps.map((step) => Math.min(step, ceiling))) / steps.length : undefined;
}

function chooseMethod(profiles: readonly Profile[], { method, trigger, step }: RunSettings['algorithm']): Recursion {
  const coupled = profiles.filter(({ shape }) => shape === 'coupled').length;
  if (coupled > 0) {
    if (coupled < profiles.length)
      throw new InputError('A disagreement cost cannot be mixed with others. Give it to every agent or to none.');
    if (method !== 'auto' && method !== 'gradient')
      throw new InputError(`The ${method} method needs separable costs. Use --method gradient for disagreement costs.`);
    return 'coupled';
  }
  const smooth = profiles.every(({ shape }) => shape === 'smooth');
  if (method === 'gradient' && !smooth)
    throw new InputError('The gradient method needs smooth costs and no limits. Leave the method out, or use --method proximal.');
  if (method !== 'auto') return method;
  const stiffness = profiles.map(({ lipschitz = 0 }) => lipschitz).filter((lipschitz) => lipschitz > 0);
  if (!smooth || stiffness.length === 0) return 'proximal';
  if (step !== undefined || trigger === 'dynamic' || trigger === 'static') return 'gradient';
  const stiffest = largest(stiffness);
  return profiles.length > MAX_AGENTS_FOR_GRADIENT || stiffness.some((l) => l * MAX_STIFFNESS_RATIO < stiffest) ? 'proximal' : 'gradient';
}

/** The method and its first step, from the agents' scalars and the graphs. */
export function choose(
  profiles: readonly Profile[],
  algorithm: RunSettings['algorithm'],
  size: number,
  graphs: readonly Link[][],
  solver: EigenvalueSolver,
): Choice {
  const method = chooseMethod(profiles, algorithm);
  const priceScale = geometricMean(profiles.map((profile) => coarse.fromLevel(profile.priceScale))) || 1;
  const quantityScale = largest(profiles.map((profile) => coarse.fromLevel(profile.quantityScale))) || 1;
  const ownStep = typicalStep(profiles) ?? quantityScale / priceScale;
  const choice = (step: number): Choice => ({ method, step: algorithm.step ?? step, adaptable: false, priceScale, quantityScale });

  if (method === 'proximal') {
    const meanDegree = (2 * sum(graphs.flat().map(([, , weight]) => weight))) / graphs.length / profiles.length;
    return { ...choice(ownStep / (meanDegree || 1)), adaptable: algorithm.step === undefined };
  }
  const radius = spectralRadius(size, graphs, solver);
  const lipschitz = method === 'coupled' ? 2 * radius : largest(profiles.map(({ lipschitz = 0 }) => lipschitz));
  if (method === 'primal-dual' || method === 'passivity')
    return choice(RIVAL_STEPS[method] / Math.max(1, method === 'primal-dual' ? lipschitz : 1));

  const bound = 1 / (4 * radius * lipschitz);
  if (!Number.isFinite(bound)) return choice(ownStep);
  const warning = `The step ${algorithm.step} is not below Theorem 1's bound of ${bound.toPrecision(4)}, so the run may diverge.`;
  return { ...choice(SAFETY * bound), warning: (algorithm.step ?? 0) >= bound ? warning : undefined };
}
