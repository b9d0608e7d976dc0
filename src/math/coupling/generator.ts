import type { Cost, Limits } from '../../problem/costs/cost.js';
import { carve, clamp } from '../vector.js';
import type { Coupling } from '../../problem/coupling.js';
import type { Whitening } from '../whitening.js';

/** A generator on a grid. A is one column: its part in its island's balance, and in the flow on each watched line. */
export class GeneratorCoupling implements Coupling {
  readonly demand: Float64Array;
  private readonly column: Float64Array;
  private readonly pull: Float64Array;
  private readonly anchor: Float64Array;
  private readonly ownReach: Float64Array;
  /** The row of its island, which is the first in which it has a part. */
  private readonly island: number;

  /** `column` and `demand` are by row, before the whitening. */
  constructor(
    private readonly cost: Cost,
    private readonly limits: Limits,
    readonly whitening: Whitening,
    column: Float64Array,
    demand: Float64Array,
  ) {
    [this.pull, this.anchor, this.ownReach] = carve([1, 1, 1]);
    this.island = column.findIndex((entry) => entry !== 0);
    this.column = whitening.whiten(column);
    this.demand = whitening.whiten(demand);
  }

  suggestStart(x: Float64Array): void {
    x[0] = clamp(this.demand[this.island] / this.column[this.island], this.limits.min[0], this.limits.max[0]);
  }

  place(x: Float64Array, _share: Float64Array, y: Float64Array): void {
    for (let r = 0; r < y.length; r++) y[r] = this.column[r] * x[0];
  }

  priceFor(marginal: Float64Array, out: Float64Array): void {
    out.fill(0)[this.island] = marginal[0] / this.column[this.island];
  }

  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array): boolean {
    const { column: a, pull, anchor, ownReach } = this;
    let weight = 0;
    pull[0] = anchor[0] = 0;
    for (let r = 0; r < a.length; r++) {
      weight += (a[r] * a[r]) / reach[r];
      pull[0] += a[r] * price[r];
      anchor[0] += (a[r] * share[r]) / reach[r];
    }
    anchor[0] /= weight;
    ownReach[0] = 1 / weight;
    const finished = this.cost.prox(pull, anchor, ownReach, this.limits, x);
    this.place(x, share, y);
    return finished;
  }

  ownPrice(price: Float64Array): { price: Float64Array; size: Float64Array } {
    const terms = this.column.map((entry, r) => entry * price[r]);
    return { price: Float64Array.of(terms.reduce((a, b) => a + b)), size: Float64Array.of(terms.reduce((a, b) => a + Math.abs(b), 0)) };
  }
}
