/**
 * HiGHS's simplex method on tangents of the costs. The linear program's value is a lower bound and the true cost of its
 * solution an upper one, so the answer carries its own proof, for quadratic costs as for any other.
 */
import type { Cost } from '../problem/costs/cost.js';
import { clamp, largestMagnitude, sum } from '../math/vector.js';
import { type Term, type Terms, termsOf } from './cost-terms.js';
import { medianSize, type Problem } from './formulation.js';
import { combination, type LinearProgram, powerOfTwoNear } from './linear-program.js';
import { NEGLIGIBLE } from './promise.js';
import type { Bounds, Vertex } from './proofs.js';

/** Of the size of the costs: the gap between the bounds at which to stop. */
const CLOSED = 1e-10;
const MAX_SOLVES = 400;
/** A tangent this much steeper than any before, as at the pole of a logarithm, is taken further inside. */
const STEEPER = 1e3;
/** In usual amounts, where tangents are taken around a guess. */
const AROUND = [-1e-2, 1e-2, -2e-5, 2e-5, 0];

export interface Optimum {
  status: 'optimal';
  /** The true optimum is within `gap` of this. */
  cost: number;
  gap: number;
  /** That of the terms which make up the cost. */
  size: number;
  /** What stands in for the size where the optimum costs nothing, and otherwise 0. */
  floor: number;
  allocation: number[][];
}

/** What an error in the cost is measured against. */
export const netSize = ({ cost, size }: Optimum): number => Math.max(Math.abs(cost), NEGLIGIBLE * size);

/** The units in which HiGHS sees the problem. Without a `price`, the costs' median slope is taken. */
export interface Scale {
  amount: number;
  price?: number;
}

/** How many usual amounts an allocation may move from the start, by the shape of its cost. */
export interface Box {
  curved: number;
  straight: number;
}

/** A term, and a column that lies above its tangents. That column counts in amounts, each worth `price`. */
class Epigraph {
  readonly column: number;
  readonly rows: number[] = [];
  private inside: number[];
  private steepest: number;

  constructor(
    private readonly program: LinearProgram,
    readonly term: Term,
    readonly curved: boolean,
    private readonly price: number,
  ) {
    this.column = program.addColumn();
    this.inside = term.seeds[0];
    this.steepest = price;
    for (const seed of term.seeds) this.addTangent(seed, term.at(seed));
  }

  cutNear(x: number[]): void {
    for (const back of [0, 1 / 8, 1 / 2, 7 / 8, 63 / 64, 4095 / 4096]) {
      const point = x.map((amount, k) => amount + back * (this.inside[k] - amount));
      const tangent = this.term.at(point);
      if (Number.isFinite(tangent.value) && largestMagnitude(tangent.slopes) <= STEEPER * this.steepest)
        return this.addTangent(point, tangent);
    }
    this.steepest *= STEEPER;
  }

  private addTangent(point: number[], { value, slopes }: ReturnType<Term['at']>): void {
    if (![value, ...slopes].every(Number.isFinite))
      throw new Error('a cost is not a finite number at a point that the central solver tried');
    const intercept = value - sum(slopes.map((slope, k) => slope * point[k]));
    const weights = [1, ...slopes.map((slope) => -slope / this.price)];
    this.rows.push(this.program.addRow(intercept / this.price, Infinity, combination([this.column, ...this.term.columns], weights)));
    this.inside = point;
    this.steepest = Math.max(this.steepest, largestMagnitude(slopes));
  }
}

export class TangentSearch {
  readonly price: number;
  /** The least that a usual move changes an agent's cost. It stands in for the size of an optimum that costs nothing. */
  readonly leastChange: number;
  /** The solution of the last linear program. */
  vertex: Vertex;
  private readonly parts: Terms[];
  private readonly epigraphs: Epigraph[];
  /** Every column that has a cost of its own, with that cost. */
  private readonly slopes = new Map<number, number>();
  /** Tangents bound a curved term only within a box. Other allocations are boxed so that a tie does not end on a far limit. */
  private readonly boxed: { column: number; centre: number; limits: Bounds; curved: boolean }[];

  /** `start` is a feasible point of `program`, in which `columns` are the agents' allocations. */
  constructor(
    readonly program: LinearProgram,
    private readonly problem: Problem,
    private readonly costs: readonly Cost[],
    private readonly columns: number[][],
    start: Vertex,
    private readonly scale: Scale,
  ) {
    this.vertex = start;
    const boxes = problem.agents.map(({ min, max }, i) =>
      [-2, 2].map((side) => columns[i].map((column, t) => clamp(start.values[column] + side * scale.amount, min[t], max[t]))),
    );
    this.parts = problem.agents.map((agent, i) => termsOf(program, agent, costs[i], columns[i], boxes[i][0], boxes[i][1]));
    const changes = boxes.map(([low, high], i) => {
      const valueAt = (share: number): number => costs[i].value(Float64Array.from(low, (x, t) => x + share * (high[t] - x)));
      return Math.max(Math.abs(valueAt(0.25) - valueAt(0.5)), Math.abs(valueAt(0.75) - valueAt(0.5)));
    });
    const slopes = this.parts.flatMap(({ linear, terms }) => [...linear, ...terms.flatMap((term) => term.at(term.seeds[0]).slopes)]);
    this.price = powerOfTwoNear(scale.price ?? medianSize([...slopes, ...changes.map((change) => change / scale.amount)]) ?? 1);
    this.leastChange = changes.reduce((least, change) => (change > 0 && change < least ? change : least), this.price * scale.amount);
    this.epigraphs = this.parts.flatMap(({ terms, exact }) => terms.map((term) => new Epigraph(program, term, !exact, this.price)));
    for (const { column } of this.epigraphs) program.setCost(column, 1);
    this.parts.forEach(({ linear }, i) => linear.forEach((slope, t) => this.setSlope(columns[i][t], slope)));
    const guesses = new Map(problem.guess?.flatMap((own, i) => own.map((x, t) => [columns[i][t], x] as const)));
    for (const epigraph of this.epigraphs) {
      const [column, ...others] = epigraph.term.columns;
      if (!epigraph.curved || others.length > 0 || !guesses.has(column)) continue;
      const { low, high } = program.data.columns[column];
      for (const x of new Set(AROUND.map((share) => clamp(guesses.get(column)! + share * scale.amount, low, high)))) epigraph.cutNear([x]);
    }
    const centres = new Map(columns.flat().map((column) => [column, start.values[column]]));
    const curved = new Map(
      this.epigraphs.flatMap(({ term, curved }) => (curved ? term.columns.map((column, k) => [column, term.seeds[0][k]] as const) : [])),
    );
    this.boxed = [...new Map([...centres, ...curved])].map(([column, centre]) => {
      return { column, centre, limits: { ...program.data.columns[column] }, curved: curved.has(column) };
    });
  }

