/** An agent's answers to the questions that a verdict rests on. */
import { SharedCoupling } from '../../local/shared-coupling.js';
import type { Problem } from '../../math/methods/method.js';
import { clamp } from '../../math/vector.js';
import { type LinkSeed, maskTerms } from '../masked-sum.js';
import type { Message, Requirements } from '../messages.js';
import type { AgentSpec } from '../settings.js';
import { insist } from '../violation.js';
import { GridKeeper } from './grid-keeper.js';
import type { Iterate } from './iterate.js';
import type { Memory } from './memory.js';
import { answerTo, supplyOf } from './regret.js';

/** What the rounds of an epoch began on, which a later change does not touch. */
export interface Footing {
  spec: AgentSpec;
  iterate: Iterate;
  /** Those of its links. */
  seeds: readonly LinkSeed[];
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
  const { iterate, seeds } = footing;
  const { demand, limits } = iterate.problem;
  const { coupling } = iterate.agent;
  const within = totals?.limitsWithin;
  const clipped = within === undefined ? [] : [...limits.min, ...limits.max].map((limit) => clamp(limit, -within, within));
  if (totals) result.terms = maskTerms([...demand, ...clipped], totals.unit, seeds);
  if (usageUnit && coupling instanceof SharedCoupling)
    result.usage = maskTerms(coupling.usageOf(result.allocation), usageUnit, seeds, `usage ${iterate.round}`);
  return result;
}

/** For the questions that are asked only in a checked round. */
export function answer(asked: Message<'certify' | 'supply' | 'survey' | 'describe'>, { spec, iterate, seeds }: Footing): Message {
  const { problem, agent, round } = iterate;
  switch (asked.kind) {
    case 'certify':
      return answerTo(asked, problem, agent.coupling, agent.allocation.slice());
    case 'supply': {
      const supply = supplyOf(asked.direction, problem, agent.coupling, agent.allocation.slice());
      return {
        kind: 'supplied',
        term: Math.abs(supply) <= asked.within ? maskTerms([supply], asked.unit, seeds, `supply ${round}`) : undefined,
      };
    }
    case 'survey':
      return GridKeeper.of(spec).survey(asked);
    case 'describe':
      return GridKeeper.of(spec).describe(asked);
  }
}
