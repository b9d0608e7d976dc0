/** mpc.switch, which PowerModels adds to the format. A closed switch is a branch with no impedance, and an open one is out of service. */
import { failAtLine } from '../../place.js';
import { BRANCH, ELECTRICAL } from './columns.js';
import type { MatrixRow } from './matrix.js';

const COLUMNS = 'f_bus t_bus psw qsw state thermal_rating status';

/** `text` is the whole case, since the names of the columns stand in a comment. */
export function switchesAsBranches(rows: MatrixRow[], text: string, source: string): MatrixRow[] {
  const names = /%column_names%(.*)\s+\w+\.switch\b/.exec(text)?.[1].trim().split(/\s+/).join(' ') ?? COLUMNS;
  return rows.map(({ line, values: [, from, to, , , state, rating, status] }) => {
    if (!names.startsWith(COLUMNS) || status === undefined)
      failAtLine(source, line, `mpc.switch needs the columns ${COLUMNS}, in that order`);
    if (![state, status].every((flag) => flag === 0 || flag === 1)) failAtLine(source, line, "a switch's state and status must be 1 or 0");
    const values = new Array<number>(ELECTRICAL.maxAngle + 1).fill(0);
    Object.assign(values, { [BRANCH.from]: from, [BRANCH.to]: to, [ELECTRICAL.rating]: rating, [BRANCH.status]: state * status });
    return { line, values };
  });
}
