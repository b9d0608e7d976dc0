/**
 * A proof that the rows cannot all be met (Farkas). When they cannot, prices climb along a direction d at which the most that
 * the agents can supply, Σ_i max ⟨Aᵀd, x⟩, is less than the least that the bounds ask for. That holds or fails whatever d is.
 */
import { largest, norm, sum } from '../math/vector.js';
import { listed } from '../output/format.js';
import { ask, type Inquiry } from '../protocol/coordinator/poll.js';
import { sumTerms, TERM_BYTES, unitFor } from '../protocol/masked-sum.js';
import type { AnswerOf } from '../protocol/topic.js';
import { checkDimension, insist } from '../protocol/violation.js';
import { coarse, toProportions } from '../protocol/wire/level.js';
import { MAX_SHIFTS, shiftedPrice } from './price-shifts.js';
import { boundAt, type CheckedRow, signed } from './rows.js';
import { SUPPLY } from './topics.js';

/** The supply must fall short by this share of the rows' worth, which is well above the rounding of the agents' answers. */
const MARGIN = 1e-10;
/** An agent that could supply this many times the rows' worth counts as able to supply any amount. */
const ANY_AMOUNT = 1e9;
/** A row is named if it carries this share of the largest row's worth. */
const NAMED = 0.03;

function reasonOf(rows: readonly CheckedRow[], worths: readonly number[]): string {
  const culprits = rows.map((row, r) => ({ ...row, worth: worths[r] })).filter(({ worth }) => worth >= NAMED * largest(worths));
  const others = culprits.filter(({ balances }) => !balances);
  const names = listed((others.length > 0 ? others.sort((a, b) => b.worth - a.worth) : culprits).map(({ name }) => name));
  const together = others.length > 0 && others.length < culprits.length ? ' and the demand' : '';
  return `No allocation within the agents' own limits can meet ${names}${together}.`;
}

/** Returns why the problem is infeasible, if the agents' answers prove that it is. `sizes` are by coordinate. */
export function* proveInfeasible(
  rows: readonly CheckedRow[],
  climb: Float64Array,
  sizes: Float64Array,
  agents: number,
): Inquiry<string | undefined> {
  const check = ({ term, shift }: AnswerOf<typeof SUPPLY>): void => {
    checkDimension(rows.length, shift);
    insist(!term || term.length === TERM_BYTES, 'a supply has the wrong size');
  };
  let next: Float64Array | undefined = signed(rows, climb);
  for (let shifts = 0; next && shifts <= MAX_SHIFTS; shifts++) {
    const direction: Float64Array = next;
    const worths = rows.map((row, r) => Math.abs(direction[r]) * Math.max(row.volume, Math.abs(boundAt(row, direction[r]))));
    const within = ANY_AMOUNT * sum(worths);
    if (!(within > 0 && within < Infinity)) break;
    const unit = unitFor(agents * within);
    const sized = { size: coarse.toLevel(norm(sizes)), sizeProportions: toProportions(sizes) };
    const answers = yield* ask(SUPPLY, { direction, within, unit, ...sized }, check);
    const terms = answers.flatMap(({ term }) => (term ? [term] : []));
    const supply = terms.length === agents ? sumTerms(terms, unit)[0] : Infinity;
    const asked = sum(rows.map((row, r) => direction[r] * (boundAt(row, direction[r]) - (row.offset ?? 0))));
    if (supply < asked - MARGIN * sum(worths)) return reasonOf(rows, worths);
    next = shiftedPrice(rows, direction, answers);
  }
  return undefined;
}
