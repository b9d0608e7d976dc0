/**
 * An area's grid over all its periods as one sparse program. Its `shared` variables are its resource in the rows of the one form.
 *
 * Two areas must agree on the flows f out through their cuts and on the angles φ there. With L Lᵀ the cuts' reactances, they
 * trade Lᵀf and ±L⁻¹φ instead, in which a unit costs about as much effort in every direction.
 */
import { Program, ProgramBuilder, type Term } from '../../local/program/program.js';
import { sum } from '../../math/vector.js';
import { Whitening } from '../../math/whitening.js';
import { type AreaSpec, type BusId, seriesIn, type Tie, type Transfer } from '../../problem/area.js';
import type { FormRow } from '../../problem/form.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import { medianSize } from './outline.js';
import type { AreaPlan } from './payloads.js';
import { Plant } from './plant.js';
import { type Line, Topology } from './topology.js';

const NOWHERE: FormRow = { columns: [], coefficients: [], min: 0, max: 0, demand: 0, block: 0, links: [] };

/** Lists of variables and of rows go by thing, and then by period. */
export class Formulation {
  readonly topology: Topology;
  readonly program: Program;
  readonly periods: number[];
  readonly fixedCost: number;
  readonly costRows: number[];
  /** The rows of the one form by id: those of dispatch, and then two for each tie and period. The balances live nowhere. */
  readonly rows: FormRow[];
  readonly shared = new Map<number, number>();
  readonly angles: number[][];
  /** Those of the `lines`, and then of the `loose` ones. */
  readonly flows: number[][];
  readonly outputs: number[][];
  readonly transfers: Map<Transfer, number[]>;
  readonly stores: ReturnType<Plant['store']>[];
  /** By period, what the generators and stores give. */
  readonly supply: Term[][];
  readonly balances: number[][];
  readonly ohms: number[][];
  readonly crossings: number[][];
  readonly constraints: { row: number; terms: Term[]; constant: number; min: number; max: number }[];
  /** So many rows come before those of the network. */
  readonly plantRows: number;
  readonly crossed: boolean;
  private readonly builder: ProgramBuilder;
  private readonly firstTieRow: number;

  constructor(
    readonly area: AreaSpec,
    dispatchRows: readonly FormRow[],
    readonly plan: AreaPlan,
  ) {
    const { nodes, nodeOf, lines, loose, crossing } = (this.topology = Topology.of(area));
    const periods = (this.periods = [...dispatchRows.filter(({ balances }) => balances).keys()]);
    const builder = (this.builder = new ProgramBuilder(plan.power, plan.power * plan.price));
    const plant = new Plant(builder, periods, plan.power);
    this.rows = dispatchRows.map((row, id) => ({
      ...row,
      block: Math.max(0, id + 1 - periods.length),
      links: row.balances ? [] : undefined,
    }));
    this.firstTieRow = dispatchRows.length;
    const injected = Array.from({ length: nodes }, () => periods.map((): Term[] => []));
    const inject = (node: number | undefined, variables: number[], factor: (t: number) => number): void => {
      if (node !== undefined) variables.forEach((variable, t) => injected[node][t].push([variable, factor(t)]));
    };
    this.supply = periods.map(() => []);
    const give = (bus: BusId, sign: number, t: number, [variable, a]: Term): void =>
      [injected[nodeOf.get(bus)!], this.supply].forEach((terms) => terms[t].push([variable, sign * a]));

    this.outputs = area.generators.map((own) => plant.generator(own));
    area.generators.forEach(({ bus, sign = 1 }, k) => this.outputs[k].forEach((p, t) => give(bus, sign, t, [p, 1])));
    this.stores = (area.stores ?? []).map((own) => plant.store(own));
    area.stores?.forEach(({ bus, sign = 1 }, k) =>
      this.stores[k].net.forEach((terms, t) => terms.forEach((term) => give(bus, sign, t, term))),
    );
    this.transfers = new Map(area.transfers?.map((own) => [own, nodeOf.has(own.from) ? plant.dispatchable(own) : plant.variables({})]));
    for (const [{ from, to, efficiency }, p] of this.transfers) {
      inject(nodeOf.get(from), p, () => -1);
      inject(nodeOf.get(to), p, (t) => seriesIn(efficiency, t, 1));
    }
    this.flows = [...lines, ...loose].map(({ from, to, branch: { min, max } }) => {
      const f = plant.variables({ min, max });
      inject(from, f, () => -1);
      inject(to, f, () => 1);
      return f;
    });
    this.plantRows = builder.rows.length;
    const reactance = medianSize(lines.map((line) => line.reactance)) || plan.reactance;
    this.angles = area.buses.map(() => plant.variables({}, plan.power * reactance));
    const angleAt = [...this.angles.map((own) => own.map((angle): Term[] => [[angle, 1]])), ...this.cut(injected)];
    const ohm = ({ from, to, reactance, branch, part }: Line, f: number, t: number): number =>
      builder.equate(
        [...angleAt[from][t], ...angleAt[to][t].map(([j, a]): Term => [j, -a]), [f, -reactance]],
        part * seriesIn(branch.shift, t),
      );
    this.ohms = lines.map((line, k) => this.flows[k].map((f, t) => ohm(line, f, t)));
    // Nothing else would fix the angles of a piece with no cut.
    for (const node of this.topology.network.references) for (const terms of angleAt[node]) builder.equate(terms);
    this.balances = injected.map((own) => own.map((terms) => builder.equate(terms)));
    this.crossings = crossing.map((own) =>
      this.transfers.get(own)!.map((p, t) =>
        builder.equate([
          [p, nodeOf.has(own.from) ? 1 : -1],
          [this.share(own.tie!, 0, t), -1],
        ]),
      ),
    );
    checkDimension(dispatchRows.length - periods.length, plan.uses);
    this.constraints = dispatchRows.slice(periods.length).map((row, k) => this.constrain(row, periods.length + k, plan.uses[k]));
    this.rows = Array.from(this.rows, (row) => row ?? NOWHERE);
    [this.fixedCost, this.costRows, this.crossed] = [plant.fixedCost, plant.costRows, builder.crossed];
    this.program = new Program(builder);
  }

