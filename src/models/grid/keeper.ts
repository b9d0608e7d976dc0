import { largest, largestMagnitude, sum } from '../../math/vector.js';
import type { Limits } from '../../problem/costs/cost.js';
import type { GridSpec } from '../../problem/grid.js';
import type { ProblemSpec } from '../../problem/spec.js';
import type { AnswerOf, QuestionOf } from '../../protocol/topic.js';
import { checkDimension, insist } from '../../protocol/violation.js';
import { OVERFLOW } from '../../protocol/wire/level.js';
import { type DESCRIBE, type GridOutline, type Overloads, overPeriods, type Survey } from './payloads.js';
import { PowerFlow } from './power-flow.js';

/** The factorisation outlives a change of load. */
const powerFlows = new WeakMap<GridSpec, PowerFlow>();
const keepers = new WeakMap<ProblemSpec, GridKeeper>();

/** The network agent's knowledge of the grid: it turns outputs into flows, and finds the lines that must be watched. */
export class GridKeeper {
  /** By period and bus. */
  private readonly loads: Float64Array[];
  /** By generator, its bus's position. */
  private readonly busOf: number[];
  /** An island with neither a load nor a generator needs no row. */
  private readonly islands: number[];
  private readonly islandLoads: Float64Array;
  private readonly peakLoad: number;

  private constructor(
    private readonly grid: GridSpec,
    private readonly powerFlow: PowerFlow,
    demands: readonly number[],
  ) {
    const total = sum(grid.buses.map(({ load }) => load));
    // With no load to scale, all that is asked for stands at the first bus.
    const loadOf = (load: number, bus: number, demand: number): number =>
      total === 0 ? load + (bus === 0 ? demand : 0) : (demand / total) * load;
    this.loads = demands.map((demand) => Float64Array.from(grid.buses, ({ load }, bus) => loadOf(load, bus, demand)));
    this.busOf = grid.generators.map(({ bus }) => powerFlow.positionOf(bus));
    const loaded = [...grid.buses.keys()].filter((bus) => grid.buses[bus].load !== 0 || this.loads.some((loads) => loads[bus] !== 0));
    this.islands = [...new Set([...this.busOf, ...loaded].map((bus) => powerFlow.islandOf[bus]))];
    const loadIn = (loads: Float64Array, island: number): number => sum(loads.filter((_, bus) => powerFlow.islandOf[bus] === island));
    this.islandLoads = overPeriods(this.loads.map((loads) => this.islands.map((island) => loadIn(loads, island))));
    this.peakLoad = largest(this.loads.map((loads) => sum(loads.map(Math.abs))));
  }

  static of(spec: ProblemSpec): GridKeeper {
    const { grid, demand } = spec;
    insist(grid !== undefined, 'only the network agent knows the grid');
    if (!powerFlows.has(grid)) powerFlows.set(grid, new PowerFlow(grid));
    if (!keepers.has(spec)) keepers.set(spec, new GridKeeper(grid, powerFlows.get(grid)!, demand));
    return keepers.get(spec)!;
  }

  get outline(): GridOutline {
    const { grid, powerFlow, busOf, islands } = this;
    const nameOf = (island: number): number =>
      (
        grid.buses.find(({ load }, bus) => load !== 0 && powerFlow.islandOf[bus] === island) ??
        grid.buses[powerFlow.islandOf.indexOf(island)]
      ).id;
    return {
      islands: islands.map(nameOf),
      generators: grid.generators.map(({ id, start }, g) => ({ id, start, island: islands.indexOf(powerFlow.islandOf[busOf[g]]) })),
    };
  }

  /** By row of the grid. That of a line says that Σ H x − z is minus the flow that the loads alone would cause. */
  demandOf(lines: readonly number[]): Float64Array {
    const unserved = this.flowsAt([]).map((flows) => this.flowsOf(lines, flows).map((flow) => -flow));
    return Float64Array.from([...this.islandLoads, ...overPeriods(unserved)]);
  }

  boundsOf(lines: readonly number[]): Limits {
    const branches = lines.map((line) => this.grid.branches[line]);
    return {
      min: Float64Array.from(branches, ({ min = -Infinity }) => min),
      max: Float64Array.from(branches, ({ max = Infinity }) => max),
    };
  }

