/** Ramps, and the exact step under them by dynamic programming over the coordinates. */
import type { Limits } from '../../problem/costs/cost.js';
import type { SparseRow } from '../../math/sparse-rows.js';
import { clamp } from '../../math/vector.js';
import type { Chain, Marginals } from './marginals.js';
import { Polyline } from './polyline.js';

/** −down ≤ x_t − x_(t−1) ≤ up between coordinates, and from `from` to the first. An absent rate is no limit. */
export interface Ramp {
  up?: number;
  down?: number;
  from?: number;
}

export function rampRows({ up = Infinity, down = Infinity, from }: Ramp, dimension: number): SparseRow[] {
  const rows = Array.from({ length: dimension - 1 }, (_, t) => ({ columns: [t, t + 1], coefficients: [-1, 1], min: -down, max: up }));
  return from === undefined ? rows : [{ columns: [0], coefficients: [1], min: from - down, max: from + up }, ...rows];
}

/** The most by which x is too steep. */
export function rampExcess({ up = Infinity, down = Infinity, from }: Ramp, x: Float64Array): number {
  let excess = 0;
  for (let t = 0; t < x.length; t++) {
    const rise = x[t] - (t > 0 ? x[t - 1] : (from ?? x[0]));
    excess = Math.max(excess, rise - up, -rise - down);
  }
  return excess;
}

/**
 * The least cost of coordinates 0 to t is a convex function of x_t. A ramp opens a flat stretch at its minimum,
 * to which the next coordinate's cost is added. On the way back each x_t is as near to its minimum as x_(t+1) allows.
 */
export class RampChain implements Chain {
  private readonly total = new Polyline();
  private readonly widened = new Polyline();
  private readonly reachable = new Polyline();
  private readonly own = new Polyline();

  constructor(private readonly ramp: Ramp) {}

  solve(marginals: Marginals, { min, max }: Limits, x: Float64Array): void {
    const { total, widened, reachable, own } = this;
    const { from } = this.ramp;
    // Clamping a schedule to the range of the minima on entry keeps it allowed and makes it cheaper, so the answer lies in that range.
    let floor = from ?? x[0];
    let ceiling = floor;
    for (let t = 0; t < x.length; t++) {
      floor = Math.min(floor, x[t]);
      ceiling = Math.max(ceiling, x[t]);
    }
    const up = Math.min(this.ramp.up ?? Infinity, 2 * (ceiling - floor));
    const down = Math.min(this.ramp.down ?? Infinity, 2 * (ceiling - floor));

    total.clear().push(from ?? floor, 0);
    total.push(from ?? ceiling, 0);
    let best = total.left;
    for (let t = 0; t < x.length; t++) {
      let k = 0;
      widened.clear();
      for (; k < total.length && total.y[k] < 0; k++) widened.push(total.x[k] - down, total.y[k]);
      widened.push(best - down, 0);
      widened.push(best + up, 0);
      for (; k < total.length; k++) widened.push(total.x[k] + up, total.y[k]);

      reachable.clip(widened, Math.max(min[t], floor), Math.min(max[t], ceiling));
      marginals.trace(t, clamp(reachable.left, min[t], max[t]), clamp(reachable.right, min[t], max[t]), own);
      best = x[t] = total.add(reachable, own).root();
    }
    for (let t = x.length - 1; t >= 0; t--) {
      const allowed = t + 1 < x.length ? clamp(x[t], x[t + 1] - up, x[t + 1] + down) : x[t];
      x[t] = clamp(allowed, min[t], max[t]);
    }
  }
}
