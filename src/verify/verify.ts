import { loadCost } from '../cost-loader/load.js';
import { clamp, distance, norm, sum, sumVectors } from '../math/vector.js';
import { messageOf, RunError } from '../output/errors.js';
import { significant } from '../output/format.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import type { Problem } from '../problem/form.js';
import { atPeriod } from '../problem/spec.js';
import { problemOf } from '../solver/memory.js';
import type { PeriodResult, Result, Verification } from '../solver/result.js';
import type { AgentSpec, InPeriod } from '../solver/settings.js';
import { type CentralAgent, type CentralSolution, solveCentrally } from './central.js';
import type { Coupling } from './formulation.js';
import { checkOptimum, tradesWithoutEnd } from './plain-proof.js';
import { wrongPrices } from './price-check.js';
import { disputeOf, disputeOfBound, gap, NEGLIGIBLE, PRICE_ALLOWANCE, PROMISED } from './promise.js';

export { PROMISED };

const ROUNDING = 1e-13;

type Optimum = Extract<CentralSolution, { status: 'optimal' }>;

export async function problemsOf(agents: readonly AgentSpec[]): Promise<Problem[]> {
  const problems = [];
  for (const spec of agents) problems.push(problemOf({ spec, cost: await loadCost(spec) }));
  return problems;
}

/** Whether the problem has more than limits and a balance. HiGHS judges those, and is loaded only for them. */
export const isConstrained = (agents: readonly AgentSpec[], { constraints = [] }: Coupling): boolean =>
  constraints.length > 0 || agents.some(({ ramp, storage, uses, grid, area }) => ramp ?? storage ?? uses ?? grid ?? area);

/** The optimum of these agents, by a central solver that shares no step with the swarm. */
export async function optimumOf(
  agents: readonly AgentSpec[],
  coupling: Coupling = {},
): Promise<CentralSolution | Omit<Optimum, 'price'> | { status: 'infeasible' }> {
  if (!isConstrained(agents, coupling)) return plainOptimumOf(agents);
  const solve = agents[0].area ? (await import('./areas.js')).optimumByAreas : (await import('./constrained.js')).constrainedOptimum;
  const answer = await solve(agents, coupling);
  return answer.status === 'optimal' ? { ...answer, unique: false } : answer;
}

async function plainOptimumOf(agents: readonly AgentSpec[]): Promise<CentralSolution> {
  const dimension = agents[0].demand.length;
  if (isCoupled(agents[0].cost)) {
    const mean = sumVectors(
      agents.map(({ demand }) => demand),
      dimension,
    ).map((total) => total / agents.length);
    return { status: 'optimal', cost: 0, price: mean.map(() => 0), allocation: agents.map(() => mean), unique: true };
  }
  const problems = await problemsOf(agents);
  const solution = solveCentrally(problems);
  if (solution.status === 'optimal') {
    if (![solution.cost, ...solution.allocation.flat()].every(Number.isFinite))
      throw new RunError('a cost is not a finite number at a point that the central solver tried');
    checkOptimum(problems, solution);
  }
  return solution;
}

/** By coordinate, what an error in the balance is measured against. */
function sizesOf(problems: readonly Problem[], optimum: Optimum): number[] {
  return optimum.price.map((_, d) => {
    const parts = Math.max(sum(problems.map(({ demand }) => Math.abs(demand[d]))), sum(optimum.allocation.map((x) => Math.abs(x[d]))));
    // A limit may be loose by any factor, so the tightest stands in where nothing else shows a size.
    const limits = problems.flatMap(({ limits }) => [limits.min[d], limits.max[d]].map(Math.abs)).filter((limit) => limit > 0);
    const tightest = limits.reduce((least, limit) => Math.min(least, limit), Infinity);
    return Math.max(Math.abs(sum(problems.map(({ demand }) => demand[d]))), NEGLIGIBLE * parts) || (tightest < Infinity ? tightest : 1);
  });
}

/**
 * How much the cost can change if every allocation moves from the optimum by this share of its coordinate's size.
 * A steep slope behind a limit or a kink, such as that of shedding load, does not count: no converged run moves onto it.
 */
