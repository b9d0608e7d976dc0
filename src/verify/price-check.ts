/**
 * Prices need not be unique, so they are not compared with the central solver's. They are optimal duals just if nothing
 * is saved by also buying and selling from outside at those prices.
 */
import { sum } from '../math/vector.js';
import { significant } from '../output/format.js';
import type { Solution } from '../solver/result.js';
import type { PricedRow } from './priced-rows.js';
import { activityOf } from './proofs.js';
import type { Optimum, TangentSearch } from './tangent-search.js';

export const wrongPrices = (saving: number): string =>
  `the prices are not the optimum's: trading at them would save ${significant(saving, 2)}`;

/** What the rows' terms are worth at the reported prices. */
export function worthOf({ program, vertex }: TangentSearch, priced: readonly PricedRow[], found: Solution): number {
  const worths = priced.map(({ row, scale = 1, reported }) => {
    return Math.abs(reported(found) ?? 0) * scale * activityOf(program.data.rows[row].entries, vertex.values).size;
  });
  return sum(worths.filter(Number.isFinite));
}

/** Each row may trade up to `amount`. Says so if that saves more than `allowed`. It uses up the search. */
export function checkPrices(
  optimum: Optimum,
  search: TangentSearch,
  priced: readonly PricedRow[],
  found: Solution,
  amount: number,
  allowed: number,
): string | undefined {
  const { program, vertex } = search;
  for (const { row, trade, name, signed, scale = 1, reported } of priced) {
    const price = reported(found);
    if (price === undefined) continue;
    if (!Number.isFinite(price) || (!signed && price < 0)) return `the price${name && ` ${name}`} cannot be ${price}`;
    const { low, high, entries } = program.data.rows[row];
    const { value } = activityOf(entries, vertex.values);
    program.setBounds(trade, -amount, amount);
    search.setSlope(trade, (signed || value - low < high - value ? price : -price) * scale);
  }
  const least = optimum.cost - optimum.gap - allowed;
  const traded = search.close(({ cost, gap }) => cost < least || cost - gap >= least);
  if (traded.status === 'optimal' && traded.cost < least) return wrongPrices(optimum.cost - traded.cost);
  if (traded.status === 'optimal' && traded.cost - traded.gap >= least - allowed) return undefined;
  throw new Error('the prices could not be checked');
}
