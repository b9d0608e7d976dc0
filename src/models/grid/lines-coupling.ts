import { carve, dot } from '../../math/vector.js';
import type { BlockWhitening, Whitening } from '../../math/whitening.js';
import { BoxQuadratic } from '../../problem/costs/box-quadratic.js';
import type { Limits } from '../../problem/costs/cost.js';
import type { Coupling } from '../../problem/coupling.js';
import { ownPriceOf } from '../../problem/form.js';

/** A flow this near its bound, as a share of that, was on it before rounding. */
const ON_BOUND = 1e-10;
const isOn = (flow: number, bound: number): boolean => Math.abs(flow / bound - 1) < ON_BOUND;

/** One period's lines. `entries` are the places of its rows in the agent's signal, with those of the islands first. */
class Period {
  private readonly islands: number;
  /** By line, its column of L⁻¹. */
  private readonly columns: Float64Array[];
  private readonly solver: BoxQuadratic;
  private readonly flows: Float64Array;
  private readonly pull: Float64Array;
  private readonly noRidge: Float64Array;

  constructor(
    private readonly whitening: Whitening,
    private readonly entries: readonly number[],
    private readonly bounds: Limits,
  ) {
    const count = bounds.min.length;
    this.islands = whitening.size - count;
    this.columns = Array.from({ length: count }, (_, line) => whitening.whiten(entries.map((_, r) => (r === this.islands + line ? 1 : 0))));
    this.solver = new BoxQuadratic(Float64Array.from(this.columns.flatMap((a) => this.columns.map((b) => dot(a, b)))), count);
    [this.flows, this.pull, this.noRidge] = carve([count, count, count]);
  }

  /** All its rows have the same reach, so this is the projection of share + reach × price. It starts from the flows that y holds. */
  step(price: Float64Array, share: Float64Array, reach: Float64Array, y: Float64Array): boolean {
    const { whitening, entries, islands, columns, flows, pull, bounds } = this;
    for (let line = 0; line < flows.length; line++) {
      const row = islands + line;
      let flow = 0;
      for (let r = islands; r <= row; r++) flow -= whitening.at(row, r) * y[entries[r]];
      flows[line] = isOn(flow, bounds.min[line]) ? bounds.min[line] : isOn(flow, bounds.max[line]) ? bounds.max[line] : flow;
      pull[line] = 0;
      for (let r = row; r < entries.length; r++)
        pull[line] -= columns[line][r] * (share[entries[r]] + reach[entries[r]] * price[entries[r]]);
    }
    const finished = flows.length === 0 || this.solver.minimise(this.noRidge, pull, bounds, flows);
    for (const entry of entries) y[entry] = 0;
    for (let line = 0; line < flows.length; line++)
      for (let r = islands + line; r < entries.length; r++) y[entries[r]] -= columns[line][r] * flows[line];
    return finished;
  }
}

/** The network agent, which takes up the flow z on each watched line at no cost, within its bounds: y = −L⁻¹ (0, z). Its other rows stay 0. */
export class LinesCoupling implements Coupling {
  private readonly periods: Period[];

  /** `ids` are the rows that the agent is on. */
  constructor(
    { blocks }: BlockWhitening,
    ids: readonly number[],
    bounds: Limits,
    readonly demand: Float64Array,
  ) {
    const places = new Map(ids.map((id, entry) => [id, entry]));
    const placesOf = (own: readonly number[]): number[] => own.map((id) => places.get(id)!);
    this.periods = blocks.map(({ whitening, entries }) => new Period(whitening, placesOf(entries), bounds));
  }

  place(x: Float64Array, share: Float64Array, y: Float64Array): void {
    const none = new Float64Array(y.length);
    this.step(none, share, none, x, y.fill(0));
  }

  priceFor(_marginal: Float64Array, out: Float64Array): void {
    out.fill(0);
  }

  step(price: Float64Array, share: Float64Array, reach: Float64Array, _x: Float64Array, y: Float64Array): boolean {
    let finished = true;
    for (const period of this.periods) finished = period.step(price, share, reach, y) && finished;
    return finished;
  }

  ownPrice(): { price: Float64Array; size: Float64Array } {
    return ownPriceOf([], this.demand, this.periods.length);
  }
}
