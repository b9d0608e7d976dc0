/** A linear program that grows between solves, for HiGHS. Only this file loads that package, and no answer leaves it unchecked. */
import type { Highs, Model } from 'highs';
import { sum } from '../math/vector.js';
import {
  type Bounds,
  checkVertex,
  type Entries,
  obstacles,
  type ProgramData,
  provesInfeasible,
  provesUnbounded,
  type Vertex,
} from './proofs.js';

export type { Entries };

export const combination = (columns: number[], weights: number[]): Entries => columns.map((column, k) => [column, weights[k]]);

export type Outcome = ({ status: 'optimal' } & Vertex) | { status: 'infeasible' } | { status: 'unbounded'; ray: Float64Array };

/** Such a unit changes no digit of the data. */
export const powerOfTwoNear = (size: number): number => 2 ** Math.round(Math.log2(size));

export const TIME_LIMIT_SECONDS = 120;
export const deadlineIn = (seconds: number): number => performance.now() + 1000 * seconds;

export class OutOfTime extends Error {
  constructor() {
    super('HiGHS reached its time limit');
  }
}

const OPTIONS = {
  output_flag: false,
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  small_matrix_value: 1e-12,
  infinite_bound: 1e200,
  // Devex pricing. The default computes its weights anew after each added row, which takes seconds on a large grid.
  simplex_dual_edge_weight_strategy: 1,
};
/** Tried in turn. Larger costs show HiGHS a near tie that lay under its tolerance. A warm attempt keeps the basis, and factorises it anew. */
const ATTEMPTS = [
  { magnified: 1, start: 'hot', options: {} },
  { magnified: 2 ** 14, start: 'warm', options: {} },
  { magnified: 1, start: 'cold', options: { presolve: 'off' } },
  { magnified: 2 ** 14, start: 'cold', options: {} },
  { magnified: 1, start: 'cold', options: { presolve: 'on', solver: 'ipm' } },
];
/** A duality gap under this share of the objective's terms needs no further attempt. */
const CLOSED = 1e-10;
/** A bound this many usual amounts away is hidden from HiGHS until it is in the way, since a vertex on it would lose the digits of the rest. */
const LOOSE = 1e3;

let loading: Promise<Highs> | undefined;

export class LinearProgram {
  readonly data: ProgramData = { columns: [], rows: [] };
  /** The loose bounds that were in the way. */
  private readonly revealed = new Set<Bounds>();
  /** How many columns and rows HiGHS has. */
  private sent = { columns: 0, rows: 0 };
  /** HiGHS's tolerances are absolute, so it sees every variable and bound in units of which a usual amount has about 16. */
  private readonly unit: number;

  private constructor(
    private readonly highs: Highs,
    private readonly model: Model,
    private readonly usual: number,
    private readonly deadline: number,
  ) {
    this.unit = powerOfTwoNear(usual / 16);
  }

  static async with<T>(usual: number, work: (program: LinearProgram) => T, deadline = deadlineIn(TIME_LIMIT_SECONDS)): Promise<T> {
    loading ??= import('highs').then((module) => (module.default as unknown as () => Promise<Highs>)());
    const highs = await loading;
    const model = highs.createModel();
    try {
      model.options.set(OPTIONS);
      return work(new LinearProgram(highs, model, usual, deadline));
    } finally {
      model.dispose();
    }
  }

  addColumn(low = -Infinity, high = Infinity): number {
    return this.data.columns.push({ low, high, cost: 0 }) - 1;
  }

  addRow(low: number, high: number, entries: Entries): number {
    const merged = new Map<number, number>();
    for (const [column, weight] of entries) merged.set(column, (merged.get(column) ?? 0) + weight);
    return this.data.rows.push({ low, high, entries: [...merged].filter(([, weight]) => weight !== 0) }) - 1;
  }

  setBounds(column: number, low: number, high: number): void {
    const bounds = Object.assign(this.data.columns[column], { low, high });
    if (column < this.sent.columns) this.model.changeColBounds(column, ...this.shown(bounds));
  }

  setCost(column: number, cost: number): void {
    this.data.columns[column].cost = cost;
  }

