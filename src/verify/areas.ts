/** `--verify` for a grid by areas. HiGHS solves the whole grid, with tangents in place of its quadratic costs. */
import { largest, norm, sum } from '../math/vector.js';
import { type AreasResult, type ByPeriod, valueIn } from '../models/results.js';
import { significant } from '../output/format.js';
import { joinAreas } from '../scenario/areas/split.js';
import type { PeriodResult, Verification } from '../solver/result.js';
import type { AgentSpec } from '../solver/settings.js';
import { type AreaProgram, type Curve, formulate, loadsOf } from './area-program.js';
import type { Coupling } from './formulation.js';
import { LinearProgram } from './linear-program.js';
import { wrongPrices } from './price-check.js';
import { disputeOf, disputeOfBound, gap, NEGLIGIBLE, PRICE_ALLOWANCE, PROMISED } from './promise.js';
import { activityOf } from './proofs.js';

/** What HiGHS's own tolerances leave open. */
const FINEST = 1e-9;
const MOST_PASSES = 100;
/** A line may pass its limit by this many times the share by which the balance may be off. */
const LINE_ALLOWANCE = 10;

/** The optimum is within `gap` of `cost`, and `size` is the sum of its terms before they cancel. */
type Answer = { status: 'optimal'; cost: number; gap: number; size: number; values: Float64Array } | { status: 'infeasible' | 'unbounded' };

class WholeGrid {
  readonly form: AreaProgram;
  /** By bus and period, what is bought there from outside. It is 0 but in the checks. */
  private readonly trades: number[][];

  constructor(
    private readonly program: LinearProgram,
    agents: readonly AgentSpec[],
    { constraints = [] }: Coupling,
    /** The load of the fullest period, and its share for one bus. */
    readonly total: number,
    private readonly usual: number,
  ) {
    this.form = formulate(program, joinAreas(agents.map(({ area }) => area!)), loadsOf(agents), constraints);
    this.trades = this.form.balances.map((rows) =>
      rows.map((row) => {
        const trade = program.addColumn(0, 0);
        program.data.rows[row].entries.push([trade, 1]);
        return trade;
      }),
    );
    for (const curve of this.form.curves) {
      const { low, high } = program.data.columns[curve.column];
      const [from, to] = [Math.max(low, Math.min(high, 0) - total), Math.min(high, Math.max(low, 0) + total)];
      for (const x of new Set([from, (from + to) / 2, to])) this.addTangent(curve, x);
    }
  }

  static with<T>(agents: readonly AgentSpec[], coupling: Coupling, work: (grid: WholeGrid) => T): Promise<T> {
    const loads = [...loadsOf(agents).values()];
    const total = largest(loads[0].map((_, t) => sum(loads.map((load) => Math.abs(load[t]))))) || 1;
    const usual = total / (loads.filter((load) => load.some(Boolean)).length || 1);
    return LinearProgram.with(usual, (program) => work(new WholeGrid(program, agents, coupling, total, usual)));
  }

  private addTangent({ column, above, quadratic }: Curve, x: number): void {
    this.program.addRow(-quadratic * x * x, Infinity, [
      [above, 1],
      [column, -2 * quadratic * x],
    ]);
  }

