import { plural } from '../../../output/format.js';
import { failAtLine } from '../../place.js';
import type { Ramps } from '../horizon.js';
import { RAMP_MINUTES } from './columns.js';
import type { MatrixRow } from './matrix.js';
import type { CaseData } from './parse.js';

/** A generator's rate is the first of RAMP_30, RAMP_10 and RAMP_AGC that is not 0, kept up for a whole period. */
export function rampsOf(data: CaseData, rows: readonly MatrixRow[], source: string): Ramps {
  return (minutes, notes) => {
    const rates = ({ values }: MatrixRow): number[] => [...RAMP_MINUTES].map(([column, span]) => values[column] / span).filter(Boolean);
    const odd = rows.filter((row) => Math.max(...rates(row)) > 1.01 * Math.min(...rates(row)));
    if (odd.length > 0)
      notes?.push(
        `RAMP_AGC, RAMP_10 and RAMP_30 contradict each other as rates in ${plural(odd.length, 'generator')}, first on line ${odd[0].line}. That for the longest time was taken.`,
      );
    if (data.rampsChangedAt !== undefined)
      failAtLine(source, data.rampsChangedAt, 'this statement changes the ramp rates, and cannot be followed; write them into mpc.gen');
    return rows.map(({ line, values }) => {
      const [column, span] = [...RAMP_MINUTES].find(([column]) => (values[column] ?? 0) !== 0) ?? [];
      if (column === undefined || span === undefined || values[column] === Infinity) return undefined;
      if (!(values[column] > 0))
        failAtLine(source, line, `the ramp rate in column ${column} is ${values[column]}; give one above 0, or 0 for none`);
      const rate = (values[column] * minutes) / span;
      return { up: rate, down: rate };
    });
  };
}
