import type { Limits } from '../../problem/costs/cost.js';
import { clamp } from '../../math/vector.js';
import type { Battery } from './battery.js';
import type { Chain, Marginals } from './marginals.js';
import { Polyline } from './polyline.js';

/**
 * The exact step of a store, by dynamic programming. The least cost of coordinates 0 to t is a convex function of the
 * energy drawn so far. The way back follows energies, not prices: a nearly linear cost turns the rounding of a price into a large error.
 */
export class StorageChain implements Chain {
  private readonly total = new Polyline();
  private readonly joined = new Polyline();
  private readonly byOutput = new Polyline();
  private readonly part = new Polyline();
  private readonly byDraw = new Polyline();
  /** For each coordinate, its own draw as a function of all that is drawn up to its end. */
  private readonly draws: Polyline[];

  constructor(private readonly battery: Battery) {
    this.draws = Array.from(battery.charge, () => new Polyline());
  }

  solve(marginals: Marginals, { min, max }: Limits, x: Float64Array): void {
    const { battery, total, joined, byOutput, draws } = this;
    total.clear().push(0, 0);
    for (let t = 0; t < x.length; t++) {
      marginals.trace(t, Math.max(min[t], -battery.charge[t]), Math.min(max[t], battery.discharge[t]), byOutput);
      x[t] = byOutput.root();
      joined.convolve(total, this.marginalOfDraw(t, x[t]), draws[t]);
      total.clip(joined, battery.leastDrawn, battery.mostDrawn(t));
    }
    let drawn = total.root();
    for (let t = x.length - 1; t >= 0; t--) {
      const draw = draws[t].yAt(drawn);
      x[t] = clamp(battery.output(t, draw, x[t]), min[t], max[t]);
      drawn -= draw;
    }
  }

  /** A small draw holds the output below its best, and wastes nothing. A large one wastes all it can before it forces the output up. */
  private marginalOfDraw(t: number, best: number): Polyline {
    const { battery, byOutput, byDraw } = this;
    const { chargeEfficiency, dischargeEfficiency } = battery.storage;
    const bothAtFullPower = battery.discharge[t] - battery.charge[t];
    byDraw.clear();
    this.append(t, byOutput.left, Math.min(best, 0), 1 / chargeEfficiency, false);
    this.append(t, Math.max(byOutput.left, 0), best, dischargeEfficiency, false);
    byDraw.push(battery.leastDraw(best), 0);
    byDraw.push(battery.mostDraw(t, best), 0);
    this.append(t, best, Math.min(byOutput.right, bothAtFullPower), dischargeEfficiency, true);
    this.append(t, Math.max(best, bothAtFullPower), byOutput.right, 1 / chargeEfficiency, true);
    return byDraw;
  }

  private append(t: number, low: number, high: number, outputPerDraw: number, wasting: boolean): void {
    if (!(low < high)) return;
    const { x, y, length } = this.part.clip(this.byOutput, low, high);
    for (let k = 0; k < length; k++) {
      if (wasting) this.byDraw.push(this.battery.mostDraw(t, x[k]), y[k] * outputPerDraw);
      else this.byDraw.push(this.battery.leastDraw(x[k]), Math.min(0, y[k] * outputPerDraw));
    }
  }
}