  /** Adds tangents until they miss the costs by at most `within`, or by what HiGHS cannot see. */
  solve(within = 0): Answer {
    const { curves, price, constant } = this.form;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const outcome = this.program.solve();
      if (outcome.status === 'infeasible') return outcome;
      if (outcome.status === 'unbounded') {
        const noise = FINEST * largest(outcome.ray.map(Math.abs));
        const moving = curves.filter(({ column }) => Math.abs(outcome.ray[column]) > noise);
        if (moving.length === 0) return { status: 'unbounded' };
        for (const curve of moving) this.addTangent(curve, Math.sign(outcome.ray[curve.column]) * this.total * 4 ** (pass + 1));
        continue;
      }
      const { values } = outcome;
      const terms = this.program.data.columns.map(({ cost }, column) => price * cost * values[column]);
      const misses = curves.map(({ column, above, quadratic }) => price * Math.max(0, quadratic * values[column] ** 2 - values[above]));
      const size = sum(terms.map(Math.abs)) + Math.abs(constant);
      const fine = Math.max(within, FINEST * size, FINEST * price * this.usual * curves.length);
      if (sum(misses) <= fine)
        return { status: 'optimal', cost: sum(terms) + sum(misses) + constant, gap: sum(misses) + price * outcome.gap, size, values };
      curves.forEach((curve, k) => misses[k] > fine / curves.length && this.addTangent(curve, values[curve.column]));
    }
    throw new Error('the tangents did not close in on the quadratic costs');
  }

  /** The result's figures by column, and NaN where it gives none. */
  pointOf({ generators, lines, transfers = [], stores = [] }: AreasResult<ByPeriod>): Map<number, number> {
    const { form } = this;
    const lists: [number[], ByPeriod | undefined][] = [
      ...form.outputs.map((columns, k): [number[], ByPeriod] => [columns, generators[k]?.output]),
      ...form.flows.map((columns, k): [number[], ByPeriod] => [columns, lines[k]?.flow]),
      ...form.transfers.map((columns, k): [number[], ByPeriod] => [columns, transfers[k]?.flow]),
      ...form.stores.flatMap(({ net, energy }, k): [number[], ByPeriod][] => [
        [net, stores[k]?.output],
        [energy, stores[k]?.energy],
      ]),
    ];
    return new Map(lists.flatMap(([columns, given]) => columns.map((column, t) => [column, valueIn(given ?? NaN, t)])));
  }

  /** By period, what the point gives beyond the load; and the first bound or row that it breaks, of those that it has figures for. */
  inspect(point: Map<number, number>, allowed: number): { surplus: number[]; breach?: string } {
    const { columns, rows } = this.program.data;
    const { names, balances } = this.form;
    const values = Float64Array.from(columns, ({ low, high }, column) => point.get(column) ?? (low === high ? low : NaN));
    const surplus = balances[0].map((_, t) =>
      sum(balances.map((own) => activityOf(rows[own[t]].entries, values).value - rows[own[t]].low)),
    );
    const off = (name: string, excess: number): ReturnType<WholeGrid['inspect']> => ({
      surplus,
      breach: `${name} is off by ${significant(excess, 3)}`,
    });
    for (const [column, value] of point) {
      const excess = Math.max(columns[column].low - value, value - columns[column].high);
      if (!(excess <= LINE_ALLOWANCE * allowed * Math.max(Math.abs(value), NEGLIGIBLE * this.total)))
        return off(names.columns[column], excess);
    }
    for (const [row, { low, high, entries }] of rows.entries()) {
      const { value, size } = activityOf(entries, values);
      if (Math.max(low - value, value - high) > allowed * Math.max(size, this.total))
        return off(names.rows[row], Math.max(low - value, value - high));
    }
    const period = surplus.findIndex((amount) => Math.abs(amount) > allowed * this.total);
    return period < 0 ? { surplus } : off(`the balance of period ${period + 1}`, surplus[period]);
  }

  /** The least cost if each bus may also buy and sell a usual amount at its price. That is the optimum's, just if the prices are. */
  tradingAt({ buses }: AreasResult<ByPeriod>, within: number): Answer {
    this.setTrades(this.total / this.trades.length, (bus, t) => valueIn(buses[bus].price, t) / this.form.price);
    return this.solve(within);
  }

  /** The least cost next to the point. There is none if its flows are not those of its outputs, or its stores cannot do as it says. */
  near(point: Map<number, number>, allowed: number, within: number): Answer {
    const flows = new Set(this.form.flows.flat());
    const units = Math.max(this.form.outputs.length, this.trades.length);
    this.setTrades(allowed * this.total, () => 0);
    for (const [column, value] of point) {
      const leeway = allowed * (flows.has(column) ? this.total : Math.max(Math.abs(value), this.total / units));
      this.program.setBounds(column, value - leeway, value + leeway);
    }
    return this.solve(within);
  }

  private setTrades(amount: number, priceAt: (bus: number, period: number) => number): void {
    this.trades.forEach((columns, bus) =>
      columns.forEach((column, t) => {
        this.program.setBounds(column, -amount, amount);
        this.program.setCost(column, priceAt(bus, t));
      }),
    );
  }
}

