import { LinesCoupling } from './lines-coupling.js';
import type { Whitening } from '../../math/whitening.js';
import type { GridSpec } from '../../problem/grid.js';
import { PowerFlow } from './power-flow.js';
import { sum } from '../../math/vector.js';
import { OVERFLOW } from '../../problem/level.js';
import type { GridOutline, GridPlan, Message } from '../../protocol/messages.js';
import type { AgentSpec } from '../../protocol/settings.js';
import { checkDimension, insist } from '../../protocol/violation.js';

/** The factorisation outlives a change of load. */
const powerFlows = new WeakMap<GridSpec, PowerFlow>();

/** The network agent's knowledge of the grid: it turns outputs into flows, and finds the lines that must be watched. */
export class GridKeeper {
  private readonly loads: Float64Array;
  /** By generator, its bus's position. */
  private readonly busOf: number[];

  private constructor(
    private readonly grid: GridSpec,
    private readonly powerFlow: PowerFlow,
    demand: number,
  ) {
    const total = sum(grid.buses.map(({ load }) => load));
    const scale = total === 0 ? 1 : demand / total;
    this.loads = Float64Array.from(grid.buses, ({ load }) => scale * load);
    // With no load to scale, all that is asked for stands at the first bus.
    if (total === 0) this.loads[0] += demand;
    this.busOf = grid.generators.map(({ bus }) => powerFlow.positionOf(bus));
  }

  static of({ grid, demand }: AgentSpec): GridKeeper {
    insist(grid !== undefined, 'only the network agent knows the grid');
    if (!powerFlows.has(grid)) powerFlows.set(grid, new PowerFlow(grid));
    return new GridKeeper(grid, powerFlows.get(grid)!, demand[0]);
  }

  /** An island with neither a load nor a generator needs no row. */
  private get islands(): number[] {
    const { islandOf } = this.powerFlow;
    const buses = [...this.busOf, ...[...this.loads.keys()].filter((bus) => this.grid.buses[bus].load !== 0 || this.loads[bus] !== 0)];
    return [...new Set(buses.map((bus) => islandOf[bus]))];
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

  /** The row of a line says that Σ H x − z is minus the flow that the loads alone would cause. */
  couplingFor({ demand: offsets, lines = [] }: GridPlan, whitening: Whitening): LinesCoupling {
    const raw = [...this.islandLoads, ...this.flowsOf(lines, this.flowsAt([])).map((flow) => -flow)];
    checkDimension(raw.length, offsets);
    const branches = lines.map((line) => this.grid.branches[line]);
    const bounds = {
      min: Float64Array.from(branches, ({ min = -Infinity }) => min),
      max: Float64Array.from(branches, ({ max = Infinity }) => max),
    };
    return new LinesCoupling(whitening, bounds, whitening.whiten(raw.map((amount, r) => amount + offsets[r])));
  }

  survey({ outputs, watched, most, margin }: Message<'survey'>): Message<'overloads'> {
    const flows = this.flowsAt(outputs);
    const known = new Set(watched);
    const overloads = this.grid.branches.flatMap(({ min = -Infinity, max = Infinity, susceptance }, line) => {
      const bound = flows[line] > max ? max : flows[line] < min ? min : undefined;
      if (bound === undefined || susceptance === 0 || known.has(line)) return [];
      const excess = Math.abs(flows[line] - bound) / lineSize(min, max, this.loads);
      return excess > margin ? [{ line, excess }] : [];
    });
    const worst = overloads.sort((a, b) => b.excess - a.excess).slice(0, most);
    return {
      kind: 'overloads',
      loads: this.islandLoads,
      flows: this.flowsOf(watched, flows),
      lines: worst.map(({ line }) => {
        const { from, to, min = -Infinity, max = Infinity } = this.grid.branches[line];
        const byBus = this.powerFlow.shiftFactors(line);
        const factors = Float64Array.from(this.busOf, (bus) => byBus[bus]);
        return {
          line,
          from,
          to,
          min: Math.max(min, -OVERFLOW),
          max: Math.min(max, OVERFLOW),
          size: lineSize(min, max, this.loads),
          factors,
        };
      }),
    };
  }

  /** A bus's price is its column times the rows' prices. */
  describe({ outputs, watched, prices }: Message<'describe'>): Message<'description'> {
    const { grid, powerFlow, islands } = this;
    const flows = this.flowsAt(outputs);
    checkDimension(islands.length + this.flowsOf(watched, flows).length, prices);
    const busPrices = Array.from(powerFlow.islandOf, (island) => prices[islands.indexOf(island)] ?? 0);
    watched.forEach((line, row) =>
      powerFlow.shiftFactors(line).forEach((factor, bus) => (busPrices[bus] += factor * prices[islands.length + row])),
    );
    return {
      kind: 'description',
      buses: grid.buses.map(({ id }, bus) => ({ id, price: busPrices[bus] })),
      lines: grid.branches.map(({ from, to, limit }, line) => ({ from, to, flow: flows[line] + 0, limit })),
    };
  }

  private get islandLoads(): Float64Array {
    const { islandOf } = this.powerFlow;
    return Float64Array.from(this.islands, (island) => sum(this.loads.filter((_, bus) => islandOf[bus] === island)));
  }

  private flowsAt(outputs: ArrayLike<number>): Float64Array {
    const injections = this.loads.map((load) => -load);
    this.busOf.forEach((bus, g) => (injections[bus] += outputs[g] ?? 0));
    return this.powerFlow.flows(injections);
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
function lineSize(min: number, max: number, loads: Float64Array): number {
  const load = sum(loads.map(Math.abs));
  return Math.min(Math.abs(min), Math.abs(max), load || Infinity) || 1e-4 * load || 1;
}
