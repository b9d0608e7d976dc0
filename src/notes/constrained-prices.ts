/** The prices of a problem with ramps, storage, shared constraints or a grid that its optimum leaves open. */
import { largestMagnitude } from '../math/vector.js';
import { significant } from '../output/format.js';
import type { AgentSpec } from '../solver/settings.js';
import { type Inspector, meanAmount, optimumByCuts, plainCosts } from '../verify/cutting-planes.js';
import { type Coupling, medianSize, problemOf } from '../verify/formulation.js';
import { deadlineIn, LinearProgram } from '../verify/linear-program.js';
import type { PricedRow } from '../verify/priced-rows.js';
import { activityOf } from '../verify/proofs.js';
import { DualFace, type Solved } from './dual-face.js';
import { DISTINCT, type PriceRange, rangeNote, SHOWN } from './price-range.js';

/** A dual under this share of the usual one counts as 0. */
const NO_PRICE = 1e-3;

export async function constrainedPriceNotes(
  specs: readonly AgentSpec[],
  coupling: Coupling,
  guess: number[][],
  seconds: number,
): Promise<string[]> {
  const problem = { ...problemOf(specs, coupling), guess };
  const deadline = deadlineIn(seconds);
  let found: { solved: Solved; priced: PricedRow[]; unit: number } | undefined;
  const keep: Inspector = (optimum, search, priced) => {
    search.setBox({ curved: Infinity, straight: Infinity });
    const solved = { data: search.program.data, vertex: search.vertex, amount: meanAmount(optimum), frozen: search.smoothRows };
    found = { solved, priced, unit: search.price };
  };
  await optimumByCuts(problem, await plainCosts(problem), keep, deadline);
  if (!found) return [];
  const { solved, priced, unit } = found;
  const { data, vertex } = solved;
  const duals = priced.map(({ row }) => vertex.duals[row]);
  const usual = Math.min(medianSize(duals) ?? 1, 1);
  const steps = new Map(priced.map(({ row }, k) => [row, DISTINCT * Math.max(Math.abs(duals[k]), NO_PRICE * usual)]));
  /** What turns a row's dual into the price that a result reports. */
  const termOf = ({ row, signed, scale = 1 }: PricedRow): [number, number] => {
    const { low, high, entries } = data.rows[row];
    const { value } = activityOf(entries, vertex.values);
    return [row, ((signed || value - low < high - value ? 1 : -1) * unit) / scale];
  };

  const describe = (program: LinearProgram): string[] => {
    const face = new DualFace(program, solved);
    const movable = face.movable(steps);
    return [...new Set(priced.map(({ kind }) => kind))].flatMap((kind) => {
      const open = priced.filter((price) => price.kind === kind && movable.has(price.row));
      if (open.length === 0) return [];
      const shown = open.slice(0, SHOWN).map((price): PriceRange => {
        const [low, high] = face.rangeOf([termOf(price)]);
        return { name: price.name, low, high };
      });
      const note = rangeNote(shown, open.length);
      if (open.length === 1) return note;
      const [low, high] = face.rangeOf(open.map(termOf));
      const isFixed = high - low < Infinity && high - low <= DISTINCT * DISTINCT * Math.abs(high);
      return isFixed ? `${note} ${open.length === 2 ? 'Only their' : 'Their'} sum, ${significant(high, 4)}, is fixed.` : note;
    });
  };
  return LinearProgram.with(largestMagnitude(duals) || 1, describe, deadline);
}
