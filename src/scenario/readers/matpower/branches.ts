/** The rows of mpc.branch as DC power flow sees them. */
import { type Branch, MERGING } from '../../../problem/grid.js';
import { failAtLine } from '../../place.js';
import type { DcModel } from '../options.js';
import { BRANCH, ELECTRICAL } from './columns.js';
import type { MatrixRow } from './matrix.js';
import type { CaseData } from './parse.js';

const RADIANS_PER_DEGREE = Math.PI / 180;
const FULL_TURN_DEGREES = 360;

const NAMES: Record<keyof typeof ELECTRICAL, string> = {
  resistance: 'r',
  reactance: 'x',
  rating: 'rateA',
  tap: 'ratio',
  shift: 'angle',
  minAngle: 'angmin',
  maxAngle: 'angmax',
};

/** In the case's order. `connected` has the ends of every branch, and is false for isolated buses. */
export function dcBranches(data: CaseData, connected: Map<number, boolean>, model: DcModel, source: string): Branch[] {
  const { baseMVA, branchesChangedAt } = data;
  if (branchesChangedAt !== undefined) {
    const cure = 'A case is parsed, never run: load it in MATPOWER and save it with savecase';
    failAtLine(source, branchesChangedAt, `this statement changes the impedances or limits of branches, which --network dc needs. ${cure}`);
  }
  if (baseMVA === undefined || !(baseMVA > 0 && baseMVA < Infinity))
    failAtLine(source, undefined, '--network dc needs mpc.baseMVA as a plain number above 0; write, say, mpc.baseMVA = 100;');
  return (data.matrices.branch ?? []).map((row) => {
    const [from, to, status] = [BRANCH.from, BRANCH.to, BRANCH.status].map((column) => row.values[column]);
    if (Number.isNaN(status)) failAtLine(source, row.line, "this branch's status is NaN; give 1 or 0");
    const rating = row.values[ELECTRICAL.rating];
    const rated = rating > 0 && rating < Infinity ? { limit: rating } : {};
    const inService = status > 0 && connected.get(from) && connected.get(to);
    return { from, to, ...(inService ? inUse(row, baseMVA, model, source) : { susceptance: 0 }), ...rated };
  });
}

function inUse({ line, values }: MatrixRow, baseMVA: number, model: DcModel, source: string): Omit<Branch, 'from' | 'to'> {
  const refuse = (detail: string): never =>
    failAtLine(source, line, `the branch from bus ${values[BRANCH.from]} to bus ${values[BRANCH.to]} ${detail}`);
  const read = (key: keyof typeof ELECTRICAL, mayBeInfinite = false): number => {
    // Some cases end their rows before the angle limits.
    const value = values[ELECTRICAL[key]] ?? 0;
    if (mayBeInfinite ? Number.isNaN(value) : !Number.isFinite(value))
      refuse(`has ${value} for ${NAMES[key]} (column ${ELECTRICAL[key]}); give a finite number`);
    return value;
  };
  const x = read('reactance');
  const merges = x === 0 && (model === 'matpower' || read('resistance') === 0);
  // A ratio of 0 marks a line, as against a transformer.
  const perUnit = model === 'matpower' ? 1 / (x * (read('tap') || 1)) : x / (read('resistance') ** 2 + x ** 2);
  const susceptance = merges ? MERGING : baseMVA * perUnit;
  if (!Number.isFinite(susceptance) || susceptance === 0)
    refuse(`has a reactance of ${x}, which DC power flow cannot take; correct it (column 4), or set r and x to 0 to merge the two buses`);
  const shift = model === 'matpower' ? read('shift') * RADIANS_PER_DEGREE : 0;
  const rating = read('rating', true) || Infinity;
  if (rating < 0) refuse(`has a rateA of ${rating}; give a rating above 0, or 0 for none`);

  const [lowest, highest] = angleLimits(read('minAngle', true), read('maxAngle', true));
  if (lowest > highest) refuse('has an angmin above its angmax; swap them');
  if (merges && (shift !== 0 || lowest > 0 || highest < 0))
    refuse('has no reactance, so its buses have one angle, but its shift or angle limits part them; give it a reactance (column 4)');
  // A negative susceptance turns the two round.
  const ends = merges ? [-Infinity, Infinity] : [lowest, highest].map((degrees) => susceptance * (degrees * RADIANS_PER_DEGREE - shift));
  const [min, max] = [Math.max(Math.min(...ends), -rating), Math.min(Math.max(...ends), rating)];
  if (min > max || min === Infinity || max === -Infinity)
    refuse('has no flow that is within both its rateA and its angle limits; widen one of them');
  return { susceptance, ...(shift ? { shift } : {}), ...(min > -Infinity ? { min } : {}), ...(max < Infinity ? { max } : {}) };
}

/** As in MATPOWER, two zeros are no limits, and nor is a full turn. One zero is a limit. */
function angleLimits(min: number, max: number): [number, number] {
  if (min === 0 && max === 0) return [-Infinity, Infinity];
  return [min <= -FULL_TURN_DEGREES ? -Infinity : min, max >= FULL_TURN_DEGREES ? Infinity : max];
}
