import { Saddle } from '../../math/saddle.js';
import { type SparseRow, SparseRows } from '../../math/sparse-rows.js';
import { largestMagnitude } from '../../math/vector.js';

/** A variable and its coefficient. */
export type Term = [variable: number, coefficient: number];

/** A point with its multipliers: curvature × x + linear − Aᵀy + z = 0, where z is positive at an upper bound. */
export interface Iterates {
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
}

/** Takes a program in its own units, and scales each variable by its `unit`, each row by its largest term, and the cost by `costUnit`. */
export class ProgramBuilder {
  readonly columns: Record<'min' | 'max' | 'linear' | 'curvature' | 'units', number[]> = {
    min: [],
    max: [],
    linear: [],
    curvature: [],
    units: [],
  };
  readonly rows: SparseRow[] = [];
  readonly rowUnits: number[] = [];
  /** Some lower bound was above its upper, and has been lowered to it. */
  crossed = false;

  constructor(
    private readonly usualUnit: number,
    readonly costUnit: number,
  ) {}

  /** It costs linear × x + quadratic × x². */
  variable(min = -Infinity, max = Infinity, linear = 0, quadratic = 0, unit = this.usualUnit): number {
    const { columns, costUnit } = this;
    columns.min.push(Math.min(min, max) / unit);
    columns.max.push(max / unit);
    columns.linear.push((linear * unit) / costUnit);
    columns.curvature.push((2 * quadratic * unit * unit) / costUnit);
    this.crossed ||= min - max > 1e-9 * unit;
    return columns.units.push(unit) - 1;
  }

  /** Returns the row. A variable may occur more than once. */
  equate(terms: readonly Term[], value = 0): number {
    const merged = new Map<number, number>();
    for (const [j, a] of terms) merged.set(j, (merged.get(j) ?? 0) + a * this.columns.units[j]);
    const scaled = [...merged.values()];
    const unit = largestMagnitude(scaled) || this.usualUnit;
    this.rowUnits.push(unit);
    return (
      this.rows.push({ columns: [...merged.keys()], coefficients: scaled.map((a) => a / unit), min: value / unit, max: value / unit }) - 1
    );
  }

  /** Keeps a sum within bounds, if it has any. */
  confine(terms: readonly Term[], min: number, max: number, unit?: number): void {
    if (min > -Infinity || max < Infinity) this.equate([...terms, [this.variable(min, max, 0, 0, unit), -1]]);
  }
}

/** Minimise Σ ½ curvature x² + linear x, subject to A x = `values` and min ≤ x ≤ max. Costs and values may change between solves. */
export class Program {
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly linear: Float64Array;
  readonly curvature: Float64Array;
  readonly units: Float64Array;
  readonly rows: SparseRows;
  readonly values: Float64Array;
  readonly rowUnits: Float64Array;
  readonly costUnit: number;
  readonly saddle: Saddle;

  constructor({ columns: { min, max, linear, curvature, units }, rows, rowUnits, costUnit }: ProgramBuilder) {
    [this.min, this.max, this.linear, this.curvature, this.units, this.rowUnits] = [min, max, linear, curvature, units, rowUnits].map(
      (list) => Float64Array.from(list),
    );
    this.rows = new SparseRows(rows);
    this.values = this.rows.min;
    this.costUnit = costUnit;
    this.saddle = new Saddle(min.length, this.rows);
  }

  /** Writes Aᵀy − curvature × x − linear, and then values − A x. */
  residuals({ x, y }: Iterates, out: Float64Array): void {
    const { linear, curvature, values } = this;
    const { starts, columns, values: entries } = this.rows;
    for (let j = 0; j < x.length; j++) out[j] = -curvature[j] * x[j] - linear[j];
    for (let r = 0, k = 0; r < y.length; r++) {
      const price = y[r];
      let rest = values[r];
      for (const end = starts[r + 1]; k < end; k++) {
        rest -= entries[k] * x[columns[k]];
        out[columns[k]] += entries[k] * price;
      }
      out[x.length + r] = rest;
    }
  }

  /** The bounds, with those that are missing filled in where a row implies them. */
  impliedBounds(): { min: Float64Array; max: Float64Array } {
    const [min, max] = [this.min.slice(), this.max.slice()];
    const { starts, columns, values: entries } = this.rows;
    for (let r = 0; r < this.values.length; r++) {
      for (let side = -1; side <= 1; side += 2) {
        let [rest, open, missing] = [this.values[r], 0, 0];
        for (let k = starts[r]; k < starts[r + 1]; k++) {
          const bound = (side * entries[k] > 0 ? max : min)[columns[k]];
          if (Number.isFinite(bound)) rest -= entries[k] * bound;
          else [open, missing] = [k, missing + 1];
        }
        for (let k = starts[r]; k < starts[r + 1] && missing < 2; k++) {
          const [own, other, j] = side * entries[k] > 0 ? [max, min, columns[k]] : [min, max, columns[k]];
          if (!Number.isFinite(other[j]) && (missing === 0 || k === open)) other[j] = rest / entries[k] + (missing === 0 ? own[j] : 0);
        }
      }
    }
    return { min, max };
  }
}
