/** `--verify` for problems with ramps, storage, shared constraints or a grid. */
import { norm, sum } from '../math/vector.js';
import { messageOf } from '../output/errors.js';
import type { PeriodResult, Verification } from '../solver/result.js';
import type { AgentSpec } from '../solver/settings.js';
import { findBreach } from './breaches.js';
import { type Answer, meanAmount, optimumByCuts, plainCosts } from './cutting-planes.js';
import { type Coupling, demandOf, isFeasible, medianSize, problemOf, usualAmount } from './formulation.js';
import { OutOfTime } from './linear-program.js';
import { checkPrices, worthOf } from './price-check.js';
import { disputeOf, disputeOfBound, gap, NEGLIGIBLE, PRICE_ALLOWANCE, PROMISED } from './promise.js';
import type { Optimum } from './tangent-search.js';

/** What HiGHS's own tolerances leave open. */
const FINEST = 1e-9;
/** Of its size: how far the central allocation may break a constraint. */
const TRUSTED = 1e-7;

export async function constrainedOptimum(specs: readonly AgentSpec[], coupling: Coupling): Promise<Answer> {
  const problem = problemOf(specs, coupling);
  const answer = await optimumByCuts(problem, await plainCosts(problem));
  if (answer.status !== 'optimal') return answer;
  const allocations = new Map(problem.agents.map((agent, i) => [agent, answer.allocation[i]]));
  return { ...answer, allocation: specs.map((spec) => allocations.get(spec) ?? spec.demand.map(() => 0)) };
}

export async function compareWithHighs(
  specs: readonly AgentSpec[],
  coupling: Coupling,
  found: PeriodResult,
  tolerance: number,
): Promise<Verification> {
  const problem = problemOf(specs, coupling);
  const costs = await plainCosts(problem);
  const allowed = Math.max(PROMISED * tolerance, FINEST);
  const given = new Map(found.agents.map(({ id, allocation }) => [id, allocation]));
  const allocations = problem.agents.map(({ id, demand }) => demand.map((_, t) => given.get(id)?.[t] ?? 0));
  const converged = found.status === 'converged';
  const isWithin = problem.agents.every(({ min, max }, i) => allocations[i].every((x, t) => x >= min[t] && x <= max[t]));
  const parts = converged && isWithin ? allocations.map((x, i) => costs[i].value(Float64Array.from(x))) : [];
  let worth = 0;
  // A tie can put either solution far out, where large terms cancel. That is no reason to ask less of the cost.
  const slackOf = ({ cost, size, floor, gap }: Optimum): number =>
    allowed * Math.max(Math.abs(cost), NEGLIGIBLE * Math.max(Math.min(size, sum(parts.map(Math.abs))), floor, worth)) + gap;
  const amountOf = (optimum: Optimum): number => meanAmount(optimum) || usualAmount(problem);

  /** What is wrong with the prices, or why that is not known. */
  let prices: Partial<Verification> = {};
  const undecided = (error: unknown): Verification & { status: 'undecided' } => ({ status: 'undecided', reason: messageOf(error) });
  let outOfTime = false;
  const optimum = await optimumByCuts(problem, costs, (optimum, search, priced) => {
    worth = worthOf(search, priced, found);
    try {
      const fault = converged && checkPrices(optimum, search, priced, found, amountOf(optimum), PRICE_ALLOWANCE * slackOf(optimum));
      if (fault) prices = { contradiction: fault };
    } catch (error) {
      prices = undecided(error);
    }
  }).catch((error) => {
    outOfTime = error instanceof OutOfTime;
    return undecided(error);
  });
  const amount = Math.max(usualAmount(problem), optimum.status === 'optimal' ? amountOf(optimum) : (medianSize(allocations.flat()) ?? 0));
  // A broken constraint is a contradiction even where the optimum cannot be found.
  const breach = converged ? await findBreach(problem, allocations, found, allowed, amount) : undefined;
  const broken = breach === undefined ? {} : { contradiction: breach };
  if (optimum.status === 'undecided') {
    const disputed = found.status === 'infeasible' && !outOfTime && (await isFeasible(problem));
    return { ...optimum, ...(disputed ? { contradiction: 'the constraints can be met' } : broken) };
  }
  if (optimum.status === 'infeasible' && converged && !breach)
    return undecided('the constraints cannot be met exactly, though the result meets them within its tolerance');
  if (optimum.status !== 'optimal') return { status: optimum.status, ...disputeOf(found, optimum.status) };
  const flaw = await findBreach(problem, optimum.allocation, {}, TRUSTED, amount);
  if (flaw) return { ...undecided(`in HiGHS's own solution, ${flaw}`), ...broken };

  const misses = (cost: number): boolean => !(Math.abs(cost - optimum.cost) <= slackOf(optimum));
  const missed = converged && !breach && (misses(found.cost) || misses(sum(parts)));
  const demand = allocations[0].map((_, t) => demandOf(problem, t));
  const surplus = problem.balanced === false ? [] : demand.map((amount, t) => sum(allocations.map((x) => x[t])) - amount);
  const finite = (error: number): number => (Number.isFinite(error) ? error : Number.MAX_VALUE);
  return {
    status: 'optimal',
    solver: 'highs',
    cost: optimum.cost,
    costGap: finite(gap(Math.abs(found.cost - optimum.cost), Math.abs(optimum.cost) > optimum.gap ? Math.abs(optimum.cost) : 0)),
    balanceGap: finite(gap(norm(surplus), norm(demand))),
    // The gravest fault comes last, and is the one reported.
    ...prices,
    ...disputeOfBound(found, optimum),
    ...(missed ? { contradiction: "the cost is not the optimum's" } : { ...disputeOf(found, 'optimal'), ...broken }),
  };
}
