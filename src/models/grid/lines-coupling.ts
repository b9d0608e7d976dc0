import { BoxQuadratic } from '../../problem/costs/box-quadratic.js';
import type { Limits } from '../../problem/costs/cost.js';
import { carve } from '../../math/vector.js';
import type { Coupling } from '../../problem/coupling.js';
import type { Whitening } from '../../math/whitening.js';

/** A flow this near its bound, as a share of that, was on it before rounding. */
const ON_BOUND = 1e-10;

/** The network agent, which takes up the flow z on each watched line at no cost, within its bounds: y = −L⁻¹ (0, z). */
export class LinesCoupling implements Coupling {
  /** The rows of the islands come first. */
  private readonly islands: number;
  /** By line, its column of L⁻¹. */
  private readonly columns: Float64Array[];
  private readonly solver: BoxQuadratic;
  private readonly flows: Float64Array;
  private readonly pull: Float64Array;
  private readonly noRidge: Float64Array;

  constructor(
    readonly whitening: Whitening,
    private readonly bounds: Limits,
    readonly demand: Float64Array,
  ) {
    const count = bounds.min.length;
    this.islands = whitening.size - count;
    this.columns = Array.from({ length: count }, (_, line) => whitening.whiten(demand.map((_, r) => (r === this.islands + line ? 1 : 0))));
    const dot = (a: Float64Array, b: Float64Array): number => a.reduce((total, entry, r) => total + entry * b[r], 0);
    this.solver = new BoxQuadratic(Float64Array.from(this.columns.flatMap((a) => this.columns.map((b) => dot(a, b)))), count);
    [this.flows, this.pull, this.noRidge] = carve([count, count, count]);
  }

  place(x: Float64Array, share: Float64Array, y: Float64Array): void {
    const none = new Float64Array(y.length);
    this.step(none, share, none, x, y.fill(0));
  }

  priceFor(_marginal: Float64Array, out: Float64Array): void {
    out.fill(0);
  }

  /** All rows have the same reach, so this is the projection of share + reach × price. It starts from the flows that y holds. */
  step(price: Float64Array, share: Float64Array, reach: Float64Array, _x: Float64Array, y: Float64Array): boolean {
    const { whitening, islands, columns, flows, pull, bounds } = this;
    for (let line = 0; line < flows.length; line++) {
      const row = islands + line;
      let flow = 0;
      for (let r = islands; r <= row; r++) flow -= whitening.at(row, r) * y[r];
      flows[line] = [bounds.min[line], bounds.max[line]].find((bound) => Math.abs(flow / bound - 1) < ON_BOUND) ?? flow;
      pull[line] = 0;
      for (let r = row; r < y.length; r++) pull[line] -= columns[line][r] * (share[r] + reach[r] * price[r]);
    }
    const finished = this.solver.minimise(this.noRidge, pull, bounds, flows);
    y.fill(0);
    for (let line = 0; line < flows.length; line++) for (let r = islands + line; r < y.length; r++) y[r] -= columns[line][r] * flows[line];
    return finished;
  }

  ownPrice(): { price: Float64Array; size: Float64Array } {
    return { price: Float64Array.of(0), size: Float64Array.of(0) };
  }
}
