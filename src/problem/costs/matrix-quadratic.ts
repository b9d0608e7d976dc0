import { BoxQuadratic } from './box-quadratic.js';
import type { Cost, Limits } from './cost.js';
import { complianceOf, eigenvalues } from './spectrum.js';
import { isFree } from './vectors.js';

/** Eigenvalues below this share of the largest are the rounding of a singular matrix. */
const SINGULAR = 1e-12;

/** xᵀQx + Σ (a x² + b x + c), held as ½ xᵀHx + ⟨b, x⟩ + constant. H is positive semidefinite and may be singular. */
export class MatrixQuadratic implements Cost {
  readonly lipschitz: number;
  private readonly hessian: Float64Array;
  private readonly constant: number;
  private readonly box: BoxQuadratic;
  private readonly linearTerm: Float64Array;
  private readonly ridge: Float64Array;
  /** Compliance depends only on which coordinates are free, and those seldom change. */
  private readonly lastFree: boolean[];
  private lastCompliance: number;

  constructor(
    Q: number[][],
    a: Float64Array,
    private readonly b: Float64Array,
    c: Float64Array,
  ) {
    const dimension = b.length;
    this.hessian = Float64Array.from(Q.flatMap((row, j) => row.map((entry, k) => entry + Q[k][j] + (j === k ? 2 * a[j] : 0))));
    this.constant = c.reduce((sum, term) => sum + term, 0);
    this.box = new BoxQuadratic(this.hessian, dimension);
    this.linearTerm = new Float64Array(dimension);
    this.ridge = new Float64Array(dimension);
    const curvatures = eigenvalues(this.hessian, dimension, [...b.keys()]);
    this.lipschitz = Math.max(0, ...curvatures);
    this.lastFree = new Array<boolean>(dimension).fill(true);
    this.lastCompliance = complianceOf(curvatures, SINGULAR);
  }

  value(x: Float64Array): number {
    let sum = this.constant;
    for (let j = 0; j < x.length; j++) sum += (this.rowTimes(j, x) / 2 + this.b[j]) * x[j];
    return sum;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    for (let j = 0; j < x.length; j++) out[j] = this.rowTimes(j, x) + this.b[j];
  }

  prox(price: Float64Array, anchor: Float64Array, reach: Float64Array, limits: Limits, x: Float64Array): boolean {
    for (let j = 0; j < x.length; j++) {
      this.linearTerm[j] = price[j] - this.b[j] + anchor[j] / reach[j];
      this.ridge[j] = 1 / reach[j];
    }
    return this.box.minimise(this.ridge, this.linearTerm, limits, x);
  }

  compliance(x: Float64Array, limits: Limits): number {
    let changed = false;
    for (let j = 0; j < x.length; j++) {
      const free = isFree(x, j, limits);
      changed ||= free !== this.lastFree[j];
      this.lastFree[j] = free;
    }
    if (changed) {
      const members = [...x.keys()].filter((j) => this.lastFree[j]);
      this.lastCompliance = complianceOf(eigenvalues(this.hessian, x.length, members), SINGULAR);
    }
    return this.lastCompliance;
  }

  private rowTimes(j: number, x: Float64Array): number {
    const { hessian } = this;
    const start = j * x.length;
    let sum = 0;
    for (let k = 0; k < x.length; k++) sum += hessian[start + k] * x[k];
    return sum;
  }
}
