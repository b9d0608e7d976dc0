/** An agent's answers to the questions that a verdict rests on. */
import { gapOf, supplyOf } from '../../certificate/duality-gap.js';
import type { OwnProblem } from '../../certificate/own-problem.js';
import { Responder } from '../../certificate/response.js';
import { SharedCoupling } from '../../local/shared-coupling.js';
import type { Problem } from '../../methods/method.js';
import { clamp, sum } from '../../math/vector.js';
import { type LinkSeed, maskTerms } from '../masked-sum.js';
import type { Message, Requirements } from '../messages.js';
import type { AgentSpec } from '../settings.js';
import { checkDimension, insist } from '../violation.js';
import { GridKeeper } from '../../models/grid/keeper.js';
import type { Iterate } from '../../methods/iterate.js';
import type { Memory } from '../../solver/memory.js';

/** What the rounds of an epoch began on, which a later change does not touch. */
export interface Footing {
  spec: AgentSpec;
  iterate: Iterate;
  /** Those of its links. */
  seeds: readonly LinkSeed[];
  /** How many masks it has drawn. All agents are asked the same questions, so they count alike. */
  masks: number;
  balanced: boolean;
  /** The search for prices that is under way, or was last. */
  responder?: Responder;
}

function maskOf(footing: Footing, terms: readonly number[], unit: number, width?: number): Uint8Array {
  return maskTerms(terms, unit, footing.seeds, `${footing.masks++}`, width);
}

function ownProblemOf(footing: Footing): OwnProblem {
  const { spec, iterate, balanced } = footing;
  const { problem, agent, plan } = iterate;
  const { coupling } = agent;
  const rowCount = (coupling ?? problem).demand.length;
  const column = plan.grid && (plan.grid.column ?? new Float64Array(rowCount));
  return {
    ...problem,
    allocation: agent.allocation.slice(),
    balances: column ? column.findIndex(Boolean) + 1 : balanced ? problem.demand.length : 0,
    separable: !spec.storage && (problem.demand.length === 1 || !(spec.cost.type === 'module' || 'Q' in spec.cost)),
    ramp: spec.ramp,
    ownPrice(price) {
      checkDimension(rowCount, price);
      if (!column) return coupling?.ownPrice(price) ?? { price, size: price.map(Math.abs) };
      const terms = column.map((entry, r) => entry * price[r]);
      return { price: Float64Array.of(sum(terms)), size: Float64Array.of(sum(terms.map(Math.abs))) };
    },
    usage(x) {
      const own = column?.map((entry) => entry * x[0]) ?? (balanced ? x : []);
      const pairs = coupling instanceof SharedCoupling ? coupling.usageOf(x) : [];
      return {
        values: Float64Array.of(...own, ...pairs.filter((_, k) => k % 2 === 0)),
        volumes: Float64Array.of(...own.map(Math.abs), ...pairs.filter((_, k) => k % 2 === 1)),
      };
    },
    mask: (terms, unit, width) => maskOf(footing, terms, unit, width),
  };
}

/** Σ of this over the agents is Σ X − Σ C, for as long as the flows cancel. The load on a grid is no secret. */
function excessOf(
  { allocation, anchor }: Memory,
  { demand }: Problem,
  rules: { requirements?: Requirements; onGrid: boolean },
): Float64Array {
  if (rules.requirements?.balanced === false) return new Float64Array(demand.length);
  return Float64Array.from(allocation, (x, d) => x - (rules.onGrid ? demand : anchor)[d]);
}

export function resultOf(
  asked: Message<'collect'>,
  memory: Memory,
  problem: Problem,
  footing: Footing | undefined,
  rules: { requirements?: Requirements; onGrid: boolean },
): Message<'result'> {
  const { allocation, price, cost } = memory;
  const { totals, usageUnit } = asked;
  const result: Message<'result'> = {
    kind: 'result',
    allocation: Float64Array.from(allocation),
    cost,
    price: asked.withPrice && price ? Float64Array.from(price) : undefined,
    excess: asked.withExcess ? excessOf(memory, problem, rules) : undefined,
  };
  if (!totals && !usageUnit) return result;
  insist(footing !== undefined, 'sums were asked for outside the rounds');
  const { iterate } = footing;
  const { demand, limits } = iterate.problem;
  const { coupling } = iterate.agent;
  const within = totals?.limitsWithin;
  const clipped = within === undefined ? [] : [...limits.min, ...limits.max].map((limit) => clamp(limit, -within, within));
  if (totals) result.terms = maskOf(footing, [...demand, ...clipped], totals.unit);
  if (usageUnit && coupling instanceof SharedCoupling)
    result.usage = maskOf(footing, coupling.usageOf(result.allocation), usageUnit);
  return result;
}

/** For the questions that are asked only in a checked round. */
export function answer(asked: Message<'certify' | 'supply' | 'respond' | 'survey' | 'describe'>, footing: Footing): Message {
  const { spec } = footing;
  switch (asked.kind) {
    case 'certify':
      return gapOf(asked, ownProblemOf(footing));
    case 'supply':
      return supplyOf(asked, ownProblemOf(footing));
    case 'respond':
      if (asked.search) footing.responder = new Responder(asked.search, ownProblemOf(footing));
      insist(footing.responder !== undefined, 'a probe came outside a search');
      return footing.responder.answer(asked);
    case 'survey':
      return GridKeeper.of(spec).survey(asked);
    case 'describe':
      return GridKeeper.of(spec).describe(asked);
  }
}
