/**
 * An area's part in a verdict. What the areas hold does not quite fit at the ties, so both halves of it are put through the whole grid.
 *
 *     flows    the outputs give the true flows, and so the true overloads
 *     prices   the lines' prices give bus prices at which no angle can gain, and so a lower bound on the cost by weak duality
 *
 * Both are the same linear network, with a line's price in the place of its phase shift.
 */
import type { Iterates } from '../../local/program/program.js';
import { clamp, dot, largest, largestMagnitude, sum } from '../../math/vector.js';
import { type AreaBranch, seriesIn } from '../../problem/area.js';
import type { Coupling } from '../../problem/coupling.js';
import type { QuestionOf, AnswerOf } from '../../protocol/topic.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import { coarse, finite, OVERFLOW } from '../../protocol/wire/level.js';
import { AreaCoupling } from './coupling.js';
import type { Formulation } from './formulation.js';
import type { EDGE, Settled, Settling, Subject } from './payloads.js';

const SETTINGS = {
  /** A line may be over its limit by this many times the allowed error, which by default is less than 1e-4 of it. */
  lineLenience: 16,
  /** A limit counts as no less than this share of a typical power. */
  leastLimit: 1e-3,
  /** What is broken is charged at the dearest marginal cost, up to this many typical ones. */
  dearest: 1e3,
  /** In multiples of all the load: how far an optimum may lie from here, the most that a missing bound stands for, and a runaway. */
  far: { prices: 100, climb: 1e4, runaway: 1e6 },
  /** In turn, as shares of the largest climb. With none, it is measured from 0 and shaded by the costs. */
  shades: [undefined, 0, 1e-2, 1e-3],
  /** The size of a bound is at least this share of all the load at the highest price. */
  unseen: 1e-4,
  named: 12,
};

type Solved = { potentials: Float64Array; flows: Float64Array; surplus: Float64Array };
type Duals = Pick<Iterates, 'y' | 'z'>;

const nameOf = ({ id, index, from, to }: AreaBranch): string =>
  `line ${id === undefined ? index + 1 : JSON.stringify(id)} (bus ${from} to ${to})`;
const heaviest = (names: Settled['names']): Settled['names'] => names.sort((a, b) => b.weight - a.weight).slice(0, SETTINGS.named);
const onWire = (values: readonly number[]): Float64Array => Float64Array.from(values, finite);

export class Auditor {
  /** By subject and period, the network as it was last solved. */
  readonly solved: Record<Subject, Solved[]> = { flows: [], prices: [], climb: [], shortage: [] };
  private readonly form: Formulation;
  private climb: Duals;
  private climbedTo: Duals | undefined;
  private climbs = 0;

  private constructor(readonly coupling: AreaCoupling) {
    this.form = coupling.formulation;
    this.climb = coupling.point;
  }

  static of(coupling: Coupling | undefined): Auditor {
    insist(coupling instanceof AreaCoupling, 'a question is for an area');
    return new Auditor(coupling);
  }

  edge({ subject, transfers }: QuestionOf<typeof EDGE>): AnswerOf<typeof EDGE> {
    const { coupling, form } = this;
    const { nodeOf, cuts, crossing } = form.topology;
    if (subject === 'climb') this.measureClimb();
    const duals = this.dualsOf(subject);
    const priceOf = (row: number): number => coupling.priceOf(row, duals);
    const solved = this.solve(subject, new Float64Array(cuts.length * form.periods.length), transfers);
    return {
      surplus: onWire(solved.flatMap(({ surplus }) => [...surplus.subarray(nodeOf.size)])),
      potentials: onWire(
        subject === 'flows' ? [] : form.periods.flatMap((t) => form.balances.slice(nodeOf.size).map((rows) => priceOf(rows[t]))),
      ),
      transfers: onWire(
        subject === 'flows' ? form.periods.flatMap((t) => crossing.map((own) => coupling.valueOf(form.transfers.get(own)![t]))) : [],
      ),
      constraints: onWire(
        form.constraints.map(({ row, terms, constant }) => (subject === 'flows' ? coupling.sumOf(terms) + constant : priceOf(row))),
      ),
    };
  }

  settle(asked: Settling): Settled {
    const { topology, periods, constraints } = this.form;
    checkDimension(topology.cuts.length * periods.length, asked.potentials);
    checkDimension(topology.crossing.length * periods.length, asked.transfers);
    checkDimension(constraints.length, asked.constraints);
    this.solve(asked.subject, asked.potentials, asked.transfers);
    return asked.subject === 'flows' ? this.breaches() : this.bound(asked);
  }