function costOfMoving(problems: readonly Problem[], optimum: Optimum, share: number): number {
  const sizes = sizesOf(problems, optimum);
  const changes = problems.map(({ cost, limits }, i) => {
    const best = Float64Array.from(optimum.allocation[i]);
    const slopes = new Float64Array(best.length);
    cost.gradient(best, slopes);
    const sides = [-1, 1].map((side) => {
      const moved = best.map((x, d) => clamp(x + side * share * sizes[d], limits.min[d], limits.max[d]));
      const pressed = best.map((x, d) => (x > limits.min[d] && x < limits.max[d] ? 0 : (slopes[d] - optimum.price[d]) * (moved[d] - x)));
      return Math.abs(cost.value(moved) - cost.value(best) - sum(pressed));
    });
    return Math.min(...sides.filter((change) => change > 0));
  });
  return sum(changes.filter(Number.isFinite));
}

/** What is saved if one more agent buys and sells a usual amount at `price`. Nothing is, just if that is an optimal price. */
function savingAt(price: number[], problems: readonly Problem[], optimum: Optimum): number {
  const max = Float64Array.from(sizesOf(problems, optimum), (size) => size / problems.length);
  const trader: CentralAgent = {
    cost: { separable: true, value: (x) => sum(x.map((amount, d) => amount * price[d])), gradient: (_, out) => out.set(price) },
    demand: price.map(() => 0),
    limits: { min: max.map((limit) => -limit), max },
  };
  const traded = solveCentrally([...problems, trader]);
  if (traded.status !== 'optimal') throw new Error('the prices could not be checked');
  return optimum.cost - traded.cost;
}

/** How the allocations break the promise of `converged`, if they do. A cost below the optimum's shows the central solver wrong instead. */
function refute(
  problems: readonly Problem[],
  optimum: Optimum,
  allocations: number[][],
  { cost, price }: Partial<PeriodResult> & { cost: number },
  allowed: number,
): Partial<Verification> {
  const sizes = sizesOf(problems, optimum);
  const outside = problems.some(({ limits }, i) => allocations[i].some((x, d) => !(x >= limits.min[d] && x <= limits.max[d])));
  if (outside) return { contradiction: 'an allocation is outside its limits' };
  const balances = sizes.map((size, d) => Math.abs(sum(problems.map(({ demand }, i) => allocations[i][d] - demand[d]))) / size);
  const short = balances.findIndex((balance) => !(balance <= allowed));
  if (short >= 0)
    return { contradiction: `the balance of coordinate ${short + 1} is off by ${significant(balances[short], 2)} of its size` };

  const valueAt = (i: number, x: readonly number[]): number => problems[i].cost.value(Float64Array.from(x));
  const best = optimum.allocation.map((x, i) => valueAt(i, x));
  const worth = sum(optimum.allocation.map((x) => sum(x.map((amount, d) => Math.abs(amount * optimum.price[d])))));
  // Where the cost vanishes, it is held to what a negligible move of the allocation would change.
  const noise = costOfMoving(problems, optimum, NEGLIGIBLE * allowed);
  const slack = Math.max(allowed * Math.max(Math.abs(optimum.cost), NEGLIGIBLE * Math.max(sum(best.map(Math.abs)), worth)), noise);
  const excess = sum(allocations.map((x, i) => valueAt(i, x))) - optimum.cost;
  const unbalanced = sum(balances.map((balance, d) => Math.abs(optimum.price[d]) * balance * sizes[d]));
  if (excess < -slack - unbalanced) return { status: 'undecided', reason: 'the swarm found a lower cost than the central solver could' };
  if (!(Math.max(Math.abs(excess), Math.abs(cost - optimum.cost)) <= slack)) return { contradiction: "the cost is not the optimum's" };

  // An agent may be far from its optimum where that costs next to nothing, as in a near tie.
  const whole = Math.max(norm(optimum.allocation.flat()), NEGLIGIBLE * norm(sizes));
  const misplaced = allocations.some((x, i) => {
    const moved = distance(x, optimum.allocation[i]);
    const dualityGap = valueAt(i, x) - best[i] - sum(x.map((amount, d) => optimum.price[d] * (amount - optimum.allocation[i][d])));
    return moved > allowed * whole && dualityGap > allowed * norm(optimum.price) * moved + ROUNDING * Math.abs(best[i]);
  });
  if (optimum.unique && misplaced) return { contradiction: "the allocation is not the optimum's" };
  if (price?.some((level) => !Number.isFinite(level))) return { contradiction: 'a price is not a finite number' };
  const saving = price ? savingAt(price, problems, optimum) : 0;
  return saving > PRICE_ALLOWANCE * slack ? { contradiction: wrongPrices(saving) } : {};
}

