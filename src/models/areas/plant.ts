/** Generators, transfers and stores, as variables and rows of a program. Lists go by period. */
import type { ProgramBuilder, Term } from '../../local/program/program.js';
import { sum } from '../../math/vector.js';
import { type AreaGenerator, type AreaStore, type Bound, boundIn, type Dispatchable, type Series, seriesIn } from '../../problem/area.js';
import { slopesOf } from './outline.js';

type Ranged = { min?: Bound; max?: Bound; linear?: Series; quadratic?: Series };

export class Plant {
  /** The part of the cost that no variable changes. */
  fixedCost = 0;
  /** The rows that only serve to price an output, and can always be met. */
  readonly costRows: number[] = [];

  constructor(
    private readonly builder: ProgramBuilder,
    private readonly periods: readonly number[],
    private readonly power: number,
  ) {}

  variables({ min, max, linear, quadratic }: Ranged, unit?: number): number[] {
    return this.periods.map((t) =>
      this.builder.variable(boundIn(min, t, -Infinity), boundIn(max, t, Infinity), seriesIn(linear, t), seriesIn(quadratic, t), unit),
    );
  }

  dispatchable(own: Dispatchable, unit?: number): number[] {
    const p = this.variables(own, unit);
    const { up, down, from } = own.ramp ?? {};
    this.fixedCost += (own.constant ?? 0) * p.length;
    for (const t of this.periods) {
      const [least, most] = [-boundIn(down, t, Infinity), boundIn(up, t, Infinity)];
      if (t > 0)
        this.builder.confine(
          [
            [p[t], 1],
            [p[t - 1], -1],
          ],
          least,
          most,
          unit,
        );
      else if (from !== undefined) this.builder.confine([[p[t], 1]], from + least, from + most, unit);
    }
    return p;
  }

  generator(own: AreaGenerator): number[] {
    const unit = this.unitOf(own);
    const p = this.dispatchable(own, unit);
    const { points, energy } = own;
    if (points) for (const variable of p) this.costThrough(points, variable);
    if (!energy) return p;
    const terms = p.map((variable, t): Term => [variable, seriesIn(energy.hours, t)]);
    this.builder.confine(terms, energy.min ?? -Infinity, energy.max ?? Infinity, unit * this.meanOf(energy.hours));
    return p;
  }

  /** `net` is discharge less charge. */
  store(own: AreaStore): { net: Term[][]; energy: number[] } {
    const { builder, periods } = this;
    const { hours, retention, initial, inflow } = own;
    const unit = this.unitOf(own);
    const energy = this.variables(own.energy, unit * this.meanOf(hours));
    const [discharge, charge] = [this.variables(own.discharge, unit), own.charge && this.variables(own.charge, unit)];
    const net = periods.map((t) => {
      const [length, arriving] = [seriesIn(hours, t), seriesIn(inflow, t)];
      const carried = t > 0 || initial === undefined;
      const terms: Term[] = [
        [energy[t], 1],
        [discharge[t], length / seriesIn(own.discharge.efficiency, t, 1)],
      ];
      if (carried) terms.push([energy.at(t - 1)!, -seriesIn(retention, t, 1)]);
      if (charge) terms.push([charge[t], -length * seriesIn(own.charge!.efficiency, t, 1)]);
      if (arriving > 0) terms.push([builder.variable(0, arriving, seriesIn(own.spillCost, t)), length]);
      builder.equate(terms, length * arriving + (carried ? 0 : initial));
      const output: Term[] = charge
        ? [
            [discharge[t], 1],
            [charge[t], -1],
          ]
        : [[discharge[t], 1]];
      builder.confine(output, boundIn(own.net?.min, t, -Infinity), boundIn(own.net?.max, t, Infinity));
      return output;
    });
    return { net, energy };
  }

  /** A variable for each segment. The cost is convex, so they fill in their order. */
  private costThrough(points: readonly [number, number][], p: number): void {
    const segments = slopesOf(points).map((slope, k, { length }): Term => {
      return [this.builder.variable(k === 0 ? -Infinity : 0, k === length - 1 ? Infinity : points[k + 1][0] - points[k][0], slope), -1];
    });
    this.costRows.push(this.builder.equate([[p, 1], ...segments], points[0][0]));
    this.fixedCost += points[0][1];
  }

  /** A `sign` of 0.001 is how PyPSA's users count in kW. */
  private unitOf({ sign }: { sign?: number }): number {
    return this.power / Math.abs(sign || 1);
  }

  private meanOf(hours: Series): number {
    return sum(this.periods.map((t) => seriesIn(hours, t))) / this.periods.length || 1;
  }
}