  /** Each solve starts from the basis of the last. One that fails its check is tried in another way. */
  solve(): Outcome {
    this.flush();
    const { columns } = this.data;
    let best: Extract<Outcome, Vertex> | undefined;
    for (const { magnified, start, options } of ATTEMPTS) {
      const basis = start === 'warm' ? unlessItFails(() => this.model.getBasis()) : undefined;
      if (start !== 'hot') this.model.clearSolver();
      if (basis) unlessItFails(() => this.model.setBasis(basis));
      this.model.options.set({ presolve: 'choose', solver: 'choose', ...options });
      const costs = Float64Array.from(columns, ({ cost }) => cost * magnified);
      this.model.changeColsCost({ kind: 'range', from: 0, to: columns.length - 1 }, costs);
      const outcome = this.attempt(magnified);
      if (outcome && outcome.status !== 'optimal') return outcome;
      if (outcome && outcome.gap < (best?.gap ?? Infinity)) best = outcome;
      if (best && best.gap <= CLOSED * (best.worth + sum(best.values.map((value, k) => Math.abs(value * columns[k].cost))))) return best;
    }
    if (best) return best;
    throw new Error('HiGHS could not solve the problem to the accuracy that a check needs');
  }

  /** Undefined if HiGHS fails, or cannot prove what it says. */
  private attempt(magnified: number): Outcome | undefined {
    const { model, data } = this;
    const codes = this.highs.constants.modelStatus;
    for (;;) {
      const seconds = (this.deadline - performance.now()) / 1000;
      if (seconds <= 0) throw new OutOfTime();
      model.options.set({ time_limit: model.getRunTime() + seconds });
      const status = unlessItFails(() => model.run().modelStatus);
      if (status === codes.timeLimit) throw new OutOfTime();
      if (status === codes.infeasible) {
        const weights = unlessItFails(() => model.getDualRay()?.values);
        const isEmpty = data.rows.some(({ low, high, entries }) => entries.length === 0 && (low > 0 || high < 0));
        return isEmpty || (weights && provesInfeasible(data, weights)) ? { status: 'infeasible' } : undefined;
      }
      if (status === codes.optimal) {
        const { colValue, rowDual, colDual: reducedCosts } = model.getSolution();
        const [values, duals] = [colValue.map((value) => value * this.unit), rowDual.map((dual) => dual / magnified)];
        if (!this.reveal(obstacles(data, values, false)))
          return { status: 'optimal', ...checkVertex(data, { values, duals, reducedCosts }, this.usual) };
      } else if (status === codes.unbounded || status === codes.unboundedOrInfeasible) {
        const ray = unlessItFails(() => model.getPrimalRay()?.values);
        if (ray && provesUnbounded(data, ray)) return { status: 'unbounded', ray };
        if (!this.reveal(ray ? obstacles(data, ray, true) : [...data.columns, ...data.rows])) return undefined;
      } else return undefined;
    }
  }

  private isHidden(bounds: Bounds, outward: number): boolean {
    return outward > LOOSE * this.usual && outward < Infinity && !this.revealed.has(bounds);
  }

  private shown(bounds: Bounds): [low: number, high: number] {
    const { low, high } = bounds;
    return [this.isHidden(bounds, -low) ? -Infinity : low / this.unit, this.isHidden(bounds, high) ? Infinity : high / this.unit];
  }

  /** Whether any of these had a hidden bound. */
  private reveal(candidates: Bounds[]): boolean {
    const hidden = new Set(candidates.filter((bounds) => this.isHidden(bounds, -bounds.low) || this.isHidden(bounds, bounds.high)));
    if (hidden.size === 0) return false;
    for (const bounds of hidden) this.revealed.add(bounds);
    this.data.columns.forEach((bounds, column) => hidden.has(bounds) && this.model.changeColBounds(column, ...this.shown(bounds)));
    this.data.rows.forEach((bounds, row) => hidden.has(bounds) && this.model.changeRowBounds(row, ...this.shown(bounds)));
    return true;
  }

  private flush(): void {
    const { model, data, sent } = this;
    const [columns, rows] = [data.columns.slice(sent.columns), data.rows.slice(sent.rows)];
    this.sent = { columns: data.columns.length, rows: data.rows.length };
    const sides = (all: Bounds[], side: 0 | 1): Float64Array => Float64Array.from(all, (bounds) => this.shown(bounds)[side]);
    if (columns.length > 0) model.addVars(sides(columns, 0), sides(columns, 1));
    if (rows.length === 0) return;
    const starts = new Int32Array(rows.length + 1);
    rows.forEach(({ entries }, row) => (starts[row + 1] = starts[row] + entries.length));
    const entries = rows.flatMap((row) => row.entries);
    model.addRows({
      lower: sides(rows, 0),
      upper: sides(rows, 1),
      matrix: {
        format: 'csr',
        numRows: rows.length,
        numCols: data.columns.length,
        starts,
        indices: Int32Array.from(entries, ([column]) => column),
        values: Float64Array.from(entries, ([, weight]) => weight),
      },
    });
  }
}

function unlessItFails<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
