/** The whole problem solved in one place, to judge the swarm by. It shares no step with it. */
import { solveCoupled } from './central/coupled.js';
import { priceOf } from './central/margins.js';
import { clearMarket } from './central/market.js';
import { type CentralAgent, Placement, total } from './central/problem.js';
import { isCoupledOptimumUnique, isSeparableOptimumUnique } from './central/uniqueness.js';

export type { CentralAgent };

export type CentralSolution =
  /** Where several prices support the optimum, `price` is the lowest. */
  | { status: 'optimal'; cost: number; price: number[]; allocation: number[][]; unique: boolean }
  /** By coordinate: demand − Σ max if that is positive, demand − Σ min if that is negative, and otherwise 0. */
  | { status: 'infeasible'; shortfall: number[] }
  | { status: 'unbounded' };

/** Demand that passes the limits by less than this share of the amounts added up is rounding. */
const FEASIBLE = 1e-12;

/** Minimises Σ g_i(X_i) subject to Σ X_i = Σ C_i and the limits, for at least one agent. */
export function solveCentrally(agents: CentralAgent[]): CentralSolution {
  const demand = Array.from(agents[0].demand, (_, j) => total(agents.map((agent) => agent.demand[j])));
  const shortfall = demand.map((amount, j) => shortfallOf(agents, j, amount));
  if (shortfall.some((amount) => amount !== 0)) return { status: 'infeasible', shortfall };

  const placements = agents.map((agent) => new Placement(agent));
  const separable = placements.every((placement) => placement.separable);
  const bounded = demand.every((amount, j) => clearMarket(placements, j, amount)) && (separable || solveCoupled(placements, demand));
  if (!bounded) return { status: 'unbounded' };

  const price = demand.map((_, j) => priceOf(placements, j));
  return {
    status: 'optimal',
    cost: total(placements.map(({ agent, x }) => agent.cost.value(x))),
    price,
    allocation: placements.map(({ x }) => Array.from(x)),
    unique: separable ? isSeparableOptimumUnique(placements, price) : isCoupledOptimumUnique(placements, price),
  };
}

function shortfallOf(agents: CentralAgent[], j: number, demand: number): number {
  const beyond = (side: 'min' | 'max'): number => {
    const gap = demand - total(agents.map(({ limits }) => limits[side][j]));
    const magnitude = total(agents.map((agent) => Math.abs(agent.demand[j]) + Math.abs(agent.limits[side][j])));
    return Math.abs(gap) > FEASIBLE * magnitude ? gap : 0;
  };
  return Math.max(beyond('max'), 0) + Math.min(beyond('min'), 0);
}
