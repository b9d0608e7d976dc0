import type { SparseRow } from '../../math/sparse-rows.js';
import { clamp } from '../../math/vector.js';

export interface Storage {
  capacity: number;
  initial: number;
  final: number;
  chargeEfficiency: number;
  dischargeEfficiency: number;
}

/** What a store holds after each period, if it wastes only what it must so as not to overfill. `overfills` is told of that. */
export function energyOver(storage: Storage, outputs: ArrayLike<number>, overfills?: (t: number, by: number) => void): Float64Array {
  let energy = storage.initial;
  return Float64Array.from(outputs, (x, t) => {
    energy -= x > 0 ? x / storage.dischargeEfficiency : x * storage.chargeEfficiency;
    if (energy > storage.capacity) overfills?.(t, energy - storage.capacity);
    return (energy = Math.min(energy, storage.capacity));
  });
}

/**
 * What an output x = discharge − charge draws from a store. Charging and discharging at once wastes energy,
 * so x may draw anything from `leastDraw` to `mostDraw`. That freedom is what makes the set of schedules convex.
 */
export class Battery {
  /** The most power in each coordinate. These come from the agent's own limits, never from a smaller box. */
  readonly charge: Float64Array;
  readonly discharge: Float64Array;
  /** The energy lost by one more unit of both charge and discharge. */
  readonly waste: number;
  /** The least that may have been drawn in all, which leaves the store full. */
  readonly leastDrawn: number;

  /** A store with losses needs a min or a max in every coordinate. A missing one is replaced by one that the capacity implies. */
  constructor(
    readonly storage: Storage,
    min: readonly number[],
    max: readonly number[],
  ) {
    const { capacity, chargeEfficiency, dischargeEfficiency } = storage;
    this.waste = 1 / dischargeEfficiency - chargeEfficiency;
    this.leastDrawn = storage.initial - capacity;
    const implied = (other: number): number =>
      (capacity + (Number.isFinite(other) ? Math.abs(other) : 0)) / (chargeEfficiency * dischargeEfficiency);
    this.charge = Float64Array.from(min, (low, t) => (low === -Infinity ? implied(max[t]) : Math.max(0, -low)));
    this.discharge = Float64Array.from(max, (high, t) => (high === Infinity ? implied(min[t]) : Math.max(0, high)));
  }

  leastDraw(x: number): number {
    return x > 0 ? x / this.storage.dischargeEfficiency : x * this.storage.chargeEfficiency;
  }

  mostDraw(t: number, x: number): number {
    return this.waste * Math.min(this.discharge[t], this.charge[t] + x) + this.storage.chargeEfficiency * x;
  }

  /** The output nearest to `wanted` that can draw exactly `draw`. */
  output(t: number, draw: number, wanted: number): number {
    const { chargeEfficiency, dischargeEfficiency } = this.storage;
    const most = draw > 0 ? draw * dischargeEfficiency : draw / chargeEfficiency;
    const least = Math.max(
      (draw - this.waste * this.discharge[t]) / chargeEfficiency,
      (draw - this.waste * this.charge[t]) * dischargeEfficiency,
    );
    return clamp(wanted, least, most);
  }

  /** The most that may have been drawn in all after coordinate t. */
  mostDrawn(t: number): number {
    return this.storage.initial - (t === this.charge.length - 1 ? this.storage.final : 0);
  }

  /** The store as rows over the outputs and, after them, the energy drawn up to the end of each period. */
  rows(): SparseRow[] {
    const { chargeEfficiency, dischargeEfficiency } = this.storage;
    return [...this.charge.keys()].flatMap((t) => {
      const drawn = this.charge.length + t;
      const wasted = (perOutput: number, power: number): SparseRow => ({
        columns: t > 0 ? [t, drawn, drawn - 1] : [t, drawn],
        coefficients: t > 0 ? [-perOutput, 1, -1] : [-perOutput, 1],
        min: 0,
        max: this.waste * power,
      });
      // The draw less chargeEfficiency × x is the waste × the discharge. Less x / dischargeEfficiency, it is the waste × the charge.
      return [
        { columns: [drawn], coefficients: [1], min: this.leastDrawn, max: this.mostDrawn(t) },
        wasted(chargeEfficiency, this.discharge[t]),
        ...(this.waste > 0 ? [wasted(1 / dischargeEfficiency, this.charge[t])] : []),
      ];
    });
  }

  /** The most by which the store must run empty, overflow or end short, if each output may be chosen from `low` to `high`. */
  excess(low: ArrayLike<number>, high: ArrayLike<number> = low): { energy: number; coordinate: number; full: boolean } {
    const full = this.leastDrawn;
    const worst = { energy: 0, coordinate: 0, full: false };
    let least = 0;
    let most = 0;
    for (let t = 0; t < low.length; t++) {
      least += this.leastDraw(Math.max(low[t], -this.charge[t]));
      most += this.mostDraw(t, Math.min(high[t], this.discharge[t]));
      const energy = Math.max(least - this.mostDrawn(t), full - most);
      if (energy > worst.energy) {
        worst.energy = energy;
        worst.coordinate = t;
        worst.full = most < full;
      }
      least = Math.max(least, full);
      most = Math.min(most, this.mostDrawn(t));
    }
    return worst;
  }
}
