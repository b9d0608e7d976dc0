/** A grid with an agent for each generator, and a network agent that holds the buses, the branches and all the load. */
import { Whitening } from '../../math/whitening.js';
import type { Form, FormRow } from '../../problem/form.js';
import type { ProblemSpec } from '../../problem/spec.js';
import { handler } from '../../protocol/topic.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import type { Payload } from '../../protocol/wire/fields.js';
import type { ModelKind } from '../model.js';
import { GridKeeper } from './keeper.js';
import { LineWatch, type WatchRecord } from './line-watch.js';
import { LinesCoupling } from './lines-coupling.js';
import { blockWhiteningOf, DESCRIBE, gridOutline, gridPlan, SURVEY } from './payloads.js';

function formOf(spec: ProblemSpec, dispatchRows: FormRow[], payload: Payload): Form {
  const { islands, demand, factors, column = [], lines = [] } = gridPlan.unpack(payload);
  const periods = spec.demand.length;
  const size = demand.length / periods;
  const whole = factors.every((factor) => factor.length === (size * (size + 1)) / 2);
  insist(whole && [1, periods].includes(factors.length) && islands <= size, 'the whitening has the wrong size');
  const keeper = spec.grid && GridKeeper.of(spec);
  const own = keeper?.demandOf(lines);
  checkDimension(demand.length, own);
  insist(!!keeper || (column.length === size && column.some(Boolean)), 'a generator lacks its column');
  const rows = Array.from(demand, (amount, at): FormRow => {
    const [j, t] = [Math.floor(at / periods), at % periods];
    const [columns, coefficients] = keeper ? [[], []] : [[t], [column[j]]];
    return { columns, coefficients, min: 0, max: 0, demand: amount + (own?.[at] ?? 0), balances: j < islands, block: t };
  });
  const constraints = dispatchRows.slice(periods);
  const whitenings = factors.map((factor) => new Whitening(factor, size));
  const whitening = blockWhiteningOf(whitenings, islands, periods, constraints.length);
  rows.splice(islands * periods, 0, ...constraints);
  if (keeper) return { rows, whitening, coupling: (ids, demands) => new LinesCoupling(whitening, ids, keeper.boundsOf(lines), demands) };
  const island = column.findIndex(Boolean);
  return { rows, whitening, start: demand.slice(island * periods, (island + 1) * periods) };
}

export const gridByGenerators: ModelKind = {
  appliesTo: ({ networkAgent }) => networkAgent !== undefined,
  create: ({ networkAgent, dimension }, { watch = { batches: [] } }: { watch?: WatchRecord }) =>
    new LineWatch(networkAgent!, dimension, watch),
  noDemand: "on a grid the load is the network agent's",
  outlineOf: (spec) => (spec.grid ? gridOutline.pack(GridKeeper.of(spec).outline) : []),
  formOf,
  handlers: [
    handler(SURVEY, (asked, spec) => GridKeeper.of(spec).survey(asked)),
    handler(DESCRIBE, (asked, spec) => GridKeeper.of(spec).describe(asked)),
  ],
};