async function compareWithOptimum(agents: readonly AgentSpec[], found: PeriodResult, tolerance: number): Promise<Verification> {
  const optimum = await plainOptimumOf(agents);
  const dispute = disputeOf(found, optimum.status);
  const problems = await problemsOf(agents);
  // The plain solver takes a long way for an endless one. HiGHS gives a ray that can be checked.
  if (
    optimum.status === 'unbounded' &&
    !(problems.every(({ cost }) => cost.separable || agents[0].demand.length === 1) && tradesWithoutEnd(problems))
  )
    return (await import('./constrained.js')).compareWithHighs(agents, {}, found, tolerance);
  if (optimum.status !== 'optimal') return { status: optimum.status, ...dispute };

  const dimension = agents[0].demand.length;
  const allocations = found.agents.map(({ allocation }) => (allocation.length > 0 ? allocation : new Array<number>(dimension).fill(0)));
  const demand = sumVectors(
    agents.map((agent) => agent.demand),
    dimension,
  );
  const truth = optimum.allocation.flat();
  // The coupled example's cost is no sum of the agents' own, and its optimum is in its allocations alone.
  const claim = isCoupled(agents[0].cost) ? { cost: 0 } : found;
  const terms = optimum.allocation.flatMap((x, i) => [
    problems[i].cost.value(Float64Array.from(x)),
    ...x.map((amount, d) => amount * optimum.price[d]),
  ]);
  const rounding = costOfMoving(problems, optimum, ROUNDING);
  const isZero = Math.abs(optimum.cost) <= rounding;
  return {
    status: 'optimal',
    cost: optimum.cost,
    costGap: gap(Math.abs(found.cost - optimum.cost), isZero ? 0 : Math.abs(optimum.cost)),
    balanceGap: gap(
      distance(sumVectors(allocations, dimension), demand),
      norm(demand) > 1e-12 * sum(agents.map((agent) => norm(agent.demand))) ? norm(demand) : 0,
    ),
    ...(optimum.unique && { allocationGap: gap(distance(allocations.flat(), truth), norm(truth)) }),
    ...disputeOfBound(found, { cost: optimum.cost, gap: rounding, size: sum(terms.map(Math.abs)) }),
    ...(found.status === 'converged' ? refute(problems, optimum, allocations, claim, Math.max(PROMISED * tolerance, ROUNDING)) : dispute),
  };
}

/** Those who are in a solution, in its order, and then whoever else holds a part of the grid. */
export function agentsIn(found: PeriodResult, agents: readonly AgentSpec[]): AgentSpec[] {
  const specs = new Map(agents.map((agent) => [agent.id, agent]));
  return [
    ...found.agents.map(({ id }) => specs.get(id)!),
    ...[...specs.values()].filter(({ id, grid, area }) => grid ?? (area && !found.agents.some((agent) => agent.id === id))),
  ];
}

/**
 * Holds a result against the optimum of the agents that are in it, and the network agent if there is one.
 * `coupling` is the scenario, or its `constraints` and `balanced`. For a profile, the gaps are the worst of any period.
 */
export async function verify(
  agents: readonly AgentSpec[],
  result: Result,
  tolerance: number,
  coupling: Coupling = {},
  inPeriod: InPeriod = atPeriod,
): Promise<Verification> {
  const checks: Verification[] = [];
  for (const [period, found] of (result.periods ?? [result]).entries()) {
    const present = agentsIn(found, agents).map((agent) => inPeriod(agent, period));
    const comparison = present[0]?.area
      ? (await import('./areas.js')).compareByAreas(present, coupling, found, tolerance)
      : isConstrained(present, coupling)
        ? (await import('./constrained.js')).compareWithHighs(present, coupling, found, tolerance)
        : compareWithOptimum(present, found, tolerance);
    const check = await comparison.catch((error): Verification => ({
      status: 'undecided',
      reason: messageOf(error),
    }));
    if (check.contradiction && result.periods) check.contradiction = `in period ${period + 1}, ${check.contradiction}`;
    checks.push(check);
  }
  const worst = (key: 'costGap' | 'balanceGap' | 'allocationGap'): number | undefined =>
    checks.reduce<number | undefined>((most, check) => (check[key] === undefined ? most : Math.max(most ?? 0, check[key])), undefined);
  const shown =
    checks.find((check) => check.contradiction) ??
    checks.find(({ status }) => status === 'undecided') ??
    checks.find(({ status }) => status !== 'optimal') ??
    checks[checks.length - 1];
  return shown.status === 'optimal'
    ? { ...shown, costGap: worst('costGap'), balanceGap: worst('balanceGap'), allocationGap: worst('allocationGap') }
    : shown;
}
