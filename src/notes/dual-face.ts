/** All optimal duals of a solved linear program, as the changes to one of them that keep complementary slackness. */
import { seededRandom } from '../math/random.js';
import { largestMagnitude } from '../math/vector.js';
import type { Entries, LinearProgram } from '../verify/linear-program.js';
import { activityOf, type Bounds, type ProgramData, type Vertex } from '../verify/proofs.js';

/** A value within this share of its terms, or of a usual amount, is on its bound. */
const ON_BOUND = 1e-11;

export interface Solved {
  data: ProgramData;
  vertex: Vertex;
  amount: number;
  /** Rows whose duals stay as they are. */
  frozen: ReadonlySet<number>;
}

export class DualFace {
  /** By row of the solved program, the column of its dual's change. A row off its bounds has none. */
  private readonly changes = new Map<number, number>();

  constructor(
    private readonly program: LinearProgram,
    private readonly solved: Solved,
  ) {
    const { data, vertex, amount, frozen } = solved;
    /** How far a dual may change: it may be positive only on a lower bound, and negative only on an upper. */
    const roomOf = ({ low, high }: Bounds, value: number, size: number, dual: number): [down: number, up: number] => {
      const isOn = (bound: number): boolean => low === high || Math.abs(value - bound) <= ON_BOUND * Math.max(size, amount);
      return [isOn(high) ? -Infinity : Math.min(0, -dual), isOn(low) ? Infinity : Math.max(0, -dual)];
    };
    const byColumn = data.columns.map((): Entries => []);
    data.rows.forEach((row, r) => {
      const { value, size } = activityOf(row.entries, vertex.values);
      const [down, up] = roomOf(row, value, size, vertex.duals[r]);
      if (frozen.has(r) || down === up) return;
      const change = program.addColumn(down, up);
      this.changes.set(r, change);
      for (const [column, weight] of row.entries) byColumn[column].push([change, -weight]);
    });
    data.columns.forEach((bounds, column) => {
      const [down, up] = roomOf(bounds, vertex.values[column], Math.abs(vertex.values[column]), vertex.reducedCosts[column]);
      if (byColumn[column].length > 0 && (down > -Infinity || up < Infinity)) program.addRow(down, up, byColumn[column]);
    });
  }

  /**
   * The rows whose duals can change by more than their given step. A random objective is taken to both its ends,
   * again and again, until that moves no further row.
   */
  movable(steps: ReadonlyMap<number, number>): Set<number> {
    const random = seededRandom(1);
    const moved = new Set<number>();
    for (let before = -1; moved.size > before;) {
      before = moved.size;
      const open = [...steps].filter(([row]) => this.changes.has(row) && !moved.has(row));
      const weights: Entries = open.map(([row]) => [this.changes.get(row)!, 2 * random() - 1]);
      for (const side of open.length > 0 ? [1, -1] : []) {
        const { values, bounded } = this.minimise(weights, side);
        const noise = ON_BOUND * largestMagnitude(values);
        for (const [row, step] of open) if (Math.abs(values[this.changes.get(row)!]) > (bounded ? step : noise)) moved.add(row);
      }
    }
    return moved;
  }

  /** The least and the most of a weighted sum of the rows' duals. */
  rangeOf(terms: [row: number, weight: number][]): [low: number, high: number] {
    const known = activityOf(terms, this.solved.vertex.duals).value;
    const weights: Entries = terms.map(([row, weight]) => [this.changes.get(row)!, weight]);
    const [low, high] = [1, -1].map((side) => {
      const { values, bounded } = this.minimise(weights, side);
      const change = activityOf(weights, values).value;
      // What is left where the two cancel is rounding.
      return !bounded ? -side * Infinity : Math.abs(known + change) <= 1e-9 * Math.abs(known) ? 0 : known + change;
    });
    return [low, high];
  }

  /** Where there is no minimum, `values` are a ray. */
  private minimise(weights: Entries, side: number): { values: Float64Array; bounded: boolean } {
    const largest = largestMagnitude(weights.map(([, weight]) => weight));
    for (const [column, weight] of weights) this.program.setCost(column, (side * weight) / largest);
    const outcome = this.program.solve();
    for (const [column] of weights) this.program.setCost(column, 0);
    if (outcome.status === 'infeasible') throw new Error('HiGHS lost the duals that it had found');
    const bounded = outcome.status === 'optimal';
    return { values: bounded ? outcome.values : outcome.ray, bounded };
  }
}
