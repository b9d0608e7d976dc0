/** Builds what ties an agent to the others beyond the plain balance, from its slice and from what the coordinator says. */
import type { Coupling } from '../../problem/coupling.js';
import { GeneratorCoupling } from '../../math/coupling/generator.js';
import { SharedCoupling, type SharedRow } from '../../local/shared-coupling.js';
import { Whitening } from '../../math/whitening.js';
import type { Problem } from '../../methods/method.js';
import type { Message, Requirements } from '../messages.js';
import type { AgentSpec } from '../settings.js';
import { layoutOf } from '../../models/layout.js';
import { checkDimension, insist } from '../violation.js';
import { GridKeeper } from '../../models/grid/keeper.js';

/** The agent's rows, with its part of each slack when `members` share it. */
export function sharedRowsOf({ uses = {}, demand }: AgentSpec, requirements: Requirements, members: number): SharedRow[] {
  for (const { each, min, max } of requirements.constraints) checkDimension(each ? demand.length : 1, min, max);
  return layoutOf(requirements, demand.length).map(({ constraint, coordinate, min, max }) => {
    const first = coordinate ?? 0;
    if (constraint === undefined) return { columns: [first], coefficients: [1], min, max, demand: demand[first], balances: true };
    const all = Object.hasOwn(uses, constraint) ? uses[constraint] : [];
    const coefficients = coordinate === undefined ? all : all.slice(first, first + 1);
    return {
      columns: coefficients.map((_, k) => first + k),
      coefficients,
      min: min / members,
      max: max / members,
      demand: 0,
      balances: false,
    };
  });
}

export function couplingOf(
  spec: AgentSpec,
  problem: Problem,
  requirements: Requirements | undefined,
  plan: Message<'start'>,
): Coupling | undefined {
  const { cost, limits } = problem;
  if (requirements) return new SharedCoupling(cost, limits, sharedRowsOf(spec, requirements, plan.members ?? 1));
  if (!plan.grid) return undefined;
  const { column, demand, factor } = plan.grid;
  insist(factor.length === (demand.length * (demand.length + 1)) / 2, 'the whitening has the wrong size');
  const whitening = new Whitening(factor, demand.length);
  if (spec.grid) return GridKeeper.of(spec).couplingFor(plan.grid, whitening);
  insist(column?.length === demand.length && column.some(Boolean) && problem.demand.length === 1, 'a generator lacks its column');
  return new GeneratorCoupling(cost, limits, whitening, column, demand);
}