  /** What one more unit of a flow's limit would save, with the sign of the flow. */
  linePrice(f: number, { z }: Duals = this.coupling.point): number {
    const { min, max, costUnit, units } = this.form.program;
    return Number.isFinite((z[f] > 0 ? max : min)[f]) ? (z[f] * costUnit) / units[f] : 0;
  }

  /**
   * Now and then the climb is measured from 0, since a cold start that fails takes it all in one leap.
   * A generator with all but no limit would spoil a proof if its price rose at all, so prices near one are shaded.
   */
  private measureClimb(): void {
    const { program, plan, outputs, balances, costRows } = this.form;
    const { x, y, z } = this.coupling.point;
    const share = SETTINGS.shades[this.climbs++ % SETTINGS.shades.length];
    const from = share === undefined ? undefined : this.climbedTo;
    this.climb = { y: y.map((now, r) => now - (from?.y[r] ?? 0)), z: z.map((now, j) => now - (from?.z[j] ?? 0)) };
    this.climbedTo = { y: y.slice(), z: z.slice() };
    for (const row of costRows) this.climb.y[row] = 0;
    if (!outputs.flat().some((p) => program.max[p] * plan.power > SETTINGS.far.prices * plan.volume)) return;
    const rows = balances.flat();
    const shade =
      (share ?? 0) * largest(rows.map((row) => Math.abs(this.coupling.priceOf(row, this.climb)))) + (from ? 0 : 2 * this.dearestCost(x));
    for (const row of rows) this.climb.y[row] -= (shade * program.rowUnits[row]) / program.costUnit;
  }

  private dearestCost(x: Float64Array): number {
    const { program, shared, plan } = this.form;
    const marginals = x.map((amount, j) => program.linear[j] + program.curvature[j] * amount);
    for (const j of shared.values()) marginals[j] = 0;
    return largestMagnitude(marginals) * plan.price;
  }

  private dualsOf(subject: Subject): Duals {
    if (subject === 'shortage') return { y: this.climb.y, z: this.climb.z.map(() => 0) };
    return subject === 'climb' ? this.climb : this.coupling.point;
  }

  private solve(subject: Subject, atCuts: Float64Array, transfers: Float64Array | undefined): Solved[] {
    const { coupling, form } = this;
    const { program, balances, flows, periods } = form;
    const { network, lines, cuts, crossing, nodeOf } = form.topology;
    const duals = this.dualsOf(subject);
    coupling.followDemand();
    const x = this.withinBounds();
    for (const j of [...flows.slice(0, lines.length).flat(), ...form.shared.values()]) x[j] = 0;
    return (this.solved[subject] = periods.map((t) => {
      // The others start at 0, so that no rounding is left over from prices that play no part.
      const potentials = new Float64Array(balances.length);
      if (subject !== 'flows') for (const node of network.references) potentials[node] = coupling.priceOf(balances[node][t], duals);
      potentials.set(atCuts.subarray(t * cuts.length, (t + 1) * cuts.length), nodeOf.size);
      if (subject !== 'flows') {
        const shifts = Float64Array.from(lines, (_, k) => -this.linePrice(flows[k][t], duals));
        return { potentials, ...network.solve(potentials, undefined, shifts) };
      }
      if (transfers) crossing.forEach((own, k) => (x[form.transfers.get(own)![t]] = transfers[t * crossing.length + k] / form.plan.power));
      const injections = Float64Array.from(
        balances,
        ({ [t]: row }) => (program.rows.dot(row, x) - program.values[row]) * program.rowUnits[row],
      );
      const shifts = Float64Array.from(lines, ({ branch, part }) => part * seriesIn(branch.shift, t));
      return { potentials, ...network.solve(potentials, injections, shifts) };
    }));
  }

  private withinBounds(): Float64Array {
    const { min, max } = this.form.program;
    return this.coupling.point.x.map((x, j) => clamp(x, min[j], max[j]));
  }

