/** An agent's answers to the questions that a verdict rests on. */
import { gapOf, supplyOf } from '../certificate/duality-gap.js';
import type { OwnProblem } from '../certificate/own-problem.js';
import { Responder } from '../certificate/response.js';
import { CERTIFY, RESPOND, SUPPLY } from '../certificate/topics.js';
import { energyOver } from '../local/horizon/battery.js';
import { clamp } from '../math/vector.js';
import type { Iterate } from '../methods/iterate.js';
import { Auditor } from '../models/areas/auditor.js';
import { detailOf } from '../models/areas/detail.js';
import { DETAIL, EDGE, SETTLE } from '../models/areas/payloads.js';
import { sharedRowsOf } from '../models/layout.js';
import type { COLLECT } from '../models/totals.js';
import { usageOf } from '../problem/form.js';
import type { Masks } from '../protocol/masked-sum.js';
import { type AnswerOf, type Handler, handler, type QuestionOf } from '../protocol/topic.js';
import { insist } from '../protocol/violation.js';
import { finite } from '../protocol/wire/level.js';
import type { Memory } from './memory.js';
import type { AgentSpec } from './settings.js';

/** What one epoch runs on. `spec` is as it was at the start, which a later change does not touch. */
export interface EpochContext {
  spec: AgentSpec;
  iterate: Iterate;
  masks: Masks;
  /** The search for prices that is under way, or was last. */
  responder?: Responder;
  auditor?: Auditor;
}

const auditorOf = (context: EpochContext): Auditor => (context.auditor ??= Auditor.of(context.iterate.rows.coupling));

function ownProblemOf({ spec, iterate, masks }: EpochContext): OwnProblem {
  const { cost, limits, demand } = iterate.problem;
  const { form } = iterate.origin;
  return {
    cost,
    limits,
    demand,
    allocation: iterate.agent.allocation.slice(),
    rows: form?.rows ?? sharedRowsOf(spec, undefined),
    separable: !spec.storage && (demand.length === 1 || !(spec.cost.type === 'module' || 'Q' in spec.cost || iterate.start.tracking)),
    ramp: spec.ramp,
    masks,
  };
}

/** For the questions that are asked only in a checked round. */
export const CERTIFICATE_HANDLERS: Handler<EpochContext>[] = [
  handler(CERTIFY, (asked, context) => gapOf(asked, ownProblemOf(context))),
  handler(SUPPLY, (asked, context) => supplyOf(asked, ownProblemOf(context))),
  handler(RESPOND, (asked, context) => {
    if (asked.search) context.responder = new Responder(asked.search, ownProblemOf(context));
    insist(context.responder !== undefined, 'a probe came outside a search');
    return context.responder.answer(asked);
  }),
  handler(EDGE, (asked, context) => auditorOf(context).edge(asked)),
  handler(SETTLE, (asked, context) => auditorOf(context).settle(asked)),
  handler(DETAIL, ({ page, loadUnit }, context) => ({
    ...detailOf(auditorOf(context), page),
    load: loadUnit === undefined ? undefined : context.masks.hide([...context.iterate.problem.demand], loadUnit),
  })),
];

/** Σ of the `excess` over the agents is Σ X − Σ C, if `share` is what the agent must give and the flows cancel. */
export function resultOf(
  { withPrice, withExcess, totals, usageUnit }: QuestionOf<typeof COLLECT>,
  { allocation, price, cost }: Memory,
  share: ArrayLike<number>,
  context: EpochContext | undefined,
): AnswerOf<typeof COLLECT> {
  const storage = context?.spec.storage;
  const result: AnswerOf<typeof COLLECT> = {
    allocation: Float64Array.from(allocation),
    cost,
    price: withPrice && price ? Float64Array.from(price) : undefined,
    excess: withExcess ? Float64Array.from(allocation, (x, d) => x - share[d]) : undefined,
    energy: storage && energyOver(storage, allocation).map(finite),
  };
  if (!totals && !usageUnit) return result;
  insist(context !== undefined, 'sums were asked for outside the rounds');
  const { problem } = context.iterate;
  const within = totals?.limitsWithin;
  const clipped = within === undefined ? [] : [...problem.limits.min, ...problem.limits.max].map((limit) => clamp(limit, -within, within));
  if (totals) result.terms = context.masks.hide([...problem.demand, ...clipped], totals.unit);
  if (!usageUnit) return result;
  const { values, volumes } = usageOf(context.iterate.rows.constraints, result.allocation);
  const pairs = [...values].flatMap((value, r) => [value, volumes[r]]);
  return { ...result, usage: context.masks.hide(pairs, usageUnit) };
}