  setSlope(column: number, slope: number): void {
    this.slopes.set(column, slope);
    this.program.setCost(column, slope / this.price);
  }

  setBox(box: Box): void {
    for (const { column, centre, limits, curved } of this.boxed) {
      const halfWidth = (curved ? box.curved : box.straight) * this.scale.amount;
      this.program.setBounds(column, Math.max(limits.low, centre - halfWidth), Math.min(limits.high, centre + halfWidth));
    }
  }

  /** Whether the last lower bound rests on the box, and so holds only within it. */
  get isBoxedIn(): boolean {
    return this.boxed.some(({ column, limits }) => {
      const [pressure, { low, high }] = [this.vertex.reducedCosts[column], this.program.data.columns[column]];
      return (pressure > 0 && low > limits.low) || (pressure < 0 && high < limits.high);
    });
  }

  /** The tangents of terms that have one slope at the last solution. Their corners belong to the search, and not to the problem. */
  get smoothRows(): Set<number> {
    const isSmooth = ({ columns, at }: Term): boolean => {
      if (columns.length > 1) return true;
      const [x, { low, high }] = [this.vertex.values[columns[0]], this.program.data.columns[columns[0]]];
      const slopeAt = (share: number): number => at([clamp(x + share * this.scale.amount, low, high)]).slopes[0];
      // Across a kink the slope rises by as much over a tiny step as over a longer one.
      return !(slopeAt(1e-8) - slopeAt(-1e-8) > (slopeAt(1e-6) - slopeAt(-1e-6)) / 2);
    };
    return new Set(this.epigraphs.flatMap(({ curved, term, rows }) => (curved && isSmooth(term) ? rows : [])));
  }

  /** Adds tangents until the bounds meet, until they stop moving, or until `isEnough` says so. */
  close(isEnough?: (best: Optimum) => boolean): Optimum | { status: 'unbounded' } {
    const { problem, costs, columns, parts, epigraphs, price } = this;
    const own = new Set(columns.flat());
    let best: Optimum | undefined;
    let last: Float64Array | undefined;
    for (let solves = 0; solves < MAX_SOLVES; solves++) {
      const outcome = this.program.solve();
      if (outcome.status === 'unbounded') return { status: 'unbounded' };
      if (outcome.status === 'infeasible') throw new Error('the problem is too near to infeasible for HiGHS to decide');
      const { values } = (this.vertex = outcome);
      const lower = sum(parts.map(({ constant }) => constant)) + price * sum(values.map((x, k) => x * this.program.data.columns[k].cost));
      // HiGHS may pass a bound by its tolerance, and a module need not be defined there.
      problem.agents.forEach(({ min, max }, i) =>
        columns[i].forEach((column, t) => (values[column] = clamp(values[column], min[t], max[t]))),
      );
      const allocation = columns.map((own) => own.map((column) => values[column]));
      const points = epigraphs.map(({ term }) => term.columns.map((column) => values[column]));
      const heights = epigraphs.map(({ term }, k) => term.at(points[k]).value);
      const straight = [...parts.map(({ constant }) => constant), ...[...this.slopes].map(([column, slope]) => slope * values[column])];
      const traded = sum([...this.slopes].map(([column, slope]) => (own.has(column) ? 0 : slope * values[column])));
      const cost = traded + sum(allocation.map((x, i) => costs[i].value(Float64Array.from(x))));
      const size = sum([...straight, ...heights].map(Math.abs));

      if (Number.isFinite(cost) && !(best && best.cost <= cost)) {
        if (!(Math.abs(sum(straight) + sum(heights) - cost) <= 10 * CLOSED * Math.max(size, price * this.scale.amount)))
          throw new Error('a cost couples its coordinates in a way that the central solver did not foresee');
        best = { status: 'optimal', cost, gap: Infinity, size, floor: 0, allocation };
      }
      if (best) best.gap = Math.abs(best.cost - lower) + price * outcome.gap;
      const closed = best ? CLOSED * Math.max(netSize(best), NEGLIGIBLE * this.leastChange) : 0;
      if (best && (best.gap <= closed || isEnough?.(best))) break;
      if (solves === MAX_SOLVES - 1 || last?.every((value, column) => value === values[column])) break;
      last = values;
      epigraphs.forEach((epigraph, k) => {
        if (!(heights[k] - price * values[epigraph.column] <= closed / epigraphs.length)) epigraph.cutNear(points[k]);
      });
    }
    if (!best) throw new Error('a cost is not a finite number at any point that the central solver tried');
    return best;
  }
}