  private breaches(): Settled {
    const { coupling, form } = this;
    const { program, plan, topology, flows, balances } = form;
    const { min, max, rows, values } = program;
    const [x, { y }] = [this.withinBounds(), coupling.point];
    const prices = balances.flat().map((row) => coupling.priceOf(row));
    const dearest = Math.max(Math.min(this.dearestCost(x), SETTINGS.dearest * plan.price), largestMagnitude(prices));
    const errors = Array.from({ length: form.plantRows }, (_, r) => Math.abs(rows.dot(r, x) - values[r]));
    const imbalance = sum(this.solved.flows.flatMap(({ surplus }) => topology.network.references.map((node) => Math.abs(surplus[node]))));
    let worth = imbalance * dearest + sum(errors.map((error, r) => error * Math.max(Math.abs(y[r]) * plan.price, dearest) * plan.power));
    const names = [{ name: 'ramps and stores', weight: form.crossed ? OVERFLOW : finite(largest(errors)), line: false }];
    this.solved.flows.forEach((solved, t) =>
      solved.flows.forEach((flow, k) => {
        const [f, { branch, part }] = [flows[k][t], topology.lines[k]];
        const within = clamp(flow, min[f] * plan.power, max[f] * plan.power);
        const [over, size] = [Math.abs(flow - within), Math.max(Math.abs(within), SETTINGS.leastLimit * plan.power)];
        worth += over * Math.max(Math.abs(this.linePrice(f)), part * dearest);
        if (over > 0) names.push({ name: nameOf(branch), weight: finite(over / size / SETTINGS.lineLenience), line: true });
      }),
    );
    const powers = [...form.supply.flat().map(([p]) => p), ...[...form.transfers.values()].flat()].map((p) => Math.abs(x[p]) * plan.power);
    const [size, runaway] = [sum(powers) / form.periods.length, largest(powers) > SETTINGS.far.runaway * plan.volume];
    const breaches = { worth: finite(worth), imbalance: finite(imbalance), dearest: coarse.toLevel(dearest), runaway };
    return { value: finite(coupling.stepCost()), size: finite(size), transfers: onWire([]), names: heaviest(names).slice(0, 1), breaches };
  }

  /** The least of the Lagrangian within the bounds. For a climb it has no costs, and over all areas it is then positive only if nothing is feasible. */
  private bound({ subject, transfers, constraints }: Settling): Settled {
    const { form } = this;
    const { program, plan, periods } = form;
    const { lines, crossing, nodeOf } = form.topology;
    const [duals, costs] = [this.dualsOf(subject), Number(subject === 'prices')];
    const y = duals.y.slice();
    const setPrice = (row: number, price: number): number => (y[row] = (price * program.rowUnits[row]) / program.costUnit);
    // These have no bounds, and at such prices they gain nothing, here or together with the neighbour's.
    const cancelled = [...form.angles.flat(), ...form.shared.values()];
    const received = this.solved[subject].flatMap(({ potentials, flows }, t) => {
      potentials.forEach((price, node) => setPrice(form.balances[node][t], price));
      flows.forEach((flow, k) => setPrice(form.ohms[k][t], -flow));
      return crossing.map((own, k) => {
        const to = nodeOf.get(own.to);
        const price = to === undefined ? (transfers?.[t * crossing.length + k] ?? 0) : seriesIn(own.efficiency, t, 1) * potentials[to];
        if (to !== undefined) cancelled.push(form.transfers.get(own)![t]);
        setPrice(form.crossings[k][t], price);
        return price;
      });
    });
    form.constraints.forEach(({ row }, k) => setPrice(row, constraints[k]));
    const slopes = program.linear.map((linear) => costs * linear);
    y.forEach((price, r) => program.rows.addTo(r, -price, slopes));
    lines.forEach((_, k) => form.flows[k].forEach((f) => (slopes[f] = -this.linePrice(f, duals) / plan.price)));

    const [x, { min, max }] = [this.withinBounds(), program.impliedBounds()];
    const far = ((costs ? SETTINGS.far.prices : SETTINGS.far.climb * periods.length) * plan.volume) / plan.power;
    const terms = slopes.map((slope, j) => {
      const curvature = costs * program.curvature[j];
      const least = clamp(-slope / curvature || 0, min[j], max[j]);
      const best = !costs && Number.isFinite(least) ? least : clamp(least, x[j] - far - Math.abs(x[j]), x[j] + far + Math.abs(x[j]));
      return (slope + (curvature * best) / 2) * best;
    });
    for (const j of cancelled) terms[j] = 0;
    const names = [...lines, ...form.topology.loose].flatMap(({ branch }, k) => {
      const weight = costs
        ? 0
        : finite(sum(form.flows[k].map((f) => Math.abs(slopes[f]) * Math.max(Math.abs(x[f]), 1))) * program.costUnit);
      return weight > 0 ? { name: nameOf(branch), weight, line: true } : [];
    });
    const value = (sum(terms) + dot(y, program.values)) * program.costUnit + costs * form.fixedCost;
    // A price that no term shows still leaves its rounding in the others.
    const unseen = (SETTINGS.unseen * largestMagnitude(y) * plan.volume) / plan.power;
    const size = (sum(terms.map(Math.abs)) + dot(y.map(Math.abs), program.values.map(Math.abs)) + unseen) * program.costUnit;
    const own = form.crossed
      ? { value: OVERFLOW, size: OVERFLOW }
      : { value: Number.isFinite(value) ? finite(value) : -OVERFLOW, size: finite(size) };
    return { ...own, transfers: onWire(received), names: heaviest(names) };
  }
}