/** An area's allocation is what its generators and stores give. */
export function optimumByAreas(
  agents: readonly AgentSpec[],
  coupling: Coupling,
): Promise<{ status: 'optimal'; cost: number; allocation: number[][] } | { status: 'infeasible' } | { status: 'unbounded' }> {
  return WholeGrid.with(agents, coupling, (grid) => {
    const answer = grid.solve();
    if (answer.status !== 'optimal') return { status: answer.status };
    const { outputs, stores } = grid.form;
    const allocation = agents.map(({ area, demand }) =>
      demand.map((_, t) =>
        sum([
          ...area!.generators.map(({ index, sign = 1 }) => sign * answer.values[outputs[index][t]]),
          ...(area!.stores ?? []).map(({ index, sign = 1 }) => sign * answer.values[stores[index].net[t]]),
        ]),
      ),
    );
    return { status: 'optimal', cost: answer.cost, allocation };
  });
}

export function compareByAreas(
  agents: readonly AgentSpec[],
  coupling: Coupling,
  found: PeriodResult,
  tolerance: number,
): Promise<Verification> {
  const allowed = Math.max(PROMISED * tolerance, FINEST);
  const network = found.network as AreasResult<ByPeriod> | undefined;
  return WholeGrid.with(agents, coupling, (grid): Verification => {
    const point = grid.pointOf(network ?? { buses: [], lines: [], generators: [] });
    const { surplus, breach } = grid.inspect(point, allowed);
    const converged = found.status === 'converged';
    const optimum = grid.solve();
    if (optimum.status === 'infeasible' && converged && !breach)
      return { status: 'undecided', reason: 'the constraints cannot be met exactly, though the result meets them within its tolerance' };
    if (optimum.status !== 'optimal') return { status: optimum.status, ...disputeOf(found, optimum.status) };

    const worth = grid.form.price * grid.total * surplus.length;
    const slack = allowed * Math.max(Math.abs(optimum.cost), NEGLIGIBLE * Math.max(optimum.size, worth)) + optimum.gap;
    const fault = (): string | undefined => {
      if (!(Math.abs(found.cost - optimum.cost) <= slack)) return "the cost is not the optimum's";
      if (!network!.buses.every(({ price }) => [price].flat().every(Number.isFinite))) return 'a price is not a finite number';
      const traded = grid.tradingAt(network!, slack);
      const saving = traded.status === 'optimal' ? optimum.cost - traded.cost : Infinity;
      const near = grid.near(point, allowed, slack);
      if (near.status !== 'optimal') return "the flows or the stores' energy do not follow from the outputs";
      if (near.cost - near.gap > optimum.cost + slack) return 'the outputs cost more than the result says';
      return saving > PRICE_ALLOWANCE * slack ? wrongPrices(saving) : undefined;
    };
    const contradiction = converged ? (breach ?? fault()) : undefined;
    const finite = (error: number): number => (Number.isFinite(error) ? error : Number.MAX_VALUE);
    return {
      status: 'optimal',
      solver: 'highs',
      cost: optimum.cost,
      costGap: finite(gap(Math.abs(found.cost - optimum.cost), Math.abs(optimum.cost) > optimum.gap ? Math.abs(optimum.cost) : 0)),
      balanceGap: finite(gap(norm(surplus), norm(surplus.map((_, t) => sum(agents.map(({ demand }) => demand[t])))))),
      ...disputeOfBound(found, optimum),
      ...(contradiction ? { contradiction } : disputeOf(found, 'optimal')),
    };
  });
}
