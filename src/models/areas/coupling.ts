import { startInside } from '../../local/program/interior.js';
import { Multipliers } from '../../local/program/multipliers.js';
import type { Iterates, Term } from '../../local/program/program.js';
import { exp2, log2 } from '../../math/portable.js';
import { allFinite, carve, clamp, sum } from '../../math/vector.js';
import type { Coupling } from '../../problem/coupling.js';
import type { Problem } from '../../problem/form.js';
import type { Formulation } from './formulation.js';

/** A step's errors may be this share of how far its pull has moved since the last, and never more than `most`. */
const ACCURACY = { share: 1e-3, most: 1e-4 };
/** After a cold start has failed too, as it does where there is no optimum, so many steps go by before the next. */
const STEPS_BETWEEN_COLD = 20;

/** An area's step: its own program, with a pull on the shared variables. All that a step leaves for the next is in its `state`. */
export class AreaCoupling implements Coupling {
  readonly stateSize: number;
  readonly soleLinks: Int32Array;
  /** The program's answer, within the state that was last given. */
  point!: Iterates;
  private readonly variables: Int32Array;
  private readonly multipliers: Multipliers;
  private readonly lengths: number[];
  private state: Float64Array | undefined;
  private lastPull!: Float64Array;
  /** Whether there is a point, and how many steps must yet pass before a cold start. */
  private marks!: Float64Array;
  private loadsOf: Float64Array | undefined;

  constructor(
    readonly formulation: Formulation,
    ids: readonly number[],
    readonly demand: Float64Array,
    private readonly present: () => Problem,
  ) {
    const { program, shared } = formulation;
    this.variables = Int32Array.from(ids, (id) => shared.get(id)!);
    this.soleLinks = Int32Array.from(ids, (id) => formulation.rows[id].links?.[0] ?? -1);
    this.multipliers = new Multipliers(program);
    this.lengths = [program.min.length, program.values.length, program.min.length, ids.length, 2];
    this.stateSize = sum(this.lengths);
    this.use(new Float64Array(this.stateSize));
  }

  place(_x: Float64Array, share: Float64Array, y: Float64Array): void {
    y.set(share);
  }

  /** One typical price for all power that crosses the border, and none for the rest. */
  priceFor(_marginal: Float64Array, out: Float64Array): void {
    const { program, balances, topology, crossings, plan } = this.formulation;
    const pull = new Float64Array(program.min.length);
    for (const row of [...balances.slice(topology.nodeOf.size), ...crossings].flat())
      program.rows.addTo(row, (-plan.price * program.rowUnits[row]) / plan.power, pull);
    this.variables.forEach((j, d) => (out[d] = pull[j]));
  }

  /** The mean price of its buses, by period. */
  ownPrice(): { price: Float64Array; size: Float64Array } {
    const { periods, balances, area } = this.formulation;
    const price = Float64Array.from(periods, (t) => sum(area.buses.map((_, node) => this.priceOf(balances[node][t]))) / area.buses.length);
    return { price, size: price.map(Math.abs) };
  }

  step(price: Float64Array, share: Float64Array, reach: Float64Array, x: Float64Array, y: Float64Array, state?: Float64Array): boolean {
    if (state && state !== this.state) this.use(state);
    const { variables, lastPull, point } = this;
    const { program, plan, supply } = this.formulation;
    let [moved, stiffest, size] = [0, 0, 1];
    variables.forEach((j, d) => {
      program.curvature[j] = plan.power / (reach[d] * plan.price);
      program.linear[j] = -(price[d] + share[d] / reach[d]) / plan.price;
      moved = Math.max(moved, Math.abs(program.linear[j] - lastPull[d]));
      stiffest = Math.max(stiffest, program.curvature[j]);
      size = Math.max(size, stiffest, Math.abs(price[d]) / plan.price / 16);
      lastPull[d] = program.linear[j];
    });
    this.followDemand();
    // In coarse steps, so that the factor can stay.
    const scale = exp2(4 * Math.floor(log2(size) / 4));
    const ofPrices = Math.min(ACCURACY.share * moved, ACCURACY.most * scale);
    const finished = this.solve(scale, Math.min(ofPrices / (stiffest || 1), ACCURACY.most), ofPrices);
    variables.forEach((j, d) => (y[d] = point.x[j] * plan.power));
    supply.forEach((terms, t) => (x[t] = this.sumOf(terms)));
    return finished;
  }

  stepCost(): number {
    const { program, fixedCost } = this.formulation;
    const own = this.point.x.map((x, j) => {
      const within = clamp(x, program.min[j], program.max[j]);
      return (program.linear[j] + (program.curvature[j] * within) / 2) * within;
    });
    for (const j of this.variables) own[j] = 0;
    return fixedCost + sum(own) * program.costUnit;
  }

  /** A variable in its own unit, and within its bounds. */
  valueOf(j: number): number {
    const { min, max, units } = this.formulation.program;
    return clamp(this.point.x[j], min[j], max[j]) * units[j];
  }

  sumOf(terms: readonly Term[]): number {
    let total = 0;
    for (const term of terms) total += term[1] * this.valueOf(term[0]);
    return total;
  }

  priceOf(row: number, { y }: Pick<Iterates, 'y'> = this.point): number {
    const { costUnit, rowUnits } = this.formulation.program;
    return (y[row] * costUnit) / rowUnits[row];
  }

  /** Under tracking the demand moves, and lookahead moves it back. */
  followDemand(): void {
    const { demand } = this.present();
    if (!this.loadsOf?.every((amount, t) => amount === demand[t])) this.formulation.setDemand((this.loadsOf = demand.slice()));
  }

  private solve(scale: number, ofAmounts: number, ofPrices: number): boolean {
    const { point, marks } = this;
    const converge = (): boolean => this.multipliers.converge(point, scale, ofAmounts, ofPrices);
    let finished = marks[0] > 0 && converge();
    if (!finished && --marks[1] < 0) {
      startInside(this.formulation.program, point, scale);
      finished = converge();
      marks.set([1, finished ? 0 : STEPS_BETWEEN_COLD]);
    }
    if (!finished && !allFinite(this.state!)) this.state!.fill(0);
    return finished;
  }

  private use(state: Float64Array): void {
    const [x, y, z, lastPull, marks] = carve(this.lengths, (this.state = state));
    [this.point, this.lastPull, this.marks] = [{ x, y, z }, lastPull, marks];
  }
}