  survey({ outputs, watched, most, margin }: Survey): Overloads {
    const flows = this.flowsAt(outputs);
    const known = new Set(watched);
    const overloads = this.overloadsOf(flows, margin).filter(({ line }) => !known.has(line));
    const worst = overloads.sort((a, b) => b.excess - a.excess).slice(0, most);
    return {
      loads: this.islandLoads,
      flows: overPeriods(flows.map((inPeriod) => this.flowsOf(watched, inPeriod))),
      lines: worst.map(({ excess, ...overload }) => {
        const byBus = this.powerFlow.shiftFactors(overload.line);
        return { ...overload, factors: Float64Array.from(this.busOf, (bus) => byBus[bus]) };
      }),
    };
  }

  /** A bus's price is its column times the rows' prices. */
  describe({ outputs, watched, prices }: QuestionOf<typeof DESCRIBE>): AnswerOf<typeof DESCRIBE> {
    const { grid, powerFlow, islands } = this;
    const flows = this.flowsAt(outputs);
    const periods = flows.length;
    checkDimension((islands.length + this.flowsOf(watched, flows[0]).length) * periods, prices);
    const pricesOf = (row: number): Float64Array =>
      row < 0 ? new Float64Array(periods) : prices.slice(row * periods, (row + 1) * periods);
    const busPrices = Array.from(powerFlow.islandOf, (island) => pricesOf(islands.indexOf(island)));
    watched.forEach((line, row) => {
      const own = pricesOf(islands.length + row);
      powerFlow.shiftFactors(line).forEach((factor, bus) => own.forEach((price, t) => (busPrices[bus][t] += factor * price)));
    });
    return {
      buses: grid.buses.map(({ id }, bus) => ({ id, price: busPrices[bus] })),
      lines: grid.branches.map(({ from, to, limit }, line) => ({
        from,
        to,
        flow: Float64Array.from(flows, (own) => own[line] + 0),
        limit,
      })),
    };
  }

  /** The worst overload as a share of its line's size, or the worst imbalance of an island as a share of the whole load. */
  breachAt(outputs: ArrayLike<number>): number {
    const { loads, islands, powerFlow } = this;
    const unmet = this.islandLoads.slice();
    this.busOf.forEach((bus, g) => {
      const island = islands.indexOf(powerFlow.islandOf[bus]);
      loads.forEach((_, t) => (unmet[island * loads.length + t] -= outputs[g * loads.length + t]));
    });
    const excesses = this.overloadsOf(this.flowsAt(outputs), 0).map(({ excess }) => excess);
    return largest([largestMagnitude(unmet) / (this.peakLoad || 1), ...excesses]);
  }

  /** The lines that pass a bound by more than `margin` of their size in some period. */
  private overloadsOf(flows: Float64Array[], margin: number): (Omit<Overloads['lines'][number], 'factors'> & { excess: number })[] {
    return this.grid.branches.flatMap(({ from, to, min = -Infinity, max = Infinity, susceptance }, line) => {
      if (susceptance === 0) return [];
      const size = lineSize(min, max, this.peakLoad);
      const excess = largest(flows.map((inPeriod) => Math.max(inPeriod[line] - max, min - inPeriod[line]))) / size;
      return excess > margin ? [{ line, from, to, min: Math.max(min, -OVERFLOW), max: Math.min(max, OVERFLOW), size, excess }] : [];
    });
  }

  /** By period and branch. */
  private flowsAt(outputs: ArrayLike<number>): Float64Array[] {
    return this.loads.map((loads, t) => {
      const injections = loads.map((load) => -load);
      this.busOf.forEach((bus, g) => (injections[bus] += outputs[g * this.loads.length + t] ?? 0));
      return this.powerFlow.flows(injections);
    });
  }

  private flowsOf(lines: readonly number[], flows: Float64Array): Float64Array {
    insist(
      lines.every((line) => line < flows.length),
      'a watched line is unknown',
    );
    return Float64Array.from(lines, (line) => flows[line]);
  }
}

/** What an overload is measured against: the nearer bound, but at most the whole load, and for a bound of 0 a small part of that. */
function lineSize(min: number, max: number, load: number): number {
  return Math.min(Math.abs(min), Math.abs(max), load || Infinity) || 1e-4 * load || 1;
}
