/** The optimum of a constrained problem. The data may not show its scale, so the search is repeated in other units until it closes. */
import { loadCost } from '../cost-loader/load.js';
import type { Cost } from '../problem/costs/cost.js';
import { clamp, sum } from '../math/vector.js';
import { formulate, medianSize, type Problem, usualAmount } from './formulation.js';
import { deadlineIn, LinearProgram, type Outcome, OutOfTime, TIME_LIMIT_SECONDS } from './linear-program.js';
import type { PricedRow } from './priced-rows.js';
import { type Box, netSize, type Optimum, type Scale, TangentSearch } from './tangent-search.js';

/** Of the size of the costs: a gap between the bounds that needs no other units, and the widest that is still an answer. */
const GOOD = 1e-9;
const USABLE = 1e-7;
/** In usual amounts, how far from 0 a start is looked for first. */
const STARTS = [4, 256];
/** Each is tried in turn, until one is no longer in the way. */
const BOXES: Box[] = [
  { curved: 16, straight: 16 },
  { curved: 1024, straight: 1024 },
  { curved: 1024, straight: Infinity },
];
/** The most by which the usual amount changes from one search to the next. */
const STRIDE = 4096;
const MOST_GROWTHS = 9;
const MOST_REFITS = 3;

export type Answer = Optimum | { status: 'infeasible' } | { status: 'unbounded' };

/** The search that found the optimum, while HiGHS still holds it. */
export type Inspector = (optimum: Optimum, search: TangentSearch, priced: PricedRow[]) => void;

/** Without ramps and storage, whose steps are what is to be checked. */
export async function plainCosts({ agents }: Problem): Promise<Cost[]> {
  const costs = [];
  for (const agent of agents) costs.push(await loadCost({ ...agent, ramp: undefined, storage: undefined }));
  return costs;
}

export const meanAmount = ({ allocation }: Optimum): number => sum(allocation.flat().map(Math.abs)) / allocation.flat().length;

/** A feasible point near 0 if there is one, since the search keeps to a box around it. */
function startOf(program: LinearProgram, columns: number[], amount: number): Outcome {
  const limits = columns.map((column) => ({ ...program.data.columns[column] }));
  const confine = (halfWidth: number): void =>
    limits.forEach(({ low, high }, k) => {
      const nearest = clamp(0, low, high);
      program.setBounds(columns[k], Math.max(low, nearest - halfWidth), Math.min(high, nearest + halfWidth));
    });
  for (const halfWidth of STARTS) {
    confine(halfWidth * amount);
    const start = program.solve();
    confine(Infinity);
    if (start.status === 'optimal') return start;
  }
  return program.solve();
}

/** `boxed` means that the optimum lies further out than these units reach. `accept` may look into the search, and turns an optimum down by returning false. */
function searchIn(
  program: LinearProgram,
  problem: Problem,
  costs: readonly Cost[],
  scale: Scale,
  accept: (...found: Parameters<Inspector>) => boolean,
): Answer | 'boxed' | 'rough' {
  const { columns, priced } = formulate(program, problem);
  const start = startOf(program, columns.flat(), scale.amount);
  if (start.status !== 'optimal') return start;
  const search = new TangentSearch(program, problem, costs, columns, start, scale);
  for (const box of BOXES) {
    search.setBox(box);
    const best = search.close();
    if (best.status !== 'optimal') return best;
    if (!search.isBoxedIn) return accept(best, search, priced) ? best : 'rough';
  }
  return 'boxed';
}

/** Throws where it can neither find the optimum nor show that there is none. */
export async function optimumByCuts(
  problem: Problem,
  costs: readonly Cost[],
  inspect?: Inspector,
  deadline = deadlineIn(TIME_LIMIT_SECONDS),
): Promise<Answer> {
  const rough: { scale: Scale; optimum: Optimum; leastChange: number }[] = [];
  const searchAt = (scale: Scale, isGood: (optimum: Optimum, leastChange: number) => boolean): Promise<ReturnType<typeof searchIn>> => {
    const accept = (optimum: Optimum, search: TangentSearch, priced: PricedRow[]): boolean => {
      const { leastChange } = search;
      if (optimum.size <= GOOD * leastChange) optimum.floor = leastChange;
      const good = isGood(optimum, leastChange);
      if (good) inspect?.(optimum, search, priced);
      else rough.push({ scale, optimum, leastChange });
      return good;
    };
    return LinearProgram.with(scale.amount, (program) => searchIn(program, problem, costs, scale, accept), deadline);
  };

  let scale: Scale = { amount: usualAmount(problem) };
  let failure: unknown;
  for (let growths = 0; growths <= MOST_GROWTHS && rough.length <= MOST_REFITS;) {
    const answer = await searchAt(scale, (optimum) => optimum.gap <= GOOD * netSize(optimum) && !(optimum.floor && rough.length > 0)).catch(
      (error) => {
        if (error instanceof OutOfTime) throw error;
        failure ??= error;
      },
    );
    if (typeof answer === 'object') return answer;
    if (answer === 'rough') {
      const { optimum } = rough.at(-1)!;
      const amount = Math.max(medianSize(optimum.allocation.flat()) ?? 0, scale.amount / STRIDE);
      scale = { amount, price: optimum.size / amount / costs.length || undefined };
    } else if (rough.length > 0) break;
    else {
      // HiGHS fails, too, mostly where the amounts are far above their units.
      if (answer === 'boxed') failure = new Error('the cost keeps falling as the allocations grow, so the problem may be unbounded');
      scale = { amount: scale.amount * STRIDE };
      growths++;
    }
  }
  if (rough.length === 0) throw failure;

  // An optimum whose cost vanishes in ever finer units is 0, and no gap is small beside that. The data's own units then stand.
  const isZero = rough.length > 1 && rough.at(-1)!.optimum.size <= GOOD * GOOD * rough[0].leastChange;
  const shareOf = ({ optimum }: (typeof rough)[number]): number => optimum.gap / netSize(optimum);
  const chosen = isZero ? rough[0] : rough.reduce((best, next) => (shareOf(next) < shareOf(best) ? next : best));
  const answer = await searchAt(chosen.scale, (optimum, leastChange) => {
    optimum.floor = isZero ? leastChange : 0;
    return optimum.gap <= USABLE * Math.max(optimum.size, optimum.floor);
  });
  if (typeof answer === 'object') return answer;
  throw new Error("the costs' tangents did not close in on an optimum");
}