  /** Scales the loads to this demand, by period. */
  setDemand(demand: Float64Array): void {
    const { values, rowUnits } = this.program;
    for (const t of this.periods) {
      const loads = this.area.buses.map(({ load }) => seriesIn(load, t));
      const total = sum(loads);
      const cancels = Math.abs(total) <= 1e-9 * sum(loads.map(Math.abs));
      const drawn = loads.map((load, node) => load + (demand[t] - total) * (cancels ? Number(node === 0) : load / total));
      for (const { to, loss = 0 } of this.transfers.keys()) if (this.topology.nodeOf.has(to)) drawn[this.topology.nodeOf.get(to)!] += loss;
      drawn.forEach((load, node) => (values[this.balances[node][t]] = load / rowUnits[this.balances[node][t]]));
    }
  }

  /** A new shared variable: a flow for `kind` 0, and an angle for 1. */
  private share({ number, area }: Tie, kind: number, t: number): number {
    const border = this.plan.borders.find((own) => own.area === area);
    insist(border !== undefined, 'a plan lacks a border');
    const id = this.firstTieRow + (2 * number + kind) * this.periods.length + t;
    this.rows[id] = { ...NOWHERE, links: [border.link] };
    return this.shared.set(id, this.builder.variable()).get(id)!;
  }

  /** Takes the flows out of the cuts, and returns the angles there, both in terms of shared variables. */
  private cut(injected: Term[][][]): Term[][][] {
    const { cuts, nodeOf } = this.topology;
    const angles = cuts.map(() => this.periods.map((): Term[] => []));
    for (const { area, first, factor } of this.plan.borders) {
      const own = [...cuts.keys()].filter((cut) => cuts[cut].area === area);
      checkDimension((own.length * (own.length + 1)) / 2, factor);
      const whitening = new Whitening(factor, own.length);
      own.forEach((cut, k) => {
        const flows = whitening.rowPrices(own.map((other) => Number(other === cut)));
        for (const t of this.periods) {
          const [flow, angle] = [0, 1].map((kind) => this.share(cuts[cut], kind, t));
          own.forEach((other, j) => {
            if (j <= k) injected[nodeOf.size + other][t].push([flow, -flows[j]]);
            if (j >= k) angles[other][t].push([angle, (first ? 1 : -1) * whitening.at(j, k) * this.plan.reactance]);
          });
        }
      });
    }
    return angles;
  }

  /** The area's resource is its usage less its part of the slack, in the constraint's `unit`. */
  private constrain({ constraint, min, max }: FormRow, id: number, unit: number): Formulation['constraints'][number] {
    const { builder, area } = this;
    const useOf = <T>({ uses = {} }: { uses?: Record<string, T> }): T | 0 => (Object.hasOwn(uses, constraint!) ? uses[constraint!] : 0);
    const terms = area.generators.flatMap((own, k) => this.outputs[k].map((p, t): Term => [p, seriesIn(useOf(own), t)]));
    let constant = 0;
    area.stores?.forEach((own, k) => {
      if (own.initial !== undefined) terms.push([this.stores[k].energy.at(-1)!, -useOf(own)]);
      constant += useOf(own) * (own.initial ?? 0);
    });
    const [resource, slack] = [builder.variable(), builder.variable(min, max, 0, 0, unit * this.plan.power)];
    this.shared.set(id, resource);
    return { row: builder.equate([...terms, [slack, -1], [resource, -unit]], -constant), terms, constant, min, max };
  }
}
