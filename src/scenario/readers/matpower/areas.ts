/** `--areas` and `--dc-lines`: a case's generators and DC lines as an area holds them. */
import type { AreaGenerator, Transfer } from '../../../problem/area.js';
import { statedDimension } from '../../dimension.js';
import { failAtLine, locating } from '../../place.js';
import { resolveCost } from '../../resolve-cost.js';
import { DC_LINE } from './columns.js';
import { costOf } from './gencost.js';
import type { MatrixRow } from './matrix.js';
import type { CaseData } from './parse.js';

interface Unit {
  id: string;
  min: number;
  max: number;
  row: MatrixRow;
  costRow?: MatrixRow;
}

export function termsOf({ id, min, max, row, costRow }: Unit, source: string): Omit<AreaGenerator, 'index' | 'bus'> {
  if (!(min <= max && min < Infinity && max > -Infinity))
    failAtLine(source, row.line, `${id} has a Pmin of ${min} and a Pmax of ${max}, which no output can meet; lower Pmin or raise Pmax`);
  const limits = { id, ...(min > -Infinity && { min }), ...(max < Infinity && { max }) };
  if (!costRow) return limits;
  const cost = costOf(costRow, min === max ? min : undefined, source);
  if (cost.type === 'linear') return { ...limits, linear: cost.b, constant: cost.c as number };
  const context = { dimension: statedDimension(1), min: [min], max: [max], baseDir: '.' };
  locating({ id }, { source, lineOf: () => costRow.line }, () => resolveCost(cost, context, ['cost']));
  if (cost.type === 'piecewise-linear') return { ...limits, points: cost.points };
  if (cost.type === 'quadratic') return { ...limits, quadratic: cost.a, linear: cost.b, constant: cost.c as number };
  const cure = 'make it quadratic or piecewise linear, or use --network dc without --areas and --dc-lines';
  return failAtLine(source, costRow.line, `the cost of ${id} is a polynomial of degree 3 or more, which an area cannot hold; ${cure}`);
}

/** Those in service. As in MATPOWER, the far end gets PF − (LOSS0 + LOSS1 × PF), whichever way PF goes. */
export function dcLinesOf({ matrices }: CaseData, connected: Map<number, boolean>, source: string): Transfer[] {
  const { dcline: rows = [], dclinecost: costs = [] } = matrices;
  if (costs.length > 0 && costs.length !== rows.length)
    failAtLine(source, costs[0].line, `mpc.dclinecost has ${costs.length} rows for ${rows.length} DC lines; give one for each`);
  const lines = rows.flatMap((row, position) => {
    const refuse = (detail: string): never => failAtLine(source, row.line, `this DC line ${detail}`);
    const [from, to, status, min, max, loss, share] = Object.values(DC_LINE).map((column) => row.values[column]);
    if (![status, loss, share].every(Number.isFinite)) refuse('needs 17 columns, with finite numbers for its status, LOSS0 and LOSS1');
    const unknown = [from, to].find((bus) => !connected.has(bus));
    if (unknown !== undefined) refuse(`ends at bus ${unknown}, which mpc.bus does not have; add the bus or correct the number`);
    if (status <= 0 || !connected.get(from) || !connected.get(to)) return [];
    const { points, ...terms } = termsOf({ id: `dcline${position + 1}`, min, max, row, costRow: costs[position] }, source);
    if (points) refuse('has a piecewise linear cost, which is not modelled; give a polynomial of degree 2 at most in mpc.dclinecost');
    return [{ ...terms, from, to, efficiency: 1 - share, loss }];
  });
  return lines.map((line, index) => ({ index, ...line }));
}
