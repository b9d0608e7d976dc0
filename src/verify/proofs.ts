/** Checks what HiGHS says of a linear program against the program's own numbers. Its tolerances are absolute, and these are relative. */
import { largestMagnitude } from '../math/vector.js';

/** Pairs of a column and its coefficient. */
export type Entries = [column: number, weight: number][];

export interface Bounds {
  low: number;
  high: number;
}

export interface ProgramData {
  columns: (Bounds & { cost: number })[];
  rows: (Bounds & { entries: Entries })[];
}

export interface Vertex {
  values: Float64Array;
  /** By row and by column. A positive one presses on the lower bound, and a negative one on the upper. */
  duals: Float64Array;
  reducedCosts: Float64Array;
  /** The most by which the objective can differ from the optimum's. */
  gap: number;
  /** What the rows' terms are worth at their duals. */
  worth: number;
}

/** Shares of the terms of a sum: how far it may pass its bounds, what a solved equation leaves of it, and what rounding leaves. */
const FEASIBLE = 1e-8;
const RESIDUAL = 1e-10;
const ROUNDING = 1e-13;
/** The basis of a grid with thousands of buses leaves up to this share. */
const LARGE_RESIDUAL = 1e-7;

/** `size` is the sum of the terms before they cancel. */
export function activityOf(entries: Entries, values: Float64Array): { value: number; size: number } {
  let [value, size] = [0, 0];
  for (const [column, weight] of entries) {
    value += weight * values[column];
    size += Math.abs(weight * values[column]);
  }
  return { value, size };
}

const pressedBound = ({ low, high }: Bounds, dual: number): number => (dual > 0 ? low : high);

/** costs − Aᵀ duals, and the share of its terms that each is. */
function reduce({ rows }: ProgramData, costs: Float64Array, duals: Float64Array): { reduced: Float64Array; shares: Float64Array } {
  const reduced = costs.slice();
  const floor = 0.01 * largestMagnitude(duals);
  const sizes = costs.map((cost) => Math.abs(cost) + floor);
  rows.forEach(({ entries }, row) => {
    for (const [column, weight] of entries) {
      reduced[column] -= weight * duals[row];
      sizes[column] += Math.abs(weight * duals[row]);
    }
  });
  return { reduced, shares: reduced.map((cost, column) => cost && Math.abs(cost) / sizes[column]) };
}

/** The duality gap of a solution. It is infinite if the solution breaks a bound, or if its duals bound nothing. */
export function checkVertex(data: ProgramData, claimed: Pick<Vertex, 'values' | 'duals' | 'reducedCosts'>, amount: number): Vertex {
  const { values, duals: given } = claimed;
  const { columns, rows } = data;
  const costs = Float64Array.from(columns, ({ cost }) => cost);
  let [gap, worth] = [0, 0];
  const { reduced, shares } = reduce(data, costs, given);
  const reducedCosts = reduced.map((cost, column) => {
    const [{ low, high }, value] = [columns[column], values[column]];
    // Outside the basis even the least reduced cost counts, over the whole way to a bound. Inside, it is the residual of a linear solve.
    const isBasic = claimed.reducedCosts[column] === 0 && value > low && value < high;
    if (shares[column] <= (isBasic || high - low === Infinity ? RESIDUAL : ROUNDING)) return 0;
    if (!isBasic || shares[column] > LARGE_RESIDUAL) return cost;
    gap += Math.abs(cost * value);
    return 0;
  });
  const noise = ROUNDING * largestMagnitude(given);
  const duals = given.map((dual) => (Math.abs(dual) <= noise ? 0 : dual));
  const weigh = (bounds: Bounds, value: number, size: number, dual: number): void => {
    if (!(Math.max(bounds.low - value, value - bounds.high) <= FEASIBLE * Math.max(size, amount))) gap = Infinity;
    if (dual !== 0) gap += Math.abs(dual * (value - pressedBound(bounds, dual)));
  };
  columns.forEach((bounds, column) => weigh(bounds, values[column], Math.abs(values[column]), reducedCosts[column]));
  rows.forEach((row, r) => {
    const { value, size } = activityOf(row.entries, values);
    weigh(row, value, size, duals[r]);
    worth += Math.abs(duals[r]) * size;
  });
  return { values, duals, reducedCosts, gap: Number.isNaN(gap) ? Infinity : gap, worth };
}

/** Farkas's lemma: with these weights the rows add up to one that no point within the bounds can meet. */
export function provesInfeasible(data: ProgramData, given: Float64Array): boolean {
  const noise = ROUNDING * largestMagnitude(given);
  const weights = given.map((weight) => (Math.abs(weight) <= noise ? 0 : weight));
  const { reduced, shares } = reduce(data, new Float64Array(data.columns.length), weights);
  let [excess, size] = [0, 0];
  const add = (bounds: Bounds, weight: number): void => {
    const term = weight && weight * pressedBound(bounds, weight);
    excess += term;
    size += Math.abs(term);
  };
  data.rows.forEach((row, r) => add(row, weights[r]));
  data.columns.forEach((bounds, column) => add(bounds, shares[column] <= RESIDUAL ? 0 : reduced[column]));
  return excess > ROUNDING * size;
}

/** The columns and rows whose bounds a point breaks. For a `ray`, those that stand in the way of moving along it without end. */
export function obstacles({ columns, rows }: ProgramData, values: Float64Array, ray: boolean): Bounds[] {
  const noise = ROUNDING * largestMagnitude(values);
  const blocks = ({ low, high }: Bounds, value: number): boolean =>
    ray ? (value > noise && high < Infinity) || (value < -noise && low > -Infinity) : value < low || value > high;
  return [
    ...columns.filter((bounds, column) => blocks(bounds, values[column])),
    ...rows.filter((row) => blocks(row, activityOf(row.entries, values).value)),
  ];
}

export function provesUnbounded(data: ProgramData, ray: Float64Array): boolean {
  const objective: Entries = data.columns.map(({ cost }, column) => [column, cost]);
  const { value, size } = activityOf(objective, ray);
  return value < -ROUNDING * size && obstacles(data, ray, true).length === 0;
}
