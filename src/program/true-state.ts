/** The answer of `GET /api/state`, and `allot ctl state`'s words for it. */
import { grouped, significant, table } from '../output/format.js';
import type { Solution } from '../solver/result.js';

type OrNull<T> = { [Key in keyof T]-?: Exclude<T[Key], undefined> | null };

/** As in a result. `status` is null unless the swarm rests. */
export interface TrueState
  extends Pick<Solution, 'cost' | 'imbalance'>, OrNull<Pick<Solution, 'status' | 'costBound' | 'costEstimate' | 'shortfall' | 'islands'>> {
  round: number;
}

export function formatState({ round, status, cost, imbalance, costBound, costEstimate, shortfall, islands }: TrueState): string {
  const unproved = costEstimate === null ? 'unknown' : `about ${significant(costEstimate, 2)} (an estimate: no bound was proved)`;
  const amounts = shortfall?.map((amount) => significant(amount, 7)).join(', ');
  const rows = [
    ['round', `${grouped(round)}, ${status === null ? 'running' : `resting as ${status}`}`],
    ['cost', significant(cost, 9)],
    ['cost gap', costBound === null ? unproved : `at most ${significant(costBound, 2)}`],
    ['imbalance', significant(imbalance, 3)],
    ...(amounts ? [['shortfall', `${amounts} (demand above the upper limits; if negative, below the lower)`]] : []),
    ...(islands ? [['islands', `${islands.length}; an agent that is out of reach is in none of these figures`]] : []),
  ];
  return table(rows, 2).join('\n');
}
