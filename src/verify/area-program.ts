/** A grid by areas as one linear program over the whole grid, with an angle at each bus. It knows nothing of ties. */
import { DisjointSets } from '../math/graph.js';
import { sum } from '../math/vector.js';
import { type AreaSpec, type Bound, boundIn, type BusId, type Dispatchable, type Series, seriesIn } from '../problem/area.js';
import { MERGING } from '../problem/grid.js';
import type { SharedConstraint } from '../problem/spec.js';
import type { AgentSpec } from '../solver/settings.js';
import type { Entries, LinearProgram } from './linear-program.js';

/** A variable's cost beyond its linear part. The column `above` is kept above tangents to it. */
export interface Curve {
  column: number;
  above: number;
  quadratic: number;
}

/** Each list of columns or rows is by thing, in the grid's order, and then by period. */
export interface AreaProgram {
  constant: number;
  curves: Curve[];
  /** The unit of money: the program's costs are in this. */
  price: number;
  balances: number[][];
  flows: number[][];
  outputs: number[][];
  transfers: number[][];
  stores: { net: number[]; energy: number[] }[];
  /** What messages call a column or a row. */
  names: { columns: string[]; rows: string[] };
}

/** By bus and period, after each area's loads are scaled to its demand. */
export function loadsOf(agents: readonly AgentSpec[]): Map<BusId, number[]> {
  const loads = new Map<BusId, number[]>();
  for (const { area, demand } of agents) {
    const given = area!.buses.map(({ load }) => demand.map((_, t) => seriesIn(load, t)));
    demand.forEach((amount, t) => {
      const total = sum(given.map((load) => load[t]));
      if (Math.abs(total) <= 1e-12 * sum(given.map((load) => Math.abs(load[t])))) given[0][t] += amount - total;
      else for (const load of given) load[t] *= amount / total;
    });
    area!.buses.forEach(({ id }, bus) => loads.set(id, given[bus]));
  }
  return loads;
}

const median = (values: number[]): number =>
  Float64Array.from(values.filter(Boolean), Math.abs).sort()[values.filter(Boolean).length >> 1] ?? 1;

export function formulate(
  program: LinearProgram,
  grid: Required<AreaSpec>,
  loads: Map<BusId, number[]>,
  constraints: readonly SharedConstraint[],
): AreaProgram {
  const periods = [...loads.get(grid.buses[0].id)!.keys()];
  const names: AreaProgram['names'] = { columns: [], rows: [] };
  const curves: Curve[] = [];
  const slopes = grid.generators.flatMap(({ linear = 0, points }) =>
    points ? (points[1][1] - points[0][1]) / (points[1][0] - points[0][0]) : linear,
  );
  const price = median(slopes);
  const injections = new Map(grid.buses.map(({ id }) => [id, periods.map((): Entries => [])]));
  const shared = new Map(constraints.map(({ name }) => [name, { entries: [] as Entries, constant: 0 }]));
  const when = (t: number): string => (periods.length > 1 ? ` in period ${t + 1}` : '');
  const row = (name: string, low: number, high: number, entries: Entries): number => {
    names.rows[program.data.rows.length] = name;
    return program.addRow(low, high, entries);
  };
  const epigraph = (low: number): number => {
    const column = program.addColumn(low);
    program.setCost(column, 1);
    return column;
  };
  const variables = (name: string, terms: { min?: Bound; max?: Bound; linear?: Series; quadratic?: Series }): number[] =>
    periods.map((t) => {
      const column = program.addColumn(boundIn(terms.min, t, -Infinity), boundIn(terms.max, t, Infinity));
      names.columns[column] = name + when(t);
      program.setCost(column, seriesIn(terms.linear, t) / price);
      const quadratic = seriesIn(terms.quadratic, t) / price;
      if (quadratic > 0) curves.push({ column, above: epigraph(0), quadratic });
      return column;
    });
  const inject = (bus: BusId, columns: number[], factor: Series): void =>
    columns.forEach((column, t) => injections.get(bus)![t].push([column, seriesIn(factor, t)]));
  const dispatch = (unit: Dispatchable): number[] => {
    const columns = variables(`the power of ${unit.id}`, unit);
    const { up, down, from } = unit.ramp ?? {};
    for (const t of unit.ramp ? periods.slice(from === undefined ? 1 : 0) : []) {
      const [start, before]: [number, Entries] = t === 0 ? [from!, []] : [0, [[columns[t - 1], -1]]];
      row(`the ramp of ${unit.id}${when(t)}`, start - boundIn(down, t, Infinity), start + boundIn(up, t, Infinity), [
        [columns[t], 1],
        ...before,
      ]);
    }
    return columns;
  };

  const outputs = grid.generators.map((generator) => {
    const { id, bus, sign = 1, points, energy, uses = {} } = generator;
    const columns = dispatch(generator);
    const weighted = (weights: Series): Entries => columns.map((column, t) => [column, seriesIn(weights, t)]);
    inject(bus, columns, sign);
    if (energy) row(`the energy of ${id}`, energy.min ?? -Infinity, energy.max ?? Infinity, weighted(energy.hours));
    for (const [name, weights] of Object.entries(uses)) shared.get(name)!.entries.push(...weighted(weights));
    for (const column of points ? columns : []) {
      const above = epigraph(-Infinity);
      points!.slice(1).forEach(([x, cost], k) => {
        const slope = (cost - points![k][1]) / (x - points![k][0]);
        program.addRow((cost - slope * x) / price, Infinity, [
          [above, 1],
          [column, -slope / price],
        ]);
      });
    }
    return columns;
  });

  const lost = new Map<BusId, number>();
  const transfers = grid.transfers.map((transfer) => {
    const columns = dispatch(transfer);
    inject(transfer.from, columns, -1);
    inject(transfer.to, columns, transfer.efficiency ?? 1);
    lost.set(transfer.to, (lost.get(transfer.to) ?? 0) + (transfer.loss ?? 0));
    return columns;
  });

  const stores = grid.stores.map((store) => {
    const { id, initial, inflow, uses = {} } = store;
    const [energy, net] = [variables(`the energy in ${id}`, store.energy), variables(`the output of ${id}`, store.net ?? {})];
    const [discharge, charge] = [
      variables(`the discharge of ${id}`, store.discharge),
      variables(`the charge of ${id}`, store.charge ?? { min: 0, max: 0 }),
    ];
    const spill = variables(`the spill of ${id}`, { min: 0, max: inflow ?? 0, linear: store.spillCost });
    inject(store.bus, net, store.sign ?? 1);
    for (const t of periods) {
      const hours = seriesIn(store.hours, t);
      const isStart = t === 0 && initial !== undefined;
      const gained = hours * seriesIn(inflow, t) + (isStart ? initial : 0);
      row(`the output of ${id}${when(t)}`, 0, 0, [
        [net[t], 1],
        [discharge[t], -1],
        [charge[t], 1],
      ]);
      row(`the energy balance of ${id}${when(t)}`, gained, gained, [
        [energy[t], 1],
        [energy.at(t - 1)!, isStart ? 0 : -seriesIn(store.retention, t, 1)],
        [charge[t], -hours * seriesIn(store.charge?.efficiency, t, 1)],
        [discharge[t], hours / seriesIn(store.discharge.efficiency, t, 1)],
        [spill[t], hours],
      ]);
    }
    for (const [name, weight] of initial === undefined ? [] : Object.entries(uses)) {
      shared.get(name)!.entries.push([energy.at(-1)!, -weight]);
      shared.get(name)!.constant += weight * initial!;
    }
    return { net, energy };
  });

  // Angles are scaled to be of the size of flows. The first bus of each island has an angle of 0.
  const stiffness = median(grid.branches.map(({ susceptance }) => (susceptance === MERGING ? 0 : susceptance)));
  const positions = new Map(grid.buses.map(({ id }, position) => [id, position]));
  const islands = new DisjointSets(grid.buses.length);
  for (const { from, to, susceptance } of grid.branches) if (susceptance !== 0) islands.union(positions.get(from)!, positions.get(to)!);
  const angles = new Map(grid.buses.map(({ id }, bus) => [id, variables('an angle', islands.find(bus) === bus ? { min: 0, max: 0 } : {})]));
  const flows = grid.branches.map((branch) => {
    const { from, to, susceptance, shift, index } = branch;
    const name = `the flow on line ${branch.id ?? index + 1} (bus ${from} to ${to})`;
    const columns = variables(name, susceptance === 0 ? { min: 0, max: 0 } : branch);
    inject(from, columns, -1);
    inject(to, columns, 1);
    for (const t of susceptance === 0 ? [] : periods) {
      // The row is in MW, unless that would take a huge coefficient.
      const ofAngle = Math.sign(susceptance) * Math.min(Math.abs(susceptance) / stiffness, 1e3);
      const ofFlow = susceptance === MERGING ? 0 : (ofAngle * stiffness) / susceptance;
      const offset = ofAngle * stiffness * seriesIn(shift, t);
      row(name + when(t), offset, offset, [
        [angles.get(from)![t], ofAngle],
        [angles.get(to)![t], -ofAngle],
        [columns[t], -ofFlow],
      ]);
    }
    return columns;
  });

  const balances = grid.buses.map(({ id }) =>
    loads.get(id)!.map((load, t) => {
      const taken = load + (lost.get(id) ?? 0);
      return row(`the balance of bus ${id}${when(t)}`, taken, taken, injections.get(id)![t]);
    }),
  );
  for (const { name, min = -Infinity, max = Infinity } of constraints) {
    const { entries, constant } = shared.get(name)!;
    row(`the constraint ${name}`, Number(min) - constant, Number(max) - constant, entries);
  }
  const constant = periods.length * sum([...grid.generators, ...grid.transfers].map((unit) => unit.constant ?? 0));
  return { constant, curves, price, balances, flows, outputs, transfers, stores, names };
}
